import { envLine } from '../../sdk/index.ts';
import { HOST } from './settings.ts';

const percentEncode = (bytes: Buffer): string =>
  bytes
    .toString('latin1')
    .replaceAll(/[^\w.~-]/g, (byte) => `%${Buffer.from(byte, 'latin1').toString('hex').toUpperCase()}`);

/** What an application needs to connect. */
export function connectionDetails(port: number, password: Buffer | undefined): { url: string; env: string } {
  const url = `redis://${password ? `default:${percentEncode(password)}@` : ''}${HOST}:${port}`;
  const lines = [`REDIS_URL=${url}`, `REDIS_HOST=${HOST}`, `REDIS_PORT=${port}`];
  if (password) lines.push(envLine('REDIS_PASSWORD', password.toString(), 'REDIS_URL'));
  return { url, env: lines.join('\n') };
}
