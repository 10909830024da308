/**
 * The frame's sandbox and policy are what block scripts and requests. These elements go as well, since no policy
 * covers `<link rel="preconnect">`, which a nested frame could also hold, and an animation can rewrite a link.
 */
const REMOVED = 'link, meta, base, script, iframe, frame, object, embed, set, animate';

function confineLink(link: Element): void {
  const href = link.getAttribute('href')?.trim() ?? '';
  for (const name of ['href', 'xlink:href', 'ping', 'download', 'attributionsrc']) link.removeAttribute(name);
  if (!/^(https?:\/\/|mailto:)/i.test(href)) return;
  for (const [name, value] of Object.entries({ href, target: '_blank', rel: 'noreferrer' }))
    link.setAttribute(name, value);
}

/** Replaces what a frame shows. The frame must have loaded the console's blank page. */
export function showHtml(page: Document, html: string): void {
  // The frame's own parser, which goes by the frame's policy. What it makes loads nothing until it is moved.
  const parsed = new page.defaultView!.DOMParser().parseFromString(html, 'text/html');
  // Through the prototypes, since elements with a `name` shadow the members of their document or form.
  const all = (selector: string) => Document.prototype.querySelectorAll.call(parsed, selector);
  for (const element of all(REMOVED)) Element.prototype.remove.call(element);
  for (const link of all('a, area')) confineLink(link);
  Document.prototype.replaceChildren.call(page);
  Document.prototype.append.call(page, all(':root')[0]!);
}
