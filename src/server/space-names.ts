// A space's name comes from a request, so it is never used as a path or a key. Its slug is.

import { GraphError } from '../base/errors.js';
import { isSpaceName, SPACE_NAME_RULE } from '../contract/sync-protocol.js';

/** A name that means the same on every file system, whatever that does about case and accents. */
const PLAIN = /^[a-z\d-]+$/;
const RADIX = 32;

export function checkSpaceName(name: unknown): string {
  if (isSpaceName(name)) return name;
  throw new GraphError('invalid-argument', `The name of a space must be ${SPACE_NAME_RULE}.`);
}

/** `space-acme` for a plain name. Any other is `space_` and its bytes, as one number in base 32. */
export function slugOfSpace(name: string): string {
  if (PLAIN.test(checkSpaceName(name))) return `space-${name}`;
  const number = new TextEncoder().encode(name).reduce((high, byte) => (high << 8n) | BigInt(byte), 0n);
  return `space_${number.toString(RADIX)}`;
}

/** Undefined for text that is no slug. */
export function spaceOfSlug(slug: string): string | undefined {
  const [, plain, digits] = /^space(?:-([a-z\d-]+)|_([a-v\d]+))$/.exec(slug) ?? [];
  if (digits === undefined) return plain;
  const bytes: number[] = [];
  let number = [...digits].reduce((high, digit) => high * BigInt(RADIX) + BigInt(parseInt(digit, RADIX)), 0n);
  for (; number > 0n; number >>= 8n) bytes.unshift(Number(number & 0xffn));
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(Uint8Array.from(bytes));
}
