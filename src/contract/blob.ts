// A blob field stores only a reference to its bytes, as JSON text in a string predicate with `@index(blob)`.

import type { PredicateSchema } from '../dql/schema-tree.js';

/** What a `blob()` field reads as. `db.blob` gives its bytes, and it can be written to any blob field. */
export interface BlobRef {
  /** The SHA-256 of the bytes, in lower-case hex. */
  hash: string;
  size: number;
  /** The media type, or `''`. */
  type: string;
  /** The file's name, or `''` for a `Blob`. */
  name: string;
}

export const BLOB_INDEX = 'blob';

export function holdsBlobs({ indexes }: PredicateSchema): boolean {
  return indexes?.some(({ name }) => name === BLOB_INDEX) ?? false;
}

/** A copy with its members in a fixed order, so that equal references have equal text. Undefined for anything else. */
export function toBlobRef(input: unknown): BlobRef | undefined {
  const { hash, size, type, name } = Object(input) as BlobRef;
  const areTexts = [hash, type, name].every((member) => typeof member === 'string');
  return areTexts && /^[\da-f]{64}$/.test(hash) && Number.isSafeInteger(size) ? { hash, size, type, name } : undefined;
}

export function parseBlobRef(text: unknown): BlobRef | undefined {
  try {
    return toBlobRef(JSON.parse(text as string));
  } catch {
    return undefined;
  }
}
