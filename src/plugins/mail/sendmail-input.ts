import type { Envelope } from './summary.ts';

/** The options that take a value, which may be the next argument. */
const WITH_VALUE = /^-([BCFLNORVXfhr])(.*)$/s;

export interface SendmailOptions {
  /** `-f` or `-r`. */
  sender?: string;
  recipients: string[];
  /** `-t`: the headers name further recipients. */
  readsHeaders: boolean;
  /** `-i` or `-oi`: a line with only a dot does not end the message. */
  ignoresDots: boolean;
  /** `-bs`: standard input and output speak SMTP. */
  speaksSmtp: boolean;
}

/** Options that mean nothing to a catcher are passed over. */
export function parseArguments(args: readonly string[]): SendmailOptions {
  const options: SendmailOptions = {
    recipients: [],
    readsHeaders: false,
    ignoresDots: false,
    speaksSmtp: false,
  };
  const rest = [...args];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const [, letter, attached] = WITH_VALUE.exec(arg) ?? [];
    const value = letter && (attached || rest.shift());
    if (letter === 'f' || letter === 'r') options.sender = value;
    else if (arg === '--') options.recipients.push(...rest.splice(0));
    else if (arg === '-bs') options.speaksSmtp = true;
    else if (!arg.startsWith('-')) options.recipients.push(arg);
    else if (/^-(oi|[itv]+)$/.test(arg)) {
      options.readsHeaders ||= arg.includes('t');
      options.ignoresDots ||= arg.includes('i');
    }
  }
  return options;
}

/** Addresses are UTF-8, whereas the message is handled byte by byte. */
const asText = (bytes: string): string => Buffer.from(bytes, 'latin1').toString();

async function addressesIn(lists: string[]): Promise<string[]> {
  const { addressParser } = await import('postal-mime');
  return lists
    .flatMap((list) => addressParser(list, { flatten: true }))
    .flatMap(({ address, name }) => (address || name).replaceAll(/[\s<>\p{Cc}]/gu, '_') || [])
    .map((address) => (address.includes('@') ? address : `${address}@localhost`));
}

/** The envelope and the message, with CRLF line ends. As in sendmail, `-t` takes the Bcc header out. */
export async function prepareMessage(
  input: Buffer,
  options: SendmailOptions,
): Promise<Envelope & { content: Buffer }> {
  let text = input.toString('latin1').replaceAll(/\r?\n/g, '\r\n');
  if (text !== '' && !text.endsWith('\r\n')) text += '\r\n';
  const dot = options.ignoresDots ? -1 : `\r\n${text}`.indexOf('\r\n.\r\n');
  if (dot >= 0) text = text.slice(0, dot);

  const blank = `\r\n${text}`.indexOf('\r\n\r\n');
  const head = blank < 0 ? text : text.slice(0, blank);
  const headers = head.split(/(?<=\r\n)(?![ \t])/);
  const valuesOf = (name: RegExp) =>
    headers
      .filter((header) => name.test(header))
      .map((header) => asText(header.replace(name, '').replaceAll('\r\n', '')));
  const named = options.readsHeaders ? valuesOf(/^(to|cc|bcc):/i) : [];
  const kept = options.readsHeaders ? headers.filter((header) => !/^bcc:/i.test(header)) : headers;
  const [sender = ''] = await addressesIn(
    options.sender === undefined ? valuesOf(/^from:/i) : [options.sender],
  );
  return {
    sender,
    recipients: [...new Set(await addressesIn([...options.recipients, ...named]))],
    content: Buffer.from(kept.join('') + text.slice(head.length), 'latin1'),
  };
}
