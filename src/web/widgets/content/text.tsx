import { CopyButton } from '../../ui/copy-button.tsx';
import type { WidgetProps } from '../widget.ts';
import { FetchedContent } from './fetched-content.tsx';

export default function Text(panel: WidgetProps<'text'>) {
  return (
    <FetchedContent panel={panel} name="text">
      {(text) => (
        <div className="relative">
          <pre
            // oxlint-disable-next-line jsx-a11y/no-noninteractive-tabindex -- it scrolls, also by keyboard
            tabIndex={0}
            className="max-h-[60vh] overflow-y-auto rounded-lg p-4 pr-12 font-mono text-xs leading-5 wrap-anywhere whitespace-pre-wrap"
          >
            {text}
          </pre>
          <div className="absolute top-2 right-4">
            <CopyButton label={`Copy ${panel.title ?? 'text'}`} text={() => text} />
          </div>
        </div>
      )}
    </FetchedContent>
  );
}
