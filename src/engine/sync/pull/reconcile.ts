// Brings a draft to the server's state with the pending writes over it. All of it is one commit.
//
//   1. The pulled records are written, and then the bases of the nodes that the pull does not have. That rewinds.
//   2. A record of a node that a pending write changes is held back. It goes to a scratch draft, where the writes are
//      replayed, and only the outcome is written. So a row that comes out the same is not touched.
//   3. What the replay started from is stored as the new bases.
//   4. A hidden node loses its local facts, unless a pending write may still bring it back. Then its local edges are shelved.

import type { NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import type { UidAllocator } from '../../../journal/uid-allocator.js';
import type { Draft } from '../../../mutation/draft.js';
import { toUids } from '../../../posting/uids.js';
import { replaceBases } from '../../../sync/bases.js';
import { findUids, nodeId } from '../../../sync/node-keys.js';
import type { OutboxRecord } from '../../../sync/outbox.js';
import { dropLocalFacts } from './local-facts.js';
import { NodeMirror } from './node-mirror.js';
import { syncedSchemaOf } from './pull-state.js';
import { PendingWrites } from './replay.js';
import { readRewind } from './rewind.js';
import { scratchWith } from './scratch.js';
import { shelveEdges, unshelveEdges } from './shelved-edges.js';

/** The write in which a pull is applied. */
export interface PullTarget {
  readonly draft: Draft;
  readonly uids: UidAllocator;
  /** A bulk write frees memory here. */
  readonly spill?: () => Promise<void>;
}

export interface PulledRecords {
  readonly pages: AsyncIterable<readonly NodeRecord[]> | Iterable<readonly NodeRecord[]>;
  /** The pages hold all that the server has, so any other node goes. */
  readonly isWhole: boolean;
}

export function reconcile(target: PullTarget, pulled: PulledRecords, pending: readonly OutboxRecord[]): Promise<void> {
  return new Reconciliation(target, pending).run(pulled);
}

class Reconciliation {
  private readonly schema: SyncedSchema;
  private readonly mirror: NodeMirror;
  private readonly pending: PendingWrites;
  private readonly heldBack = new Map<string, NodeRecord>();

  constructor(
    private readonly target: PullTarget,
    pending: readonly OutboxRecord[],
  ) {
    this.schema = syncedSchemaOf(target.draft.catalog);
    this.mirror = new NodeMirror(target.draft, this.schema, target.uids, target.spill);
    this.pending = new PendingWrites(this.schema, pending);
  }

  async run({ pages, isWhole }: PulledRecords): Promise<void> {
    const { mirror, schema, heldBack } = this;
    const { draft } = this.target;
    await unshelveEdges(draft);
    const rewind = await readRewind(draft.graph, schema);
    mirror.keepHidden(rewind.hidden);
    for await (const page of pages) {
      if (rewind.records.size) for (const record of page) rewind.records.delete(nodeId(record));
      await this.write(page);
    }
    if (!isWhole) await this.write([...rewind.records.values()]);
    await mirror.dropAwaited(heldBack);
    if (isWhole) await this.write((await mirror.unwritten()).filter((node) => !heldBack.has(nodeId(node))));

    const bases = this.pending.size ? await this.replay() : new Map<number, string>();
    replaceBases(draft, rewind.stored, bases);
    await dropLocalFacts(draft, schema, toUids([...mirror.hidden].filter((uid) => !bases.has(uid))));
    await shelveEdges(draft, schema, toUids([...mirror.hidden].filter((uid) => bases.has(uid))));
  }

  private write(records: readonly NodeRecord[]): Promise<void> {
    const { subjects } = this.pending;
    if (!subjects.size) return this.mirror.write(records);
    const others: NodeRecord[] = [];
    for (const record of records) {
      if (subjects.has(nodeId(record))) this.heldBack.set(nodeId(record), record);
      else others.push(record);
    }
    return this.mirror.write(others);
  }

  /** Writes the outcome of the pending writes, and returns the new bases. */
  private async replay(): Promise<Map<number, string>> {
    const { mirror, schema, pending } = this;
    const { draft, uids } = this.target;
    const scratch = await scratchWith(draft.graph, schema, uids.free, [...this.heldBack.values()]);
    const { before, after } = await pending.replay(scratch);
    await mirror.write(after);

    const bases = new Map<number, string>();
    // A key that was removed and made again has a hidden uid too, but the server does not lack it.
    const targets = [...pending.targets.values()].filter((node) => mirror.hiddenUid(node));
    for (const [i, uid] of (await findUids(draft.graph, schema, targets)).entries()) {
      const hidden = !uid && mirror.hiddenUid(targets[i]);
      if (hidden) bases.set(hidden, JSON.stringify(targets[i]));
    }
    const shown = await findUids(draft.graph, schema, before);
    for (const [i, base] of before.entries()) {
      // A node that arrives already removed has never had a uid, and needs one for its base.
      const uid = shown[i] || (mirror.hiddenUid(base) ?? (base.fields && uids.allocate()));
      if (uid) bases.set(uid, shown[i] && !base.fields ? '' : JSON.stringify(base));
    }
    return bases;
  }
}
