import { join } from 'node:path';
import { classPart, contract, part } from '../../composition/index.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { routesPart } from '../http/app.ts';
import { Logs } from '../logs/index.ts';
import { Spawn } from '../os/index.ts';
import { Os } from '../os/platform.ts';
import { Config, HomeFolder, Store } from '../store/index.ts';
import { addBulkRoutes } from './bulk-routes.ts';
import { ConfigFiles } from './config-files.ts';
import { Launcher } from './launcher.ts';
import { addServiceRoutes } from './routes.ts';
import { Supervisor } from './supervisor.ts';
import { VersionSwitcher } from './version-switcher.ts';

export const Services = contract<Supervisor>('daemon.supervisor');
export const Launch = contract<Launcher>('daemon.launcher');
const Configs = contract<ConfigFiles>('daemon.config-files');
export const Versions = contract<VersionSwitcher>('daemon.versions');

export const parts = [
  part('Launcher', {
    imports: { os: Os, spawner: Spawn, home: HomeFolder },
    create: ({ os, spawner, home }) => new Launcher(os, spawner, join(home.path, 'binaries')),
  }).exports(Launch),
  part('ConfigFiles', {
    imports: { home: HomeFolder, launcher: Launch, hub: Events, activity: Activities, limits: Config },
    create: ({ home, ...rest }) => new ConfigFiles({ ...rest, folder: join(home.path, 'config-history') }),
  }).exports(Configs),
  classPart(VersionSwitcher, {
    name: 'VersionSwitcher',
    imports: { launcher: Launch, activity: Activities, limits: Config },
  }).exports(Versions),
  classPart(Supervisor, {
    name: 'Supervisor',
    imports: {
      launcher: Launch,
      store: Store,
      logs: Logs,
      hub: Events,
      activity: Activities,
      limits: Config,
      configs: Configs,
    },
  }).exports(Services),
  routesPart(
    'ServiceRoutes',
    { supervisor: Services, configs: Configs, versions: Versions },
    addServiceRoutes,
  ),
  routesPart('BulkRoutes', { supervisor: Services }, addBulkRoutes),
];
