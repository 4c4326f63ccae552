import type { Part } from '../base/parts.js';
import { BLOB_STORES } from '../engine/blobs/blob-store.js';
import { localBlobStore } from '../engine/blobs/local-blob-store.js';
import { blobIndex } from '../indexes/blob.js';
import { INDEX_KINDS } from '../indexes/registry.js';

/** `blob()` fields and `db.blob`. It comes with backups. */
export const blobsPart: Part = {
  name: 'blobs',
  provides: [INDEX_KINDS.provide(blobIndex), BLOB_STORES.provide(localBlobStore)],
};
