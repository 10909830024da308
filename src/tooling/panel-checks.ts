import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { z } from 'zod';
import { formatPath, listOf } from '../daemon/failure.ts';
import { ICON_NAMES } from '../protocol/icons.ts';
import { formSchemaSchema } from '../protocol/manifest.ts';
import type { PanelProps } from '../protocol/panels.ts';
import type { Panel } from '../protocol/ui.ts';

/** What the running plugin turned out to have. */
export interface Facts {
  folder: string;
  hasService(id: string): boolean;
  hasEndpoint(method: string, path: string): boolean;
}

const method = z.enum(['GET', 'POST', 'PUT', 'PATCH', 'DELETE']).optional();
const fields = z.array(z.looseObject({ key: z.string(), label: z.string() })).optional();

export const iconProblem = (name: string): string | undefined =>
  (ICON_NAMES as readonly string[]).includes(name)
    ? undefined
    : `There is no icon "${name}". Use one of ${ICON_NAMES.join(', ')}.`;

function schemasFor(facts: Facts): Record<keyof PanelProps, z.ZodType> {
  const calls = (context: z.RefinementCtx, verb: string, path: string) =>
    facts.hasEndpoint(verb, path) ||
    context.addIssue(
      `calls ${verb} ${path}, which the plugin does not have. Add it with ctx.endpoints.${verb.toLowerCase()}`,
    );
  const readable = z.string().superRefine((path, context) => void calls(context, 'GET', path));
  const service = z.looseObject({
    serviceId: z
      .string()
      .refine(
        (id) => facts.hasService(id),
        'names no service of this plugin. Define it with ctx.supervisor.define',
      ),
  });
  const actions = z.array(
    z
      .looseObject({
        label: z.string(),
        endpoint: z.string(),
        method,
        download: z.boolean().optional(),
        form: z.looseObject({ schema: formSchemaSchema }).optional(),
      })
      .superRefine(
        (action, context) =>
          void calls(context, action.download ? 'GET' : (action.method ?? 'POST'), action.endpoint),
      ),
  );
  return {
    'service-card': service,
    'log-viewer': service,
    'metrics-chart': service,
    'config-editor': service,
    'version-switcher': service,
    table: z.looseObject({
      endpoint: readable,
      columns: fields,
      actions: actions.optional(),
      rowActions: actions.optional(),
    }),
    form: z
      .looseObject({ endpoint: z.string(), method, schema: formSchemaSchema, load: readable.optional() })
      .superRefine((form, context) => void calls(context, form.method ?? 'POST', form.endpoint)),
    'key-value': z.looseObject({ endpoint: readable, fields }),
    text: z.looseObject({ endpoint: readable }),
    html: z.looseObject({ endpoint: readable }),
    actions: z.looseObject({ actions }),
    custom: z.looseObject({
      src: z
        .string()
        .refine((src) => existsSync(resolve(facts.folder, src)), "names no file in the plugin's folder"),
    }),
    'site-edit': z.looseObject({
      tab: z.string(),
      panels: z.array(z.object({ type: z.string(), props: z.looseObject({}) })).optional(),
    }),
  };
}

/** What would keep a panel from working, one sentence each. */
export function panelProblems({ type, props }: Panel, facts: Facts): string[] {
  const schemas = new Map(Object.entries(schemasFor(facts)));
  const schema = schemas.get(type);
  if (!schema)
    return [`There is no panel type "${type}". Use ${listOf([...schemas.keys()], 'disjunction')}.`];
  const { error } = schema.safeParse(props, { reportInput: true });
  if (!error)
    return type === 'site-edit'
      ? ((props['panels'] ?? []) as Panel[]).flatMap((inner) => panelProblems(inner, facts))
      : [];
  return error.issues.map(({ path, message, code, input }) => {
    const subject = path.length > 0 ? `In the ${type} panel, \`${formatPath(path)}\`` : `The ${type} panel`;
    const complaint =
      code === 'custom'
        ? message
        : input === undefined
          ? 'is required'
          : message.replace(/^[^:]*: expected/, 'must be');
    return `${subject} ${complaint}.`;
  });
}
