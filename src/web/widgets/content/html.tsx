import { useState } from 'react';
import { HTML_FRAME_PATH, HTML_FRAME_SANDBOX } from '../../../protocol/panels.ts';
import type { WidgetProps } from '../widget.ts';
import { FetchedContent } from './fetched-content.tsx';
import { showHtml } from './show-html.ts';

function Frame({ html, title }: { html: string; title: string }) {
  const [failed, setFailed] = useState(false);
  if (failed) throw new Error('its frame could not be loaded.');
  return (
    <iframe
      title={title}
      src={HTML_FRAME_PATH}
      sandbox={HTML_FRAME_SANDBOX}
      className="block h-[60vh] w-full rounded-lg"
      // Other people's HTML counts on black on white, whatever the console's theme.
      style={{ colorScheme: 'light', background: 'white' }}
      onLoad={({ currentTarget: { contentDocument: page } }) =>
        page ? showHtml(page, html) : setFailed(true)
      }
    />
  );
}

export default function Html(panel: WidgetProps<'html'>) {
  return (
    <FetchedContent panel={panel} name="html">
      {(html) => <Frame key={html} html={html} title={panel.title ?? 'HTML content'} />}
    </FetchedContent>
  );
}
