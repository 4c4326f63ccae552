// A segment in a block or in the log. The primitives are those of base/bytes.ts.
//
//   segment  := flags:byte lists:varint postings:varint keys list{lists} [payloads] [deleted]
//   keys     := gap:varint{lists}                                     numbers, each counted from the one before
//             | rests:bytes (shared:varint rest:varint){lists}         tokens: how many UTF-16 units each shares with the one
//                                                                     before, and how many more it takes from `rests`,
//                                                                     where every unit has a UTF-8 form of its own
//   list     := length:varint first:signed gap:varint{length - 1}     first is counted from the previous list's first
//   payloads := sizes+ byte*                                          the sizes of all the postings, then their bytes
//   sizes    := (size * 2):varint | (size * 2 + 1):varint count:varint   one posting, or several in a row
//   deleted  := byte{postings}

import { ByteWriter, NO_BYTES, putVarint, type ByteReader } from '../base/bytes.js';
import { Segment, type Key, type SegmentRange } from './segment.js';

const TOKENS = 1;
const PAYLOADS = 2;
const DELETES = 4;

/** The range must not be empty. */
export function writeSegment(out: ByteWriter, range: SegmentRange): void {
  const { segment, from, to } = range;
  const { keys, offsets, deleted } = segment;
  const firstKey = segment.keyIndexAt(from);
  const endKey = segment.keyIndexAt(to - 1) + 1;
  const hasPayloads = segment.payloadStart(to) > segment.payloadStart(from);
  const tokens = typeof keys[0] === 'string';
  out.byte((tokens ? TOKENS : 0) | (hasPayloads ? PAYLOADS : 0) | (deleted ? DELETES : 0));
  out.varint(endKey - firstKey);
  out.varint(to - from);
  writeKeys(out, keys, firstKey, endKey);
  writeLists(out, range, firstKey);
  if (offsets && hasPayloads) {
    writeSizes(out, offsets, from, to);
    out.raw(segment.bytes, offsets[from], offsets[to]);
  }
  if (deleted) out.raw(deleted, from, to);
}

function writeLists(out: ByteWriter, { segment: { starts, uids }, from, to }: SegmentRange, key: number): void {
  for (let at = from, lastFirst = 0; at < to;) {
    const end = Math.min(to, starts[++key]);
    out.varint(end - at);
    out.signed(uids[at] - lastFirst);
    lastFirst = uids[at];
    if (end > at + 1) writeGaps(out, uids, at + 1, end);
    at = end;
  }
}

/** Each of the numbers `from..to`, counted from the one before. */
function writeGaps(out: ByteWriter, numbers: Uint32Array, from: number, to: number): void {
  out.reserve(5 * (to - from));
  const { bytes } = out;
  let { length } = out;
  for (let at = from; at < to; at++) length = putVarint(bytes, length, numbers[at] - numbers[at - 1]);
  out.length = length;
}

function writeSizes(out: ByteWriter, offsets: Uint32Array, from: number, to: number): void {
  out.reserve(5 * (to - from));
  const { bytes } = out;
  for (let at = from, end = from + 1; at < to; at = end++) {
    const size = offsets[end] - offsets[at];
    while (end < to && offsets[end + 1] - offsets[end] === size) end++;
    out.length = putVarint(bytes, out.length, 2 * size + Number(end > at + 1));
    if (end > at + 1) out.length = putVarint(bytes, out.length, end - at);
  }
}

/** Payloads stay where they are: the segment's `bytes` are a view of the reader's. */
export function readSegment(reader: ByteReader): Segment {
  const flags = reader.byte();
  const lists = reader.varint();
  const size = reader.varint();
  const keys = readKeys(reader, lists, (flags & TOKENS) !== 0);
  const starts = new Uint32Array(lists + 1);
  const uids = new Uint32Array(size);
  readLists(reader, starts, uids);
  const offsets = flags & PAYLOADS ? readOffsets(reader, size) : undefined;
  const bytes = offsets ? reader.raw(offsets[size]) : NO_BYTES;
  return new Segment(keys, starts, uids, offsets, bytes, flags & DELETES ? reader.raw(size) : undefined);
}

function readLists(reader: ByteReader, starts: Uint32Array, uids: Uint32Array): void {
  for (let key = 1, at = 0, first = 0; key < starts.length; key++) {
    const end = (starts[key] = at + reader.varint());
    uids[at] = first += reader.signed();
    if (end > at + 1) readGaps(reader, uids, at + 1, end);
    at = end;
  }
}

/** Fills in the numbers `from..to`, each counted from the one before. Most gaps take one byte, and are read without a call. */
function readGaps(reader: ByteReader, numbers: Uint32Array, from: number, to: number): void {
  const { bytes } = reader;
  let { at } = reader;
  for (let last = numbers[from - 1]; from < to; from++) {
    let gap = bytes[at++];
    if (gap > 127) {
      reader.at = at - 1;
      gap = reader.varint();
      ({ at } = reader);
    }
    numbers[from] = last += gap;
  }
  reader.at = at;
}

function readOffsets(reader: ByteReader, postings: number): Uint32Array {
  const offsets = new Uint32Array(postings + 1);
  for (let at = 0, offset = 0; at < postings;) {
    const code = reader.varint();
    for (let count = code & 1 ? reader.varint() : 1; count > 0; count--) offsets[++at] = offset += code >>> 1;
  }
  return offsets;
}

export function sharedPrefix(a: string, b: string): number {
  const limit = Math.min(a.length, b.length);
  let shared = 0;
  while (shared < limit && a.charCodeAt(shared) === b.charCodeAt(shared)) shared++;
  return shared;
}

/** The keys `from..to`, which never descend. */
export function writeKeys(out: ByteWriter, keys: ArrayLike<Key>, from: number, to: number): void {
  if (typeof keys[from] === 'string') return writeTokens(out, keys as string[], from, to);
  if (from === to) return;
  out.varint(keys[from] as number);
  writeGaps(out, keys as Uint32Array, from + 1, to);
}

const rests = /* @__PURE__ */ new ByteWriter();
const lengths = /* @__PURE__ */ new ByteWriter();

function writeTokens(out: ByteWriter, tokens: readonly string[], from: number, to: number): void {
  rests.length = lengths.length = 0;
  for (let at = from; at < to; at++) {
    const token = tokens[at];
    const shared = at > from ? sharedPrefix(token, tokens[at - 1]) : 0;
    rests.units(token, shared);
    lengths.varint(shared);
    lengths.varint(token.length - shared);
  }
  out.varint(rests.length);
  out.raw(rests.bytes, 0, rests.length);
  out.raw(lengths.bytes, 0, lengths.length);
}

export function readKeys(reader: ByteReader, count: number, areTokens: boolean): ArrayLike<Key> {
  if (areTokens) return readTokens(reader, count);
  const keys = new Uint32Array(count);
  if (!count) return keys;
  keys[0] = reader.varint();
  readGaps(reader, keys, 1, count);
  return keys;
}

/** The platform decodes all the characters at once. A first query runs in the interpreter, where a loop over them is slow. */
function readTokens(reader: ByteReader, count: number): string[] {
  const text = reader.text();
  const tokens: string[] = [];
  for (let at = 0, token = ''; tokens.length < count; tokens.push(token)) {
    token = token.slice(0, reader.varint()) + text.slice(at, (at += reader.varint()));
  }
  return tokens;
}
