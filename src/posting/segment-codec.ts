// A segment in a block or in the log. The primitives are those of base/bytes.ts.
//
//   segment  := flags:byte lists:varint postings:varint keys list{lists} [payloads] [deleted]
//   keys     := gap:varint{lists}                                     numbers, each counted from the one before
//             | units:varint (shared:varint rest:varint unit:varint{rest}){lists}
//                                                                     tokens in UTF-16 units, sharing a prefix with the one before
//   list     := length:varint first:signed gap:varint{length - 1}     first is counted from the previous list's first
//   payloads := size:varint{1 if UNIFORM, else postings} byte*
//   deleted  := byte{postings}

import { NO_BYTES, type ByteReader, type ByteWriter } from '../base/bytes.js';
import { Segment, type Key, type Stretch } from './segment.js';

const TOKENS = 1;
const PAYLOADS = 2;
const UNIFORM = 4;
const DELETES = 8;

/** The stretch must not be empty. */
export function writeSegment(out: ByteWriter, stretch: Stretch): void {
  const { segment, from, to } = stretch;
  const { keys, starts, uids, deleted } = segment;
  const firstKey = segment.keyIndexAt(from);
  const endKey = segment.keyIndexAt(to - 1) + 1;
  const hasPayloads = segment.payloadStart(to) > segment.payloadStart(from);
  const uniform = hasPayloads && hasUniformPayloads(stretch);
  const tokens = typeof keys[0] === 'string';
  out.byte((tokens ? TOKENS : 0) | (hasPayloads ? PAYLOADS : 0) | (uniform ? UNIFORM : 0) | (deleted ? DELETES : 0));
  out.varint(endKey - firstKey);
  out.varint(to - from);
  writeKeys(out, keys, firstKey, endKey);

  for (let key = firstKey, at = from, lastFirst = 0; key < endKey; key++) {
    const end = Math.min(to, starts[key + 1]);
    out.varint(end - at);
    out.signed(uids[at] - lastFirst);
    lastFirst = uids[at];
    while (++at < end) out.varint(uids[at] - uids[at - 1]);
  }
  if (hasPayloads) {
    const end = uniform ? from + 1 : to;
    for (let at = from; at < end; at++) out.varint(segment.payloadStart(at + 1) - segment.payloadStart(at));
    out.raw(segment.bytes, segment.payloadStart(from), segment.payloadStart(to));
  }
  if (deleted) out.raw(deleted, from, to);
}

function hasUniformPayloads({ segment, from, to }: Stretch): boolean {
  const size = segment.payloadStart(from + 1) - segment.payloadStart(from);
  for (let at = from + 1; at < to; at++) {
    if (segment.payloadStart(at + 1) - segment.payloadStart(at) !== size) return false;
  }
  return true;
}

/** Payloads stay where they are: the segment's `bytes` are a view of the reader's. */
export function readSegment(reader: ByteReader): Segment {
  const flags = reader.byte();
  const lists = reader.varint();
  const size = reader.varint();
  const keys = readKeys(reader, lists, (flags & TOKENS) !== 0);

  const starts = new Uint32Array(lists + 1);
  const uids = new Uint32Array(size);
  for (let key = 0, at = 0, first = 0; key < lists; key++) {
    const end = (starts[key + 1] = at + reader.varint());
    let uid = (uids[at] = first += reader.signed());
    while (++at < end) uids[at] = uid += reader.varint();
  }

  let offsets: Uint32Array | undefined;
  if (flags & PAYLOADS) {
    offsets = new Uint32Array(size + 1);
    const uniformSize = flags & UNIFORM ? reader.varint() : 0;
    for (let at = 0; at < size; at++) offsets[at + 1] = offsets[at] + (uniformSize || reader.varint());
  }
  const bytes = offsets ? reader.raw(offsets[size]) : NO_BYTES;
  return new Segment(keys, starts, uids, offsets, bytes, flags & DELETES ? reader.raw(size) : undefined);
}

export function sharedPrefix(a: string, b: string): number {
  const most = Math.min(a.length, b.length);
  let shared = 0;
  while (shared < most && a.charCodeAt(shared) === b.charCodeAt(shared)) shared++;
  return shared;
}

/** The keys `from..to`, which never descend. */
export function writeKeys(out: ByteWriter, keys: ArrayLike<Key>, from: number, to: number): void {
  if (typeof keys[from] === 'number') {
    const numbers = keys as ArrayLike<number>;
    for (let at = from; at < to; at++) out.varint(numbers[at] - (at > from ? numbers[at - 1] : 0));
    return;
  }
  const tokens = keys as ArrayLike<string>;
  let units = 0;
  for (let at = from; at < to; at++) units += tokens[at].length;
  out.varint(units);
  for (let at = from; at < to; at++) {
    const token = tokens[at];
    const shared = at > from ? sharedPrefix(token, tokens[at - 1]) : 0;
    out.varint(shared);
    out.varint(token.length - shared);
    for (let i = shared; i < token.length; i++) out.varint(token.charCodeAt(i));
  }
}

export function readKeys(reader: ByteReader, count: number, areTokens: boolean): ArrayLike<Key> {
  if (areTokens) return readTokens(reader, count);
  const keys = new Uint32Array(count);
  for (let at = 0, key = 0; at < count; at++) keys[at] = key += reader.varint();
  return keys;
}

function readTokens(reader: ByteReader, count: number): string[] {
  // Making one long string and slicing it is several times quicker than making each token by itself.
  const units = new Uint16Array(reader.varint());
  const ends = new Uint32Array(count + 1);
  for (let token = 0, at = 0; token < count; token++) {
    let previous = token ? ends[token - 1] : 0;
    for (let shared = reader.varint(); shared > 0; shared--) units[at++] = units[previous++];
    for (let rest = reader.varint(); rest > 0; rest--) units[at++] = reader.varint();
    ends[token + 1] = at;
  }
  let text = '';
  for (let at = 0; at < units.length; at += 8192) {
    text += Reflect.apply(String.fromCharCode, undefined, units.subarray(at, at + 8192)) as string;
  }
  const tokens: string[] = [];
  for (let token = 0; token < count; token++) tokens.push(text.slice(ends[token], ends[token + 1]));
  return tokens;
}
