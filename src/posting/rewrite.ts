// Merging a run's layers into its blocks. Only the blocks that a layer touches are written again.

import { ByteWriter } from '../base/bytes.js';
import type { BlobRef } from '../storage/blobs.js';
import { Directory, StoredRun, type BlockEntry, type Position } from './directory.js';
import { applyPatch, mergeLayers } from './merge.js';
import { between, type Access } from './run.js';
import { sharedPrefix, writeSegment } from './segment-codec.js';
import type { Segment, Stretch } from './segment.js';
import type { RunState } from './snapshot.js';

/** Blocks aim at the upper size. One that has shrunk below the lower size joins the next. */
const BLOCK_BYTES = 28_000;
const SMALL_BLOCK_BYTES = 7000;
const INLINE_DIRECTORY_BYTES = 400;
const READ_AHEAD = 64;

/** Where new blocks go. */
export interface BlockSink {
  /** Stores a copy of a block, or of a directory. */
  add(bytes: Uint8Array, isBlock: boolean): Promise<BlobRef>;
  /** An id that no blob has. */
  newId(): number;
}

/** The run with its layers merged in, or undefined when nothing is left of it. */
export async function rewrite(state: RunState, access: Access, sink: BlockSink): Promise<StoredRun | undefined> {
  const { stored, layers } = state;
  if (!layers.length) return stored;
  const old = stored ? await access.cache.directory(stored, access.task) : new Directory([]);
  const patches = (old.blocks.length ? old.blocks : [undefined]).map((_, index) =>
    layers.map((layer) => between(layer, old.bound(index), old.bound(index + 1))).filter(({ from, to }) => from < to),
  );
  const readBlock = blockReader(old, (index) => patches[index].length > 0, access);

  const blocks: BlockEntry[] = [];
  let leftover: { bound: Position | undefined; postings: Stretch } | undefined;
  for (const [index, patch] of patches.entries()) {
    if (!patch.length && !leftover) {
      blocks.push(old.blocks[index]);
      continue;
    }
    const block = stored && between(await readBlock(index));
    const own = patch.length ? applyPatch(block, mergeLayers(patch)) : block;
    const postings = mergeLayers([leftover?.postings, own].filter((part) => part !== undefined));
    const bound = leftover ? leftover.bound : old.bound(index);
    leftover = undefined;
    if (postings.from === postings.to) continue;
    const sizes = runningSizes(postings);
    if (sizes[sizes.length - 1] < SMALL_BLOCK_BYTES && index + 1 < patches.length) leftover = { bound, postings };
    else await writeBlocks(postings, sizes, bound, sink, blocks);
    if (access.task.due) await access.task.pause();
  }
  return blocks.length ? describe(new Directory(blocks), sink) : undefined;
}

/** Reads blocks in ascending order, fetching the coming `wanted` ones along with each. */
function blockReader({ blocks }: Directory, wanted: (index: number) => boolean, { cache, task }: Access) {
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

/** About how many encoded bytes lie before each posting of the stretch, and before its end. */
function runningSizes({ segment, from, to }: Stretch): Float64Array {
  const { keys, starts, uids, offsets } = segment;
  const sizes = new Float64Array(to - from + 1);
  for (let index = segment.keyIndexAt(from), at = from, size = 0; at < to; index++) {
    const key = keys[index];
    const previous = at > from ? keys[index - 1] : '';
    size += typeof key === 'string' ? 5 + key.length - sharedPrefix(key, previous as string) : 3;
    for (const start = at, end = Math.min(to, starts[index + 1]); at < end; at++) {
      const gap = at > start ? uids[at] - uids[at - 1] : 0;
      size += (gap < 0x80 ? 1 : gap < 0x4000 ? 2 : 3) + (offsets ? 1 + offsets[at + 1] - offsets[at] : 0);
      sizes[at - from + 1] = size;
    }
  }
  return sizes;
}

/** Cuts the postings into blocks of even size. */
async function writeBlocks(
  { segment, from, to }: Stretch,
  sizes: Float64Array,
  firstBound: Position | undefined,
  sink: BlockSink,
  blocks: BlockEntry[],
): Promise<void> {
  const total = sizes[to - from];
  const out = new ByteWriter(Math.min(total, BLOCK_BYTES) + 64);
  for (let start = from, end = from; start < to; start = end) {
    const left = total - sizes[start - from];
    const target = sizes[start - from] + left / Math.ceil(left / BLOCK_BYTES);
    do end++;
    while (end < to && sizes[end - from] < target);
    if (end < to) {
      // A short list stays in one block.
      const listStart = segment.starts[segment.keyIndexAt(end)];
      if (listStart > start && sizes[end - from] - sizes[listStart - from] < BLOCK_BYTES / 8) end = listStart;
      if (total - sizes[end - from] < BLOCK_BYTES / 7) end = to;
    }
    out.length = 0;
    writeSegment(out, { segment, from: start, to: end });
    const { key, uid } = (start === from && firstBound) || boundAt(segment, start);
    blocks.push({ key, uid, ...(await sink.add(out.bytes.subarray(0, out.length), true)), postings: end - start });
  }
}

function boundAt(segment: Segment, posting: number): Position {
  const index = segment.keyIndexAt(posting);
  return { key: segment.keys[index], uid: segment.starts[index] === posting ? 0 : segment.uids[posting] };
}

async function describe(directory: Directory, sink: BlockSink): Promise<StoredRun> {
  const encoded = directory.encode();
  const inline = encoded.length <= INLINE_DIRECTORY_BYTES;
  const ref = inline ? { id: sink.newId(), size: encoded.length } : await sink.add(encoded, false);
  return StoredRun.of(directory, ref, inline ? encoded : undefined);
}
