// What the blocks hold: the database as it was at the watermark.
//
//   manifest := watermark:varint catalog:text recent runs
//   recent   := count:varint (firstCommit:varint id:varint){count}
//   runs     := count:varint (name:text id:varint size:varint postings:varint blocks:varint bytes:varint inline:bytes){count}
//
// The catalog is JSON: { predicates, types, nextId }. A run's directory is `inline`, or else stored under the key `id`.

import { ByteReader, ByteWriter, NO_BYTES } from '../base/bytes.js';
import type { Parts } from '../base/parts.js';
import type { TypeSchema } from '../dql/schema-tree.js';
import { Catalog, type Predicate } from '../graph/catalog.js';
import { INDEX_KINDS } from '../indexes/registry.js';
import { StoredRun } from '../posting/directory.js';
import { Snapshot } from '../posting/snapshot.js';
import { formatTooNew } from '../storage/envelope.js';

export interface Manifest {
  /** Every commit up to this one is in the blocks. */
  readonly watermark: number;
  readonly catalog: Catalog;
  /** The last log entries up to the watermark, so that a writer who lost its connection can find its own. */
  readonly recent: readonly { readonly first: number; readonly id: number }[];
  readonly runs: ReadonlyMap<string, StoredRun>;
}

interface StoredCatalog {
  predicates: Predicate[];
  types: TypeSchema[];
  nextId: number;
}

export function snapshotOf({ runs }: Manifest): Snapshot {
  return new Snapshot(new Map([...runs].map(([name, stored]) => [name, { stored, layers: [] }])));
}

export function encodeManifest({ watermark, catalog, recent, runs }: Manifest): Uint8Array {
  const out = new ByteWriter(4096);
  out.varint(watermark);
  const { predicates, types, nextId } = catalog;
  const stored: StoredCatalog = { predicates: [...predicates.values()], types: [...types.values()], nextId };
  out.text(JSON.stringify(stored));
  out.varint(recent.length);
  for (const { first, id } of recent) for (const number of [first, id]) out.varint(number);
  out.varint(runs.size);
  for (const [name, { ref, postings, blocks, bytes, inline }] of runs) {
    out.text(name);
    for (const number of [ref.id, ref.size, postings, blocks, bytes]) out.varint(number);
    out.lengthPrefixed(inline ?? NO_BYTES);
  }
  return out.finish();
}

/** Runs that are the same as in `earlier` are the same objects, which keeps their directories in memory. */
export function decodeManifest(content: Uint8Array, parts: Parts, earlier?: Manifest): Manifest {
  const reader = new ByteReader(content);
  const watermark = reader.varint();
  const { predicates, types, nextId } = JSON.parse(reader.text()) as StoredCatalog;
  for (const predicate of predicates) refuseNewerIndexes(predicate, parts);
  const recent = Array.from({ length: reader.varint() }, () => ({ first: reader.varint(), id: reader.varint() }));
  const runs = new Map<string, StoredRun>();
  for (let count = reader.varint(); count > 0; count--) {
    const name = reader.text();
    const [id, size, postings, blocks, bytes] = Array.from({ length: 5 }, () => reader.varint());
    const inline = reader.lengthPrefixed();
    const known = earlier?.runs.get(name);
    if (known?.ref.id === id) runs.set(name, known);
    else runs.set(name, new StoredRun({ id, size }, inline.length ? inline : undefined, postings, blocks, bytes));
  }
  return { watermark, catalog: Catalog.of(predicates, types, nextId), recent, runs };
}

/** Writing to an index that this code would fill differently, or not at all, would leave it wrong for good. */
function refuseNewerIndexes({ name, indexes = [], versions }: Predicate, parts: Parts): void {
  for (const index of indexes) {
    const kind = parts.find(INDEX_KINDS, index.name);
    // An index whose part is absent is refused when it is used.
    if (!kind && INDEX_KINDS.names.has(index.name)) continue;
    const knowsOptions = Object.keys(index.options ?? {}).every((option) => Object.hasOwn(kind?.options ?? {}, option));
    if (!kind || !knowsOptions || versions[index.name] > kind.version) {
      throw formatTooNew(`the index ${index.name} on ${name}`);
    }
  }
}
