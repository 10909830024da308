import { Section } from '../../ui/section.tsx';
import { WithService } from '../service/with-service.tsx';
import type { WidgetProps } from '../widget.ts';
import { LogView } from './log-view.tsx';

export default function LogViewer({ serviceId, title = 'Log', description }: WidgetProps<'log-viewer'>) {
  return (
    <Section title={title} description={description}>
      <WithService id={serviceId}>
        {({ id, displayName }) => (
          <LogView logs={new Map([[id, displayName]])} urlPrefix={`${id}.`} className="h-[28rem]" />
        )}
      </WithService>
    </Section>
  );
}
