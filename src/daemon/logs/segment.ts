import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { join } from 'node:path';
import type { LogStream } from '../../protocol/logs.ts';

/** Whole lines from one stream that arrived at one time. */
export interface Chunk {
  firstSeq: number;
  lines: number;
  /** Milliseconds since 1970. */
  time: number;
  stream: LogStream;
  bytes: Buffer;
}

/** An index record: time (f64), then first line, lines and byte offset (u32), length (u24) and stream (u8). */
const RECORD = 24;
const STREAMS: readonly LogStream[] = ['stdout', 'stderr', 'system'];
const BLOCK_RECORDS = 2048;
const BLOCK_BYTES = 256 * 1024;

interface Entry extends Omit<Chunk, 'bytes'> {
  offset: number;
  length: number;
}

interface Files {
  text: number;
  index: number;
}

/** Has room for nearly any block, since a block ends with the chunk that fills it. */
export const newBlockBuffer = (): Buffer => Buffer.allocUnsafe(2 * BLOCK_BYTES);

function readAt(descriptor: number, position: number, length: number, into?: Buffer): Buffer {
  const buffer = into && into.length >= length ? into : Buffer.allocUnsafe(length);
  return buffer.subarray(0, readSync(descriptor, buffer, 0, length, position));
}

function writeAt(descriptor: number, position: number, bytes: Buffer): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, position + done);
}

/**
 * A stretch of a log: `<first seq>.log` with the plain text, and `<first seq>.idx` with a record per chunk.
 * Access is synchronous. It goes to the page cache in small pieces, and a slow disk slows the writing process
 * down through its pipe instead of filling the daemon's memory.
 */
export class Segment {
  readonly firstSeq: number;
  /** The `seq` of the line after its last. */
  nextSeq: number;
  /** The time of its last write. */
  touched = Date.now();
  /** The time of its first line, if it has one. */
  begun: number | undefined;
  readonly #base: string;
  #textBytes = 0;
  #records = 0;
  #writing: Files | undefined;

  constructor(folder: string, firstSeq: number) {
    this.firstSeq = this.nextSeq = firstSeq;
    this.#base = join(folder, String(firstSeq).padStart(12, '0'));
  }

  /** Takes up a segment from disk, without the tail that a crash may have torn. */
  static load(folder: string, firstSeq: number): Segment {
    const segment = new Segment(folder, firstSeq);
    segment.touched = statSync(segment.textPath).mtimeMs;
    const files = segment.#open(constants.O_RDONLY | constants.O_CREAT);
    const available = fstatSync(files.text).size;
    for (let records = Math.floor(fstatSync(files.index).size / RECORD); records > 0; records--) {
      const [last] = segment.#entries(files, records - 1, 1);
      if (!last || last.lines === 0 || last.offset + last.length > available) continue;
      segment.#records = records;
      segment.#textBytes = last.offset + last.length;
      segment.nextSeq = last.firstSeq + last.lines;
      segment.begun = segment.#entries(files, 0, 1)[0]?.time;
      break;
    }
    close(files);
    return segment;
  }

  get textPath(): string {
    return `${this.#base}.log`;
  }

  get bytes(): number {
    return this.#textBytes + this.#records * RECORD;
  }

  /** Whether someone has removed its files. */
  wasDeleted(): boolean {
    if (this.#writing) return fstatSync(this.#writing.text).nlink === 0;
    return this.#records > 0 && !(existsSync(this.textPath) && existsSync(`${this.#base}.idx`));
  }

  /** Creates the files if need be, and cuts off whatever is not indexed. */
  openForWriting(): Files {
    if (this.#writing) return this.#writing;
    this.#writing = this.#open(constants.O_RDWR | constants.O_CREAT);
    ftruncateSync(this.#writing.text, this.#textBytes);
    ftruncateSync(this.#writing.index, this.#records * RECORD);
    return this.#writing;
  }

  append({ lines, time, stream, bytes }: Omit<Chunk, 'firstSeq'>): void {
    const files = this.openForWriting();
    const record = Buffer.allocUnsafe(RECORD);
    record.writeDoubleLE(time, 0);
    record.writeUInt32LE(this.nextSeq - this.firstSeq, 8);
    record.writeUInt32LE(lines, 12);
    record.writeUInt32LE(this.#textBytes, 16);
    record.writeUIntLE(bytes.length, 20, 3);
    record.writeUInt8(STREAMS.indexOf(stream), 23);
    writeAt(files.text, this.#textBytes, bytes);
    writeAt(files.index, this.#records * RECORD, record);
    this.#textBytes += bytes.length;
    this.#records++;
    this.nextSeq += lines;
    this.touched = time;
    this.begun ??= time;
  }

  /** The chunk that holds `seq` and its neighbours in one direction, oldest first: a block, or about `lines` lines. */
  read(seq: number, direction: 'forward' | 'backward', lines: number, into?: Buffer): Chunk[] {
    return this.#reading((files) => {
      const at = this.#lastWhere(files, (entry) => entry.firstSeq <= seq);
      const most = Math.min(BLOCK_RECORDS, lines);
      const first = direction === 'forward' ? at : Math.max(0, at - most + 1);
      const count = direction === 'forward' ? Math.min(most, this.#records - at) : at - first + 1;
      const nearestFirst = this.#entries(files, first, count);
      if (direction === 'backward') nearestFirst.reverse();

      const taken: Entry[] = [];
      let bytes = 0;
      for (const entry of nearestFirst) {
        taken.push(entry);
        bytes += entry.length;
        if (bytes >= BLOCK_BYTES || Math.abs(entry.firstSeq - seq) >= lines) break;
      }
      if (direction === 'backward') taken.reverse();
      const start = taken[0]?.offset ?? 0;
      const text = readAt(files.text, start, bytes, into);
      return taken.map(({ offset, length, ...chunk }) => ({
        ...chunk,
        bytes: text.subarray(offset - start, offset - start + length),
      }));
    });
  }

  /** The `seq` of its last line up to a time, or `undefined` if all are later. */
  lastSeqUntil(time: number): number | undefined {
    if (this.#records === 0) return undefined;
    return this.#reading((files) => {
      const [entry] = this.#entries(
        files,
        this.#lastWhere(files, (each) => each.time <= time),
        1,
      );
      return entry && entry.time <= time ? entry.firstSeq + entry.lines - 1 : undefined;
    });
  }

  close(): void {
    if (this.#writing) close(this.#writing);
    this.#writing = undefined;
  }

  delete(): void {
    this.close();
    rmSync(this.textPath, { force: true });
    rmSync(`${this.#base}.idx`, { force: true });
  }

  #open(flags: number): Files {
    const text = openSync(this.textPath, flags, 0o600);
    try {
      return { text, index: openSync(`${this.#base}.idx`, flags, 0o600) };
    } catch (error) {
      closeSync(text);
      throw error;
    }
  }

  #reading<T>(read: (files: Files) => T): T {
    const files = this.#writing ?? this.#open(constants.O_RDONLY);
    try {
      return read(files);
    } finally {
      if (files !== this.#writing) close(files);
    }
  }

  /** Binary search. Gives the first record if none passes. */
  #lastWhere(files: Files, test: (entry: Entry) => boolean): number {
    let [low, high] = [0, this.#records - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      const [entry] = this.#entries(files, middle, 1);
      if (entry && test(entry)) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #entries(files: Files, first: number, count: number): Entry[] {
    const records = readAt(files.index, first * RECORD, count * RECORD);
    return Array.from({ length: Math.floor(records.length / RECORD) }, (_, n) => ({
      time: records.readDoubleLE(n * RECORD),
      firstSeq: this.firstSeq + records.readUInt32LE(n * RECORD + 8),
      lines: records.readUInt32LE(n * RECORD + 12),
      offset: records.readUInt32LE(n * RECORD + 16),
      length: records.readUIntLE(n * RECORD + 20, 3),
      stream: STREAMS[records.readUInt8(n * RECORD + 23)] ?? 'stdout',
    }));
  }
}

function close({ text, index }: Files): void {
  closeSync(text);
  closeSync(index);
}
