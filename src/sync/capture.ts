// The last stage of a write in a database that syncs: what the write did goes into the outbox, in the same commit.

import { GraphError } from '../base/errors.js';
import type { SyncedSchema } from '../contract/sync-data.js';
import { MAX_SYNCED_WRITE_BYTES } from '../contract/sync-protocol.js';
import type { Graph } from '../graph/graph.js';
import type { Draft } from '../mutation/draft.js';
import { finishWrite, type FinishOptions } from '../mutation/finish.js';
import type { OperationObserver } from '../mutation/operations/observer.js';
import { difference, toUids } from '../posting/uids.js';
import { keepBases, keepBasesOfEdits } from './bases.js';
import { changedSubjects } from './changed-nodes.js';
import { addFactIntents } from './fact-intents.js';
import { Intents, type NamedChanges } from './intents.js';
import { OperationIntents } from './operation-intents.js';
import { appendRecords, type WriteIds } from './outbox.js';
import { packChanges } from './pack.js';

/** No UTF-16 unit takes more bytes in UTF-8. */
const MAX_BYTES_PER_UNIT = 3;

/** Works out the changes of one write: from its operations if it has any, and otherwise from the facts that it changed. */
export class WriteCapture {
  /** What the write did when it last finished. */
  result: NamedChanges = { changes: [], subjects: [] };
  private meant: Intents | undefined;

  private constructor(
    private readonly schema: SyncedSchema,
    readonly ifUnchanged: boolean,
  ) {}

  /** Undefined in a database that does not sync. */
  static of({ catalog: { synced } }: Draft, ifUnchanged = false): WriteCapture | undefined {
    return synced && new WriteCapture(synced, ifUnchanged);
  }

  observeOperations(): OperationObserver {
    return new OperationIntents((this.meant ??= new Intents()), this.schema);
  }

  /** True if the write's changes are all that it did to synced facts, with nothing removed. */
  get onlyEdits(): boolean {
    return this.meant !== undefined && !this.meant.hasRemovals;
  }

  /** Takes the place of `finishWrite`, on a draft that started at `before` and holds only this write's edits. */
  async finish(draft: Draft, before: Graph, options?: FinishOptions): Promise<void> {
    const { schema, ifUnchanged, meant } = this;
    const [edited, batch] = [draft.graph, meant ? [] : [...draft.batch]];
    await finishWrite(draft, options);
    const intents = meant ?? new Intents();
    const states = { before, edited, batch, after: draft.graph };
    if (!meant) await addFactIntents(intents, states, schema, changedSubjects(batch, draft.catalog, schema));
    this.result = await intents.named(before, draft.graph, schema, { ifUnchanged });
  }
}

/** Queues the finished writes that have led from `before` to the draft as one record, which applies whole or not at all. */
export async function queueWrites(draft: Draft, before: Graph, writes: readonly WriteCapture[], ids: WriteIds) {
  const schema = draft.catalog.synced;
  if (!schema) return;
  const { changes, subjects } = writes.length === 1 ? writes[0].result : joined(writes);
  const named = toUids(subjects);
  if (writes.every(({ onlyEdits }) => onlyEdits)) {
    const made = toUids(subjects.filter((_, i) => changes[i].op === 'create'));
    await keepBasesOfEdits(draft, before, schema, made, difference(named, made));
  } else await keepBases(draft, before, schema, { named });
  if (!changes.length) return;
  const ifUnchanged = writes.some((write) => write.ifUnchanged) || undefined;
  await appendRecords(draft, [{ ...ids.next(), changes: packChanges(changes), ifUnchanged }], refuseTooLarge);
}

function joined(writes: readonly WriteCapture[]): NamedChanges {
  return {
    changes: writes.flatMap(({ result }) => result.changes),
    subjects: writes.flatMap(({ result }) => result.subjects),
  };
}

/** Refuses a write that no server would take, since it would block the outbox for good. */
export function refuseTooLarge(json: string): void {
  if (json.length * MAX_BYTES_PER_UNIT <= MAX_SYNCED_WRITE_BYTES) return;
  const bytes = new TextEncoder().encode(json).length;
  if (bytes <= MAX_SYNCED_WRITE_BYTES) return;
  const problem = `The write takes ${bytes} bytes to sync, and the limit is ${MAX_SYNCED_WRITE_BYTES}.`;
  throw new GraphError(
    'limit-exceeded',
    `${problem} Make several smaller writes, and keep large values in blob() fields.`,
  );
}
