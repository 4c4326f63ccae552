// Sync as an app sees it.

import type { CallOptions } from '../../contract/common.js';
import type { SyncProblem, SyncStatus } from '../../contract/sync-link.js';

type Token = string | null | undefined;

/** Where a database syncs to. */
export interface SyncOptions {
  /** Where the sync server answers. In a page it may be relative. */
  url: string | URL;
  /** The user, team or project whose data this database mirrors. A database keeps its first space for good. */
  space: string;
  /** Sent as `Authorization: Bearer …`. A function is asked before each request, with `expired` after a refusal. */
  token?: string | ((reason?: { expired: true }) => Token | Promise<Token>);
  /** Sends each request in place of the global `fetch`, as to add headers or cookies. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** Watches and steers sync. Its functions can be passed on without their object. */
export interface DatabaseSync {
  /** Delivers the status now and at each change, until the returned function is called. */
  status(listener: (status: SyncStatus) => void): () => void;
  /** Delivers the stored problems now and at each change, until the returned function is called. */
  problems(listener: (problems: readonly SyncProblem[]) => void): () => void;
  /**
   * Resolves once the server has judged every earlier write, and the device has caught up. It waits while `offline` or
   * `paused`, and fails with the cause in the states `forbidden`, `outdated`, `diverged` and `error`.
   */
  settled(options?: CallOptions): Promise<void>;
  /** Stops this handle's requests until `resume`. Writes go on, and wait in the outbox. */
  pause(): Promise<void>;
  /** Ends a pause, and tries again at once after a failure. */
  resume(): Promise<void>;
  /** Deletes a problem. */
  dismiss(id: string): Promise<void>;
  /** Gives up the write that is stuck, and reports it as a problem. */
  discard(): Promise<void>;
  /** Downloads the space afresh. With `keep`, the nodes that the server lacks are sent to it, and not removed. */
  reload(options?: CallOptions & { keep?: boolean }): Promise<void>;
}
