import { alternatives } from '../../base/wording.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { filterByValue } from '../../indexes/scalar/filter-by-value.js';
import type { Uids } from '../../posting/uids.js';
import { describeValue, toText } from '../../values/convert.js';
import { formatUid, type Value } from '../../values/value.js';
import { violation } from './violation.js';

/** Refuses a value that `@oneof` does not list, on these nodes or on any node. */
export async function checkOneOf(graph: Graph, predicate: Predicate, nodes?: Uids): Promise<void> {
  const { name, oneOf } = predicate;
  if (!oneOf) return;
  const allowed = new Set(oneOf);
  const isStray = (value: Value) => !allowed.has(toText(value));
  for (const column of graph.columns(predicate)) {
    const wrong = (await filterByValue(column, nodes ?? (await column.uids()), isStray)).subarray(0, 1);
    const value = wrong.length ? (await column.values(wrong))[0].find(isStray) : undefined;
    if (!value) continue;
    const message = `${name} has to be ${alternatives(oneOf)}. ${describeValue(value)} of ${formatUid(wrong[0])} is not.`;
    throw violation('invalid-value', message, name, value);
  }
}
