import { Connection, type StreamMessage } from './connection.ts';

const NAME = 'wdc.stream';
/** A visible tab takes over from a leader that has been silent this long, since browsers slow down hidden tabs. */
const TAKE_OVER_MS = 6000;
/** The most that one stream carries. */
const MAX_LOGS = 200;

type TabMessage =
  | StreamMessage
  /** A tab says which logs it shows. A tab that has just opened also learns the state of the connection. */
  | { type: 'want'; tab: string; logs: string[]; joining: boolean }
  | { type: 'new-leader' }
  | { type: 'state'; tab: string; state: StreamMessage };

/**
 * A browser allows six connections to the daemon, so all tabs share one stream. The tab that holds the lock reads
 * it and passes each message on. When that tab closes, the lock goes to the next, which resumes where it left off.
 */
export class SharedStream {
  readonly #tab = `${NAME}.${crypto.randomUUID()}`;
  readonly #channel = new BroadcastChannel(NAME);
  readonly #closed = new AbortController();
  readonly #deliver: (message: StreamMessage) => void;
  /** The logs that each tab shows. Only the leader knows the others'. */
  readonly #wanted = new Map<string, string[]>();
  #candidacy = new AbortController();
  #connection: Connection | undefined;
  #state: StreamMessage | undefined;
  #lastId: string | undefined;
  #silence: ReturnType<typeof setTimeout> | undefined;

  constructor(deliver: (message: StreamMessage) => void) {
    this.#deliver = deliver;
    this.#channel.addEventListener('message', ({ data }: MessageEvent<TabMessage>) => this.#receive(data));
    // The leader learns that this tab has gone, even by a crash, when this lock is free.
    void navigator.locks.request(this.#tab, () => {
      this.#announce(true);
      return whenAborted(this.#closed.signal);
    });
    this.#stand(false);
    this.#expectLeader();
  }

  setLogs(logs: string[]): void {
    this.#wanted.set(this.#tab, logs);
    this.#connection?.setLogs(this.#allLogs());
    this.#announce(false);
  }

  close(): void {
    this.#closed.abort();
    this.#resign();
    this.#channel.close();
    clearTimeout(this.#silence);
  }

  #stand(steal: boolean): void {
    this.#resign();
    const { signal } = (this.#candidacy = new AbortController());
    const lead = () => {
      if (signal.aborted) return undefined;
      this.#connection = new Connection(this.#allLogs(), this.#lastId, (message) => {
        this.#post(message);
        this.#accept(message);
      });
      this.#post({ type: 'new-leader' });
      return whenAborted(signal);
    };
    // The request fails when another tab takes the lock away.
    navigator.locks
      .request(NAME, steal ? { steal } : { signal }, lead)
      .catch(() => signal.aborted || this.#stand(false));
  }

  #resign(): void {
    this.#candidacy.abort();
    this.#connection?.close();
    this.#connection = undefined;
  }

  #expectLeader(): void {
    clearTimeout(this.#silence);
    this.#silence = setTimeout(() => {
      if (!this.#connection && !document.hidden) this.#stand(true);
      this.#expectLeader();
    }, TAKE_OVER_MS);
  }

  #receive(message: TabMessage): void {
    if (message.type === 'new-leader') this.#announce(false);
    else if (message.type === 'want') this.#serve(message.tab, message.logs, message.joining);
    else if (message.type !== 'state') this.#accept(message);
    else if (message.tab === this.#tab) this.#accept(message.state);
  }

  #accept(message: StreamMessage): void {
    if (this.#closed.signal.aborted) return;
    if (message.type === 'event') this.#lastId = message.id ?? this.#lastId;
    else this.#state = message.type === 'open' ? { ...message, resumed: false } : message;
    this.#expectLeader();
    this.#deliver(message);
  }

  #serve(tab: string, logs: string[], joining: boolean): void {
    if (!this.#connection) return;
    if (!this.#wanted.has(tab)) {
      void navigator.locks.request(tab, { mode: 'shared' }, () => {
        this.#wanted.delete(tab);
        this.#connection?.setLogs(this.#allLogs());
      });
    }
    this.#wanted.set(tab, logs);
    this.#connection.setLogs(this.#allLogs());
    if (joining && this.#state) this.#post({ type: 'state', tab, state: this.#state });
  }

  #announce(joining: boolean): void {
    this.#post({ type: 'want', tab: this.#tab, logs: this.#wanted.get(this.#tab) ?? [], joining });
  }

  #post(message: TabMessage): void {
    if (!this.#closed.signal.aborted) this.#channel.postMessage(message);
  }

  #allLogs(): string[] {
    return [...new Set([...this.#wanted.values()].flat())].toSorted().slice(0, MAX_LOGS);
  }
}

function whenAborted(signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) =>
    signal.aborted ? resolve(null) : signal.addEventListener('abort', resolve),
  );
}
