import { messageOf, type PluginContext } from '../../sdk/index.ts';
import { RedisClient } from './client.ts';
import { SAVE_POINT } from './config.ts';
import { readPassword } from './password.ts';
import { serviceDefinition } from './service-definition.ts';
import { SERVICE, type RedisSettings } from './settings.ts';

/** Brings a running Redis onto the saved settings. A stopped one gets them with its next start. */
export async function applySettings(
  ctx: PluginContext<RedisSettings>,
  previous: RedisSettings,
): Promise<void> {
  const { supervisor, settings, dataDir } = ctx;
  const { port, persistence } = settings.get();
  const before = supervisor.get(SERVICE);
  const isUp = before?.state === 'running' || before?.state === 'starting';
  const switched = persistence !== previous.persistence;
  const oldPort = before?.port ?? previous.port;

  if (before?.state === 'running' && switched && previous.persistence === 'off')
    await saveOnExit(oldPort, dataDir);
  await supervisor.define(serviceDefinition(ctx));
  ctx.events.emitDataChanged();
  if (!isUp) return;

  // A start that fails is shown on the service, with its reason. The settings themselves were saved.
  // The daemon restarts for a new port by itself, and `start` waits for that.
  if (port !== oldPort) await supervisor.start(SERVICE).catch(() => {});
  else if (switched) await supervisor.restart(SERVICE).catch(() => {});
}

/** A Redis with a save point saves as it ends. Unlike SAVE, that misses no write made in between. */
async function saveOnExit(port: number, dataDir: string): Promise<void> {
  const client = new RedisClient(port, await readPassword(dataDir));
  try {
    await client.send('CONFIG', 'SET', 'save', SAVE_POINT);
  } catch (cause) {
    throw new Error(
      `Redis was not restarted, because its data is only in memory and it could not be told to save: ` +
        `${messageOf(cause).trim()}. Run SAVE in Redis, then restart it.`,
      { cause },
    );
  } finally {
    client.close();
  }
}
