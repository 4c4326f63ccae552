// The head of one space in Dgraph, and the lease on it.
//
// A lease asks other servers to hold back their commits. A server takes one to migrate, and when it keeps losing races. It
// is only a courtesy: every commit checks the head anyway. No clocks are compared. The holder renews the lease by changing
// its text, and another server ignores it once it has seen the same text for as long as that text asks.

import { sleep, unref } from '../../base/async.js';
import { hasCode } from '../../base/errors.js';
import { EMPTY_SPACE, parseCursor, type HistoryPoint } from '../space/history.js';
import type { DgraphClient } from './dgraph-client.js';

export interface HeadState {
  /** Undefined until the space's first commit. */
  readonly uid?: string;
  readonly point: HistoryPoint;
  readonly version?: number;
  readonly lease?: string;
}

/** The answer to a head's query block. */
export type HeadAnswer = (Omit<HeadState, 'point'> & { readonly point: string; readonly schema?: string })[];

const RENEWALS_PER_TERM = 4;
/** A waiting server looks this often in a term. */
const LOOKS_PER_TERM = 50;

export class DgraphHead {
  private readonly holder = crypto.randomUUID();
  private renewals = 0;
  private termMs = 0;
  private isRenewing = false;

  constructor(
    private readonly client: DgraphClient,
    readonly id: string,
  ) {}

  /** A query block called `head`. */
  block(more = ''): string {
    return `head(func: eq(sync.head, "${this.id}")) { uid point: sync.point version: sync.version lease: sync.lease ${more} }`;
  }

  async read(): Promise<HeadState> {
    return headStateOf((await this.client.query<{ head: HeadAnswer }>(`{ ${this.block()} }`)).head);
  }

  /** Reads the head once no other server has a lease on it that still counts. */
  async readWhenFree(): Promise<HeadState> {
    let state = await this.read();
    for (let since = performance.now(); state.lease && !this.holds(state);) {
      const { lease } = state;
      const termMs = Number(lease.split(' ')[1]);
      if (!(performance.now() - since < termMs)) break;
      await sleep(termMs / LOOKS_PER_TERM);
      state = await this.read();
      if (state.lease !== lease) since = performance.now();
    }
    return state;
  }

  holds({ lease }: HeadState): boolean {
    return lease?.startsWith(this.holder) ?? false;
  }

  /** Takes the lease, unless it has changed since `state`. */
  async takeLease(state: HeadState, termMs: number): Promise<boolean> {
    this.termMs = termMs;
    const filter = state.lease ? `eq(sync.lease, ${JSON.stringify(state.lease)})` : 'NOT has(sync.lease)';
    return this.changeLease(
      state,
      filter,
      `set { uid(head) <sync.lease> "${this.holder} ${termMs} ${this.renewals++}" . }`,
    );
  }

  /** Keeps a lease that was taken for as long as `work` runs, and then gives it up. */
  async whileLeased<T>(work: () => Promise<T>): Promise<T> {
    if (this.isRenewing) return work();
    this.isRenewing = true;
    const { termMs } = this;
    // A lease that cannot be changed now runs out by itself.
    const ifOwn = (change: (state: HeadState) => Promise<boolean>) =>
      this.read()
        .then((state) => this.holds(state) && change(state))
        .catch(() => false);
    const renew = () => void ifOwn((state) => this.takeLease(state, termMs));
    const timer = unref(setInterval(renew, termMs / RENEWALS_PER_TERM));
    try {
      return await work();
    } finally {
      clearInterval(timer);
      this.isRenewing = false;
      const release = 'delete { uid(head) <sync.lease> * . }';
      await ifOwn((state) => this.changeLease(state, `eq(sync.lease, "${state.lease}")`, release));
    }
  }

  private async changeLease({ uid }: HeadState, filter: string, change: string): Promise<boolean> {
    if (!uid) return false;
    const query = `query { head as found(func: eq(sync.head, "${this.id}")) @filter(${filter}) { uid } }`;
    try {
      const upsert = `upsert { ${query} mutation @if(eq(len(head), 1)) { ${change} } }`;
      return (await this.client.commitNow<{ found: unknown[] }>(upsert)).found.length > 0;
    } catch (error) {
      if (hasCode(error, 'conflict')) return false;
      throw error;
    }
  }
}

export function headStateOf([head]: HeadAnswer): HeadState {
  return head ? { ...head, point: parseCursor(head.point) } : { point: EMPTY_SPACE };
}

export function isSamePoint(a: HistoryPoint, b: HistoryPoint): boolean {
  return a.counter === b.counter && a.tag === b.tag;
}
