import { envLine } from '../env-line.ts';
import { DATABASE_HOST, type DatabaseClient, type DatabaseLogin } from './driver.ts';

/** Leaves nothing that a shell or a .env loader would read as syntax. */
const percentEncode = (text: string): string =>
  encodeURIComponent(text).replaceAll(
    /[!'()*]/g,
    (sign) => `%${sign.codePointAt(0)!.toString(16).toUpperCase()}`,
  );

/** What an application needs to connect. */
export function connectionDetails(
  { scheme, user, connectionName, defaultDatabase }: DatabaseClient,
  { port, password }: DatabaseLogin,
  database = defaultDatabase,
): { url: string; env: string } {
  const path = database === undefined ? '' : `/${percentEncode(database)}`;
  const url = `${scheme}://${user}:${percentEncode(password)}@${DATABASE_HOST}:${port}${path}`;
  const values = {
    DB_CONNECTION: connectionName,
    DB_HOST: DATABASE_HOST,
    DB_PORT: String(port),
    ...(database !== undefined && { DB_DATABASE: database }),
    DB_USERNAME: user,
    DB_PASSWORD: password,
  };
  const lines = Object.entries(values).map(([name, value]) => envLine(name, value, 'DATABASE_URL'));
  return { url, env: [`DATABASE_URL=${url}`, ...lines].join('\n') };
}
