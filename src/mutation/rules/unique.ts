// `@unique` on a predicate, and on several fields of a type.

import { excerpt } from '../../base/wording.js';
import { printCompoundIndex } from '../../dql/print-schema.js';
import type { Predicate } from '../../graph/catalog.js';
import { readField } from '../../graph/compound.js';
import type { Graph } from '../../graph/graph.js';
import { lookUpByValue } from '../../indexes/scalar/look-up-by-value.js';
import { unionAll, type Uids } from '../../posting/uids.js';
import { valueKey } from '../../values/compare.js';
import { describeValue, toText } from '../../values/convert.js';
import { formatUid } from '../../values/value.js';
import type { DeferredStep, UniqueKeys, UniqueValues } from '../draft.js';
import { violation } from './violation.js';

const ADVICE = 'Use an upsert to change the node that has it.';

/** Refuses values of a `@unique` predicate that two nodes hold. Given `deferred`, it adds a second check to it instead. */
export async function checkUnique(graph: Graph, written: UniqueValues, deferred?: DeferredStep[]): Promise<void> {
  const { predicate: name, lang, values } = written;
  const predicate = graph.predicate(name);
  if (!predicate?.unique) return;
  const owners = await lookUpByValue(graph.column(predicate, lang), values);
  const shared = owners.findIndex(({ length }) => length > 1);
  if (shared < 0) return;
  if (deferred) {
    deferred.push(checkLater(checkUnique, { ...written, values: values.filter((_, i) => owners[i].length > 1) }));
    return;
  }
  const [first, second] = Array.from(owners[shared].subarray(0, 2), formatUid);
  const clash = `${describeValue(values[shared])} would belong to both ${first} and ${second}`;
  throw violation('not-unique', `${name} is @unique. ${clash}. ${ADVICE}`, name, values[shared]);
}

export async function checkAllUnique(graph: Graph, predicate: Predicate): Promise<void> {
  for (const column of graph.columns(predicate)) {
    for await (const { values } of column.scan()) {
      await checkUnique(graph, { predicate: predicate.name, lang: column.lang, values: values.flat() });
    }
  }
}

/** As `checkUnique`, for keys of a unique compound index. The error's field is the last of the index. */
export async function checkUniqueKeys(graph: Graph, { index, keys }: UniqueKeys, deferred?: DeferredStep[]) {
  const run = graph.run<string>(index.run);
  const sorted = [...new Set(keys)].sort();
  const counts = await run.counts(sorted);
  const shared = sorted.filter((_, i) => counts[i] > 1);
  if (!shared.length) return;
  if (deferred) {
    deferred.push(checkLater(checkUniqueKeys, { index, keys: shared }));
    return;
  }
  // Nodes can share a key that is cut or collated and still differ, so their values decide.
  const lists: Uids[] = [];
  await run.read(shared, (_, { uids }, from, to) => lists.push(uids.subarray(from, to)));
  const nodes = unionAll(lists);
  const fields = await Promise.all(index.predicates.map((predicate) => readField(graph, predicate, nodes)));
  const owners = new Map<string, number>();
  for (const [i, uid] of nodes.entries()) {
    const values = fields.flatMap((field) => field[i]);
    if (values.length < fields.length) continue;
    const key = JSON.stringify(values.map(valueKey));
    const other = owners.get(key);
    owners.set(key, uid);
    if (other === undefined) continue;
    const clash = `(${values.map((value) => excerpt(toText(value))).join(', ')}) would belong to both ${formatUid(other)} and ${formatUid(uid)}`;
    const message = `${index.type} has ${printCompoundIndex(index.entry)}. ${clash}. ${ADVICE}`;
    throw violation('not-unique', message, index.entry.fields[fields.length - 1], values.at(-1));
  }
}

/** The closure is made here so that it keeps only the shared values in memory, and not their whole batch. */
function checkLater<T>(check: (graph: Graph, shared: T) => Promise<void>, shared: T): DeferredStep {
  return ({ graph }) => check(graph, shared);
}
