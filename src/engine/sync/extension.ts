// What the engine needs of the part that talks to a sync server.

import { ExtensionPoint } from '../../base/parts.js';
import type { Task } from '../../base/task.js';
import type { BlobRef } from '../../contract/blob.js';
import type { CallOptions } from '../../contract/common.js';
import type { SyncCommand, SyncProblem, SyncStatus, SyncTransport } from '../../contract/sync-link.js';
import type { Graph } from '../../graph/graph.js';
import type { UidAllocator } from '../../journal/uid-allocator.js';
import type { Draft } from '../../mutation/draft.js';
import type { Rehearse } from '../../sync/step-results.js';
import type { CallTracker } from '../call-tracker.js';
import type { Core } from '../core.js';

/** One handle's side of sync. */
export interface SyncController {
  transport: SyncTransport | undefined;
  run(command: SyncCommand, options?: CallOptions): Promise<void>;
  onStatus(listener: (status: SyncStatus) => void): () => void;
  onProblems(listener: (problems: readonly SyncProblem[]) => void): () => void;
  /** Fetches a blob that is not on this device. Undefined if the handle does not sync, or the server lacks it too. */
  download(ref: BlobRef, task: Task): Promise<Blob | undefined>;
  /** A suspended page neither sends requests nor touches storage. */
  setSuspended(isSuspended: boolean): void;
}

export interface SyncSupport {
  readonly name: string;
  newController(core: Core, calls: CallTracker): SyncController;
  rehearsalOf(before: Graph, uids: UidAllocator, runSteps: (draft: Draft) => Promise<void>): Rehearse;
}

export const SYNC_SUPPORT = new ExtensionPoint<SyncSupport>(() => 'Sync', { sync: ['sync'] });
