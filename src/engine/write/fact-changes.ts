import type { FactChange } from '../../contract/service.js';
import { diffBatch, type FactDifference } from '../../graph/diff.js';
import type { Graph } from '../../graph/graph.js';
import type { Batch } from '../../posting/snapshot.js';
import { toOutput } from '../../values/output.js';
import { formatUid, type Value } from '../../values/value.js';

/** The facts that were set and deleted by `batch`, which turned `before` into `after`. */
export async function factChanges(before: Graph, after: Graph, batch: Batch): Promise<FactChange[]> {
  const changes: FactChange[] = [];
  for await (const [{ name }, differences] of diffBatch(before, after, batch)) {
    for (const difference of differences) changes.push(toChange(name, difference));
  }
  return changes;
}

function toChange(predicate: string, { added, subject, lang, value, facets }: FactDifference): FactChange {
  return {
    op: added ? 'set' : 'delete',
    uid: formatUid(subject),
    predicate,
    ...(lang && { lang }),
    value: changedValue(value),
    ...(facets && { facets: Object.fromEntries(facets.map(([key, facet]) => [key, toOutput(facet)])) }),
  };
}

/** A value in a form that a mutation stores unchanged. That includes those that an answer leaves out, except passwords. */
function changedValue(value: Value): unknown {
  if (value.type === 'uid') return { uid: formatUid(value.value) };
  if (value.type === 'binary') return new Uint8Array(value.value);
  if (value.type === 'float') return value.value;
  return value.type === 'float32vector' && !value.value.length ? [] : toOutput(value);
}
