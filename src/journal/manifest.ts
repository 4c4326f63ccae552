// The manifest says what the blocks hold: the database as it was at the watermark. No block can be found without it, so it
// is stored twice, and either copy is enough.
//
//   manifest := watermark:varint catalog:text recent runs databaseId:varint nextUid:varint
//   recent   := count:varint (firstCommit:varint id:varint){count}
//   runs     := count:varint (name:text id:varint size:varint postings:varint blocks:varint bytes:varint inline:bytes){count}
//
// The catalog is in graph/stored-catalog.ts, and `inline` is the run's directory, from posting/directory.ts. Format 1 has
// one copy, which ends after `runs`. It leaves `inline` empty for a large directory, and stores that under the key `id`.

import { ByteReader, ByteWriter, NO_BYTES } from '../base/bytes.js';
import type { Parts } from '../base/parts.js';
import type { Catalog } from '../graph/catalog.js';
import { decodeCatalog, encodeCatalog } from '../graph/stored-catalog.js';
import { StoredRun } from '../posting/directory.js';
import { corrupt, unlessCorrupt } from '../storage/envelope.js';
import type { ReadTransaction, WriteTransaction } from '../storage/store.js';
import { MANIFEST_KEYS, readMeta, writeMeta } from './meta.js';

export interface Manifest {
  /** Every commit up to this one is in the blocks. */
  readonly watermark: number;
  readonly catalog: Catalog;
  /** The last log entries up to the watermark, so that a writer who lost its connection can find its own. */
  readonly recent: readonly { readonly first: number; readonly id: number }[];
  readonly runs: ReadonlyMap<string, StoredRun>;
  /** These two repeat the head, for a rescue that has lost it. They are 0 in format 1. */
  readonly databaseId: number;
  readonly nextUid: number;
}

/** Runs that are the same as in `earlier` are the same objects, which keeps their directories decoded. */
export async function readManifest(tx: ReadTransaction, parts: Parts, earlier?: Manifest): Promise<Manifest> {
  for (const key of MANIFEST_KEYS) {
    const copy = await readCopy(tx, key);
    if (copy) return decodeManifest(copy.content, copy.format, parts, earlier);
  }
  throw corrupt('the manifest is missing or fails its checksum');
}

/** True if each copy that a database of this format has can be read. */
export async function isManifestWhole(tx: ReadTransaction, format: number): Promise<boolean> {
  const copies = await Promise.all(MANIFEST_KEYS.slice(0, format > 1 ? 2 : 1).map((key) => readCopy(tx, key)));
  return copies.every((copy) => copy !== undefined);
}

function readCopy(tx: ReadTransaction, key: number) {
  return unlessCorrupt(() => readMeta(tx, key, 'the manifest'));
}

/** Stores both copies of what `encodeManifest` gave. */
export function writeManifest(tx: WriteTransaction, content: Uint8Array): void {
  for (const key of MANIFEST_KEYS) writeMeta(tx, key, content);
}

export function encodeManifest({ watermark, catalog, recent, runs, databaseId, nextUid }: Manifest): Uint8Array {
  const out = new ByteWriter(4096);
  out.varint(watermark);
  out.text(encodeCatalog(catalog));
  out.varint(recent.length);
  for (const { first, id } of recent) for (const number of [first, id]) out.varint(number);
  out.varint(runs.size);
  for (const [name, { ref, postings, blocks, bytes, inline }] of runs) {
    out.text(name);
    for (const number of [ref.id, ref.size, postings, blocks, bytes]) out.varint(number);
    out.lengthPrefixed(inline ?? NO_BYTES);
  }
  out.varint(databaseId);
  out.varint(nextUid);
  return out.finish();
}

function decodeManifest(content: Uint8Array, format: number, parts: Parts, earlier?: Manifest): Manifest {
  const reader = new ByteReader(content);
  const watermark = reader.varint();
  const catalog = decodeCatalog(reader.text(), parts);
  const recent = Array.from({ length: reader.varint() }, () => ({ first: reader.varint(), id: reader.varint() }));
  const runs = new Map<string, StoredRun>();
  for (let count = reader.varint(); count > 0; count--) {
    const name = reader.text();
    const [id, size, postings, blocks, bytes] = Array.from({ length: 5 }, () => reader.varint());
    const encoded = reader.lengthPrefixed();
    const known = earlier?.runs.get(name);
    // A run can outlive many manifests, so it gets a copy of its own bytes rather than a view of them all.
    const inline = encoded.length ? encoded.slice() : undefined;
    const isSame = known?.ref.id === id && known.inline?.length === inline?.length;
    runs.set(name, isSame ? known : new StoredRun({ id, size }, inline, postings, blocks, bytes));
  }
  const [databaseId, nextUid] = format > 1 ? [reader.varint(), reader.varint()] : [0, 0];
  return { watermark, catalog, recent, runs, databaseId, nextUid };
}
