import { contract, part } from '../../composition/index.ts';
import { HomeFolder } from '../store/index.ts';
import { LinuxPlatform } from './linux.ts';
import { Os } from './platform.ts';
import { PortablePlatform } from './portable.ts';
import { ProcessTable } from './process-table.ts';
import { Spawner } from './spawner.ts';

export const Processes = contract<ProcessTable>('daemon.process-table');
export const Spawn = contract<Spawner>('daemon.spawner');

export const parts = [
  part('Platform', {
    create: () => (process.platform === 'linux' ? new LinuxPlatform() : new PortablePlatform()),
  }).exports(Os),
  part('ProcessTable', { imports: { os: Os }, create: ({ os }) => new ProcessTable(os) }).exports(Processes),
  part('Spawner', {
    imports: { table: Processes, home: HomeFolder },
    create: ({ table, home }) => Spawner.open(table, home.path),
  }).exports(Spawn),
];
