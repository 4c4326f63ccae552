import { andThen, type Awaitable } from '../base/async.js';
import {
  BLOCKS_PER_FETCH,
  blocksOfRanges,
  blockSpan,
  positionsOf,
  type KeyRange,
  type ReadContext,
} from './block-window.js';
import { Directory, type PostingPosition } from './directory.js';
import { ListReader, type ListVisitor, type PostingVisitor } from './list-reader.js';
import { RunCursor, type Span } from './run-cursor.js';
import { PAST_UIDS, type Key, type SegmentRange } from './segment.js';
import type { RunState } from './snapshot.js';
import { NO_UIDS, UidBuffer, type Uids } from './uids.js';

export type { ReadContext, KeyRange, ListVisitor, PostingVisitor };

/** The lists `firstKey..endKey` of a segment, whose postings are `from..to`. A long list comes in several slices. */
export interface Slice<K extends Key> extends SegmentRange<K> {
  readonly firstKey: number;
  readonly endKey: number;
}

const NO_BLOCKS = new Directory([]);

/**
 * One snapshot of a sorted run of posting lists. Each call fetches its missing blocks in batches. The calls that return
 * an `Awaitable` give a promise only if they have to fetch. Segments never change, so a visitor may keep them.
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
    let size = this.state.stored?.postings ?? 0;
    for (const layer of this.state.layers) size += layer.size;
    return size;
  }

  /** Visits the lists of ascending `keys`, in order. A long list takes several calls, and an empty one none. */
  read(keys: ArrayLike<K>, visit: ListVisitor<K>): Awaitable<void> {
    const reader = this.reader();
    if (!reader) return this.loadDirectory().then(() => this.read(keys, visit));
    this.context.reads?.addLists(this.name, keys);
    return reader.read(keys, visit);
  }

  /** Visits, in order, those of `uids` that are in the list of `key`. It reads only the blocks where they would be. */
  find(key: K, uids: Uids, visit: PostingVisitor<K>): Awaitable<void> {
    const reader = this.reader();
    if (!reader) return this.loadDirectory().then(() => this.find(key, uids, visit));
    this.context.reads?.addPostings(this.name, key, uids);
    return reader.find(key, uids, visit);
  }

  /** Those of `uids` that are in the list of `key`. */
  intersect(key: K, uids: Uids): Awaitable<Uids> {
    const reader = this.reader();
    if (!reader) return this.loadDirectory().then(() => this.intersect(key, uids));
    this.context.reads?.addPostings(this.name, key, uids);
    return reader.intersect(key, uids);
  }

  /** One whole list. */
  uids(key: K): Awaitable<Uids> {
    const pieces: Uids[] = [];
    const reading = this.read([key], (_, segment, from, to) => pieces.push(segment.uids.subarray(from, to)));
    return reading ? reading.then(() => joined(pieces)) : joined(pieces);
  }

  /** Visits the lists in each of the ascending `ranges`, in order. */
  async readRanges(ranges: readonly KeyRange<K>[], visit: (index: number, slice: Slice<K>) => void): Promise<void> {
    const reader = this.reader() ?? (await this.loadReader());
    const { directory } = reader;
    for (let i = 0; i < ranges.length; i++) {
      const [from, to] = positionsOf(ranges[i]);
      this.context.reads?.addRange(this.name, from, to);
      const [first, last] = blockSpan(directory, from, to);
      for (let index = first; index <= last; index++) {
        if (!reader.moveTo(index)) await reader.fetch(blocksOfRanges(directory, ranges, i, index));
        const range = reader.merged(index, from, to);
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
  cursor(): Awaitable<RunCursor<K>> {
    const { directory } = this;
    if (!directory) return this.loadDirectory().then(() => this.cursor());
    return new RunCursor(this.name, directory, this.state.layers, this.context);
  }

  /** The length of a list after a uid. The directory answers for the unchanged blocks in the middle of a long one. */
  count(key: K, after = -1): Awaitable<number> {
    return andThen(this.cursor(), (cursor) => cursor.count(listSpan(key, after)));
  }

  /** The length of the list of each of the ascending `keys`. */
  async counts(keys: ArrayLike<K>): Promise<Uint32Array> {
    const counts = new Uint32Array(keys.length);
    if (keys.length === 1) counts[0] = await this.count(keys[0]);
    else await this.read(keys, (index, _, from, to) => (counts[index] += to - from));
    return counts;
  }

  /**
   * About how long a list is. No answer depends on this, so it does not count as a read. The block of a list that lies
   * in only one is fetched, since the directory cannot tell a list of one posting from a list that fills the block.
   */
  estimate(key: K): Awaitable<number> {
    const reader = this.reader();
    if (!reader) return this.loadDirectory().then(() => this.estimate(key));
    const { directory } = reader;
    const index = directory.locate(key, 0);
    const estimate = () => new RunCursor(this.name, directory, this.state.layers, this.context).estimate(listSpan(key));
    return directory.continues(index, key) || reader.moveTo(index) ? estimate() : reader.fetch([index]).then(estimate);
  }

  private async *walk(
    from: PostingPosition<K> | undefined,
    to: PostingPosition<K> | undefined,
    descending: boolean,
  ): AsyncGenerator<Slice<K>> {
    const { task, reads } = this.context;
    const reader = this.reader() ?? (await this.loadReader());
    const { directory } = reader;
    const [first, last] = blockSpan(directory, from, to);
    for (let done = 0; done <= last - first; done++) {
      const index = descending ? last - done : first + done;
      if (!reader.moveTo(index)) {
        // Read further ahead the longer the scan has lasted, so that one which stops early wastes little.
        const length = Math.min(1 + done * 3, BLOCKS_PER_FETCH, last - first + 1 - done);
        await reader.fetch(Array.from({ length }, (_, ahead) => (descending ? index - ahead : index + ahead)));
      }
      // Only the blocks that the scan reaches count as read.
      reads?.addRange(
        this.name,
        index > first ? directory.bound(index) : from,
        index < last ? directory.bound(index + 1) : to,
      );
      const range = reader.merged(index, from, to);
      if (range) yield toSlice(range);
      if (task.shouldYield) await task.yield();
    }
  }

  /** Undefined if the directory is stored apart, and has not been read yet. */
  private get directory(): Directory<K> | undefined {
    const { stored } = this.state;
    return (stored ? stored.directory : NO_BLOCKS) as Directory<K> | undefined;
  }

  private reader(): ListReader<K> | undefined {
    const { directory } = this;
    return directory && new ListReader(directory, this.state.layers, this.context);
  }

  private async loadReader(): Promise<ListReader<K>> {
    return new ListReader(await this.loadDirectory(), this.state.layers, this.context);
  }

  private async loadDirectory(): Promise<Directory<K>> {
    const { stored } = this.state;
    return (stored ? await this.context.cache.directory(stored, this.context.task) : NO_BLOCKS) as Directory<K>;
  }
}

/** The part of a list that follows a uid. */
export function listSpan<K extends Key>(key: K, after = -1): Span<K> {
  return { from: { key, uid: after + 1 }, to: { key, uid: PAST_UIDS } };
}

function joined(pieces: readonly Uids[]): Uids {
  if (pieces.length <= 1) return pieces[0] ?? NO_UIDS;
  const all = new UidBuffer(pieces.reduce((sum, piece) => sum + piece.length, 0));
  for (const piece of pieces) all.append(piece, 0, piece.length);
  return all.items;
}

function toSlice<K extends Key>({ segment, from, to }: SegmentRange<K>): Slice<K> {
  return { segment, from, to, firstKey: segment.keyIndexAt(from), endKey: segment.keyIndexAt(to - 1) + 1 };
}
