// Fetches the bytes of a blob when they are first asked for, and keeps them for as long as a node refers to them.

import { Mutex } from '../../../base/async.js';
import { hasCode } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { BlobRef } from '../../../contract/blob.js';
import { hashOf } from '../../../graph/blob-content.js';
import { relistBlobs } from '../../../mutation/blob-list.js';
import type { Draft } from '../../../mutation/draft.js';
import { fromBase64 } from '../../../values/base64.js';
import { BLOB_STORES } from '../../blobs/blob-store.js';
import type { Core } from '../../core.js';
import type { Replica } from '../replica.js';
import type { SyncClient } from './client.js';
import { badReply } from './replies.js';

/** A screen full of pictures must leave a connection for pushes. */
const PARALLEL_REQUESTS = 2;

/** A download, which stops once nobody waits for it. */
interface SharedDownload {
  readonly result: Promise<Blob | undefined>;
  readonly controller: AbortController;
  waiting: number;
}

export class Downloader {
  private readonly running = new Map<string, SharedDownload>();
  private readonly lanes = Array.from({ length: PARALLEL_REQUESTS }, () => new Mutex());
  private requests = 0;

  constructor(
    private readonly core: Core,
    private readonly replica: Replica,
    private readonly client: SyncClient,
  ) {}

  /** Undefined if the server has no such file. */
  async download(ref: BlobRef, task: Task): Promise<Blob | undefined> {
    const shared = this.running.get(ref.hash) ?? this.start(ref);
    shared.waiting++;
    try {
      return await task.race(shared.result);
    } finally {
      if (--shared.waiting === 0) {
        this.running.delete(ref.hash);
        shared.controller.abort();
      }
    }
  }

  private start(ref: BlobRef): SharedDownload {
    const controller = new AbortController();
    const shared = { result: this.fetchAndKeep(ref, controller.signal), controller, waiting: 0 };
    this.running.set(ref.hash, shared);
    return shared;
  }

  private async fetchAndKeep(ref: BlobRef, signal: AbortSignal): Promise<Blob | undefined> {
    const task = this.core.task(signal);
    const blob = await this.fetch(ref, task, signal);
    if (!blob) return undefined;
    if ((await hashOf(blob, task)) !== ref.hash) throw badReply(`has other bytes than those of the blob ${ref.hash}`);
    await this.keep(blob, task).catch((error: unknown) => {
      // The file can be shown even if it cannot be stored.
      if (!hasCode(error, 'aborted')) this.core.report(error);
    });
    return blob;
  }

  private async fetch({ hash, size }: BlobRef, task: Task, signal: AbortSignal): Promise<Blob | undefined> {
    // A hash names the same bytes in every history, so the cursor does not matter.
    const header = { ...(await this.replica.state(task)), cursor: undefined };
    const parts: Blob[] = [];
    let offset = 0;
    while (offset < size || !parts.length) {
      const lane = this.lanes[this.requests++ % PARALLEL_REQUESTS];
      const reply = await lane.run(() => this.client.send(header, { download: { hash, offset } }, signal));
      if (!reply) continue;
      if (reply.download?.size !== size) return undefined;
      const bytes = fromBase64(reply.download.bytes);
      if (!bytes || (size && !bytes.length)) throw badReply('lacks the bytes of the blob');
      parts.push(new Blob([bytes]));
      offset += bytes.length;
    }
    return new Blob(parts);
  }

  private async keep(blob: Blob, task: Task): Promise<void> {
    const { core } = this;
    const blobs = core.parts.require(BLOB_STORES, 'blob').newJob(core);
    try {
      const [hash] = await blobs.add([blob], task);
      const execute = (draft: Draft) => {
        for (const stored of blobs.staged.values()) draft.unlistedBlobs.set(stored.hash, stored);
        return relistBlobs(draft, [hash]);
      };
      await core.writer.submit({ task, origin: 'sync', blobs, execute });
    } finally {
      await blobs.end();
    }
  }
}
