// What has been uploaded to one space: its files, and the writes that were too large for one request.

import { blobBytes } from '../../base/blobs.js';
import { parseBlobRef, type BlobRef } from '../../contract/blob.js';
import type { SyncedSchema } from '../../contract/sync-data.js';
import {
  MAX_SYNCED_WRITE_BYTES,
  SYNC_PAGE_BYTES,
  type DownloadRequest,
  type Fragment,
  type LargeWrite,
  type PushedWrite,
  type SyncReply,
  type UploadId,
} from '../../contract/sync-protocol.js';
import { fromBase64, toBase64 } from '../../values/base64.js';
import { checkUploadedWrite } from '../http/check-request.js';
import { parseBoundedJson } from '../http/parse-json.js';
import { Refused } from '../http/refusal.js';
import type { ServerLimits } from '../limits.js';
import { slugOfSpace } from '../space-names.js';
import type { IncomingWrite } from '../space/judge.js';
import type { Judgement } from '../space/verdicts.js';
import { ContentStore } from './content-store.js';
import type { FileStore } from './file-store.js';

/** A write's id and flags come on top of the limit for its changes. */
const MAX_LARGE_WRITE_BYTES = MAX_SYNCED_WRITE_BYTES + 1000;
/** A large write is needed only until it is judged. It stays a while longer, in case the answer is lost. */
const KEEP_LARGE_WRITES_MS = 3_600_000;
/** How many calls one request has running in the file store, which may be far away. */
const PARALLEL_CALLS = 8;

/** The writes of a push that can be judged now, and what the others are waiting for. */
export interface ReadyWrites<Write = IncomingWrite> {
  readonly writes: Write[];
  readonly missing: UploadId[];
}

export class SpaceUploads {
  readonly files: ContentStore;
  private readonly largeWrites: ContentStore;

  constructor(
    store: FileStore,
    space: string,
    private readonly schema: SyncedSchema,
    private readonly limits: ServerLimits,
  ) {
    this.files = new ContentStore(store, `files:${slugOfSpace(space)}:`);
    this.largeWrites = new ContentStore(store, `writes:${slugOfSpace(space)}:`);
  }

  /** Resolves to the offset at which each upload goes on. */
  async receive(fragments: readonly Fragment[]): Promise<number[]> {
    const decoded = fragments.map((fragment, i) => ({ ...fragment, bytes: this.bytesOf(fragment, i) }));
    const receive = ({ kind, hash, size, offset, bytes }: (typeof decoded)[number]) =>
      (kind === 'file' ? this.files : this.largeWrites).receive(hash, size, offset, bytes);
    // The fragments of one upload have to be taken in order.
    const areDistinct = new Set(fragments.map(({ hash }) => hash)).size === fragments.length;
    return mapInBatches(decoded, areDistinct ? PARALLEL_CALLS : 1, receive);
  }

  async download({ hash, offset }: DownloadRequest): Promise<SyncReply['download']> {
    const range = await this.files.read(hash, offset);
    return range ? { size: range.size, bytes: toBase64(range.bytes) } : null;
  }

  /** Puts each large write in the place of its hash, and stops in front of the first write that lacks an upload. */
  async resolve(pushed: readonly (PushedWrite | LargeWrite)[]): Promise<ReadyWrites> {
    const { writes, missing } = await this.readLargeWrites(pushed);
    const named = writes.map((write) => filesNamedBy(write, this.schema));
    const hashes = [...new Set(named.flat().map(({ hash }) => hash))];
    const found = await mapInBatches(hashes, PARALLEL_CALLS, (hash) => this.files.claim(hash));
    const absent = new Set(hashes.filter((_, i) => !found[i]));
    const ready: IncomingWrite[] = [];
    const wanted = new Set<string>();
    for (const [i, write] of writes.entries()) {
      const lacking = named[i].filter(({ hash }) => absent.has(hash));
      const refusal = this.refusalOf(write, lacking);
      if (!refusal) for (const { hash } of lacking) wanted.add(hash);
      if (!wanted.size) ready.push(refusal ? { writer: write.writer, number: write.number, refusal } : write);
    }
    return { writes: ready, missing: [...[...wanted].map((hash) => ({ kind: 'file' as const, hash })), ...missing] };
  }

  async sweep(findUsedFiles: () => Promise<ReadonlySet<string>>, signal: AbortSignal): Promise<void> {
    await this.largeWrites.sweep(async () => new Set(), KEEP_LARGE_WRITES_MS, signal);
    await this.files.sweep(findUsedFiles, this.limits.keepFilesMs, signal);
  }

  /** The verdict on a write if one of the files that it lacks will never come. */
  private refusalOf({ lacksFile }: PushedWrite, lacking: readonly BlobRef[]): Judgement | undefined {
    const { fileBytes } = this.limits;
    const tooLarge = lacking.find(({ size }) => size > fileBytes);
    if (tooLarge) {
      return {
        code: 'limit-exceeded',
        message: `A file has ${tooLarge.size} bytes, and the server takes at most ${fileBytes}.`,
      };
    }
    if (!lacksFile || !lacking.length) return undefined;
    return {
      code: 'not-found',
      message: `Neither the server nor the device has the bytes of the file ${lacking[0].hash}.`,
    };
  }

  private async readLargeWrites(pushed: readonly (PushedWrite | LargeWrite)[]): Promise<ReadyWrites<PushedWrite>> {
    const writes: PushedWrite[] = [];
    let bytesRead = 0;
    for (const write of pushed) {
      if (!('hash' in write)) {
        writes.push(write);
        continue;
      }
      // A few hashes could otherwise fill the memory. The device pushes the rest again.
      if (bytesRead >= SYNC_PAGE_BYTES) break;
      const content = await this.largeWrites.readAll(write.hash);
      if (!content) return { writes, missing: [{ kind: 'write', hash: write.hash }] };
      writes.push(checkUploadedWrite(parseBoundedJson(await blobBytes(content)), write));
      bytesRead += content.size;
    }
    return { writes, missing: [] };
  }

  private bytesOf({ kind, size, offset, bytes }: Fragment, index: number): Uint8Array {
    const limit = kind === 'file' ? this.limits.fileBytes : MAX_LARGE_WRITE_BYTES;
    if (size > limit) throw new Refused('limit-exceeded', `A ${kind} may have at most ${limit} bytes.`);
    const decoded = fromBase64(bytes);
    if (decoded && offset + decoded.length <= size) return decoded;
    const fault = decoded ? ' reaches beyond its size' : '.bytes must be base64';
    throw new Refused('invalid-argument', `request.upload[${index}]${fault}.`);
  }
}

function filesNamedBy({ changes }: PushedWrite, schema: SyncedSchema): BlobRef[] {
  const refs: BlobRef[] = [];
  let blobFields: string[] = [];
  for (const change of changes) {
    if (change.type !== undefined) {
      const fields = schema.types.find(({ name }) => name === change.type)?.fields ?? [];
      blobFields = fields.filter(({ blob }) => blob).map(({ name }) => name);
    }
    const ref =
      (change.op === 'set' || change.op === 'add') && blobFields.includes(change.field) && parseBlobRef(change.value);
    if (ref) refs.push(ref);
  }
  return refs;
}

/** If a call fails, it still waits for the others of that batch, so that nothing runs on after the request. */
async function mapInBatches<T, Result>(
  items: readonly T[],
  size: number,
  map: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let at = 0; at < items.length; at += size) {
    const batch = items.slice(at, at + size).map(map);
    await Promise.allSettled(batch);
    results.push(...(await Promise.all(batch)));
  }
  return results;
}
