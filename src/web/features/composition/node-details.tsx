import type { ReactNode } from 'react';
import type { CompositionPart } from '../../../protocol/composition.ts';
import { isRecord } from '../../api/client.ts';
import { Facts } from '../../ui/facts.tsx';
import { formatMetric, listOf } from '../../ui/format.ts';
import { Message } from '../../ui/message.tsx';
import { statusOf } from './graph-view.tsx';
import { pluginsNamedBy, type GraphNode } from './graph.ts';

const CARDINALITIES = {
  one: 'exactly one',
  optional: 'at most one',
  many: 'any number',
  some: 'at least one',
};

function Group({ title, items }: { title: string; items: [name: string, note?: ReactNode][] }) {
  return (
    <div>
      <h3 className="mb-1 font-semibold">{title}</h3>
      {items.length === 0 && <p className="text-muted">None</p>}
      <ul aria-label={title} className="space-y-1.5 text-xs wrap-anywhere">
        {items.map(([name, note], n) => (
          <li key={n}>
            <span className="block font-mono">{name}</span>
            <span className="text-muted">{note}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

const metadataOf = (metadata: unknown): string =>
  isRecord(metadata) && Object.keys(metadata).length > 0 ? JSON.stringify(metadata) : '';

function PartDetails({ part, parts }: { part: CompositionPart; parts: CompositionPart[] }) {
  const { name, rejection, origin, createdInMs, exports, imports } = part;
  const users = parts.filter((each) => each.imports.some(({ boundTo }) => boundTo.includes(name)));
  return (
    <>
      {rejection && (
        <div className="rounded-md border border-bad/30 bg-bad/5 p-3">
          <h3 className="mb-1 font-semibold">Why it cannot run</h3>
          <ol
            aria-label="Causes, root cause first"
            className="list-decimal space-y-1 pl-5 first:*:font-medium"
          >
            {rejection.causes.map((cause, n) => (
              <li key={n}>
                <Message text={cause} />
              </li>
            ))}
          </ol>
        </div>
      )}
      <Facts
        entries={[
          ['Status', statusOf(part)[0]],
          ['Origin', origin],
          ['Created in', createdInMs === null ? '–' : formatMetric(createdInMs, 'ms')],
        ]}
      />
      <Group
        title="Exports"
        items={exports.map(({ contract, metadata }) => [contract, metadataOf(metadata)])}
      />
      <Group
        title="Imports"
        items={imports.map(({ contract, cardinality, boundTo }) => [
          pluginsNamedBy(contract)?.join(' or ') ?? contract,
          `Takes ${CARDINALITIES[cardinality]}. Gets ${listOf(boundTo) || 'none'}.`,
        ])}
      />
      <Group title="Used by" items={users.map((user) => [user.name])} />
    </>
  );
}

export function NodeDetails({ node: { name, part }, parts }: { node: GraphNode; parts: CompositionPart[] }) {
  const exporters = parts.flatMap((each) =>
    each.exports
      .filter(({ contract }) => contract === name)
      .map(({ metadata }): [string, string] => [each.name, metadataOf(metadata)]),
  );
  const importers = parts.filter(({ imports }) =>
    imports.some(({ contract }) => (pluginsNamedBy(contract) ?? [contract]).includes(name)),
  );
  return (
    <div className="flex flex-col gap-4 p-4">
      {part ? (
        <PartDetails part={part} parts={parts} />
      ) : (
        <>
          <Group title="Exported by" items={exporters} />
          <Group title="Imported by" items={importers.map((each) => [each.name])} />
        </>
      )}
    </div>
  );
}
