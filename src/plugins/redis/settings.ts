export type Persistence = 'snapshots' | 'append-only' | 'off';

/** As declared in plugin.json. */
export interface RedisSettings {
  port: number;
  persistence: Persistence;
}

export const SERVICE = 'redis';
export const HOST = '127.0.0.1';
