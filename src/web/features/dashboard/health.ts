import type { PluginInfo } from '../../../protocol/plugins.ts';
import type { ServiceInfo, ServiceState } from '../../../protocol/services.ts';
import { count, listOf } from '../../ui/format.ts';

const NAMED_AT_MOST = 3;
const URGENCY: Partial<Record<ServiceState, number>> = { crashed: 0, unavailable: 1 };
const BY_NAME = new Intl.Collator(undefined, { numeric: true });

export const isBroken = ({ state }: ServiceInfo): boolean => state in URGENCY;

/** What is broken comes first. The rest keep their places when they start and stop. */
export const inOrder = (services: ServiceInfo[]): ServiceInfo[] =>
  services.toSorted(
    (a, b) =>
      (URGENCY[a.state] ?? 2) - (URGENCY[b.state] ?? 2) || BY_NAME.compare(a.displayName, b.displayName),
  );

/** "Is everything fine?", in one line. */
export function healthOf(
  services: ServiceInfo[],
  failedPlugins: PluginInfo[],
): { fine: boolean; text: string } {
  const running = services.filter(({ state }) => state === 'running').length;
  const tally = `${running} of ${count(services.length, 'service')} running.`;
  const broken = [
    ...inOrder(services.filter(isBroken)).map(({ displayName }) => displayName),
    ...failedPlugins.map(({ name }) => `the ${name} plugin`),
  ];
  if (broken.length === 0) return { fine: true, text: `Everything is fine. ${tally}` };
  const names =
    broken.length > NAMED_AT_MOST
      ? [...broken.slice(0, NAMED_AT_MOST - 1), `${broken.length - NAMED_AT_MOST + 1} more`]
      : broken;
  return { fine: false, text: `Needs attention: ${listOf(names)}. ${tally}` };
}
