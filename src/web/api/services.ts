import { useQuery } from '@tanstack/react-query';
import type { ServiceInfo } from '../../protocol/services.ts';
import { get } from './client.ts';
import { queryClient } from './query-client.ts';

const KEY = ['services'];

type Change = (services: ServiceInfo[]) => ServiceInfo[];

/** For each fetch under way, the changes that its answer may lack. */
const overtaking = new Set<Change[]>();

export const servicePath = (id: string): string => `/api/services/${encodeURIComponent(id)}`;

async function fetchServices(signal: AbortSignal): Promise<ServiceInfo[]> {
  const changes: Change[] = [];
  overtaking.add(changes);
  try {
    const services = await get<ServiceInfo[]>('/api/services', signal);
    return changes.reduce((list, change) => change(list), services);
  } finally {
    overtaking.delete(changes);
  }
}

function apply(change: Change): void {
  for (const changes of overtaking) changes.push(change);
  queryClient.setQueryData<ServiceInfo[]>(KEY, (services) => services && change(services));
}

export const serviceChanged = (service: ServiceInfo): void =>
  apply((list) =>
    list.some(({ id }) => id === service.id)
      ? list.map((each) => (each.id === service.id ? service : each))
      : [...list, service],
  );

export const serviceRemoved = (id: string): void => apply((list) => list.filter((each) => each.id !== id));

const options = {
  queryKey: KEY,
  queryFn: ({ signal }: { signal: AbortSignal }) => fetchServices(signal),
  staleTime: Infinity,
};

export const useServices = () => useQuery(options);

/** `null` if there is no such service. */
export const useService = (id: string) =>
  useQuery({ ...options, select: (services) => services.find((each) => each.id === id) ?? null });
