import { Section } from '../../ui/section.tsx';
import type { WidgetProps } from '../widget.ts';
import { ActionButtons } from './action-buttons.tsx';

export default function Actions({ pluginId, actions, title, description }: WidgetProps<'actions'>) {
  return (
    <Section title={title} description={description}>
      <div className="flex flex-wrap gap-2 p-4">
        <ActionButtons pluginId={pluginId} actions={actions} />
      </div>
    </Section>
  );
}
