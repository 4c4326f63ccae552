import { GraphError } from '../base/errors.js';
import type { Graph } from '../graph/graph.js';
import { lookUpByValue } from '../indexes/scalar/look-up-by-value.js';
import { describeValue } from '../values/convert.js';
import { formatUid } from '../values/value.js';
import type { DeferredCheck, UniqueValues } from './draft.js';

/** Refuses values of a `@unique` predicate that two nodes hold. Given `deferred`, it adds a second check to it instead. */
export async function checkUnique(graph: Graph, written: UniqueValues, deferred?: DeferredCheck[]): Promise<void> {
  const { predicate: name, lang, values } = written;
  const predicate = graph.predicate(name);
  if (!predicate?.unique) return;
  const owners = await lookUpByValue(graph.column(predicate, lang), values);
  const shared = owners.findIndex(({ length }) => length > 1);
  if (shared < 0) return;
  if (deferred) {
    deferred.push(checkLater({ ...written, values: values.filter((_, i) => owners[i].length > 1) }));
    return;
  }
  const [first, second] = Array.from(owners[shared].subarray(0, 2), formatUid);
  const clash = `${describeValue(values[shared])} would belong to both ${first} and ${second}`;
  throw new GraphError('not-unique', `${name} is @unique. ${clash}. Use an upsert to change the node that has it.`);
}

/** The closure is made here so that it keeps only the shared values in memory, and not their whole batch. */
function checkLater(shared: UniqueValues): DeferredCheck {
  return (graph) => checkUnique(graph, shared);
}
