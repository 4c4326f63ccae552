// `val(x)` gives a subject only its own entry in `x`. A variable that was filled on other nodes so writes nothing.

import { GraphError } from '../base/errors.js';
import type { Edits } from './edits.js';
import { indexOf, type Uids } from '../posting/uids.js';
import type { UpsertVariables } from '../query/execute.js';

/**
 * Gives a warning for each variable that holds values of which the request wrote none. If the request also deletes
 * from the nodes that they came from, it was meant to move them and would lose them, so it is refused.
 */
export function checkUnwrittenValues(
  valuesWritten: ReadonlyMap<string, boolean>,
  variables: UpsertVariables,
  edits: readonly Edits[],
): string[] {
  const warnings: string[] = [];
  for (const [name, written] of valuesWritten) {
    const sources = written ? undefined : variables.sources(name);
    if (!sources?.length) continue;
    const problem = `val(${name}) writes nothing: ${name} has values, but none for a subject that it is set on`;
    const advice = `To copy a value to another node, make it a constant first, as in: var() { one as max(val(${name})) }`;
    if (edits.some((own) => deletesFrom(own, sources))) {
      throw new GraphError('invalid-mutation', `${problem}, and the request deletes from their nodes. ${advice}`);
    }
    warnings.push(`${problem}. ${advice}`);
  }
  return warnings;
}

function deletesFrom({ removed, cleared, predicates }: Edits, nodes: Uids): boolean {
  const isAmong = (uid: number) => indexOf(nodes, uid) >= 0;
  if (removed.some(isAmong) || cleared.some(isAmong)) return true;
  return [...predicates.values()].some(({ deletes }) => deletes.subjects.subarray(0, deletes.length).some(isAmong));
}
