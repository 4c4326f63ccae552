// Turns this handle's writes into steps, and commits their inverses. An inverse is made of stored facts, so nothing that
// a typed write does on the page, such as `default(fn)` or `onUpdate`, happens again.

import { GraphError, hasCode, messageOf } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { HistoryCommand } from '../../contract/undo.js';
import { findBlob } from '../../graph/blobs.js';
import type { WriteTask } from '../../journal/writer.js';
import type { Draft } from '../../mutation/draft.js';
import { queueWrites, WriteCapture } from '../../sync/capture.js';
import { BLOB_STORES } from '../blobs/blob-store.js';
import type { Core, UndoRecorder } from '../core.js';
import { UndoHistory } from './history.js';
import { impossibleStep, UndoStep } from './step.js';

export class HistoryRecorder implements UndoRecorder {
  private readonly histories = new Map<string, UndoHistory>();

  constructor(private readonly core: Core) {
    // In a new database, the same uids and ids mean something else.
    core.journal.transitions.add(
      ({ gap }) => gap === 'cleared' && this.histories.forEach((history) => history.clear()),
    );
    core.blobHolders.add(async (hash) => {
      const steps = [...this.histories.values()].flatMap(({ stacks }) => [...stacks.undo, ...stacks.redo]);
      return steps.flatMap((step) => step.files()).find((file) => file.hash === hash)?.blob;
    });
  }

  record<T>(write: WriteTask<T>, newUids?: readonly number[]): WriteTask<T> {
    const takers = [...this.histories.values()].flatMap((history) => history.expect(write.origin) ?? []);
    if (!takers.length) return write;
    const { uids } = this.core.journal;
    const taken = newUids && new Set(newUids);
    let step: UndoStep;
    return {
      ...write,
      async execute(draft, base, earlier) {
        const [before, firstUid] = [draft.graph, uids.free.next];
        const result = await write.execute(draft, base, earlier);
        const endUid = uids.free.next;
        step = await UndoStep.of(before, draft, (uid) => taken?.has(uid) ?? (uid >= firstUid && uid < endUid));
        return result;
      },
      onCommitted: () => takers.forEach((take) => take(step)),
    };
  }

  async run({ id, action, options, stamps }: HistoryCommand, task: Task): Promise<boolean> {
    const { histories, core } = this;
    if (action === 'open')
      histories.set(id, new UndoHistory(options, (state) => core.historyEvents.emit({ id, state })));
    const history = histories.get(id);
    if (!history) throw new GraphError('closed', 'The undo manager is closed. Call undoManager again.');
    if (action === 'beginGroup' || action === 'endGroup') history.changeGroups(action === 'beginGroup' ? 1 : -1);
    else if (action !== 'open') {
      if (action === 'close') histories.delete(id);
      // The lock orders the command among this tab's writes: it sees those called before it, and none after.
      const release = await core.writer.lock();
      try {
        if (action === 'undo' || action === 'redo')
          return await history.move(action, (step) => this.revert(step, action, stamps, task));
        history.clear();
      } finally {
        release();
      }
    }
    return false;
  }

  private async revert(step: UndoStep, origin: string, stamps: readonly string[], task: Task): Promise<UndoStep> {
    const { core } = this;
    const files = new Map(step.files().map(({ hash, blob }) => [hash, blob]));
    const blobs = files.size ? core.parts.require(BLOB_STORES, 'blob').newJob(core) : undefined;
    const execute = async (draft: Draft) => {
      // Freed records never come back into use, since a checkpoint may be retiring them. The bytes are stored anew.
      const freed: Blob[] = [];
      for (const [hash, blob] of files)
        if (!blobs?.staged.has(hash) && !(await findBlob(draft.graph, hash))) freed.push(blob);
      await blobs?.add(freed, task);
      for (const [hash, blob] of blobs?.staged ?? []) draft.unlistedBlobs.set(hash, blob);
      // An undo is on condition that its values still stand, on the server too.
      const [before, capture] = [draft.graph, WriteCapture.of(draft, true)];
      const inverse = await step.revert(draft, stamps, capture);
      if (capture) await queueWrites(draft, before, [capture], core.writeIds);
      return inverse;
    };
    try {
      return await core.writer.commitLocked({ task, origin, blobs, execute });
    } catch (error) {
      throw hasCode(error, 'not-found', 'invalid-file') ? impossibleStep(messageOf(error), error) : error;
    } finally {
      await blobs?.end();
    }
  }
}
