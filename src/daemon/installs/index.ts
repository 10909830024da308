import { classPart, contract, part } from '../../composition/index.ts';
import { Activities } from '../activity/index.ts';
import { Events } from '../events/index.ts';
import { routesPart } from '../http/app.ts';
import { Options } from '../options.ts';
import { Spawn } from '../os/index.ts';
import { List, Plugins } from '../plugins/index.ts';
import { Services } from '../services/index.ts';
import { Config, HomeFolder, Store } from '../store/index.ts';
import { addCatalogRoutes } from './catalog-routes.ts';
import { Catalogs } from './catalogs.ts';
import { addInstallRoutes } from './install-routes.ts';
import { Installer } from './installer.ts';
import { addLinkRoutes } from './link-routes.ts';
import { Reviews } from './reviews.ts';
import { Shelves } from './shelves.ts';

const Code = contract<Shelves>('daemon.shelves');
const Offers = contract<Catalogs>('daemon.catalogs');
const Installs = contract<Installer>('daemon.installer');
const Reviewed = contract<Reviews>('daemon.reviews');

export const parts = [
  // After the spawner, which ends what a killed daemon left running in the folders that this may put back.
  part('Shelves', {
    imports: { home: HomeFolder, spawner: Spawn },
    create: ({ home }) => Shelves.open(home.path),
  }).exports(Code),
  classPart(Catalogs, {
    name: 'Catalogs',
    imports: { store: Store, home: HomeFolder, options: Options },
  }).exports(Offers),
  classPart(Installer, {
    name: 'Installer',
    imports: {
      shelves: Code,
      host: Plugins,
      list: List,
      supervisor: Services,
      activity: Activities,
      limits: Config,
    },
  }).exports(Installs),
  classPart(Reviews, {
    name: 'Reviews',
    imports: {
      options: Options,
      shelves: Code,
      catalogs: Offers,
      installer: Installs,
      list: List,
      hub: Events,
    },
  }).exports(Reviewed),
  routesPart('InstallRoutes', { installer: Installs, reviews: Reviewed }, addInstallRoutes),
  routesPart('CatalogRoutes', { catalogs: Offers, installer: Installs, list: List }, addCatalogRoutes),
  routesPart('LinkRoutes', { host: Plugins, list: List }, addLinkRoutes),
];
