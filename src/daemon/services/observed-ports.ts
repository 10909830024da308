import type { ServiceSpec } from '../../protocol/service-definition.ts';
import type { ServicePort } from '../../protocol/services.ts';
import { waitAtMost } from '../flow/deadline.ts';
import { isDebuggerPort, probePort, type Protocol } from './port-probe.ts';

/** A debugger answers at once. A port that is silent for longer may be an app that compiles its first page. */
const QUICK_ANSWER_MS = 500;

/** `new` has only just been asked. `unknown` has not answered, or is not asked. */
type Kind = Protocol | 'new' | 'unknown';

/** From the best main port to the worst. */
const RANKING: Kind[] = ['page', 'http', 'unknown', 'other', 'new', 'debugger'];
const MAY_BE_WEB: Kind[] = ['page', 'http', 'unknown'];

export type PortSpec = Pick<ServiceSpec, 'port' | 'offeredPort' | 'userCommand' | 'url'>;

/** The ports of one run, and which of them is its main one. */
export class ObservedPorts {
  readonly #spec: PortSpec;
  readonly #changed: () => void;
  readonly #kinds = new Map<number, Kind>();
  readonly #probes = new Set<Promise<unknown>>();
  readonly #closed = new AbortController();
  /** A port that counts although the run's own processes are not seen to hold it. */
  #claimed: number | undefined;

  constructor(spec: PortSpec, changed: () => void) {
    this.#spec = spec;
    this.#changed = changed;
  }

  /** The main one first. */
  get list(): ServicePort[] {
    return this.#ranked().map(([port, kind]) => ({ port, url: this.#urlOf(port, kind) }));
  }

  /** The port that it was told to use, or else the one most likely to serve pages. Never a debugger's. */
  get main(): number | undefined {
    return this.#best([...MAY_BE_WEB, 'other']);
  }

  /** The main port, unless that is known not to speak HTTP. */
  get web(): number | undefined {
    return this.#best(MAY_BE_WEB);
  }

  /** Whether `web` is only a guess: a port that it was not told to use, and that has yet to answer. */
  get isWebSilent(): boolean {
    const { web } = this;
    return web !== undefined && web !== this.#expected && this.#kinds.get(web) === 'unknown';
  }

  get numbers(): number[] {
    return [...this.#kinds.keys()];
  }

  has(port: number): boolean {
    return this.#kinds.has(port);
  }

  /** Counts a port that another process has opened on the run's behalf. */
  claim(port: number): void {
    this.#claimed = port;
    this.update(this.numbers);
  }

  /** A claim ends once another run holds its port. */
  update(own: readonly number[], isHeldByOther = (_port: number) => false): void {
    if (this.#claimed !== undefined && isHeldByOther(this.#claimed)) this.#claimed = undefined;
    const ports = new Set([...own, ...(this.#claimed === undefined ? [] : [this.#claimed])]);
    const gone = this.numbers.filter((port) => !ports.has(port));
    const added = [...ports].filter((port) => !this.#kinds.has(port));
    for (const port of gone) this.#kinds.delete(port);
    for (const port of added) this.#add(port);
    if (gone.length + added.length > 0) this.#changed();
  }

  /** Resolves once no port is `new`. */
  async identified(): Promise<void> {
    await Promise.all(this.#probes);
  }

  close(): void {
    this.#closed.abort();
  }

  get #expected(): number | undefined {
    return this.#spec.port ?? this.#spec.offeredPort;
  }

  #ranked(): [port: number, kind: Kind][] {
    const rank = ([port, kind]: [number, Kind]) => (port === this.#expected ? -1 : RANKING.indexOf(kind));
    return [...this.#kinds].toSorted((a, b) => rank(a) - rank(b) || a[0] - b[0]);
  }

  #best(kinds: Kind[]): number | undefined {
    return this.#ranked().find(([port, kind]) => port === this.#expected || kinds.includes(kind))?.[0];
  }

  #urlOf(port: number, kind: Kind): string | null {
    if (port === this.#spec.port && this.#spec.url) return this.#spec.url;
    return kind === 'page' || kind === 'http' ? `http://localhost:${port}` : null;
  }

  /** Only a user command is asked what it speaks, and only where that is news: a database would log an intruder. */
  #add(port: number): void {
    const { userCommand, port: declared } = this.#spec;
    if (!userCommand || port === declared) this.#kinds.set(port, 'unknown');
    else if (isDebuggerPort(port) && port !== this.#expected) this.#kinds.set(port, 'debugger');
    else this.#probe(port);
  }

  #probe(port: number): void {
    const { signal } = this.#closed;
    const settle = (kind: Kind | undefined) => {
      if (signal.aborted || !this.#kinds.has(port)) return;
      if (kind) this.#kinds.set(port, kind);
      else this.#kinds.delete(port);
      this.#changed();
    };
    this.#kinds.set(port, 'new');
    const quick = waitAtMost(QUICK_ANSWER_MS, probePort(port, signal).then(settle)).then(() => {
      if (this.#kinds.get(port) === 'new') settle('unknown');
      this.#probes.delete(quick);
    });
    this.#probes.add(quick);
  }
}
