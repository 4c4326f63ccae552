import { GraphError, inField } from '../base/errors.js';
import type { Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { toUids } from '../posting/uids.js';
import { toText } from '../values/convert.js';
import { inferOrWidenPredicate, type WriteMode } from './coerce.js';
import type { Draft } from './draft.js';
import type { Edits, PredicateEdits } from './edits.js';
import { withStoredFacets } from './keep-facets.js';
import { prefetchReplaced } from './prefetch.js';
import { clearingOf, removalOf } from './removal.js';
import { writeEdges } from './write-edges.js';
import { writeValues } from './write-values.js';

/** Unindexed values of this many bytes are written first, so that they can be stored while the rest is indexed. */
const LARGE_VALUES_BYTES = 100_000;
/** A predicate with fewer statements takes too little time to be worth a look at the clock. */
const MIN_STATEMENTS_TO_YIELD = 100;

/**
 * Applies one mutation, which `finishWrite` has to follow. The edits are left as they are, so that they can be applied
 * again to another state.
 */
export async function applyEdits(draft: Draft, edits: Edits, options: WriteMode = {}): Promise<void> {
  const mode = { ...options, fresh: edits.fresh };
  const { task } = draft.graph;
  const write = draft.startWrite();
  if (edits.removed.length) {
    const nodes = toUids(edits.removed);
    write.removed.push(nodes);
    await applyEdits(draft, await removalOf(draft.graph, nodes));
  }
  if (edits.cleared.length) await applyEdits(draft, await clearingOf(draft.graph, toUids(edits.cleared)));
  if (edits.predicates.size > 1) await prefetchReplaced(draft.graph, edits);
  const goesFirst = ([name, own]: [string, PredicateEdits]) =>
    own.sets.bytes > LARGE_VALUES_BYTES && !draft.graph.predicate(name)?.indexes;
  for (const [name, given] of [...edits.predicates].sort((a, b) => Number(goesFirst(b)) - Number(goesFirst(a)))) {
    const own = given.keepsFacets ? await withStoredFacets(draft.graph, name, given, edits.fresh) : given;
    const before = draft.catalog.predicates.get(name);
    const predicate = inferOrWidenPredicate(draft, name, own, mode);
    if (before?.type === 'int' && predicate?.type === 'float' && !mode.widens?.(before))
      await refuseRounding(draft.graph, before);
    try {
      if (predicate) await (predicate.type === 'uid' ? writeEdges : writeValues)(draft, predicate, own, mode);
    } catch (error) {
      throw inField(error, name);
    }
    if (own.sets.length + own.deletes.length < MIN_STATEMENTS_TO_YIELD) continue;
    await draft.maybeFlush?.();
    if (task.shouldYield) await task.yield();
  }
}

/** An inferred int may not become a float if that would change a number that it already holds. */
async function refuseRounding(graph: Graph, predicate: Predicate): Promise<void> {
  for await (const { values } of graph.column(predicate).scan()) {
    const rounded = values.flat().find(({ value }) => typeof value === 'bigint' && BigInt(Number(value)) !== value);
    if (!rounded) continue;
    const problem = `${predicate.name} would have to become a float, which cannot hold its ${toText(rounded)}`;
    throw new GraphError('invalid-value', `${problem}. Declare it a bigfloat, or a float to have that rounded.`);
  }
}
