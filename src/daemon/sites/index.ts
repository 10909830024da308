import * as z from 'zod';
import { classPart, contract, part } from '../../composition/index.ts';
import { SITE_DIRECTORY, type SiteDirectory } from '../../protocol/site-contracts.ts';
import { ActivityLogContract } from '../activity/index.ts';
import { EventHubContract, IdleStateContract } from '../events/index.ts';
import { parseOrFail } from '../failure.ts';
import { routesPart } from '../http/app.ts';
import { LogStoreContract } from '../logs/index.ts';
import { MetricsHistoryContract, SamplerContract } from '../metrics/index.ts';
import { PlatformContract } from '../os/platform.ts';
import { HostExportContract } from '../plugins/host-export.ts';
import { PluginExportsContract } from '../plugins/index.ts';
import { PortWatcherContract, SupervisorContract } from '../services/index.ts';
import { HomeContract } from '../store/index.ts';
import { ProjectSiteList } from './project-site-list.ts';
import { addSiteRoutes } from './routes.ts';
import { SiteRouter } from './site-router.ts';
import { SiteStore } from './site-store.ts';
import { Sites } from './sites.ts';
import { Traffic, trafficSchema } from './traffic.ts';

export const SitesContract = contract<Sites>('daemon.sites');
const SiteStoreContract = contract<SiteStore>('daemon.site-store');
const ProjectSiteListContract = contract<ProjectSiteList>('daemon.project-sites');
const SiteRouterContract = contract<SiteRouter>('daemon.site-router');
const TrafficContract = contract<Traffic>('daemon.site-traffic');

export const parts = [
  part('SiteStore', {
    imports: { home: HomeContract },
    create: ({ home }) => SiteStore.open(home.path),
  }).exports(SiteStoreContract),
  classPart(ProjectSiteList, { name: 'ProjectSiteList' }).exports(ProjectSiteListContract),
  classPart(SiteRouter, {
    name: 'SiteRouter',
    imports: {
      store: SiteStoreContract,
      ofProjects: ProjectSiteListContract,
      supervisor: SupervisorContract,
      watcher: PortWatcherContract,
      os: PlatformContract,
      traffic: TrafficContract,
    },
  }).exports(SiteRouterContract),
  classPart(Sites, {
    name: 'Sites',
    imports: {
      home: HomeContract,
      store: SiteStoreContract,
      ofProjects: ProjectSiteListContract,
      router: SiteRouterContract,
      exports: PluginExportsContract,
      supervisor: SupervisorContract,
      hub: EventHubContract,
      activity: ActivityLogContract,
    },
  }).exports(SitesContract),
  classPart(Traffic, {
    name: 'SiteTraffic',
    imports: {
      logs: LogStoreContract,
      history: MetricsHistoryContract,
      sampler: SamplerContract,
      idle: IdleStateContract,
    },
  }).exports(TrafficContract),
  part('SiteDirectory', {
    imports: { sites: SitesContract, traffic: TrafficContract, ofProjects: ProjectSiteListContract },
    create: ({ sites, traffic, ofProjects }) => ({
      id: SITE_DIRECTORY,
      methodsFor: (callerId: string): SiteDirectory => ({
        list: async () => sites.list(),
        get: async (domain) => sites.find(parseOrFail(z.string(), domain, 'The domain is not valid')),
        refresh: () => sites.refresh(),
        record: async (told) => {
          const batch = parseOrFail(trafficSchema, told, 'The traffic is not valid', { compile: true });
          traffic.record(batch, sites.servedBy(callerId));
          for (const domain of new Set(batch.requests.map((request) => request.domain)))
            ofProjects.gateOf(domain)?.noteRequest();
        },
      }),
    }),
  }).exports(HostExportContract),
  routesPart(
    'SiteRoutes',
    { sites: SitesContract, router: SiteRouterContract, traffic: TrafficContract, logs: LogStoreContract },
    addSiteRoutes,
  ),
];
