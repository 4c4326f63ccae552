// The uploads of one kind in one space, each named by its SHA-256. All their state is in a file store, so that any server
// may get any fragment, and none holds more than a chunk or two in memory. The keys of one hash are:
//
//   HASH-progress        how many bytes have arrived
//   HASH-fragment-N      the bytes that arrived at offset N
//   HASH-chunk-COPY-N    chunk N of a copy of the whole. Each attempt to verify the bytes writes a copy of its own.
//   HASH-index           the size, and which copy matched the hash. The content exists if and only if this key does.
//   HASH-unused          when a sweep first found that nothing refers to the content
//
// No lock is shared between servers, and none is needed:
// 1. Only verified chunks are ever read, and they never change. Racing uploads can at worst make each other go back.
// 2. `claim` removes the mark `unused`, and then looks for the index. A sweep removes the index, and then looks for the
//    mark. So either the claim fails, and the content is uploaded again, or the sweep notices and puts the index back.

import { blobBytes, blobSlices } from '../../base/blobs.js';
import { GraphError } from '../../base/errors.js';
import { nodeModule } from '../../base/node-modules.js';
import type { FileStore } from './file-store.js';
import { rechunk } from './rechunk.js';

/** In base64, a chunk is as large as a page. */
const CHUNK_BYTES = 750_000;
/** The keys that content which is complete and in use does not need. */
const LEFT_OVER = /^(?:unused|progress|fragment)/;

interface Index {
  readonly size: number;
  readonly copy: string;
}

export class ContentStore {
  /** Every key starts with `base`. */
  constructor(
    private readonly store: FileStore,
    private readonly base: string,
  ) {}

  /** Whether the content is here. If so, it stays for the whole time of retention from now. */
  async claim(hash: string): Promise<boolean> {
    await this.store.removeItem(this.key(hash, 'unused'));
    return this.store.hasItem(this.key(hash, 'index'));
  }

  /** Takes in a range of some content, and resolves to the offset at which its upload goes on. */
  async receive(hash: string, size: number, offset: number, bytes: Uint8Array): Promise<number> {
    if (await this.claim(hash)) return size;
    const progress = (await this.getJson<number>(hash, 'progress')) ?? 0;
    // Bytes that arrived under another size belong to an upload that can never match.
    const start = progress < size ? progress : 0;
    const end = offset + bytes.length;
    if (offset > start || (end <= start && size > 0)) return start;
    // The last fragment, which for most files is the only one, is verified without being stored first.
    if (end === size) return this.finish(hash, size, offset, bytes);
    const stop = start + CHUNK_BYTES;
    await this.store.setItemRaw(this.key(hash, `fragment-${start}`), bytes.slice(start - offset, stop - offset));
    await this.setJson(hash, 'progress', Math.min(end, stop));
    return end > stop ? this.receive(hash, size, offset, bytes) : end;
  }

  /** Stores a whole Blob that has this hash. */
  async put(hash: string, blob: Blob): Promise<void> {
    const parts = async function* () {
      for (const slice of blobSlices(blob, CHUNK_BYTES)) yield blobBytes(slice);
    };
    if ((await this.claim(hash)) || (await this.keepIfMatching(hash, parts()))) return;
    throw new GraphError('invalid-file', 'The file changed while it was being stored.');
  }

  /** The bytes from `offset` to the end of their chunk. It is undefined if the content is not here. */
  async read(hash: string, offset: number): Promise<{ size: number; bytes: Uint8Array } | undefined> {
    const index = await this.getJson<Index>(hash, 'index');
    if (!index) return undefined;
    const { size, copy } = index;
    if (offset >= size) return { size, bytes: new Uint8Array() };
    const number = Math.floor(offset / CHUNK_BYTES);
    const chunk = await this.get(hash, `chunk-${copy}-${number}`);
    if (chunk?.length === Math.min(CHUNK_BYTES, size - number * CHUNK_BYTES)) {
      return { size, bytes: chunk.subarray(offset % CHUNK_BYTES) };
    }
    throw new GraphError('corrupt', `The file store has lost a part of ${this.base}${hash}.`);
  }

  /** The whole content, in memory. */
  async readAll(hash: string): Promise<Blob | undefined> {
    const parts: Blob[] = [];
    for (let offset = 0; ; offset += CHUNK_BYTES) {
      const range = await this.read(hash, offset);
      if (!range) return undefined;
      parts.push(new Blob([range.bytes as Uint8Array<ArrayBuffer>]));
      if (offset + CHUNK_BYTES >= range.size) return new Blob(parts);
    }
  }

  /** Marks the content that is not in use, and deletes that which has had its mark for `keepMs`. */
  async sweep(findUsed: () => Promise<ReadonlySet<string>>, keepMs: number, signal: AbortSignal): Promise<void> {
    const namesByHash = new Map<string, string[]>();
    for (const key of await this.store.getKeys(this.base)) {
      const [, hash, name] = /^([\da-f]{64})-(.+)$/.exec(key.slice(this.base.length)) ?? [];
      if (!hash || !key.startsWith(this.base)) continue;
      if (!namesByHash.get(hash)?.push(name)) namesByHash.set(hash, [name]);
    }
    if (!namesByHash.size) return;
    const used = await findUsed();
    for (const [hash, names] of namesByHash) {
      if (signal.aborted) return;
      if (!used.has(hash)) await this.expire(hash, names, keepMs);
      else
        await this.remove(
          hash,
          names.filter((name) => (names.includes('index') ? LEFT_OVER.test(name) : name === 'unused')),
        );
    }
  }

  private async expire(hash: string, names: readonly string[], keepMs: number): Promise<void> {
    const since = await this.getJson<number>(hash, 'unused');
    if (since === undefined) return this.setJson(hash, 'unused', Date.now());
    if (Date.now() - since < keepMs) return;
    const index = await this.getJson<Index>(hash, 'index');
    if (index) await this.remove(hash, ['index']);
    if ((await this.getJson<number>(hash, 'unused')) === since) {
      await this.remove(
        hash,
        names.filter((name) => name !== 'index'),
      );
    } else if (index) await this.setJson(hash, 'index', index);
  }

  /** Joins the stored fragments with the last one, which starts at `offset`. */
  private async finish(hash: string, size: number, offset: number, last: Uint8Array): Promise<number> {
    const fragments: string[] = [];
    let reached = 0;
    const parts = async function* (get: (name: string) => Promise<Uint8Array | undefined>) {
      while (reached < offset) {
        const bytes = await get(`fragment-${reached}`);
        if (!bytes?.length) return;
        fragments.push(`fragment-${reached}`);
        reached += bytes.length;
        yield bytes;
      }
      yield last.subarray(reached - offset);
    };
    const matches = await this.keepIfMatching(
      hash,
      parts((name) => this.get(hash, name)),
    );
    if (!matches && reached < offset) {
      // Another upload of the same content has finished, or has cut its fragments differently.
      if (await this.claim(hash)) return size;
      await this.setJson(hash, 'progress', reached);
      return reached;
    }
    await this.remove(hash, ['progress', ...fragments]);
    if (matches) return size;
    throw new GraphError(
      'invalid-argument',
      `The bytes that were uploaded do not have the hash ${hash}. Send them again.`,
    );
  }

  private async keepIfMatching(hash: string, parts: AsyncIterable<Uint8Array>): Promise<boolean> {
    const copy = crypto.randomUUID().slice(0, 8);
    const digest = nodeModule('node:crypto').createHash('sha256');
    const chunks: string[] = [];
    let size = 0;
    for await (const chunk of rechunk(parts, CHUNK_BYTES)) {
      const name = `chunk-${copy}-${chunks.length}`;
      await this.store.setItemRaw(this.key(hash, name), chunk);
      chunks.push(name);
      digest.update(chunk);
      size += chunk.length;
    }
    const matches = digest.digest('hex') === hash;
    if (matches && !(await this.claim(hash))) await this.setJson(hash, 'index', { size, copy } satisfies Index);
    else await this.remove(hash, chunks);
    return matches;
  }

  private key(hash: string, name: string): string {
    return `${this.base}${hash}-${name}`;
  }

  private async get(hash: string, name: string): Promise<Uint8Array | undefined> {
    const value = (await this.store.getItemRaw(this.key(hash, name))) as Uint8Array | ArrayBuffer | null | undefined;
    return value ? new Uint8Array(value) : undefined;
  }

  private async getJson<T>(hash: string, name: string): Promise<T | undefined> {
    const bytes = await this.get(hash, name);
    return bytes?.length ? (JSON.parse(new TextDecoder().decode(bytes)) as T) : undefined;
  }

  private setJson(hash: string, name: string, value: unknown): Promise<void> {
    return this.store.setItemRaw(this.key(hash, name), new TextEncoder().encode(JSON.stringify(value)));
  }

  private async remove(hash: string, names: readonly string[]): Promise<void> {
    for (const name of names) await this.store.removeItem(this.key(hash, name));
  }
}
