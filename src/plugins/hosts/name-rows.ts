import { ADDRESS, addressesOf } from './block.ts';
import { readHosts } from './hosts-file.ts';
import type { SiteName } from './names.ts';

/** What the file says of each name, inside the block or not. */
export async function nameRows(path: string, names: SiteName[]) {
  const addresses = await readHosts(path)
    .then((bytes) =>
      addressesOf(
        bytes,
        names.map(({ name }) => name),
      ),
    )
    .catch(() => undefined);
  const statusOf = ({ name, isWildcard }: SiteName): string => {
    if (isWildcard) return 'A hosts file cannot hold wildcards. Add each name as an alias.';
    const entries = addresses?.get(name) ?? [];
    const rival = entries.find(({ address }) => address !== ADDRESS && address !== '::1');
    if (rival) return `Line ${rival.line} sends it to ${rival.address}. Remove it there.`;
    return entries.length > 0 ? 'In the file' : 'Not in the file yet';
  };
  return names.map((each) => ({ name: each.name, domain: each.domain, status: statusOf(each) }));
}
