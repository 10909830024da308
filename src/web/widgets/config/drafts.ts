import { create } from 'zustand';

/** An edit that is not saved, and the file as it was when the edit began. */
export interface Draft {
  name: string;
  content: string;
  base: { content: string; revision: string };
}

/** Kept outside the editor, so that they outlive a change of file, or a restart of the plugin or the daemon. */
export const useDrafts = create<{ byFile: ReadonlyMap<string, Draft> }>(() => ({ byFile: new Map() }));

export const fileKey = (serviceId: string, name: string): string => `${serviceId}/${name}`;

export function setDraft(key: string, draft: Draft | undefined): void {
  const byFile = new Map(useDrafts.getState().byFile);
  if (draft && draft.content !== draft.base.content) byFile.set(key, draft);
  else byFile.delete(key);
  useDrafts.setState({ byFile });
}
