// Applies a device's writes, or rejects them. Only a definite answer is a verdict: a rule, a validator, `onWrite`'s `reject`,
// or a user who may not write. Any other failure leaves the write unjudged, and the device sends it again.

import { GraphError, hasCode, messageOf, type ErrorCode } from '../../base/errors.js';
import { transactionOver } from '../../client/requests.js';
import type { SyncChange } from '../../contract/sync-data.js';
import type { PushedWrite, WriteId } from '../../contract/sync-protocol.js';
import { isStaleSnapshot } from '../../journal/errors.js';
import { Draft } from '../../mutation/draft.js';
import { unpackChanges } from '../../sync/pack.js';
import type { OnWrite } from './app.js';
import { applyWrites } from './apply-writes.js';
import type { SpaceDatabase } from './database.js';
import type { WriteGroup } from './queue.js';
import { SpaceSession } from './session.js';
import { overwroteVerdict, rejectionFor, type Judgement } from './verdicts.js';

/** A write to judge. One with a `refusal` is rejected with it, unless it has been judged before. */
export type IncomingWrite = PushedWrite | (WriteId & { readonly refusal: Judgement });

export interface IncomingPush {
  readonly after?: WriteId | undefined;
  readonly writes: readonly IncomingWrite[];
}

/** Whom `authorize` has let in. */
export interface SpaceAccess {
  readonly user: string;
  readonly write: boolean;
}

/** The errors with which the engine refuses a write for what it says. */
const DEFINITE: ErrorCode[] = [
  'not-found',
  'not-unique',
  'invalid-value',
  'invalid-mutation',
  'conflict',
  'limit-exceeded',
];
/** Applying writes together is many times as fast as one by one. A rejection costs the more, the more there are. */
const MAX_BATCH = 500;
/** A slow `onWrite` would let one backlog hold up the space, and outlast the device's patience. The rest is pushed again. */
const MAX_HOOK_TURN_MS = 5000;

const MAY_NOT_WRITE: Judgement = { code: 'forbidden', message: 'This user may not write to the space.' };

/** Judges the writes of one push, in order. */
export class Judge {
  /** The last write that it has judged. */
  private last: IncomingWrite | undefined;

  constructor(
    private readonly database: SpaceDatabase,
    private readonly group: WriteGroup,
    private readonly access: SpaceAccess,
  ) {}

  /** Resolves to how many of the writes, from the first, are judged. It throws only if it has judged none itself. */
  async judge({ after, writes }: IncomingPush): Promise<number> {
    if (after && !(await this.group.receipts.covers(this.access.user, after))) return 0;
    const batch: PushedWrite[] = [];
    const [maxBatch, deadline] = this.database.app.onWrite
      ? [1, performance.now() + MAX_HOOK_TURN_MS]
      : [MAX_BATCH, Infinity];
    try {
      for (const write of await this.unjudged(writes)) {
        if (this.last && performance.now() > deadline) return writes.indexOf(this.last) + 1;
        if ('refusal' in write || !this.access.write) {
          await this.judgeBatch(batch.splice(0));
          this.note(write, this.access.write && 'refusal' in write ? write.refusal : MAY_NOT_WRITE);
        } else if (batch.push(write) === maxBatch) await this.judgeBatch(batch.splice(0));
      }
      await this.judgeBatch(batch);
      return writes.length;
    } catch (error) {
      if (!this.last || isStaleSnapshot(error)) throw error;
      return writes.indexOf(this.last) + 1;
    }
  }

  /** Leaves out the writes that a receipt covers, or that an earlier one of these will. */
  private async unjudged(writes: readonly IncomingWrite[]): Promise<IncomingWrite[]> {
    const covered = new Map<string, number>();
    const left: IncomingWrite[] = [];
    for (const write of writes) {
      const { writer, number } = write;
      const last = covered.get(writer) ?? (await this.group.receipts.lastJudged(this.access.user, writer));
      covered.set(writer, Math.max(last, number));
      if (number > last) left.push(write);
    }
    return left;
  }

  /** Tries the writes together. If that fails, it tries each half, until it has the one at fault alone. */
  private async judgeBatch(writes: readonly PushedWrite[]): Promise<void> {
    if (!writes.length) return;
    const draft = new Draft(this.group.draft.graph);
    let lost: SyncChange[][];
    try {
      lost = await applyWrites(this.database, draft, writes);
    } catch (error) {
      if (writes.length > 1 && !isStaleSnapshot(error)) {
        await this.judgeBatch(writes.slice(0, writes.length >> 1));
        return this.judgeBatch(writes.slice(writes.length >> 1));
      }
      if (!hasCode(error, ...DEFINITE)) throw error;
      const graphs = [draft.graph, this.group.draft.graph];
      return this.note(writes[0], await rejectionFor(error, this.database.app.schema, graphs));
    }
    const { onWrite } = this.database.app;
    const rejection = onWrite && (await this.runHook(onWrite, draft, writes[0]));
    if (!rejection) this.group.draft.merge(draft);
    for (const [i, write] of writes.entries()) this.note(write, rejection ?? overwroteVerdict(lost[i]));
  }

  /** Resolves to the rejection, if the hook made one. That stands even if the hook catches what `reject` throws. */
  private async runHook(onWrite: OnWrite, draft: Draft, write: PushedWrite): Promise<Judgement | undefined> {
    const { name: space, core, files } = this.database;
    let rejection: Judgement | undefined;
    const reject = (message: unknown = 'The server rejected the write.'): never => {
      rejection ??= { code: 'rejected', message: messageOf(message) };
      throw new GraphError('aborted', rejection.message);
    };
    try {
      await new SpaceSession(core, draft, files).run(async (session) => {
        const tx = transactionOver(session);
        return onWrite({ user: this.access.user, space, changes: unpackChanges(write.changes), tx, reject });
      });
    } catch (cause) {
      if (isStaleSnapshot(cause)) throw cause;
      if (!rejection) throw new GraphError('internal', `onWrite failed: ${messageOf(cause)}`, { cause });
    }
    return rejection;
  }

  private note(write: IncomingWrite, judgement: Judgement | undefined): void {
    this.group.receipts.move(this.access.user, write, judgement);
    this.last = write;
  }
}
