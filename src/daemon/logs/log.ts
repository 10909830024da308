import { mkdirSync, readdirSync } from 'node:fs';
import type { Readable } from 'node:stream';
import type { LogStream } from '../../protocol/logs.ts';
import { codeOf, messageOf } from '../../primitives/errors.ts';
import { LineSplitter } from './line-splitter.ts';
import { Segment, type Chunk } from './segment.ts';

const MAX_SEGMENT_BYTES = 8 * 1024 * 1024;
const DAY_MS = 86_400_000;

export interface Retention {
  maxMegabytes: number;
  maxDays: number;
}

function loadSegments(folder: string): Segment[] {
  try {
    return readdirSync(folder)
      .filter((name) => /^\d{12}\.log$/.test(name))
      .toSorted()
      .map((name) => Segment.load(folder, parseInt(name, 10)));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

/** One log on disk. Lines are numbered from 1, and the oldest are deleted a segment at a time. */
export class Log {
  readonly #folder: string;
  readonly #retention: Retention;
  #segments: Segment[];
  readonly #listeners = new Set<() => void>();
  /** Lines that could not be written, to be owned up to once writing works again. */
  #lost: { lines: number; cause: string } | undefined;

  constructor(folder: string, retention: Retention) {
    this.#folder = folder;
    this.#retention = retention;
    this.#segments = loadSegments(folder);
    if (this.#segments.length === 0) this.#segments.push(new Segment(folder, 1));
    this.tidy();
  }

  get firstSeq(): number {
    return this.#segments[0]!.firstSeq;
  }

  /** 0 while nothing has been written. */
  get lastSeq(): number {
    return this.#active.nextSeq - 1;
  }

  get #active(): Segment {
    return this.#segments.at(-1)!;
  }

  /** Runs after each write. Returns the way to stop. */
  onWrite(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Stores all that a process prints on one stream. */
  capture(source: Readable | null, stream: LogStream): void {
    const splitter = this.#splitter(stream);
    source?.on('data', (piece: Buffer) => splitter.write(piece));
    source?.on('error', () => {});
    source?.once('close', () => splitter.end());
  }

  /** `writtenAt` is for text that has been on its way. */
  write(text: string, stream: LogStream = 'system', writtenAt?: number): void {
    this.#splitter(stream, writtenAt).write(Buffer.from(text.endsWith('\n') ? text : `${text}\n`));
  }

  /**
   * A block of chunks at or beyond `seq` in one direction. Empty when there is nothing more that way. Their bytes are
   * in `into` if they fit.
   */
  read(seq: number, direction: 'forward' | 'backward', lines: number, into?: Buffer): Chunk[] {
    return this.#reading((segments) => {
      const filled = segments.filter((segment) => segment.nextSeq > segment.firstSeq);
      const segment =
        direction === 'forward'
          ? filled.find(({ nextSeq }) => nextSeq > seq)
          : filled.findLast(({ firstSeq }) => firstSeq <= seq);
      return segment?.read(seq, direction, lines, into) ?? [];
    });
  }

  /** The `seq` of the last line up to a time. 0 if there is none. */
  lastSeqUntil(time: number): number {
    return this.#reading((segments) => {
      for (const segment of segments.toReversed()) {
        const seq = segment.lastSeqUntil(time);
        if (seq !== undefined) return seq;
      }
      return 0;
    });
  }

  /** Applies the age limit, and lets go of open files. */
  tidy(): void {
    this.close();
    this.#forgetDeleted();
    const oldest = Date.now() - this.#retention.maxDays * DAY_MS;
    const active = this.#active;
    // A segment spans a day at most, or one line a day would keep its old lines for ever.
    const stale = active.touched < oldest || Date.now() - (active.begun ?? Infinity) > DAY_MS;
    if (stale && active.bytes > 0) this.#guarded(0, () => this.#rotate());
    while (this.#segments.length > 1 && this.#segments[0]!.touched < oldest) this.#segments.shift()!.delete();
  }

  close(): void {
    this.#active.close();
  }

  #reading<T>(read: (segments: Segment[]) => T): T {
    try {
      return read(this.#segments);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.#forgetDeleted();
      return read(this.#segments);
    }
  }

  /** The user may delete log files at any time. The numbering carries on. */
  #forgetDeleted(): void {
    const gone = this.#segments.filter((segment) => segment.wasDeleted());
    if (gone.includes(this.#active)) this.#segments.push(new Segment(this.#folder, this.#active.nextSeq));
    for (const segment of gone) segment.delete();
    this.#segments = this.#segments.filter((segment) => !gone.includes(segment));
  }

  #splitter(stream: LogStream, writtenAt?: number): LineSplitter {
    return new LineSplitter((bytes, lines) => this.#append(stream, bytes, lines, writtenAt));
  }

  #append(stream: LogStream, bytes: Buffer, lines: number, writtenAt = Infinity): void {
    const budget = this.#retention.maxMegabytes * 1024 * 1024;
    this.#guarded(lines, () => {
      // Lines written to a deleted file would be lost with it.
      if (this.#active.wasDeleted()) this.#forgetDeleted();
      if (this.#active.bytes >= Math.min(MAX_SEGMENT_BYTES, budget / 8)) this.#rotate();
      if (this.#active.bytes === 0 || this.#lost) mkdirSync(this.#folder, { recursive: true });
      const given = Math.floor(Math.min(writtenAt, Date.now()));
      // Never backwards, even if the clock is set back, since the index is searched by time.
      const time = this.lastSeq > 0 ? Math.max(given, Math.floor(this.#active.touched)) : given;
      if (this.#lost) {
        const note = Buffer.from(`WARN ${this.#lost.lines} lines could not be stored: ${this.#lost.cause}\n`);
        this.#active.append({ stream: 'system', bytes: note, lines: 1, time });
        this.#lost = undefined;
      }
      this.#active.append({ stream, bytes, lines, time });
    });
    let total = this.#segments.reduce((sum, segment) => sum + segment.bytes, 0);
    while (total > budget && this.#segments.length > 1) {
      total -= this.#segments[0]!.bytes;
      this.#segments.shift()!.delete();
    }
    for (const listener of this.#listeners) listener();
  }

  /** The new segment's files are made at once, since their name is what keeps the numbering. */
  #rotate(): void {
    const next = new Segment(this.#folder, this.#active.nextSeq);
    this.#active.close();
    mkdirSync(this.#folder, { recursive: true });
    next.openForWriting();
    this.#segments.push(next);
  }

  #guarded(lines: number, write: () => void): void {
    try {
      write();
    } catch (error) {
      if (!this.#lost) console.error(`The log in ${this.#folder} cannot be written: ${messageOf(error)}`);
      this.#lost = { lines: (this.#lost?.lines ?? 0) + lines, cause: messageOf(error) };
    }
  }
}
