// One space as Dgraph holds it: read what is stamped after a point, and commit if the head is still at a point.
//
// Invariants:
// 1. A commit's rows, its part of the mirror and the new head are one Dgraph transaction, which reads and writes the head.
// 2. So a commit applies at most once, however often it is sent, and never after the head has moved on.
// 3. Each commit has a row with its random tag. That is how a server finds out whether its own has landed.

import { GraphError, hasCode } from '../../base/errors.js';
import type { Mutation, NodeTerm } from '../../dql/mutation-tree.js';
import { mayHaveRun, pauseBeforeRetry, unknownOutcome } from '../../remote/endpoint.js';
import type { SpaceDelta } from '../space/delta.js';
import { formatCursor, type HistoryPoint } from '../space/history.js';
import { CommitPlan, type CommitApps } from './commit-plan.js';
import { isRefusal, type DgraphClient } from './dgraph-client.js';
import { DgraphHead, headStateOf, isSamePoint, type HeadAnswer, type HeadState } from './head.js';
import { RefusedStatements } from './refused-statements.js';
import { deltaOf, rowsOf, SpaceNames, statement, type Row } from './rows.js';
import { sendCommit, type HeadCondition } from './send-commit.js';
import { appAfter, type StoredApp } from './stored-app.js';

export type DeltaToCommit = SpaceDelta & { readonly head: HistoryPoint };

/** A page of a space, and the app in its head by then. */
export interface StampWindow {
  readonly delta: SpaceDelta;
  readonly app: StoredApp | undefined;
}

/** An index range takes Dgraph time by its width, whereas `first` does not bound the work. */
const MAX_WINDOW = 1000;
/** How long a commit is tried again while Dgraph gives no answer. Its writes wait meanwhile. */
const RETRY_MS = 5000;
const MAX_ATTEMPTS = 30;
/**
 * A server that has to catch up is slower than the one that has just won, so it would go on losing. From its second
 * loss in a row it takes the lease, each time for this much longer.
 */
const LEASE_MS = 1000;
const MAX_LEASE_MS = 10_000;
const WITH_SCHEMA = 'schema: sync.schema';

export class DgraphSpace {
  readonly head: DgraphHead;
  private readonly names: SpaceNames;
  /** The app in the head when that was last read or written, which saves asking for it at each commit. */
  private noted: { readonly point: HistoryPoint; readonly app: StoredApp | undefined } | undefined;
  private window = MAX_WINDOW;
  private losses = 0;

  constructor(
    private readonly client: DgraphClient,
    name: string,
    readonly app: StoredApp,
  ) {
    this.names = new SpaceNames(name);
    this.head = new DgraphHead(client, this.names.head);
  }

  async storedApp(): Promise<StoredApp | undefined> {
    return appIn((await this.client.query<{ head: HeadAnswer }>(`{ ${this.head.block(WITH_SCHEMA)} }`)).head);
  }

  async hasCommit({ counter, tag }: HistoryPoint): Promise<boolean> {
    if (!counter) return true;
    const query = `{ rows(func: eq(sync.stamp, "${this.names.stamp(counter)}")) { record: sync.record } }`;
    return rowsIn(await this.client.query(query)).some((row) => 'tag' in row && row.tag === tag);
  }

  /**
   * Each window is read from the latest state, and a row only ever moves up. So together they give the state at the head
   * of the last. It throws `diverged` if `after` is not in the history, or if Dgraph is restored on the way.
   */
  async *readAfter(after: HistoryPoint): AsyncGenerator<StampWindow> {
    for (let [counter, seen] = [after.counter, after]; ;) {
      const end = counter + this.window;
      const { head, rows, anchor } = await this.readWindow(counter, end, seen);
      if (seen.counter && !anchor.some((row) => 'tag' in row && row.tag === seen.tag)) {
        this.client.forgetSchema();
        throw new GraphError('diverged', 'Dgraph no longer has a commit that this server has seen.');
      }
      const { point } = headStateOf(head);
      const app = appIn(head);
      this.noted = { point, app };
      // A window may be empty because its rows were replaced, so only the counter shows the end.
      const isLast = point.counter <= end;
      yield { app, delta: { ...deltaOf(rows), ...(isLast && { head: point }) } };
      if (isLast) break;
      [counter, seen] = [end, point];
    }
    this.window = Math.min(2 * this.window, MAX_WINDOW);
  }

  /** Resolves to false if another commit came first. */
  async commit(base: HistoryPoint, delta: DeltaToCommit): Promise<boolean> {
    const refused = new RefusedStatements(this.client);
    /** A request that got no answer of Dgraph's own, and that may have been applied. */
    let lost: { readonly error: unknown; readonly deadline: number } | undefined;
    for (let attempts = 1; ; attempts++) {
      let isSent = false;
      try {
        const head = await this.head.readWhenFree();
        if (!isSamePoint(head.point, base)) return await this.afterMove(head, attempts > 1 && delta.head);
        const before = this.noted && isSamePoint(this.noted.point, base) ? this.noted.app : await this.storedApp();
        const apps = { before, after: appAfter(before, this.app), own: this.app };
        const send = async () => {
          const plan = await CommitPlan.of(this.client, this.names, rowsOf(delta), apps);
          isSent = true;
          return this.send(head, delta.head, plan, refused);
        };
        if (await (this.head.holds(head) ? this.head.whileLeased(send) : send()))
          return this.afterCommit({ point: delta.head, app: apps.after });
        if (attempts >= MAX_ATTEMPTS) throw new GraphError('conflict', 'Dgraph kept refusing a commit.');
      } catch (error) {
        if (isSent && (mayHaveRun(error) || hasCode(error, 'outcome-unknown')))
          lost ??= { error, deadline: performance.now() + RETRY_MS };
        const isHopeful = lost
          ? performance.now() < lost.deadline
          : hasCode(error, 'conflict') && attempts < MAX_ATTEMPTS;
        if (!isHopeful) throw lost ? unknownOutcome(lost.error, 'It may also still be applied.') : error;
        if (attempts > 1) await pauseBeforeRetry(attempts);
      }
    }
  }

  /** `sent` is the point of a commit that may be the one which moved the head. */
  private async afterMove(head: HeadState, sent: HistoryPoint | false): Promise<boolean> {
    if (sent && (await this.hasCommit(sent))) return this.afterCommit(undefined);
    const termMs = Math.min(LEASE_MS * this.losses++, MAX_LEASE_MS);
    if (termMs && head.version === this.app.version) await this.head.takeLease(head, termMs).catch(() => false);
    return false;
  }

  private afterCommit(noted: DgraphSpace['noted']): true {
    this.losses = 0;
    this.noted = noted;
    return true;
  }

  /** Resolves to false if nothing was stored, and the commit has to be looked at again. */
  private async send(head: HeadState, point: HistoryPoint, plan: CommitPlan, refused: RefusedStatements) {
    const own = this.headChange(head, point, plan.apps);
    const mirror = plan.mirror((nquad) => refused.reasonFor(nquad));
    const mutation = { delete: [...own.delete, ...mirror.delete], set: [...own.set, ...plan.rows, ...mirror.set] };
    try {
      if (!(await sendCommit(this.client, this.conditionOn(head), mutation))) return false;
    } catch (error) {
      if (isRefusal(error) && (await refused.search(mirror, plan.rows[0]))) return false;
      throw error;
    }
    for (const warning of mirror.warnings) this.client.warn(warning);
    return true;
  }

  private headChange(head: HeadState, point: HistoryPoint, { before, after }: CommitApps): Mutation {
    const subject: NodeTerm = head.uid ? { kind: 'iri', name: head.uid } : { kind: 'blank', name: 'head' };
    const set = [statement(subject, 'sync.point', formatCursor(point))];
    if (!head.uid) set.push(statement(subject, 'sync.head', this.head.id));
    const text = JSON.stringify(after);
    if (text !== JSON.stringify(before))
      set.push(statement(subject, 'sync.version', String(after.version)), statement(subject, 'sync.schema', text));
    const hasRunOut = head.lease && !this.head.holds(head);
    return { delete: hasRunOut ? [statement(subject, 'sync.lease', { kind: 'star' })] : [], set };
  }

  private conditionOn({ uid, point }: HeadState): HeadCondition {
    return uid
      ? { block: `(func: uid(${uid})) @filter(eq(sync.point, "${formatCursor(point)}"))`, matches: 1 }
      : { block: `(func: eq(sync.head, "${this.head.id}"))`, matches: 0 };
  }

  /** The rows stamped after `from` up to `to`, with the head and the rows at `seen`, all from one snapshot. */
  private async readWindow(from: number, to: number, seen: HistoryPoint) {
    const { names } = this;
    const query = `{
      ${this.head.block(WITH_SCHEMA)}
      rows(func: between(sync.stamp, "${names.stamp(from + 1)}", "${names.stamp(to)}")) { record: sync.record }
      anchor(func: eq(sync.stamp, "${names.stamp(seen.counter)}")) { record: sync.record }
    }`;
    try {
      const { head, rows, anchor } = await this.client.query<
        RowsAnswer & { head: HeadAnswer; anchor: RowsAnswer['rows'] }
      >(query);
      // A crash can leave stale entries in an index of Dgraph's, so the rows' own stamps decide.
      return {
        head,
        rows: rowsIn({ rows }).filter(({ stamp }) => stamp > from && stamp <= to),
        anchor: rowsIn({ rows: anchor }),
      };
    } catch (error) {
      // The rows may have been too large for one reply.
      this.window = Math.ceil(this.window / 2);
      throw error;
    }
  }
}

interface RowsAnswer {
  readonly rows: readonly { readonly record: string }[];
}

function rowsIn({ rows }: RowsAnswer): Row[] {
  return rows.map(({ record }) => JSON.parse(record) as Row);
}

function appIn([head]: HeadAnswer): StoredApp | undefined {
  return head?.schema === undefined ? undefined : (JSON.parse(head.schema) as StoredApp);
}
