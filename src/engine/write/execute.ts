// A write flows one way. It is checked when the call arrives, which gives a `PreparedWrite`. When its turn comes,
// `executeWrite` hands it to `mutation`, which turns it into edits, applies them to a draft and finishes it.

import type { FactChange, MutateOptions } from '../../contract/service.js';
import type { TentativeUids, UidAllocator } from '../../journal/uid-allocator.js';
import type { Draft } from '../../mutation/draft.js';
import { finishWrite } from '../../mutation/finish.js';
import type { UidSource } from '../../mutation/node-resolver.js';
import { WriteContext } from '../../mutation/write-context.js';
import { queueWrites, WriteCapture } from '../../sync/capture.js';
import type { Core } from '../core.js';
import { factChanges } from './fact-changes.js';

/** A checked write. It leaves its input as it is, since it runs again whenever another tab commits first. */
export type PreparedWrite<Result> = (context: WriteContext) => Promise<Result>;

/** Runs a write to its end on the context's draft, which must be empty. A `capture` works out what it means for sync. */
export async function executeWrite<Result extends object>(
  context: WriteContext,
  write: PreparedWrite<Result>,
  options: MutateOptions | undefined,
  capture?: WriteCapture,
): Promise<Result & { changes?: FactChange[] }> {
  const { draft, graph: before } = context;
  if (capture) context.observe = () => capture.observeOperations();
  const result = await write(context);
  const finish = { idOf: context.idOf };
  await (capture ? capture.finish(draft, before, finish) : finishWrite(draft, finish));
  return options?.returnChanges ? { ...result, changes: await factChanges(before, draft.graph, draft.batch) } : result;
}

/** Runs a write that is a commit of its own. In a database that syncs, it ends in the outbox. */
export function executeCommit<Result extends object>(
  { journal, writeIds }: Core,
  draft: Draft,
  write: PreparedWrite<Result>,
  options: MutateOptions | undefined,
): Promise<Result & { changes?: FactChange[] }> {
  const [before, capture] = [draft.graph, WriteCapture.of(draft, options?.ifUnchanged)];
  const executing = executeWrite(new WriteContext(draft, journal.uids), write, options, capture);
  if (!capture) return executing;
  return executing.then(async (result) => {
    await queueWrites(draft, before, [capture], writeIds);
    return result;
  });
}

/** The allocator as a transaction uses it. Its new uids are noted, since they are not stored until it commits. */
export function tentativeSource(allocator: UidAllocator, tentative: TentativeUids): UidSource {
  return {
    allocate(count) {
      const first = allocator.allocate(count);
      for (let i = 0; i < count; i++) tentative.uids.push(first + i);
      return first;
    },
    markUsed: (uid) => allocator.markUsed(uid, tentative),
  };
}
