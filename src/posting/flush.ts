// Merging a run's layers into its blocks. Only the blocks that a layer touches are written again.

import { ByteWriter, varintSize } from '../base/bytes.js';
import type { BlockRef } from '../storage/envelope.js';
import { Directory, StoredRun, type BlockEntry, type PostingPosition } from './directory.js';
import { applyPatch, mergeLayers } from './merge.js';
import { postingsIn } from './run-cursor.js';
import type { ReadContext } from './run.js';
import { sharedPrefix, writeSegment } from './segment-codec.js';
import { wholeRange, type Segment, type SegmentRange } from './segment.js';
import type { RunState } from './snapshot.js';

/** Blocks aim at the upper size. One that has shrunk below the lower size joins the next. */
const BLOCK_BYTES = 28_000;
const SMALL_BLOCK_BYTES = 7000;
/** A list up to this size is never cut. */
const LIST_BYTES = 3500;
// A cold read pays more for decoding keys and postings than for bytes, and a screen wants only one value or edge from each
// block. So these count for more than they take, and a block of small facts holds about 1,500 of them.
/** What a token counts for beside its characters. */
const TOKEN_BYTES = 9;
/** What a number key counts for. */
const NUMBER_KEY_BYTES = 14;
/** What a posting with a payload counts for beside its own bytes. Under a token it counts less, since such lists are read whole. */
const PAYLOAD_BYTES = { underNumber: 10, underToken: 0.5 };
/** The blocks that are fetched together. A commit may have to wait behind their transaction. */
const READ_AHEAD = 16;

/** Where new blocks go. */
export interface BlockSink {
  /** Stores a copy of a block. */
  add(bytes: Uint8Array): Promise<BlockRef>;
  /** Returns an id that no block has. */
  newId(): number;
}

/** The run with its layers merged in, or undefined when nothing is left of it. */
export async function flushRun(state: RunState, context: ReadContext, sink: BlockSink): Promise<StoredRun | undefined> {
  const { stored, layers } = state;
  if (!layers.length) return stored;
  const old = stored ? await context.cache.directory(stored, context.task) : new Directory([]);
  const patches = (old.blocks.length ? old.blocks : [undefined]).map((_, index) =>
    layers
      .map((layer) => postingsIn(layer, { from: old.bound(index), to: old.bound(index + 1) }))
      .filter(({ from, to }) => from < to),
  );
  const readBlock = blockReader(old, (index) => patches[index].length > 0, context);

  const blocks: BlockEntry[] = [];
  let leftover: { bound: PostingPosition | undefined; postings: SegmentRange } | undefined;
  for (const [index, patch] of patches.entries()) {
    if (!patch.length && !leftover) {
      blocks.push(old.blocks[index]);
      continue;
    }
    const block = stored && wholeRange(await readBlock(index));
    const own = patch.length ? applyPatch(block, mergeLayers(patch)) : block;
    const postings = mergeLayers([leftover?.postings, own].filter((range) => range !== undefined));
    const bound = leftover ? leftover.bound : old.bound(index);
    leftover = undefined;
    if (postings.from === postings.to) continue;
    if (measure(postings, SMALL_BLOCK_BYTES).bytes < SMALL_BLOCK_BYTES && index + 1 < patches.length)
      leftover = { bound, postings };
    else await writeBlocks(postings, bound, sink, blocks);
    if (context.task.shouldYield) await context.task.yield();
  }
  if (!blocks.length) return undefined;
  const directory = new Directory(blocks);
  const encoded = directory.encode();
  return StoredRun.of(directory, { id: sink.newId(), size: encoded.length }, encoded);
}

/** Reads blocks in ascending order, fetching the coming `wanted` ones along with each. */
function blockReader({ blocks }: Directory, wanted: (index: number) => boolean, { cache, task }: ReadContext) {
  const fetched = new Map<number, Segment>();
  return async (index: number): Promise<Segment> => {
    const ready = fetched.get(index);
    if (ready) return ready;
    const indexes = [index];
    for (let next = index + 1; next < blocks.length && indexes.length < READ_AHEAD; next++) {
      if (wanted(next)) indexes.push(next);
    }
    const refs = indexes.map((at) => blocks[at]);
    const segments = await cache.load(refs, task);
    fetched.clear();
    for (const [i, at] of indexes.entries()) fetched.set(at, segments[i]);
    return segments[0];
  };
}

/** Takes postings from the start of a range until about `maxBytes` encoded bytes are reached. */
function measure({ segment, from, to }: SegmentRange, maxBytes: number): { end: number; bytes: number } {
  const { starts } = segment;
  const tokens = Array.isArray(segment.keys) ? (segment.keys as string[]) : undefined;
  let at = from;
  let bytes = 0;
  for (let index = segment.keyIndexAt(from); at < to && bytes < maxBytes; index++) {
    bytes += tokens
      ? TOKEN_BYTES + tokens[index].length - (at > from ? sharedPrefix(tokens[index], tokens[index - 1]) : 0)
      : NUMBER_KEY_BYTES;
    // A list that only just began when the block was full is finished in it.
    const room = Math.max(maxBytes - bytes, LIST_BYTES);
    const start = at;
    at = Math.min(to, starts[index + 1]);
    if (listBytes(segment, start, at) > room) at = firstBeyond(segment, start, at, room);
    bytes += listBytes(segment, start, at);
  }
  return { end: at, bytes };
}

/** Estimates the encoded size of the postings `from..to` of one list, as if their uids were evenly spread. */
function listBytes({ keys, uids, offsets }: Segment, from: number, to: number): number {
  const count = to - from;
  const gaps = count * varintSize((uids[to - 1] - uids[from]) / count);
  const each = Array.isArray(keys) ? PAYLOAD_BYTES.underToken : PAYLOAD_BYTES.underNumber;
  return offsets ? gaps + Math.floor(count * each) + offsets[to] - offsets[from] : gaps;
}

/** Where the postings of one list, from `from` on, come to take more than `room`. */
function firstBeyond(segment: Segment, from: number, to: number, room: number): number {
  for (let low = from + 1; low < to;) {
    const middle = (low + to) >>> 1;
    if (listBytes(segment, from, middle) > room) to = middle;
    else low = middle + 1;
  }
  return to;
}

/** Where the block that starts a range ends. The last two blocks are evened out, so that neither is small. */
function blockEnd(postings: SegmentRange): number {
  const full = measure(postings, BLOCK_BYTES);
  if (full.end === postings.to) return full.end;
  const { bytes: rest } = measure({ ...postings, from: full.end }, SMALL_BLOCK_BYTES);
  // Some slack, so that a full block does not split on its first change.
  if (rest < SMALL_BLOCK_BYTES / 2) return postings.to;
  return rest < SMALL_BLOCK_BYTES ? measure(postings, (full.bytes + rest) >>> 1).end : full.end;
}

/**
 * Cuts a block short, so that a posting larger than a block gets one to itself. Its neighbours can then be read without
 * it, and are not lost with it. Returns the block's end.
 */
function isolateOversized({ segment: { offsets }, from, to }: SegmentRange): number {
  if (!offsets || offsets[to] - offsets[from] <= BLOCK_BYTES) return to;
  for (let at = from; at < to; at++) if (offsets[at + 1] - offsets[at] > BLOCK_BYTES) return Math.max(at, from + 1);
  return to;
}

async function writeBlocks(
  { segment, from, to }: SegmentRange,
  firstBound: PostingPosition | undefined,
  sink: BlockSink,
  blocks: BlockEntry[],
): Promise<void> {
  const out = new ByteWriter(SMALL_BLOCK_BYTES);
  for (let start = from, end; start < to; start = end) {
    end = isolateOversized({ segment, from: start, to: blockEnd({ segment, from: start, to }) });
    out.length = 0;
    writeSegment(out, { segment, from: start, to: end });
    const { key, uid } = (start === from && firstBound) || boundAt(segment, start);
    blocks.push({ key, uid, ...(await sink.add(out.bytes.subarray(0, out.length))), postings: end - start });
  }
}

/** The bound of a block that starts at `posting`. A token is cut to what sets it apart, which keeps the manifest small. */
function boundAt(segment: Segment, posting: number): PostingPosition {
  const index = segment.keyIndexAt(posting);
  const key = segment.keys[index];
  if (segment.starts[index] !== posting) return { key, uid: segment.uids[posting] };
  if (typeof key === 'number' || index === 0) return { key, uid: 0 };
  return { key: key.slice(0, sharedPrefix(key, segment.keys[index - 1] as string) + 1), uid: 0 };
}
