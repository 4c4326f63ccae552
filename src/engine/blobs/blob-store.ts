// What the engine needs of the part that stores blobs.

import { ExtensionPoint } from '../../base/parts.js';
import type { Task } from '../../base/task.js';
import type { BlobRef } from '../../contract/blob.js';
import type { OperationList, OperationsResult } from '../../contract/operations.js';
import type { LostFacts } from '../../contract/rescue.js';
import type { StoredBlob } from '../../graph/blobs.js';
import type { Graph } from '../../graph/graph.js';
import type { BlobJob } from '../../journal/blob-job.js';
import type { Core } from '../core.js';
import type { SyncController } from '../sync/extension.js';
import type { PreparedWrite } from '../write/execute.js';

export interface BlobStore {
  readonly name: string;
  newJob(core: Core): BlobJob;
  /** Starts to store the Blobs among the operations' values. The write waits for that, and runs with their references. */
  prepare(job: BlobJob, lists: readonly OperationList[], task: Task): PreparedWrite<OperationsResult>;
  /** A blob that is not on this device is asked of `remote`. */
  read(core: Core, ref: BlobRef, task: Task, remote?: Pick<SyncController, 'download'>): Promise<File>;
  /** Verifies every blob. It gives those that are damaged, and the facts that refer to a damaged or missing one. */
  findDamage(graph: Graph): Promise<{ damaged: StoredBlob[]; lostFacts: LostFacts[] }>;
}

export const BLOB_STORES = new ExtensionPoint<BlobStore>(() => 'A blob', { blobs: ['blob'] });
