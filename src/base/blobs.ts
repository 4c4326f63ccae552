// Reading a Blob that may come from any realm.

import { GraphError, messageOf } from './errors.js';
import { classOf } from './plain.js';

export function isBlob(value: unknown): value is Blob {
  return /^(?:Blob|File)$/.test(classOf(value));
}

export function* blobSlices(blob: Blob, size: number): Generator<Blob> {
  for (let start = 0; start < blob.size; start += size) yield blob.slice(start, start + size);
}

/** It fails with `invalid-file`, as when a file has changed on disk since it was chosen. */
export async function blobBytes(blob: Blob): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return new Uint8Array(
      await (typeof blob.arrayBuffer === 'function' ? blob.arrayBuffer() : readWithFileReader(blob)),
    );
  } catch (cause) {
    throw new GraphError('invalid-file', `The file could not be read to its end: ${messageOf(cause)}`, { cause });
  }
}

/** jsdom's Blob can be read in no other way. */
function readWithFileReader(blob: Blob): Promise<ArrayBuffer> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.addEventListener('load', () => resolve(reader.result as ArrayBuffer));
    reader.addEventListener('error', () => reject(reader.error));
    reader.readAsArrayBuffer(blob);
  });
}
