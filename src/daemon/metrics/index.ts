import { join } from 'node:path';
import { classPart, contract, part } from '../../composition/index.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { routesPart } from '../http/app.ts';
import { Processes } from '../os/index.ts';
import { Services } from '../services/index.ts';
import { HomeFolder } from '../store/index.ts';
import { MetricsHistory } from './history.ts';
import { ReportedMetrics } from './reported-metrics.ts';
import { addMetricsRoutes } from './routes.ts';
import { Sampler } from './sampler.ts';

export const Sampling = contract<Sampler>('daemon.sampler');
export const Reported = contract<ReportedMetrics>('daemon.reported-metrics');
export const History = contract<MetricsHistory>('daemon.metrics-history');

export const parts = [
  part('MetricsHistory', {
    imports: { home: HomeFolder },
    create: ({ home }) => new MetricsHistory(join(home.path, 'metrics')),
  }).exports(History),
  classPart(ReportedMetrics, { name: 'ReportedMetrics' }).exports(Reported),
  classPart(Sampler, {
    name: 'Sampler',
    imports: { table: Processes, supervisor: Services, hub: Events, history: History, reported: Reported },
  }).exports(Sampling),
  routesPart(
    'MetricsRoutes',
    { supervisor: Services, history: History, sampler: Sampling, activity: Activities },
    addMetricsRoutes,
  ),
];
