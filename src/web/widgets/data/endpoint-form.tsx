import type { ComponentProps } from 'react';
import { asRow, useEndpoint } from '../../api/plugin-endpoints.ts';
import { SchemaForm } from '../../ui/form/schema-form.tsx';
import { Loaded } from '../../ui/states.tsx';

type Props = ComponentProps<typeof SchemaForm> & { pluginId: string; load: string | undefined };

function LoadedForm({ pluginId, load, ...form }: Props & { load: string }) {
  return (
    <Loaded query={useEndpoint(pluginId, load, asRow)}>
      {(row) => <SchemaForm {...form} values={row} />}
    </Loaded>
  );
}

/** A form that starts from what the endpoint `load` returns, if there is one. */
export function EndpointForm({ load, ...props }: Props) {
  return load ? <LoadedForm {...props} load={load} /> : <SchemaForm {...props} />;
}
