/** How far a client has read. It travels as the event id, so the daemon remembers nothing about clients. */
export interface Cursor {
  epoch: string;
  /** The number of the last event. */
  event: number;
  /** The last `seq` of each log. */
  logs: Map<string, number>;
}

export function formatCursor({ epoch, event, logs }: Cursor): string {
  return [epoch, event, ...[...logs].map(([id, seq]) => `${id}=${seq}`)].join(',');
}

/** An id that we did not write reads as one from another daemon. */
export function parseCursor(id: string): Cursor {
  const [epoch = '', event = '', ...rest] = id.split(',');
  const logs = new Map<string, number>();
  for (const entry of rest) {
    const [, log, seq] = /^(.+)=(\d{1,15})$/.exec(entry) ?? [];
    if (log) logs.set(log, Number(seq));
  }
  return /^\d{1,15}$/.test(event) ? { epoch, event: Number(event), logs } : { epoch: '', event: 0, logs };
}
