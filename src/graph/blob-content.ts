// Reading and verifying the bytes of blobs. Their records have no checksum, since a blob's name is its hash.

import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { blobBytes, blobSlices } from '../base/blobs.js';
import { hasCode } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { holdsBlobs, parseBlobRef, type BlobRef } from '../contract/blob.js';
import type { ReadContext } from '../posting/run.js';
import { corrupt } from '../storage/envelope.js';
import type { Value } from '../values/value.js';
import { openBlob, type StoredBlob } from './blobs.js';
import type { Graph } from './graph.js';

/** Web Crypto is several times as fast, but needs all the bytes in memory. Pages on plain http do not have it. */
const MAX_WEB_CRYPTO_BYTES = 64_000_000;
/** Hashing this much takes about one time slice. */
const SLICE_BYTES = 1_000_000;

export async function hashOf(blob: Blob, task: Task): Promise<string> {
  const subtle = globalThis.crypto?.subtle;
  if (subtle && blob.size <= MAX_WEB_CRYPTO_BYTES) {
    return bytesToHex(new Uint8Array(await subtle.digest('SHA-256', await blobBytes(blob))));
  }
  const hash = sha256.create();
  for (const slice of blobSlices(blob, SLICE_BYTES)) {
    hash.update(await blobBytes(slice));
    task.throwIfAborted();
  }
  return bytesToHex(hash.digest());
}

/** As `openBlob`, but it verifies the hash. Of a blob over `maxHashed` bytes it only tests that the end can be read. */
export async function openVerifiedBlob(stored: StoredBlob, context: ReadContext, maxHashed = Infinity): Promise<Blob> {
  const blob = await openBlob(stored, context);
  try {
    if (blob.size > maxHashed) await blobBytes(blob.slice(-1));
    else if ((await hashOf(blob, context.task)) !== stored.hash)
      throw corrupt(`the blob ${stored.hash} fails its hash`);
  } catch (error) {
    throw hasCode(error, 'invalid-file') ? corrupt(`the browser cannot read the blob ${stored.hash}`, error) : error;
  }
  return blob;
}

/** One node's reference to a blob. */
export interface BlobFact {
  readonly predicate: string;
  readonly lang: string;
  readonly uid: number;
  readonly value: Value;
  readonly ref: BlobRef;
}

/** The facts that refer to any blob but those with these hashes. It reads no index. */
export async function factsWithoutBlob(graph: Graph, hashes: { has(hash: string): boolean }): Promise<BlobFact[]> {
  const facts: BlobFact[] = [];
  const columns = graph.predicates().flatMap((predicate) => (holdsBlobs(predicate) ? graph.columns(predicate) : []));
  for (const column of columns) {
    const { predicate, lang } = column;
    for await (const { uids, values } of column.scan()) {
      for (const [i, uid] of uids.entries()) {
        for (const value of values[i]) {
          const ref = parseBlobRef(value.value);
          if (ref && !hashes.has(ref.hash)) facts.push({ predicate: predicate.name, lang, uid, value, ref });
        }
      }
    }
  }
  return facts;
}
