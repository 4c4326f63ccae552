// What a device says to its server, and in which order. A round pushes the whole outbox and then pulls, so that a backlog is
// rewound once. The last push also asks for the first page, so one edit takes one request.
//
// Every request may be lost or repeated: the server skips the writes that it has judged, and the replica drops a page that
// another tab has overtaken. So nothing here is stored, and a round may stop at any point.

import { hasCode } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { SyncStatus } from '../../../contract/sync-link.js';
import type { PulledPage, PullRequest, Receipt, WriteId } from '../../../contract/sync-protocol.js';
import type { Core } from '../../core.js';
import type { Replica, ReplicaState } from '../replica.js';
import type { SyncClient } from './client.js';
import { pushBatch } from './push.js';
import { badReply } from './replies.js';
import { Alarm } from './timers.js';

/** A tab that has lost a page to another leaves it the download for this long. */
const GIVE_WAY_MS = 500;

/** A page, and the state from which it was asked for. */
export interface AnsweredPull {
  readonly state: ReplicaState;
  readonly page: PulledPage;
}

export class Exchange {
  /** The last write that the server has judged. It stays in the outbox until a pull brings its receipt. */
  private pushedUpTo: WriteId | undefined;

  constructor(
    private readonly core: Core,
    private readonly replica: Replica,
    private readonly client: SyncClient,
    /** Called whenever a round has got further. */
    private readonly onProgress: (download?: SyncStatus['progress']) => void,
  ) {}

  /** Afterwards the writes that were in the outbox are judged, and the device shows a state no older than this call. */
  async round(signal: AbortSignal): Promise<void> {
    const task = this.core.task(signal);
    // A server that is restored between a push and the pull has lost those writes, and gets them once more.
    if (!(await this.pushAndPull(task, signal)) && !(await this.pushAndPull(task, signal))) {
      throw badReply('lacks the receipt for a write that it has judged');
    }
  }

  /** Waits for news. Undefined if only a round can go on from here. */
  async poll(signal: AbortSignal): Promise<AnsweredPull | undefined> {
    const state = await this.replica.state(this.core.task(signal));
    if (state.cursor === undefined || state.afresh || state.page !== undefined) return undefined;
    const page = (await this.client.send(state, { pull: { ...this.pullFrom(state), wait: true } }, signal))?.pull;
    return page && { state, page };
  }

  /** Gives up the first write that the server has not judged. */
  async discard(task: Task): Promise<void> {
    const [stuck] = (await this.replica.writesAfter(task, this.pushedUpTo, 0)).writes;
    if (stuck) await this.replica.discard(task, stuck);
  }

  /** A reload may put other writes in front of those that were pushed. */
  async reload(task: Task, keep: boolean): Promise<void> {
    this.pushedUpTo = undefined;
    await this.replica.reload(task, { keep });
  }

  private async pushAndPull(task: Task, signal: AbortSignal): Promise<boolean> {
    let state = await this.replica.state(task);
    if (state.user === undefined) state = await this.bind(state, task, signal);
    if (!state.mayPush) {
      await this.pull(task, signal);
      state = await this.replica.state(task);
    }
    const first = await this.push(state, task, signal).catch(async (error: unknown) => {
      // A write on which the server fails keeps back neither the receipts in front of it nor the edits of others.
      if (hasCode(error, 'remote', 'invalid-argument', 'limit-exceeded') && state.count)
        await this.pull(task, signal).catch(() => {});
      throw error;
    });
    return this.pull(task, signal, first);
  }

  /** The first request carries nothing, so no write reaches the server before the database knows whose it is. */
  private async bind(state: ReplicaState, task: Task, signal: AbortSignal): Promise<ReplicaState> {
    const reply = await this.client.send(state, {}, signal);
    if (!reply) return this.bind(state, task, signal);
    await this.replica.bind(task, { user: reply.user, space: this.client.space });
    return this.replica.state(task);
  }

  /** Writes that are made meanwhile may have to wait for the next round, or a busy device would never pull. */
  private async push(state: ReplicaState, task: Task, signal: AbortSignal): Promise<AnsweredPull | undefined> {
    const { core, replica, client } = this;
    for (let left = state.count; left > 0 && state.mayPush; state = await replica.state(task)) {
      const { after, writes, isLast } = await replica.writesAfter(task, this.pushedUpTo, client.size.bytes);
      if (!writes.length) break;
      const endsRound = isLast || writes.length >= left;
      // The refusal of a half-done download is handled in `ask`.
      const pull = endsRound && state.page === undefined ? this.pullFrom(state) : undefined;
      const reply = await pushBatch({ core, client, header: state, task, signal }, { after, writes, pull });
      if (!reply) continue;
      const { pushed = 0, pull: page } = reply;
      if (!pushed && !after) throw badReply('accepts none of the writes');
      // If none was judged, the server has lost the write in front of them, and the next push starts at the head.
      this.pushedUpTo = writes[pushed - 1];
      left = pushed ? left - pushed : state.count;
      if (pushed) this.onProgress();
      if (endsRound && pushed === writes.length) return pull && page && { state, page };
    }
    return undefined;
  }

  /** False, with nothing applied, if the receipts do not cover what was pushed. */
  private async pull(task: Task, signal: AbortSignal, first?: AnsweredPull): Promise<boolean> {
    for (let answered = first; ; answered = undefined) {
      answered ??= await this.ask(task, signal);
      if (!answered) continue;
      const { state, page } = answered;
      if ('receipts' in page && !this.confirmPushed(state, page.receipts)) return false;
      if ('next' in page && page.next === state.page) throw badReply('repeats a page');
      const outcome = await this.replica.receive(task, state, page);
      if (outcome === 'applied') return true;
      if (!('next' in page)) continue;
      this.onProgress({ done: page.done, total: page.total });
      if (outcome === 'overtaken') await giveWay(task);
    }
  }

  private async ask(task: Task, signal: AbortSignal): Promise<AnsweredPull | undefined> {
    const state = await this.replica.state(task);
    try {
      const page = (await this.client.send(state, { pull: this.pullFrom(state) }, signal))?.pull;
      return page && { state, page };
    } catch (error) {
      if (!hasCode(error, 'diverged', 'invalid-argument') || state.page === undefined) throw error;
      // Perhaps only the pages so far are at fault: they are from a lost history, or not from this server.
      await this.replica.restartDownload(task);
      return undefined;
    }
  }

  /** Whatever the receipts say, the next push starts at the head. */
  private confirmPushed({ pending }: ReplicaState, receipts: Readonly<Record<string, Receipt>>): boolean {
    const last = this.pushedUpTo;
    this.pushedUpTo = undefined;
    const wasAskedFor = last && pending[last.writer] <= last.number;
    return !wasAskedFor || (receipts[last.writer]?.number ?? 0) >= last.number;
  }

  private pullFrom({ pending, afresh, page }: ReplicaState): PullRequest {
    return { pending, afresh, page, maxBytes: this.client.size.bytes };
  }
}

function giveWay(task: Task): Promise<void> {
  const alarm = new Alarm();
  return task.race(new Promise<void>((resolve) => alarm.set(GIVE_WAY_MS, resolve))).finally(() => alarm.clear());
}
