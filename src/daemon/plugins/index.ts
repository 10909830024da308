import { classPart, contract, type CompositionReport } from '../../composition/index.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { routesPart } from '../http/app.ts';
import { Logs } from '../logs/index.ts';
import { Reported, Sampling } from '../metrics/index.ts';
import { Options } from '../options.ts';
import { Spawn } from '../os/index.ts';
import { Services } from '../services/index.ts';
import { Auth, Config, HomeFolder, Store } from '../store/index.ts';
import { ContractBroker } from './contract-broker.ts';
import { EndpointProxy } from './endpoint-proxy.ts';
import { addEndpointRoutes } from './endpoint-routes.ts';
import { addPanelRoutes } from './panel-routes.ts';
import { PluginHost } from './plugin-host.ts';
import { PluginList } from './plugin-list.ts';
import { addPluginRoutes } from './routes.ts';
import { UiRegistry } from './ui-registry.ts';

export const Plugins = contract<PluginHost>('daemon.plugin-host');
/** A report on the daemon's own container, which no part gets hold of. */
export const DescribeDaemon = contract<() => CompositionReport>('daemon.describe');
const List = contract<PluginList>('daemon.plugin-list');
const Ui = contract<UiRegistry>('daemon.ui');
const Broker = contract<ContractBroker>('daemon.contract-broker');
const Endpoints = contract<EndpointProxy>('daemon.endpoint-proxy');

export const parts = [
  classPart(PluginList, { name: 'PluginList', imports: { store: Store } }).exports(List),
  classPart(UiRegistry, { name: 'UiRegistry' }).exports(Ui),
  classPart(EndpointProxy, { name: 'EndpointProxy' }).exports(Endpoints),
  classPart(ContractBroker, {
    name: 'ContractBroker',
    imports: { list: List, supervisor: Services },
  }).exports(Broker),
  classPart(PluginHost, {
    name: 'PluginHost',
    imports: {
      options: Options,
      home: HomeFolder,
      limits: Config,
      spawner: Spawn,
      supervisor: Services,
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
    { options: Options, home: HomeFolder, host: Plugins, list: List, ui: Ui, describeDaemon: DescribeDaemon },
    addPluginRoutes,
  ),
  routesPart('EndpointRoutes', { list: List, proxy: Endpoints, limits: Config }, addEndpointRoutes),
  routesPart('PanelRoutes', { options: Options, list: List, ui: Ui, credentials: Auth }, addPanelRoutes),
];
