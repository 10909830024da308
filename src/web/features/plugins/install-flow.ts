import { useMutation, useQuery } from '@tanstack/react-query';
import { create } from 'zustand';
import type { Installation, InstallRequest, Review } from '../../../protocol/packages.ts';
import type { PluginInfo } from '../../../protocol/plugins.ts';
import { get, post, refusalOf, request } from '../../api/client.ts';
import { pluginPath, PLUGINS } from '../../api/plugins.ts';
import { confirm } from '../../ui/confirm.tsx';
import { listOf } from '../../ui/format.ts';
import { toast, toastFailure } from '../../ui/toast.tsx';

/** The plugin that waits for the user's yes. */
export const useReview = create<{ review?: Review }>(() => ({}));

export async function install({ ticket, name, id, version, installedVersion }: Review): Promise<void> {
  await post<Installation>('/api/plugins/install', { ticket });
  toast(
    installedVersion
      ? { message: `${name} is now ${version}.` }
      : {
          message: `${name} is installed, and stays off until you enable it.`,
          link: { to: `/plugins/${id}`, label: `Open ${name}` },
        },
  );
}

/** Fetches a plugin and shows what it asks for. An update from a catalog that asks for nothing new goes straight on. */
export const useFetchPlugin = () =>
  useMutation({
    async mutationFn(source: InstallRequest | File) {
      const isFile = source instanceof File;
      const review = await post<Review>(
        '/api/plugins/review',
        isFile ? new Blob([source], { type: 'application/zip' }) : source,
      );
      if (!isFile && review.installedVersion && review.added.length === 0) await install(review);
      else useReview.setState({ review });
    },
    onError: (error) => toastFailure(error),
  });

/** `undefined` for a plugin that was not installed into the console's home. */
export const useInstallation = (id: string): Installation | undefined =>
  useQuery({
    queryKey: [PLUGINS, 'installed'],
    queryFn: () => get<Installation[]>('/api/plugins/installed'),
  }).data?.find((each) => each.id === id);

export async function rollBack({ id, name }: PluginInfo, version: string): Promise<void> {
  const message = `${name} restarts with the code and the permissions of ${version}. Its data stays as it is now.`;
  if (!(await confirm({ title: `Go back to ${version}?`, message, confirmLabel: 'Roll back' }))) return;
  await post(`${pluginPath(id)}/rollback`);
  toast({ message: `${name} is now ${version}.` });
}

/** Resolves to whether the user went through with it. */
export async function uninstall({ id, name }: PluginInfo): Promise<boolean> {
  const ask = (message: string) =>
    confirm({ title: `Uninstall ${name}?`, message, confirmLabel: 'Uninstall', destructive: true });
  if (!(await ask('Its code is removed and its services stop. Its data and settings are kept.')))
    return false;
  try {
    await request('DELETE', pluginPath(id));
  } catch (error) {
    const dependants = refusalOf(error)?.plugins;
    if (!dependants) throw error;
    if (!(await ask(`${listOf(dependants)} cannot run without it, and will be disabled.`))) return false;
    await request('DELETE', `${pluginPath(id)}?cascade=true`);
  }
  return true;
}
