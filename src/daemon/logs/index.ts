import { contract, part } from '../../composition/index.ts';
import { Config, HomeFolder } from '../store/index.ts';
import { LogStore } from './log-store.ts';

export const Logs = contract<LogStore>('daemon.logs');

export const parts = [
  part('LogStore', {
    imports: { home: HomeFolder, limits: Config },
    create: ({ home, limits }) => new LogStore(home.path, limits.logs),
  }).exports(Logs),
];
