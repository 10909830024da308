import { classPart, contract, many, part, type CompositionReport } from '../../composition/index.ts';
import {
  PLUGIN_DIRECTORY,
  SERVICE_DIRECTORY,
  type PluginDirectory,
  type ServiceDirectory,
} from '../../protocol/host-contracts.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { routesPart } from '../http/app.ts';
import { Logs } from '../logs/index.ts';
import { Reported, Sampling } from '../metrics/index.ts';
import { Options } from '../options.ts';
import { Spawn } from '../os/index.ts';
import { Launch, Services, Versions } from '../services/index.ts';
import { Auth, Config, HomeFolder, Store } from '../store/index.ts';
import { ContractBroker } from './contract-broker.ts';
import { EndpointProxy } from './endpoint-proxy.ts';
import { addEndpointRoutes } from './endpoint-routes.ts';
import { HostExports } from './host-export.ts';
import { addPanelRoutes } from './panel-routes.ts';
import { PluginExports } from './plugin-exports.ts';
import { PluginHost } from './plugin-host.ts';
import { PluginList } from './plugin-list.ts';
import { addPluginRoutes } from './routes.ts';
import { UiRegistry } from './ui-registry.ts';

export const Plugins = contract<PluginHost>('daemon.plugin-host');
/** A report on the daemon's own container, which no part gets hold of. */
export const DescribeDaemon = contract<() => CompositionReport>('daemon.describe');
export const Exported = contract<PluginExports>('daemon.plugin-exports');
export const List = contract<PluginList>('daemon.plugin-list');
const Ui = contract<UiRegistry>('daemon.ui');
const Broker = contract<ContractBroker>('daemon.contract-broker');
const Endpoints = contract<EndpointProxy>('daemon.endpoint-proxy');

export const parts = [
  classPart(PluginList, { name: 'PluginList', imports: { store: Store } }).exports(List),
  classPart(UiRegistry, { name: 'UiRegistry' }).exports(Ui),
  classPart(EndpointProxy, { name: 'EndpointProxy' }).exports(Endpoints),
  classPart(PluginExports, { name: 'PluginExports', imports: { list: List } }).exports(Exported),
  part('PluginDirectory', {
    imports: { list: List },
    create: ({ list }) => ({
      id: PLUGIN_DIRECTORY,
      methodsFor: (): PluginDirectory => ({ list: async () => list.infos() }),
    }),
  }).exports(HostExports),
  part('ServiceDirectory', {
    imports: { supervisor: Services },
    create: ({ supervisor }) => ({
      id: SERVICE_DIRECTORY,
      methodsFor: (): ServiceDirectory => ({
        list: async () => supervisor.list().map((service) => service.info()),
        get: async (id) =>
          supervisor
            .list()
            .find(({ spec }) => spec.id === id)
            ?.info(),
      }),
    }),
  }).exports(HostExports),
  classPart(ContractBroker, {
    name: 'ContractBroker',
    imports: { list: List, hostExports: many(HostExports), hostImports: Exported },
  }).exports(Broker),
  classPart(PluginHost, {
    name: 'PluginHost',
    imports: {
      options: Options,
      home: HomeFolder,
      limits: Config,
      spawner: Spawn,
      supervisor: Services,
      launcher: Launch,
      versions: Versions,
      sampler: Sampling,
      reported: Reported,
      logs: Logs,
      hub: Events,
      activity: Activities,
      list: List,
      ui: Ui,
      broker: Broker,
      proxy: Endpoints,
    },
  }).exports(Plugins),
  routesPart(
    'PluginRoutes',
    {
      options: Options,
      home: HomeFolder,
      host: Plugins,
      list: List,
      ui: Ui,
      exports: Exported,
      describeDaemon: DescribeDaemon,
    },
    addPluginRoutes,
  ),
  routesPart('EndpointRoutes', { list: List, proxy: Endpoints, limits: Config }, addEndpointRoutes),
  routesPart('PanelRoutes', { options: Options, list: List, ui: Ui, credentials: Auth }, addPanelRoutes),
];
