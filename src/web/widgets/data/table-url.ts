import { useUrlState } from '../../ui/use-url-state.ts';

export type TableUrl = ReturnType<typeof useUrlState>;

/** A table's part of the address, which is named after its endpoint. */
export const useTableUrl = (endpoint: string): TableUrl =>
  useUrlState(`${endpoint.replaceAll(/\W+/g, ' ').trim().replaceAll(' ', '-')}.`);
