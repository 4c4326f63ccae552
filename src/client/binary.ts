// The `binary` option, which chooses between base64 text and bytes.

import { GraphError } from '../base/errors.js';
import type { BinaryOptions, FactChange } from '../contract/service.js';
import { toBase64 } from '../values/base64.js';

export function binaryOf(options: BinaryOptions | undefined): 'bytes' | undefined {
  const binary = options?.binary ?? 'base64';
  if (binary === 'base64' || binary === 'bytes') return binary === 'bytes' ? binary : undefined;
  throw new GraphError('invalid-argument', "binary must be 'base64' or 'bytes'.");
}

/** The engine lists binary values as bytes. This turns them into base64, which is the default. */
export function withBase64(changes: readonly FactChange[]): FactChange[] {
  return changes.map((change) =>
    ArrayBuffer.isView(change.value) ? { ...change, value: toBase64(change.value as Uint8Array) } : change,
  );
}
