import {
  BLOCKS_PER_FETCH,
  blocksOfLists,
  blocksOfPostings,
  blocksOfRanges,
  blockSpan,
  BlockWindow,
  positionsOf,
  type KeyRange,
  type ReadContext,
} from './block-window.js';
import { Directory, type PostingPosition } from './directory.js';
import { applyPatch, mergeLayers } from './merge.js';
import { openCursor, type RunCursor } from './run-cursor.js';
import { PAST_UIDS, type Key, type Segment, type SegmentRange } from './segment.js';
import type { RunState } from './snapshot.js';
import { gallop, interpolate, NO_UIDS, UidBuffer, type Uids } from './uids.js';

export type { ReadContext, KeyRange };

/** The lists `firstKey..endKey` of a segment, whose postings are `from..to`. A long list comes in several slices. */
export interface Slice<K extends Key> extends SegmentRange<K> {
  readonly firstKey: number;
  readonly endKey: number;
}

/** Receives the postings `from..to`, which belong to the `index`th key asked for. */
export type ListVisitor<K extends Key> = (index: number, segment: Segment<K>, from: number, to: number) => void;

/** Receives the posting of the `index`th uid asked for. */
export type PostingVisitor<K extends Key> = (index: number, segment: Segment<K>, posting: number) => void;

const NO_BLOCKS = new Directory([]);

/**
 * One snapshot of a sorted run of posting lists. Each call fetches its missing blocks in batches, and awaits nothing
 * when they are cached. Segments never change, so a visitor may keep them.
 */
export class Run<K extends Key> {
  constructor(
    readonly name: string,
    /** The same object for as long as the run is unchanged. */
    readonly state: RunState<K>,
    private readonly context: ReadContext,
  ) {}

  /** About how many postings there are. Never too low. */
  get size(): number {
    return this.state.layers.reduce((sum, layer) => sum + layer.size, this.state.stored?.postings ?? 0);
  }

  /** Visits the lists of ascending `keys`, in order. A long list takes several calls, and an empty one none. */
  async read(keys: ArrayLike<K>, visit: ListVisitor<K>): Promise<void> {
    this.context.reads?.addLists(this.name, keys);
    if (this.isEmpty) return;
    const directory = this.loadedDirectory() ?? (await this.loadDirectory());
    const blocks = new BlockWindow(directory, this.context);
    const { layers } = this.state;
    for (let i = 0, index = 0; i < keys.length; i++) {
      const key = keys[i];
      const changed = anyHas(layers, key);
      for (index = directory.locate(key, 0, index); ; index++) {
        if (!blocks.moveTo(index)) await blocks.fetch(blocksOfLists(directory, keys, i, index));
        const block = blocks.current;
        if (changed) {
          const range = this.mergedRange(directory, index, block, { key, uid: 0 }, { key, uid: PAST_UIDS });
          if (range) visit(i, range.segment, range.from, range.to);
        } else if (block) {
          const at = block.indexOfKey(key);
          if (at >= 0) visit(i, block, block.starts[at], block.starts[at + 1]);
        }
        if (!directory.continues(index, key)) break;
      }
    }
  }

  /** Visits, in order, those of `uids` that are in the list of `key`. It reads only the blocks where they would be. */
  async find(key: K, uids: Uids, visit: PostingVisitor<K>): Promise<void> {
    this.context.reads?.addPostings(this.name, key, uids);
    if (this.isEmpty) return;
    const directory = this.loadedDirectory() ?? (await this.loadDirectory());
    const blocks = new BlockWindow(directory, this.context);
    const layers = this.state.layers.map((layer) => new ListSeeker(layer, key));
    let base: ListSeeker<K> | undefined;
    let blockEnd = 0;
    for (let i = 0, index = 0; i < uids.length; i++) {
      const uid = uids[i];
      let found: ListSeeker<K> | undefined;
      for (let n = layers.length - 1; n >= 0 && !found; n--) if (layers[n].seek(uid)) found = layers[n];
      if (found) {
        if (!found.segment.deleted?.[found.at]) visit(i, found.segment, found.at);
        continue;
      }
      if (uid >= blockEnd) {
        index = directory.locate(key, uid, index);
        if (!blocks.moveTo(index)) await blocks.fetch(blocksOfPostings(directory, key, uids, i));
        base = blocks.current && new ListSeeker(blocks.current, key);
        blockEnd = directory.continues(index, key) ? directory.blocks[index + 1].uid : PAST_UIDS;
      }
      if (base?.seek(uid)) visit(i, base.segment, base.at);
    }
  }

  /** Visits the lists in each of the ascending `ranges`, in order. */
  async readRanges(ranges: readonly KeyRange<K>[], visit: (index: number, slice: Slice<K>) => void): Promise<void> {
    const directory = this.loadedDirectory() ?? (await this.loadDirectory());
    const blocks = new BlockWindow(directory, this.context);
    for (let i = 0; i < ranges.length; i++) {
      const [from, to] = positionsOf(ranges[i]);
      this.context.reads?.addRange(this.name, from, to);
      const [first, last] = blockSpan(directory, from, to);
      for (let index = first; index <= last; index++) {
        if (!blocks.moveTo(index)) await blocks.fetch(blocksOfRanges(directory, ranges, i, index));
        const range = this.mergedRange(directory, index, blocks.current, from, to);
        if (range) visit(i, toSlice(range));
      }
    }
  }

  /** The lists in a range, a block at a time, for a reader that may stop early. Each slice ascends within itself. */
  scan(range: KeyRange<K> = {}, descending = false): AsyncGenerator<Slice<K>> {
    const [from, to] = positionsOf(range);
    return this.walk(from, to, descending);
  }

  /** One list from just after a uid, a block at a time. Only `from..to` of each slice belongs to the answer. */
  iterate(key: K, after = -1): AsyncGenerator<Slice<K>> {
    return this.walk({ key, uid: after + 1 }, { key, uid: PAST_UIDS }, false);
  }

  /** For reading a few postings at a time, from any position and in either direction. */
  cursor(): RunCursor<K> | Promise<RunCursor<K>> {
    return openCursor(this.name, this.state, this.context);
  }

  /** One whole list. */
  async uids(key: K): Promise<Uids> {
    const ranges: Uids[] = [];
    await this.read([key], (_, segment, from, to) => ranges.push(segment.uids.subarray(from, to)));
    if (ranges.length <= 1) return ranges[0] ?? NO_UIDS;
    const all = new UidBuffer(ranges.reduce((sum, range) => sum + range.length, 0));
    for (const range of ranges) all.append(range, 0, range.length);
    return all.items;
  }

  /** Those of `uids` that are in the list of `key`. */
  async intersect(key: K, uids: Uids): Promise<Uids> {
    const found = new UidBuffer();
    await this.find(key, uids, (index) => found.push(uids[index]));
    return found.toArray();
  }

  /** The length of a list after a uid. The directory answers for the unchanged blocks in the middle of a long one. */
  async count(key: K, after = -1): Promise<number> {
    const from = { key, uid: after + 1 };
    const to = { key, uid: PAST_UIDS };
    this.context.reads?.addRange(this.name, from, to);
    const directory = this.loadedDirectory() ?? (await this.loadDirectory());
    const blocks = new BlockWindow(directory, this.context);
    const [first, last] = blockSpan(directory, from, to);
    let count = 0;
    for (let index = first; index <= last; index++) {
      if (index > first && index < last && !this.patch(directory.bound(index), directory.bound(index + 1))) {
        count += directory.blocks[index].postings;
        continue;
      }
      if (!blocks.moveTo(index)) await blocks.fetch([index]);
      const range = this.mergedRange(directory, index, blocks.current, from, to);
      if (range) count += range.to - range.from;
    }
    return count;
  }

  /** The length of the list of each of the ascending `keys`. */
  async counts(keys: ArrayLike<K>): Promise<Uint32Array> {
    const counts = new Uint32Array(keys.length);
    if (keys.length === 1) counts[0] = await this.count(keys[0]);
    else await this.read(keys, (index, _, from, to) => (counts[index] += to - from));
    return counts;
  }

  private async *walk(
    from: PostingPosition<K> | undefined,
    to: PostingPosition<K> | undefined,
    descending: boolean,
  ): AsyncGenerator<Slice<K>> {
    const { task, reads } = this.context;
    reads?.addRange(this.name, from, to);
    const directory = this.loadedDirectory() ?? (await this.loadDirectory());
    const blocks = new BlockWindow(directory, this.context);
    const [first, last] = blockSpan(directory, from, to);
    for (let done = 0; done <= last - first; done++) {
      const index = descending ? last - done : first + done;
      if (!blocks.moveTo(index)) {
        // Read further ahead the longer the scan has lasted, so that one which stops early wastes little.
        const length = Math.min(1 + done * 3, BLOCKS_PER_FETCH, last - first + 1 - done);
        await blocks.fetch(Array.from({ length }, (_, ahead) => (descending ? index - ahead : index + ahead)));
      }
      const range = this.mergedRange(directory, index, blocks.current, from, to);
      if (range) yield toSlice(range);
      if (task.shouldYield) await task.yield();
    }
  }

  /** What a block and the layers over it hold between two positions. */
  private mergedRange(
    directory: Directory<K>,
    index: number,
    block: Segment<K> | undefined,
    from: PostingPosition<K> | undefined,
    to: PostingPosition<K> | undefined,
  ): SegmentRange<K> | undefined {
    let range = block && rangeBetween(block, from, to);
    if (this.state.layers.length) {
      const start = directory.bound(index);
      const end = directory.bound(index + 1);
      const patch = this.patch(
        start && (!from || precedes(from, start)) ? start : from,
        end && (!to || precedes(end, to)) ? end : to,
      );
      if (patch) range = applyPatch(range, patch);
    }
    return range && range.from < range.to ? range : undefined;
  }

  private patch(from: PostingPosition<K> | undefined, to: PostingPosition<K> | undefined): SegmentRange<K> | undefined {
    const ranges = this.state.layers
      .map((layer) => rangeBetween(layer, from, to))
      .filter((range) => range.from < range.to);
    return ranges.length ? mergeLayers(ranges) : undefined;
  }

  private get isEmpty(): boolean {
    return !this.state.stored && !this.state.layers.length;
  }

  private loadedDirectory(): Directory<K> | undefined {
    return (this.state.stored ? this.state.stored.directory : NO_BLOCKS) as Directory<K> | undefined;
  }

  private async loadDirectory(): Promise<Directory<K>> {
    const { stored } = this.state;
    return (stored ? await this.context.cache.directory(stored, this.context.task) : NO_BLOCKS) as Directory<K>;
  }
}

/** Looks for ascending uids in one list of a segment. */
class ListSeeker<K extends Key> {
  at = 0;
  private readonly end: number = 0;
  private started = false;

  constructor(
    readonly segment: Segment<K>,
    key: K,
  ) {
    const index = segment.indexOfKey(key);
    if (index < 0) return;
    this.at = segment.starts[index];
    this.end = segment.starts[index + 1];
  }

  seek(uid: number): boolean {
    const { uids } = this.segment;
    // In a list without gaps, as a column or a type mostly is, the distance in uids is the distance in postings.
    const guess = this.at + uid - uids[this.at];
    if (guess >= this.at && guess < this.end && uids[guess] === uid) this.at = guess;
    else this.at = this.started ? gallop(uids, uid, this.at, this.end) : interpolate(uids, uid, this.at, this.end);
    this.started = true;
    return this.at < this.end && uids[this.at] === uid;
  }
}

function anyHas<K extends Key>(layers: readonly Segment<K>[], key: K): boolean {
  for (const layer of layers) if (layer.indexOfKey(key) >= 0) return true;
  return false;
}

function precedes(a: PostingPosition, b: PostingPosition): boolean {
  return a.key < b.key || (a.key === b.key && a.uid < b.uid);
}

export function rangeBetween<K extends Key>(
  segment: Segment<K>,
  from?: PostingPosition<K>,
  to?: PostingPosition<K>,
): SegmentRange<K> {
  return {
    segment,
    from: from ? segment.seek(from.key, from.uid) : 0,
    to: to ? segment.seek(to.key, to.uid) : segment.size,
  };
}

function toSlice<K extends Key>({ segment, from, to }: SegmentRange<K>): Slice<K> {
  return { segment, from, to, firstKey: segment.keyIndexAt(from), endKey: segment.keyIndexAt(to - 1) + 1 };
}
