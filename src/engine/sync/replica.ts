// A device's copy of one space, as the link sees it. Any tab may drive it, and none leads.
//
// Invariants:
// 1. The synced facts are the server's state at the cursor, with the pending writes that still apply over it.
// 2. The cursor, the data, the outbox and the problems change in one commit. Until then, pages are only stored.
// 3. A reply counts only if the stored state is still the one that its request was made from.
// 4. A write leaves the outbox only with a receipt, or with a problem that holds it.

import { GraphError, hasCode, type ErrorCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { SyncProblem } from '../../contract/sync-link.js';
import type { PulledPage, WriteId } from '../../contract/sync-protocol.js';
import type { Catalog } from '../../graph/catalog.js';
import type { Transition } from '../../journal/version.js';
import { Draft } from '../../mutation/draft.js';
import { isViolation } from '../../mutation/rules/violation.js';
import { OUTBOX_RUN, outboxSize } from '../../sync/outbox.js';
import type { Core } from '../core.js';
import { applyPull, discardWrite } from './pull/apply-pull.js';
import { OutboxReader, type OutboxBatch } from './pull/outbox-reader.js';
import { dismissProblem, PROBLEMS_RUN, readProblems } from '../../sync/problems.js';
import {
  canRewind,
  PULL_STATE_RUN,
  readPullState,
  schemaTag,
  schemaText,
  storePage,
  writePullState,
  type PullState,
} from './pull/pull-state.js';
import type { PullTarget } from './pull/reconcile.js';

const ORIGIN = 'sync';
/** Pages take several times their size while they are applied. Above this share of the budget, a bulk write does that. */
const BULK_SHARE = 1 / 4;

/** What the next request has to say. */
export interface ReplicaState {
  readonly space?: string | undefined;
  readonly user?: string | undefined;
  /** Absent during a reload, since the server may not know it. */
  readonly cursor?: string | undefined;
  readonly version: number;
  /** The synced schema as JSON. */
  readonly schema: string;
  /** How many writes are in the outbox. */
  readonly count: number;
  /** For each writer, the number of its first pending write. */
  readonly pending: Readonly<Record<string, number>>;
  readonly afresh?: true | undefined;
  readonly page?: string | undefined;
  /** False during a reload, which may have to queue nodes in front of the pending writes. */
  readonly mayPush: boolean;
  /** Equal for two states exactly if a reply to one of them also answers the other. */
  readonly ticket: string;
}

/** After `overtaken`, nothing has changed, and the pull has to be made again from the present state. */
export type PageOutcome = 'more' | 'applied' | 'overtaken';

export class Replica {
  private readonly outbox: OutboxReader;

  constructor(private readonly core: Core) {
    this.outbox = new OutboxReader(core.writeIds.next());
  }

  state(task: Task): Promise<ReplicaState> {
    return this.core.read(task, async (graph, { catalog, generation }) => {
      const state = await readPullState(graph);
      const { space, user, cursor, reload, download } = state;
      return {
        space,
        user,
        cursor: reload ? undefined : cursor,
        version: catalog.appVersion,
        schema: schemaText(catalog),
        count: await outboxSize(graph),
        pending: await this.outbox.firstNumbers(graph, generation.databaseId),
        afresh: cursor === undefined || reload || !canRewind(state, catalog) ? true : undefined,
        page: download?.next,
        mayPush: !reload,
        ticket: ticketOf(state, catalog),
      };
    });
  }

  writesAfter(task: Task, after: WriteId | undefined, maxBytes: number): Promise<OutboxBatch> {
    return this.core.read(task, (graph) => this.outbox.batchAfter(graph, after, maxBytes));
  }

  problems(task: Task): Promise<SyncProblem[]> {
    return this.core.read(task, readProblems);
  }

  /** Binds the database to its first user and space, and refuses any other. Only the server can name the user. */
  bind(task: Task, { user, space }: { readonly user?: string; readonly space: string }): Promise<void> {
    return this.write(task, async ({ draft }) => {
      const state = await readPullState(draft.graph);
      const bound = { user: state.user ?? user, space: state.space ?? space };
      const refuse = (code: ErrorCode, owner: string) =>
        new GraphError(code, `This database belongs to ${owner}. Open one with another name.`);
      if (bound.space !== space) throw refuse('invalid-argument', `the space ${JSON.stringify(bound.space)}`);
      if (bound.user !== (user ?? bound.user)) throw refuse('forbidden', `the user ${JSON.stringify(bound.user)}`);
      if (bound.user !== state.user || bound.space !== state.space) writePullState(draft, { ...state, ...bound });
    });
  }

  /** Takes in a page, which answers a request made from `asked`. The last page of a pull applies them all. */
  async receive(task: Task, asked: ReplicaState, page: PulledPage): Promise<PageOutcome> {
    const work = (target: PullTarget) =>
      this.ifStillAt(asked, target.draft, async (state): Promise<PageOutcome> => {
        if ('cursor' in page) return (await applyPull(target, state, page, asked.pending)) ? 'applied' : 'overtaken';
        storePage(target.draft, state, page.nodes, page.next);
        return 'more';
      });
    try {
      const isLarge = 'cursor' in page && asked.page !== undefined && (await this.hasLargeDownload(task));
      return (await (isLarge ? this.writeInBulk(task, work) : this.write(task, work))) ?? 'overtaken';
    } catch (error) {
      if (!isViolation(error)) throw error;
      // The fault may be in a stored page, which would fail every later attempt too.
      await this.restartDownload(task);
      throw new GraphError('remote', `The sync server sent data that does not fit. ${error.message}`, { cause: error });
    }
  }

  /** Drops the stored pages, so that the pull starts again from the cursor. */
  restartDownload(task: Task): Promise<void> {
    return this.write(task, async ({ draft }) => {
      const state = await readPullState(draft.graph);
      if (state.download) writePullState(draft, { ...state, download: undefined });
    });
  }

  /** Gives up a write, by default the first, and reports it. False if there is no such write. */
  discard(task: Task, stuck?: WriteId): Promise<boolean> {
    return this.write(task, (target) => discardWrite(target, stuck));
  }

  dismiss(task: Task, id: string): Promise<void> {
    return this.write(task, ({ draft }) => dismissProblem(draft, id));
  }

  /** Makes the next pull download afresh, whatever the server knows of the cursor. No data changes before that. */
  reload(task: Task, { keep }: { readonly keep: boolean }): Promise<void> {
    return this.write(task, async ({ draft }) =>
      writePullState(draft, { ...(await readPullState(draft.graph)), reload: { keep }, download: undefined }),
    );
  }

  private async ifStillAt<T>(asked: ReplicaState, draft: Draft, work: (state: PullState) => T | Promise<T>) {
    const state = await readPullState(draft.graph);
    return ticketOf(state, draft.catalog) === asked.ticket ? work(state) : undefined;
  }

  private async hasLargeDownload(task: Task): Promise<boolean> {
    const { download } = await this.core.read(task, readPullState);
    return (download?.bytes ?? 0) > this.core.tuning.spillBytes * BULK_SHARE;
  }

  /** These commits go straight to the writer, so they are neither queued for the server nor offered for undo. */
  private write<T>(task: Task, work: (target: PullTarget) => Promise<T>): Promise<T> {
    const { writer, journal } = this.core;
    const execute = async (outer: Draft) => {
      // The writer's own draft would store its runs again after each page.
      const draft = new Draft(outer.graph);
      const result = await work({ draft, uids: journal.uids });
      outer.merge(draft);
      return result;
    };
    return writer.submit({ task, origin: ORIGIN, execute });
  }

  private async writeInBulk<T>(task: Task, work: (target: PullTarget) => Promise<T>): Promise<T | undefined> {
    const { core } = this;
    const run = (bulk: BulkWrite) =>
      work({ draft: bulk.draft, uids: core.journal.uids, spill: () => bulk.spillAndYield() });
    try {
      return await BulkWrite.run(core, task, run, { while: () => true });
    } catch (error) {
      // Another tab got in between, after this one had been frozen.
      if (!hasCode(error, 'conflict', 'snapshot-expired')) throw error;
      return undefined;
    }
  }
}

/** What a commit, of any tab, may have changed. */
export function touches({ gap, batch, before, after }: Transition): Record<'outbox' | 'state' | 'problems', boolean> {
  const changes = (name: string) => (gap && gap !== 'bulk') || batch.some(({ run }) => run === name);
  const [old, current] = [before.catalog, after.catalog];
  const isRedeclared = old.synced !== current.synced || old.appVersion !== current.appVersion;
  return {
    outbox: changes(OUTBOX_RUN),
    state: changes(PULL_STATE_RUN) || isRedeclared,
    problems: changes(PROBLEMS_RUN),
  };
}

/** The binding is left out, since the reply that causes it may also hold a page. */
function ticketOf({ cursor, reload, download }: PullState, catalog: Catalog): string {
  return JSON.stringify([schemaTag(catalog), cursor, reload, download]);
}
