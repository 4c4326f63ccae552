// An open space together with its uploads: all that a request needs once it is allowed in.

import { unref } from '../base/async.js';
import type { SyncedSchema } from '../contract/sync-data.js';
import { SYNC_PROTOCOL, type PushRequest, type SyncReply, type SyncRequest } from '../contract/sync-protocol.js';
import type { SpaceUploads } from './files/space-uploads.js';
import { Refused } from './http/refusal.js';
import type { SpaceHandle } from './space/handle.js';
import type { SpaceAccess } from './space/judge.js';
import type { Space } from './space/space.js';

/** Uploads are swept when a space opens, and this often while it stays open. */
const SWEEP_MS = 3_600_000;

export class ServedSpace {
  private readonly closing = new AbortController();
  private readonly sweepTimer = unref(setInterval(() => this.sweep(), SWEEP_MS));
  private sweeping: Promise<void> | undefined;

  constructor(
    private readonly space: Space,
    private readonly uploads: SpaceUploads,
    private readonly onError: (error: unknown) => void,
  ) {
    this.sweep();
  }

  get handle(): SpaceHandle {
    return this.space.handle;
  }

  /** Carries out a request without waiting for news. `schema` is the part of the server's that the device knows. */
  async answer(request: SyncRequest, schema: SyncedSchema, access: SpaceAccess): Promise<SyncReply> {
    const { nonce, cursor, upload, push, pull, download } = request;
    const { space, uploads } = this;
    if (upload && !access.write) throw new Refused('forbidden', 'This user may only read the space.');
    await space.checkCursor(cursor, { isPushing: Boolean(push?.writes.length) });
    return {
      protocol: SYNC_PROTOCOL,
      nonce,
      user: access.user,
      uploaded: upload && (await uploads.receive(upload)),
      ...(push && (await this.push(push, access, cursor))),
      pull: pull && (await space.pull(access.user, schema, cursor, pull)),
      download: download && (await uploads.download(download)),
    };
  }

  waitForNews(cursor: string, signal: AbortSignal): Promise<void> {
    return this.space.waitForNews(cursor, signal);
  }

  async close(): Promise<void> {
    clearInterval(this.sweepTimer);
    this.closing.abort();
    await this.sweeping;
    await this.space.close();
  }

  private async push(
    { after, writes: sent }: PushRequest,
    access: SpaceAccess,
    cursor: string | undefined,
  ): Promise<Pick<SyncReply, 'pushed' | 'missing'>> {
    // A reader's writes are rejected whatever they hold, so nothing has to be uploaded for them.
    const { writes, missing } = access.write
      ? await this.uploads.resolve(sent)
      : { writes: sent.map(({ writer, number }) => ({ writer, number, changes: [] })), missing: [] };
    const pushed = writes.length && (await this.space.push(access, { after, writes }, cursor));
    return missing.length ? { pushed, missing } : { pushed };
  }

  private sweep(): void {
    this.sweeping ??= this.uploads
      .sweep(() => this.space.referencedFiles(), this.closing.signal)
      .catch(this.onError)
      .finally(() => (this.sweeping = undefined));
  }
}
