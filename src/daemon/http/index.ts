import { contract, many, part } from '../../composition/index.ts';
import { ACCESS_LOG_ID } from '../../protocol/log-ids.ts';
import { Logs } from '../logs/index.ts';
import { Options } from '../options.ts';
import { Os } from '../os/platform.ts';
import { Auth } from '../store/index.ts';
import { Routes } from './app.ts';
import { startServer, type Server } from './server.ts';

export const HttpServer = contract<Server>('daemon.server');

export const parts = [
  part('HttpServer', {
    imports: { options: Options, credentials: Auth, logs: Logs, os: Os, routes: many(Routes) },
    create: ({ logs, ...rest }) => startServer({ ...rest, accessLog: logs.get(ACCESS_LOG_ID) }),
  }).exports(HttpServer),
];
