import type { Address, Email } from 'postal-mime';
import { messageOf } from '../../sdk/index.ts';

/** The parser's time and memory go by lines. The largest message allowed has fewer, if it is base64. */
const MAX_LINES = 750_000;

/** `problem` says why some or all of the message is missing from it. */
export type ParsedMail = Email & { problem?: string };

let library: Promise<typeof import('postal-mime')> | undefined;

function loadLibrary(): Promise<typeof import('postal-mime')> {
  // Node 20 reads windows-1252 as Latin-1, which loses € and curly quotes. A decoder that has streamed does not.
  globalThis.TextDecoder = class extends TextDecoder {
    constructor(label?: string, options?: TextDecoderOptions) {
      super(label, options);
      if (this.encoding === 'windows-1252') this.decode(new Uint8Array(), { stream: true });
    }
  };
  return import('postal-mime');
}

function firstLines(source: Buffer): Buffer {
  let end = 0;
  for (let lines = 0; lines < MAX_LINES; lines++) {
    end = source.indexOf('\n', end) + 1;
    if (end === 0) return source;
  }
  return source.subarray(0, end);
}

/** Never rejects for what a message holds: a developer needs to see a broken one most of all. */
export async function parseMail(source: Buffer): Promise<ParsedMail> {
  const { default: PostalMime, decodeWords } = await (library ??= loadLibrary());
  const read = firstLines(source);
  try {
    const mail = await PostalMime.parse(read);
    const headers = mail.headers.map((header) => ({ ...header, value: decodeWords(header.value) }));
    const cut = `Only its first ${MAX_LINES.toLocaleString('en')} lines were read. Download it for the rest.`;
    return { ...mail, headers, problem: read.length < source.length ? cut : undefined };
  } catch (error) {
    const problem = `It could not be read as mail: ${messageOf(error)}. Its source is complete.`;
    return { headers: [], headerLines: [], attachments: [], problem };
  }
}

export function describeAddresses(addresses: Address | Address[] = []): string {
  const describe = ({ name, address, group }: Address): string => {
    if (group) return `${name}: ${describeAddresses(group)};`;
    return name && address ? `${name} <${address}>` : name || address;
  };
  return [addresses].flat().map(describe).join(', ');
}
