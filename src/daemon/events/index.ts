import { classPart, contract } from '../../composition/index.ts';
import { routesPart } from '../http/app.ts';
import { Logs } from '../logs/index.ts';
import { EventHub } from './event-hub.ts';
import { addEventRoutes } from './routes.ts';

export const Events = contract<EventHub>('daemon.events');

export const parts = [
  classPart(EventHub, { name: 'EventHub' }).exports(Events),
  routesPart('EventRoutes', { hub: Events, logs: Logs }, addEventRoutes),
];
