// Reading a run from any position, in either direction, a few postings at a time. Only the postings that are handed
// out are merged with the layers and noted as read, so a short read costs the same in a run that has many changes.

import { BLOCKS_PER_FETCH, blockSpan, BlockWindow, type ReadContext } from './block-window.js';
import type { Directory, PostingPosition } from './directory.js';
import { applyPatch, mergeLayers } from './merge.js';
import type { Key, Segment, SegmentRange } from './segment.js';

/** The postings from `from` up to, but not including, `to`. A missing end is open. */
export interface Span<K extends Key> {
  readonly from: PostingPosition<K> | undefined;
  readonly to: PostingPosition<K> | undefined;
}

/** Some postings from one end of a span, in ascending order, and the span that is left. Either may be absent. */
export interface SpanPiece<K extends Key> {
  readonly postings: SegmentRange<K> | undefined;
  readonly rest: Span<K> | undefined;
}

/** An estimate looks at no more than this many postings of a layer, to see what share of them are deletes. */
const SAMPLED_POSTINGS = 32;

export class RunCursor<K extends Key> {
  private readonly blocks: BlockWindow<K>;

  constructor(
    private readonly name: string,
    private readonly directory: Directory<K>,
    private readonly layers: readonly Segment<K>[],
    private readonly context: ReadContext,
  ) {
    this.blocks = new BlockWindow(directory, context);
  }

  /**
   * Takes about `count` postings from the start of a span, or from its end if `descending`. It gives fewer, or none,
   * at the edge of a block and among deletes. It returns a promise only when it has to fetch a block.
   */
  take(span: Span<K>, descending: boolean, count: number): SpanPiece<K> | Promise<SpanPiece<K>> {
    if (isEmptySpan(span)) return { postings: undefined, rest: undefined };
    const [first, last] = blockSpan(this.directory, span.from, span.to);
    const index = descending ? last : first;
    if (this.blocks.moveTo(index)) return this.takeFromBlock(index, span, descending, count);
    return this.blocks
      .fetch(this.blocksHolding(count, index, descending ? first : last))
      .then(() => this.takeFromBlock(index, span, descending, count));
  }

  /** The number of postings in a span. The directory answers for the unchanged blocks that lie wholly inside it. */
  async count(span: Span<K>): Promise<number> {
    if (isEmptySpan(span)) return 0;
    const { directory, blocks } = this;
    this.context.reads?.addRange(this.name, span.from, span.to);
    const [first, last] = blockSpan(directory, span.from, span.to);
    const needed: number[] = [];
    let count = 0;
    for (let index = first; index <= last; index++) {
      const isInside = index > first && index < last;
      if (isInside && !this.patchOf(this.withinBlock(span, index))) count += directory.blocks[index].postings;
      else needed.push(index);
    }
    for (let i = 0; i < needed.length; i++) {
      if (!blocks.moveTo(needed[i])) await blocks.fetch(needed.slice(i));
      const postings = this.merged(this.withinBlock(span, needed[i]));
      if (postings) count += postings.to - postings.from;
    }
    return count;
  }

  /** About how many postings a span has. It fetches nothing, and counts half of an end block that is not cached. */
  estimate(span: Span<K>): number {
    if (isEmptySpan(span)) return 0;
    const { blocks } = this.directory;
    const [first, last] = blockSpan(this.directory, span.from, span.to);
    let count = 0;
    for (let index = first; index <= last && index < blocks.length; index++) {
      const isCut = (index === first && span.from) || (index === last && span.to);
      const block = isCut && (this.context.cache.peek(blocks[index].id) as Segment<K> | undefined);
      if (!block) count += isCut ? blocks[index].postings / 2 : blocks[index].postings;
      else count += lengthOf(postingsIn(block, span));
    }
    for (const layer of this.layers) count += estimateSets(postingsIn(layer, span));
    return Math.ceil(count);
  }

  private takeFromBlock(index: number, span: Span<K>, descending: boolean, count: number): SpanPiece<K> {
    let taken = this.withinBlock(span, index);
    if (this.blocks.current) taken = shortened(taken, this.blocks.current, descending, count);
    for (const layer of this.layers) taken = shortened(taken, layer, descending, count);
    this.context.reads?.addRange(this.name, taken.from, taken.to);
    const postings = this.merged(taken);
    if (descending)
      return { postings, rest: taken.from === span.from ? undefined : { from: span.from, to: taken.from } };
    return { postings, rest: taken.to === span.to ? undefined : { from: taken.to, to: span.to } };
  }

  /** The blocks to fetch together for `count` postings. Any share of the first one may lie outside the span. */
  private blocksHolding(count: number, first: number, last: number): number[] {
    const { blocks } = this.directory;
    const indexes = [first];
    let held = blocks[first].postings / 2;
    for (let index = first; index !== last && held < count && indexes.length < BLOCKS_PER_FETCH;) {
      indexes.push((index += Math.sign(last - first)));
      held += blocks[index].postings;
    }
    return indexes;
  }

  private withinBlock({ from, to }: Span<K>, index: number): Span<K> {
    const start = this.directory.bound(index);
    const end = this.directory.bound(index + 1);
    return {
      from: start && (!from || precedes(from, start)) ? start : from,
      to: end && (!to || precedes(end, to)) ? end : to,
    };
  }

  /** What the current block and the layers hold in a span, which must lie within that block. */
  private merged(span: Span<K>): SegmentRange<K> | undefined {
    const { current } = this.blocks;
    const stored = current && postingsIn(current, span);
    const patch = this.patchOf(span);
    const postings = patch ? applyPatch(stored, patch) : stored;
    return postings && lengthOf(postings) ? postings : undefined;
  }

  private patchOf(span: Span<K>): SegmentRange<K> | undefined {
    if (!this.layers.length) return undefined;
    const ranges = this.layers.map((layer) => postingsIn(layer, span)).filter(lengthOf);
    return ranges.length ? mergeLayers(ranges) : undefined;
  }
}

export function precedes(a: PostingPosition, b: PostingPosition): boolean {
  return a.key < b.key || (a.key === b.key && a.uid < b.uid);
}

export function postingsIn<K extends Key>(segment: Segment<K>, { from, to }: Span<K>): SegmentRange<K> {
  const start = from ? segment.seek(from.key, from.uid) : 0;
  return { segment, from: start, to: to ? Math.max(start, segment.seek(to.key, to.uid)) : segment.size };
}

function isEmptySpan({ from, to }: Span<Key>): boolean {
  return from !== undefined && to !== undefined && !precedes(from, to);
}

function lengthOf({ from, to }: SegmentRange): number {
  return to - from;
}

/** Moves the far end of a span, so that the span holds at most `count` postings of the segment. */
function shortened<K extends Key>(span: Span<K>, segment: Segment<K>, descending: boolean, count: number): Span<K> {
  const { from, to } = postingsIn(segment, span);
  if (to - from <= count) return span;
  const at = descending ? to - count : from + count;
  const position = { key: segment.keys[segment.keyIndexAt(at)], uid: segment.uids[at] };
  return descending ? { from: position, to: span.to } : { from: span.from, to: position };
}

/** About how many of a layer's postings are not deletes. */
function estimateSets({ segment: { deleted }, from, to }: SegmentRange): number {
  if (!deleted) return to - from;
  const stride = Math.ceil((to - from) / SAMPLED_POSTINGS);
  let sets = 0;
  for (let at = from; at < to; at += stride) if (!deleted[at]) sets += Math.min(stride, to - at);
  return sets;
}
