import { contract, part } from '../../composition/index.ts';
import { Options } from '../options.ts';
import { Os } from '../os/platform.ts';
import { Credentials } from './credentials.ts';
import { openHome, type Home } from './home-lock.ts';
import { readLimits, type Limits } from './limits.ts';
import { StateStore } from './state-store.ts';

export const HomeFolder = contract<Home>('daemon.home');
export const Config = contract<Limits>('daemon.limits');
export const Store = contract<StateStore>('daemon.state');
export const Auth = contract<Credentials>('daemon.credentials');

const imports = { home: HomeFolder };

export const parts = [
  part('Home', {
    imports: { options: Options, os: Os },
    create: ({ options, os }) => openHome(options.home, os),
  }).exports(HomeFolder),
  part('Limits', { imports, create: ({ home }) => readLimits(home.path) }).exports(Config),
  part('StateStore', { imports, create: ({ home }) => StateStore.open(home.path) }).exports(Store),
  part('Credentials', { imports, create: ({ home }) => Credentials.open(home.path) }).exports(Auth),
];
