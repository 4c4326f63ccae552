// An index of one field lists every node that has a value, of whatever type. It can count for a type only if all those
// nodes are of that type, as they are unless DQL has written around the schema. Finding that out reads the whole index.
// So the finding is kept for as long as the same blocks are stored, and only the nodes in the layers are checked again.

import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import { VALUES_KEY, valuesRun } from '../../graph/run-names.js';
import type { SortedIndex } from '../../indexes/sorted/sorted-index.js';
import type { StoredRun } from '../../posting/directory.js';
import type { RunState } from '../../posting/snapshot.js';
import { unionAll } from '../../posting/uids.js';
import type { QueryContext } from '../context.js';
import type { Matcher } from '../match/matcher.js';

/** States of a predicate's values, and of the nodes' types, in which every node with a value had this type. */
interface Finding {
  readonly type: string | undefined;
  readonly values: RunState;
  readonly types: RunState;
}

const findings = new WeakMap<StoredRun, Finding>();

/** True if every node that has a value of the predicate is one that `type` matches. */
export async function isOnlyOfType({ graph }: QueryContext, predicate: Predicate, index: SortedIndex, type: Matcher) {
  const typePredicate = graph.predicate(TYPE_PREDICATE);
  if (!typePredicate || index.type !== undefined || type.type === undefined) return false;
  const column = graph.column(predicate).run;
  const values = column.state;
  const types = graph.run(valuesRun(typePredicate, '')).state;
  const known = values.stored && findings.get(values.stored);
  const holdsStill = known && known.type === type.type && known.types.stored === types.stored;
  // The answer depends on which nodes have the type, whether or not they are read again.
  if (graph.reads) await type.count?.();
  const layers = holdsStill ? [...differing(known.values, values), ...differing(known.types, types)] : undefined;
  const suspects = await (layers ? column.intersect(VALUES_KEY, unionAll(layers)) : index.uids({}));
  if ((await type.find(suspects)).uids.length < suspects.length) return false;
  if (values.stored) findings.set(values.stored, { type: type.type, values, types });
  return true;
}

/** The nodes in the layers that only one of two states of a column has. */
function differing({ layers: a }: RunState, { layers: b }: RunState) {
  return [...a.filter((layer) => !b.includes(layer)), ...b.filter((layer) => !a.includes(layer))].map(
    ({ uids }) => uids,
  );
}
