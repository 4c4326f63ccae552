// Reading blocks from the store. This is the one place that tells a stale snapshot from damage. A block that cannot be
// read is damaged if the latest version lists it. Otherwise a checkpoint has replaced it, or its job lost its lease.

import { GraphError, hasCode } from '../base/errors.js';
import { Task } from '../base/task.js';
import { blobKeys, BLOBS_RUN, listBlobs } from '../graph/blobs.js';
import { corrupt, decodeEnvelope, getRecords, unlessCorrupt, type BlockRef } from '../storage/envelope.js';
import type { Store } from '../storage/store.js';
import { staleSnapshot, storageCleared } from './errors.js';
import { seedOf } from './meta.js';
import type { Version } from './version.js';

/** The blocks that one storage transaction reads. They may serve different readers, so each is damaged by itself. */
interface Fetch {
  readonly refs: BlockRef[];
  readonly records: Promise<((Uint8Array | undefined)[] | undefined)[]>;
  /** The latest version after the transaction. It is looked up once, if any block cannot be read. */
  latest?: Promise<Version>;
}

/** Reads one database's blocks. Reads that start together share a transaction, and a block on its way is not read twice. */
export class BlockReader {
  private readonly inFlight = new Map<number, Promise<Uint8Array>>();
  private gathering: Fetch | undefined;

  /** `latest` catches up with what other tabs have stored. */
  constructor(
    private readonly store: Store,
    private readonly databaseId: number,
    private readonly latest: () => Promise<Version>,
  ) {}

  read(ref: BlockRef): Promise<Uint8Array> {
    let block = this.inFlight.get(ref.id);
    if (!block) this.inFlight.set(ref.id, (block = this.readOnce(ref)));
    return block;
  }

  async readBlobChunk(ref: BlockRef): Promise<Blob> {
    const chunk = await unlessCorrupt(() => this.store.read(['blocks'], (tx) => tx.getBlob('blocks', ref.id)));
    if (chunk?.size === ref.size) return chunk;
    await this.checkListed(await this.latest(), ref);
    throw corrupt(`record ${ref.id} of a blob is missing or cut short`);
  }

  /** Throws unless the latest version needs the record, which could not be read. */
  private async checkListed(latest: Version, ref: BlockRef, cause?: unknown): Promise<void> {
    if (latest.generation.databaseId !== this.databaseId) throw storageCleared();
    if (!(await listsBlock(latest, ref.id))) throw staleSnapshot(cause);
  }

  private async readOnce(ref: BlockRef): Promise<Uint8Array> {
    const fetch = (this.gathering ??= this.startFetch());
    const position = fetch.refs.push(ref) - 1;
    try {
      const records = (await fetch.records)[position] ?? [];
      return decodeEnvelope(records, seedOf(this.databaseId, ref.id), `block ${ref.id}`);
    } catch (error) {
      if (!hasCode(error, 'corrupt')) throw error;
      await this.checkListed(await (fetch.latest ??= this.latest()), ref, error);
      throw new GraphError('corrupt', `${error.message} db.check() lists the damage, and db.reindex() mends an index.`);
    } finally {
      this.inFlight.delete(ref.id);
    }
  }

  private startFetch(): Fetch {
    const refs: BlockRef[] = [];
    const records = Promise.resolve().then(() => {
      this.gathering = undefined;
      return this.store.read(['blocks'], (tx) =>
        Promise.all(refs.map((ref) => unlessCorrupt(() => getRecords(tx, 'blocks', ref)))),
      );
    });
    return { refs, records };
  }
}

async function listsBlock({ generation: { manifest, cache }, snapshot }: Version, id: number): Promise<boolean> {
  const runs = [...manifest.runs.values()];
  if (runs.some(({ ref, inline }) => !inline && ref.id === id)) return true;
  for (const run of runs) {
    // A reader that starts again meets a damaged directory itself, if it needs that run.
    const directory = await unlessCorrupt(() => cache.directory(run, new Task()));
    if (directory?.blocks.some((block) => block.id === id)) return true;
  }
  const blobs = await unlessCorrupt(() => listBlobs(snapshot.state(BLOBS_RUN), { cache, task: new Task() }));
  return blobKeys(blobs ?? []).has(id);
}
