// A key is the tokens of an index's fields, one after another. It is stored cut to MAX_KEY_LENGTH units.

import type { PostingPosition } from '../../posting/directory.js';
import type { Span } from '../../posting/run-cursor.js';
import { PAST_UIDS } from '../../posting/segment.js';
import type { FieldValue, IndexRange, KeyLayout } from './contract.js';

/** Keeps blocks and directories small. A reader tells longer keys apart by the values of their nodes. */
export const MAX_KEY_LENGTH = 256;

/** The token of a missing value in a compound key. Every other token starts with a lower unit. */
export const MISSING = '\x7f';

export function cutKey(key: string): string {
  return key.length > MAX_KEY_LENGTH ? key.slice(0, MAX_KEY_LENGTH) : key;
}

/** True if longer keys may be stored under this one's first MAX_KEY_LENGTH units. */
export function mayBeCut(key: string): boolean {
  return key.length >= MAX_KEY_LENGTH;
}

export function tokenOf({ codecs }: KeyLayout, field: number, value: FieldValue): string {
  return value ? codecs[field].token(value) : MISSING;
}

/** The start of the keys whose first fields have these values. */
export function prefixOf(layout: KeyLayout, values: readonly FieldValue[]): string {
  let prefix = '';
  for (let field = 0; field < values.length; field++) prefix += tokenOf(layout, field, values[field]);
  return prefix;
}

/** A key up to the end of one field's token, which starts at `from`. */
export function prefixThrough({ codecs, type }: KeyLayout, field: number, key: string, from: number): string {
  return key.slice(0, type !== undefined && key[from] === MISSING ? from + 1 : codecs[field].end(key, from));
}

export function startOf(key: string): PostingPosition<string> {
  return { key, uid: 0 };
}

/** The position after the keys whose first `fields` tokens are `prefix`. Undefined is the end of the index. */
export function endOf(layout: KeyLayout, prefix: string, fields: number): PostingPosition<string> | undefined {
  return fields === layout.codecs.length ? { key: prefix, uid: PAST_UIDS } : pastPrefix(prefix);
}

/** The position after every key that starts with `prefix`. Undefined is the end of the index. */
export function pastPrefix(prefix: string): PostingPosition<string> | undefined {
  let last = prefix.length - 1;
  while (last >= 0 && prefix.charCodeAt(last) === 0xffff) last--;
  return last < 0 ? undefined : startOf(prefix.slice(0, last) + String.fromCharCode(prefix.charCodeAt(last) + 1));
}

/** The keys that start with `prefix`, and whose `field` passes the bounds. `onlyValues` has the effect of `present`. */
export function spanOf(
  layout: KeyLayout,
  prefix: string,
  field: number,
  { low, high, present }: IndexRange,
  onlyValues = false,
): Span<string> {
  const lowKey = low ? prefix + tokenOf(layout, field, low.value) : prefix;
  const from = low?.exclusive ? endOf(layout, lowKey, field + 1) : startOf(lowKey);
  if (high) {
    const highKey = prefix + tokenOf(layout, field, high.value);
    return { from, to: high.exclusive ? startOf(highKey) : endOf(layout, highKey, field + 1) };
  }
  const stopsAtMissing = (onlyValues || present || low) && layout.type !== undefined && field < layout.codecs.length;
  return { from, to: stopsAtMissing ? startOf(prefix + MISSING) : endOf(layout, prefix, field) };
}
