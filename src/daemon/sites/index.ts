import { z } from 'zod';
import { classPart, contract, part } from '../../composition/index.ts';
import { SITE_DIRECTORY, type SiteDirectory } from '../../protocol/site-contracts.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { parseOrFail } from '../failure.ts';
import { routesPart } from '../http/app.ts';
import { Logs } from '../logs/index.ts';
import { History } from '../metrics/index.ts';
import { HostExports } from '../plugins/host-export.ts';
import { Exported } from '../plugins/index.ts';
import { Services } from '../services/index.ts';
import { HomeFolder } from '../store/index.ts';
import { addSiteRoutes } from './routes.ts';
import { SiteStore } from './site-store.ts';
import { Sites } from './sites.ts';
import { Traffic, trafficSchema } from './traffic.ts';

export const AllSites = contract<Sites>('daemon.sites');
const Stored = contract<SiteStore>('daemon.site-store');
const Requests = contract<Traffic>('daemon.site-traffic');

export const parts = [
  part('SiteStore', {
    imports: { home: HomeFolder },
    create: ({ home }) => SiteStore.open(home.path),
  }).exports(Stored),
  classPart(Sites, {
    name: 'Sites',
    imports: {
      home: HomeFolder,
      store: Stored,
      exports: Exported,
      supervisor: Services,
      hub: Events,
      activity: Activities,
    },
  }).exports(AllSites),
  classPart(Traffic, { name: 'SiteTraffic', imports: { logs: Logs, history: History } }).exports(Requests),
  part('SiteDirectory', {
    imports: { sites: AllSites, traffic: Requests },
    create: ({ sites, traffic }) => ({
      id: SITE_DIRECTORY,
      methodsFor: (callerId: string): SiteDirectory => ({
        list: async () => sites.list(),
        get: async (domain) => sites.find(parseOrFail(z.string(), domain, 'The domain is not valid')),
        refresh: () => sites.refresh(),
        record: async (told) =>
          traffic.record(
            parseOrFail(trafficSchema, told, 'The traffic is not valid'),
            sites.servedBy(callerId),
          ),
      }),
    }),
  }).exports(HostExports),
  routesPart('SiteRoutes', { sites: AllSites, traffic: Requests, logs: Logs }, addSiteRoutes),
];
