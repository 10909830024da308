import { useQuery } from '@tanstack/react-query';
import type { FormSchema } from '../../../protocol/json-schema.ts';
import type { PluginInfo, Settings } from '../../../protocol/plugins.ts';
import { get, request } from '../../api/client.ts';
import { pluginPath, PLUGINS } from '../../api/plugins.ts';
import { queryClient } from '../../api/query-client.ts';
import { confirm } from '../../ui/confirm.tsx';
import { SchemaForm } from '../../ui/form/schema-form.tsx';
import { Loaded } from '../../ui/states.tsx';
import { toast, toastFailure } from '../../ui/toast.tsx';

export function PluginSettings({ plugin, schema }: { plugin: PluginInfo; schema: FormSchema }) {
  const path = `${pluginPath(plugin.id)}/settings`;
  const queryKey = [PLUGINS, 'settings', plugin.id];
  const query = useQuery({ queryKey, queryFn: () => get<Settings>(path) });

  const save = async (changes: Settings) => {
    queryClient.setQueryData(queryKey, await request<Settings>('PUT', path, changes));
    toast({ message: `The settings of ${plugin.name} are saved.` });
  };
  const removeSecret = async (name: string) => {
    const title = `Remove ${schema.properties?.[name]?.title ?? name}?`;
    const message = 'The console cannot show a secret, so make sure that you have it elsewhere.';
    if (await confirm({ title, message, confirmLabel: 'Remove', destructive: true }))
      await save({ [name]: null });
  };
  const secrets = {
    set: plugin.secretsSet,
    remove: (name: string) => void removeSecret(name).catch(toastFailure),
  };

  return (
    <Loaded query={query}>
      {(values) => (
        <div className="p-4">
          <SchemaForm
            changesOnly
            {...{ schema, values, secrets }}
            submitLabel="Save settings"
            onSubmit={save}
          />
        </div>
      )}
    </Loaded>
  );
}
