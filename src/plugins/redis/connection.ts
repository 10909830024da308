import { HOST } from './settings.ts';

const percentEncode = (bytes: Buffer): string =>
  bytes
    .toString('latin1')
    .replaceAll(/[^\w.~-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`);

/** Loaders of .env files agree on bare and on single-quoted values. They differ on escapes. */
function envValue(text: string): string | undefined {
  if (/^[\w.-]+$/.test(text)) return text;
  return /['\p{Cc}\uFFFD]/u.test(text) ? undefined : `'${text}'`;
}

/** What an application needs to connect. */
export function connectionDetails(port: number, password: Buffer | undefined): { url: string; env: string } {
  const url = `redis://${password ? `default:${percentEncode(password)}@` : ''}${HOST}:${port}`;
  const lines = [`REDIS_URL=${url}`, `REDIS_HOST=${HOST}`, `REDIS_PORT=${port}`];
  if (password) {
    const value = envValue(password.toString());
    lines.push(
      value ? `REDIS_PASSWORD=${value}` : '# The password cannot be quoted portably. Use REDIS_URL.',
    );
  }
  return { url, env: lines.join('\n') };
}
