import type { FormSchema } from './json-schema.ts';

/** How a value is shown. `state` draws a service state; `time` takes an ISO date; `duration` takes seconds. */
export type ValueFormat =
  'text' | 'code' | 'number' | 'bytes' | 'percent' | 'duration' | 'time' | 'state' | 'link';

/** A table's column, or an entry of a key-value list. */
export interface Field {
  key: string;
  label: string;
  format?: ValueFormat;
  /** Adds a copy button. */
  copy?: boolean;
  /** Makes the value a link to this route of the console. `{key}` stands for a value of the row. */
  to?: string;
}

export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/**
 * A button that calls one of the plugin's endpoints. In a row action, `{key}` in `endpoint`, `confirm` and
 * `load` stands for a value of the row. A `message` in the answer is shown to the user.
 */
export interface Action {
  label: string;
  endpoint: string;
  /** The default is `POST`. */
  method?: HttpMethod;
  icon?: string;
  /** Asks this first. Say what will be lost. */
  confirm?: string;
  /** Draws the button in red, and always asks first. */
  destructive?: boolean;
  /** Asks for these values, and sends them as the JSON body. A row action starts from the row's values. */
  form?: { schema: FormSchema; description?: string; submitLabel?: string; load?: string };
  /** Fetches the endpoint with `GET`, and saves the answer under the name in its `Content-Disposition`. */
  download?: boolean;
  /** Asks for a file, and sends it as the body, with its name in the query as `name`. */
  upload?: { accept?: string };
  /** Shows a row action only where the row's value for `key` is among `in`. */
  when?: { key: string; in: readonly unknown[] };
}

interface Titled {
  title?: string;
  description?: string;
}

interface Fetched extends Titled {
  endpoint: string;
  /** Fetches again at this interval, besides whenever the plugin calls `emitDataChanged`. */
  refreshMs?: number;
}

export interface ServicePanelProps extends Titled {
  serviceId: string;
}

export interface MetricsChartProps extends ServicePanelProps {
  /** The keys to draw. The default is all. */
  series?: readonly string[];
}

/** The endpoint returns an array of objects. */
export interface TableProps extends Fetched {
  /** The default is a column per key of the first row. */
  columns?: readonly Field[];
  /** The key that identifies a row. The default is `id`. */
  rowKey?: string;
  actions?: readonly Action[];
  rowActions?: readonly Action[];
  /** Lets a row be opened, to show the row itself or what `endpoint` returns for it. */
  detail?: { endpoint?: string; fields?: readonly Field[] };
  /** The default is 25. */
  pageSize?: number;
  /** Shown when there are no rows. */
  empty?: string;
}

/** Sends its values as JSON. An answer from `Results.badRequest(message, fields)` is shown at the fields. */
export interface FormProps extends Titled {
  endpoint: string;
  /** The default is `POST`. */
  method?: HttpMethod;
  schema: FormSchema;
  /** An endpoint that returns the values to start from. */
  load?: string;
  submitLabel?: string;
}

/** The endpoint returns an object. */
export interface KeyValueProps extends Fetched {
  /** The default is an entry per key. */
  fields?: readonly Field[];
}

export interface ActionsProps extends Titled {
  actions: readonly Action[];
}

export interface CustomProps extends Titled {
  /** An HTML file, relative to the plugin's folder. The frame can load what lies in that file's folder. */
  src: string;
  /** In pixels. Without it, the frame follows its content. */
  height?: number;
}

/** A tab on each site's page. In the props of its panels, `{domain}` stands for the site's domain. */
export interface SiteEditProps {
  tab: string;
  panels?: readonly { type: string; props: object }[];
}

/** The props of each panel type that the console draws. */
export interface PanelProps {
  'service-card': ServicePanelProps;
  'log-viewer': ServicePanelProps;
  'metrics-chart': MetricsChartProps;
  'config-editor': ServicePanelProps;
  'version-switcher': ServicePanelProps;
  table: TableProps;
  form: FormProps;
  'key-value': KeyValueProps;
  actions: ActionsProps;
  custom: CustomProps;
  'site-edit': SiteEditProps;
}

/** What a custom panel finds as `window.wdc`. */
export interface PanelBridge {
  readonly theme: 'light' | 'dark';
  /** Calls one of the plugin's own endpoints, such as `/depth`. */
  fetch(
    path: string,
    init?: { method?: HttpMethod; headers?: HeadersInit; body?: BodyInit },
  ): Promise<Response>;
  /** Listens for `theme`, `data` (after `emitDataChanged`) or a name passed to `ctx.events.emit`. Returns the way to stop. */
  on(name: string, listener: (data: unknown) => void): () => void;
}

/** What the frame of a custom panel sends to the page. */
export type FrameMessage =
  | { type: 'ready' }
  | { type: 'height'; height: number }
  | {
      type: 'fetch';
      id: number;
      path: string;
      method: string;
      headers: [string, string][];
      body: ArrayBuffer | null;
    };

/** What the page sends to that frame. */
export type PageMessage =
  | { type: 'theme'; theme: 'light' | 'dark'; colors: Record<string, string> }
  | { type: 'event'; name: string; data: unknown }
  | { type: 'response'; id: number; status: number; headers: [string, string][]; body: ArrayBuffer | null }
  | { type: 'failure'; id: number; message: string };
