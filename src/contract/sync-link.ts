// What a page and its engine say to each other about sync. The engine decides what to send and when. The page only
// carries each request, since it has the app's token and knows whether it is visible.

import type { GraphError } from '../base/graph-error.js';
import type { SyncChange } from './sync-data.js';
import type { Verdict } from './sync-protocol.js';

/** How a device stands with its server. */
export type SyncState =
  /** The server has judged every write, and the device has all that it has heard of. */
  | 'synced'
  | 'syncing'
  /** The server cannot be reached. It is tried again. */
  | 'offline'
  /** The app called `pause`, or opened this handle without `sync`. */
  | 'paused'
  /** The server refuses the login, or it is another user's. It is tried again, with a fresh token. */
  | 'forbidden'
  /** The server has another `version` of the app, or lacks one of its fields. */
  | 'outdated'
  /** The server has lost what this device has seen, as after a restore. `reload` goes on from there. */
  | 'diverged'
  /** The server or the device's storage failed. It is tried again. */
  | 'error';

/** What `db.sync.status` delivers. */
export interface SyncStatus {
  readonly state: SyncState;
  /** How many writes, from any tab, are in the outbox. */
  readonly pending: number;
  /** Why the last attempt failed, in every state but `synced`, `syncing` and `paused`. */
  readonly error?: GraphError;
  /** How many nodes have arrived, during a download of several pages. */
  readonly progress?: { readonly done: number; readonly total: number };
}

/** A stored report of a write that was not applied, or of a value that was replaced. It stays until it is dismissed. */
export interface SyncProblem {
  readonly id: string;
  readonly code: Verdict['code'] | 'discarded' | 'replaced' | 'unmigrated';
  readonly message: string;
  /** What was lost: the write's own changes, or those that would put a replaced value back. */
  readonly changes: readonly SyncChange[];
}

export type SyncCommand =
  | { readonly action: 'pause' | 'resume' | 'settle' | 'discard' }
  /** Starts to sync through the transport. It resolves once the subscribers have the status and the problems. */
  | { readonly action: 'start'; readonly space: string; readonly isVisible: boolean }
  /** The page was shown or hidden, or the browser is online again. */
  | { readonly action: 'hint'; readonly isVisible: boolean }
  | { readonly action: 'dismiss'; readonly id: string }
  | { readonly action: 'reload'; readonly keep: boolean };

/** One POST to the sync server. */
export interface TransportRequest {
  readonly body: string;
  /** The server may hold the request until it has news. */
  readonly isLongPoll?: boolean;
  /** The server refused the last token. */
  readonly needsFreshToken?: boolean;
}

export interface TransportReply {
  readonly status: number;
  readonly body: string;
}

/** Fails with `network` or `timeout` if no whole reply comes, and with `limit-exceeded` if no long poll can be spared. */
export type SyncTransport = (request: TransportRequest, signal: AbortSignal) => Promise<TransportReply>;
