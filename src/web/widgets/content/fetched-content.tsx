import type { ReactNode } from 'react';
import { asRow, textOf, useEndpoint } from '../../api/plugin-endpoints.ts';
import { Section } from '../../ui/section.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import type { WidgetProps } from '../widget.ts';

interface Props {
  panel: WidgetProps<'text' | 'html'>;
  /** The key of the content in the endpoint's answer. */
  name: 'text' | 'html';
  children: (content: string) => ReactNode;
}

/** The box of a panel whose endpoint returns one string, and perhaps a note about it. */
export function FetchedContent({ panel, name, children }: Props) {
  const { pluginId, endpoint, refreshMs, title, description } = panel;
  const parse = (answer: unknown) => {
    const { [name]: content, note } = asRow(answer);
    if (typeof content === 'string') return { content, note: textOf(note) };
    throw new Error(`The plugin's endpoint must return an object whose \`${name}\` is a string.`);
  };
  return (
    <Section title={title} description={description}>
      <Loaded warnIfStale query={useEndpoint(pluginId, endpoint, parse, refreshMs)}>
        {({ content, note }) => (
          <>
            {note && <Notice tone="info" className="m-3" text={note} />}
            {content === '' ? <p className="p-4 text-muted">It is empty.</p> : children(content)}
          </>
        )}
      </Loaded>
    </Section>
  );
}
