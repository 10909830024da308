import { HOST, type RedisSettings } from './settings.ts';

// Every path that Redis gets is relative to the plugin's data folder, where it runs. That needs no quoting,
// and Redis 7 takes a config path with `[`, `*` or `?` for a pattern, silently reading nothing if none matches.
export const GENERATED_FILE = 'redis.conf';
export const CUSTOM_FILE = 'custom.conf';
export const STORE_FOLDER = 'data';
export const SNAPSHOT_FILE = 'dump.rdb';
export const APPEND_FILE = 'appendonly.aof';
/** Redis 7's default. It is not in the config, since older versions refuse the directive. */
export const APPEND_FOLDER = 'appendonlydir';

/** Redis would make the path absolute if it were given as the first argument. */
export const readConfigArgs = (file: string): string[] => ['--include', file];

/**
 * A snapshot each minute in which a key has changed. There is only one point, because after an `include`
 * Redis 7.0 lets each `save` line replace the one before.
 */
export const SAVE_POINT = '60 1';

const PORT = "Change the port in Redis's settings.";
const PERSISTENCE = "Change the persistence in Redis's settings.";
const FILES = 'The console needs to find the data files, to keep the data when persistence is switched.';
const FOREGROUND = 'The console runs Redis in the foreground and shows its log.';

/** The directives that the user's file may not set, each with the reason or the alternative. */
export const MANAGED_DIRECTIVES: ReadonlyMap<string, string> = new Map([
  ['port', PORT],
  ['bind', `Redis listens on ${HOST} only, so that other machines cannot reach it.`],
  ['save', PERSISTENCE],
  ['appendonly', PERSISTENCE],
  ['dir', FILES],
  ['dbfilename', FILES],
  ['appendfilename', FILES],
  ['appenddirname', FILES],
  ['daemonize', FOREGROUND],
  ['logfile', FOREGROUND],
]);

export const CUSTOM_TEMPLATE = `# Your own Redis directives. The console never changes this file.
# Saving it here checks it and restarts Redis. The port and persistence are in Redis's settings.

# maxmemory 256mb
# maxmemory-policy allkeys-lru
# requirepass "a long secret"
`;

export function generatedConfig({ port, persistence }: RedisSettings): string {
  return `# Written from Redis's settings before each start. Put your own directives in ${CUSTOM_FILE}.

# First, so that the lines below win.
include ${CUSTOM_FILE}

bind ${HOST}
port ${port}
daemonize no
logfile ""

dir ${STORE_FOLDER}
dbfilename ${SNAPSHOT_FILE}
appendfilename ${APPEND_FILE}

# Persistence: ${persistence}
appendonly ${persistence === 'append-only' ? 'yes' : 'no'}
save ${persistence === 'off' ? '""' : SAVE_POINT}
`;
}
