import { asRow, useEndpoint } from '../../api/plugin-endpoints.ts';
import { Section } from '../../ui/section.tsx';
import { Loaded } from '../../ui/states.tsx';
import type { WidgetProps } from '../widget.ts';
import { FieldList } from './field-value.tsx';

export default function KeyValue(props: WidgetProps<'key-value'>) {
  const { pluginId, endpoint, refreshMs, fields, title, description } = props;
  return (
    <Section title={title} description={description}>
      <Loaded warnIfStale query={useEndpoint(pluginId, endpoint, asRow, refreshMs)}>
        {(row) => (
          <div className="p-4">
            <FieldList row={row} fields={fields} />
          </div>
        )}
      </Loaded>
    </Section>
  );
}
