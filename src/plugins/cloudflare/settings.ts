/** As declared in plugin.json. */
export interface CloudflareSettings {
  token?: string;
  originPort: number;
  port: number;
}

/** `quick`: a random address, without an account. `token`: the user's own tunnel. */
export type Mode = 'quick' | 'token';

export const SERVICE = 'cloudflare';
export const HOST = '127.0.0.1';

export const originUrl = ({ originPort }: CloudflareSettings): string => `http://${HOST}:${originPort}`;
