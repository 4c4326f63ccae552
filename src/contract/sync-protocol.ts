// What a device and a sync server say to each other: one JSON POST, which may both push and pull.

import type { ErrorCode } from '../base/graph-error.js';
import type { NodeRecord, SyncChange } from './sync-data.js';

export const SYNC_PROTOCOL = 1;

/** The size that a request or a page aims at. */
export const SYNC_PAGE_BYTES = 1_000_000;
/** The most that one write may take as JSON. */
export const MAX_SYNCED_WRITE_BYTES = 4_000_000;

/** Names a write. `writer` is random for each open handle, and `number` rises with each of that handle's writes. */
export interface WriteId {
  readonly writer: string;
  readonly number: number;
}

/** A change that leaves out `type` and `key` is about the same node as the one before it. */
export type PackedChange = SyncChange extends infer Change
  ? Change extends SyncChange
    ? Omit<Change, 'type' | 'key'> & Partial<Pick<Change, 'type' | 'key'>>
    : never
  : never;

export interface PushedWrite extends WriteId {
  readonly changes: readonly PackedChange[];
  /** The write is rejected as `conflict` if any `saw` in it no longer holds. */
  readonly ifUnchanged?: true;
}

export interface SyncRequest {
  readonly protocol: number;
  readonly space: string;
  /** The version of the app. */
  readonly version: number;
  /** The device's `SyncedSchema` as JSON, so that a server can remember by its text that it has checked it. */
  readonly schema: string;
  /** The user to whom the database is bound. The server refuses the login of any other. */
  readonly user?: string;
  /** The point in the server's history that the device shows. The server checks it before it does anything else. */
  readonly cursor?: string;
  readonly push?: PushRequest;
  readonly pull?: PullRequest;
}

export interface PushRequest {
  /** The write in front of these in the outbox. Unless a receipt covers it, as after a restore, none of these is applied. */
  readonly after?: WriteId;
  readonly writes: readonly PushedWrite[];
}

export interface PullRequest {
  /** For each writer in the outbox, the number of its first pending write. */
  readonly pending: Readonly<Record<string, number>>;
  /** Asks for every node, and not only for those stamped after the cursor. */
  readonly afresh?: true;
  /** The `next` of the page before. */
  readonly page?: string;
  /** A long poll: if there is no news, the server waits for some. */
  readonly wait?: true;
  readonly maxBytes?: number;
}

export interface SyncReply {
  readonly protocol: number;
  readonly user: string;
  /** How many of the pushed writes, from the first, are now judged and on disk. */
  readonly pushed?: number;
  readonly pull?: PulledPage;
}

/** Each page is read from the latest state, so a later record of a node takes the place of an earlier one. */
export type PulledPage =
  | { readonly nodes: readonly NodeRecord[]; readonly next: string; readonly done: number; readonly total: number }
  /** The last page. With those before it, it gives the state at `cursor`, from which the receipts are read too. */
  | { readonly nodes: readonly NodeRecord[]; readonly cursor: string; readonly receipts: Record<string, Receipt> };

/** What the server has done with the writes of one writer. */
export interface Receipt {
  /** Every write up to this number is judged. */
  readonly number: number;
  /** Those of the writes that were asked about which were rejected, or which overwrote something. */
  readonly verdicts: readonly Verdict[];
}

export interface Verdict {
  readonly number: number;
  /** `overwrote` is for a write that was applied. Any other code is a rejection. */
  readonly code: ErrorCode | 'overwrote' | 'rejected';
  readonly message: string;
  /** With `overwrote`, changes that would put the lost values back. */
  readonly lost?: readonly SyncChange[];
}

/** The body of any answer whose status is not 200. Nothing in the request is rejected by it. */
export interface SyncRefusal {
  readonly protocol: number;
  readonly error: {
    readonly code: 'forbidden' | 'outdated' | 'diverged' | 'invalid-argument' | 'limit-exceeded' | 'unavailable';
    readonly message: string;
  };
}
