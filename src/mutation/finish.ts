// The end of every write. Typed writes, DQL, each call in a transaction, each batch of an import or a restore, and a
// bulk write's rebase all call `finishWrite` after their last `applyEdits`. Work that spans predicates belongs here.
//
// The stages run in this order, since each needs the result of the one before:
//
//   1. Delete rules, which may change more facts.
//   2. Compound indexes, which are derived from the final facts.
//   3. Constraints, which may look values up in those indexes, and which refuse the whole write.
//   4. The outbox, which records only a write that has passed.
//
// The schema can so far declare only one thing that needs a stage: the constraint `@unique`.

import type { Draft } from './draft.js';
import { checkUnique } from './unique.js';

export interface FinishOptions {
  /** Set for a batch of an import. A later batch may mend a broken constraint, so it is checked again at the end. */
  readonly isPartial?: boolean;
}

/** Finishes the edits that were applied since the last call, or throws to refuse the draft. */
export async function finishWrite(draft: Draft, { isPartial = false }: FinishOptions = {}): Promise<void> {
  const write = draft.unfinished;
  if (write) {
    for (const values of write.unique) await checkUnique(draft.graph, values, isPartial ? draft.deferred : undefined);
    draft.unfinished = undefined;
  }
  if (!isPartial) for (const check of draft.deferred.splice(0)) await check(draft.graph);
}
