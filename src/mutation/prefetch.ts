import { allReady } from '../base/async.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { toUids, union } from '../posting/uids.js';
import { withoutFresh, type Edits } from './edits.js';
import type { Statements } from './statements.js';

/** A predicate with more statements fetches enough blocks at a time by itself. */
const MAX_STATEMENTS = 100;

/**
 * Fetches, in one round, the blocks with the facts that the edits will replace. Predicates are applied one after
 * another, and each would otherwise wait for storage in turn, which takes longer than all the rest of a small write.
 */
export async function prefetchReplaced(graph: Graph, { predicates, fresh }: Edits): Promise<void> {
  const subjectsOf = ({ subjects, length }: Statements) => toUids(subjects.subarray(0, length));
  const reads = [];
  for (const [name, { sets, deletes }] of predicates) {
    const predicate = graph.state.catalog.predicates.get(name);
    if (!predicate || sets.length + deletes.length > MAX_STATEMENTS) continue;
    // Adding edges to a list, or replacing a value that no index needs, reads nothing.
    if (!deletes.length && (predicate.type === 'uid' ? predicate.list : !predicate.list && !predicate.indexes))
      continue;
    const subjects = withoutFresh(union(subjectsOf(sets), subjectsOf(deletes)), fresh);
    if (!subjects.length) continue;
    if (predicate.type === 'uid') reads.push(graph.edges(predicate).read(subjects, ignore));
    else reads.push(graph.column(predicate, sets.lang(0)).run.find(VALUES_KEY, subjects, ignore));
  }
  await allReady(reads);
}

function ignore(): void {}
