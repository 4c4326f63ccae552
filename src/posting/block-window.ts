// Which blocks a read needs, and getting them in batches.

import type { Task } from '../base/task.js';
import type { BlockCache } from './cache.js';
import type { Directory, PostingPosition } from './directory.js';
import type { ReadSet } from './read-set.js';
import { PAST_UIDS, type Key, type Segment } from './segment.js';
import { gallop, type Uids } from './uids.js';

/** What a read needs: the cache to read through, the task that it runs in, and where to note what it read. */
export interface ReadContext {
  readonly cache: BlockCache;
  readonly task: Task;
  readonly reads?: ReadSet | undefined;
}

/** The keys from `from` to `to`, both included unless said otherwise. A missing end is open. */
export interface KeyRange<K extends Key> {
  readonly from?: K;
  readonly to?: K;
  readonly excludeFrom?: boolean;
  readonly excludeTo?: boolean;
}

/** Blocks fetched in one request. It bounds what a read holds beyond the cache. */
export const BLOCKS_PER_FETCH = 64;

/** The blocks that one read has in hand. It holds its last batch itself, since a small cache may not. */
export class BlockWindow<K extends Key> {
  /** Undefined in a run that has no blocks. */
  current: Segment<K> | undefined;
  private index = -1;
  private batch: Map<number, Segment> | undefined;

  constructor(
    readonly directory: Directory<K>,
    private readonly context: ReadContext,
  ) {}

  /** Makes a block the current one. Returns false if it has to be fetched first. */
  moveTo(index: number): boolean {
    const { blocks } = this.directory;
    if (index === this.index || !blocks.length) return true;
    const block = this.batch?.get(index) ?? this.context.cache.peek(blocks[index].id);
    if (!block) return false;
    this.current = block as Segment<K>;
    this.index = index;
    this.context.task.blocksUsed++;
    return true;
  }

  /** Fetches the blocks that the read needs next, and moves to the first. */
  async fetch(upcoming: Iterable<number>): Promise<void> {
    this.context.task.fetches++;
    const indexes: number[] = [];
    for (const index of upcoming) if (index !== indexes.at(-1) && indexes.push(index) === BLOCKS_PER_FETCH) break;
    const refs = indexes.map((index) => this.directory.blocks[index]);
    const segments = await this.context.cache.load(refs, this.context.task);
    this.batch = new Map(indexes.map((index, i) => [index, segments[i]]));
    this.moveTo(indexes[0]);
  }
}

export function positionsOf<K extends Key>(
  range: KeyRange<K>,
): [PostingPosition<K> | undefined, PostingPosition<K> | undefined] {
  const { from, to } = range;
  return [
    from === undefined ? undefined : { key: from, uid: range.excludeFrom ? PAST_UIDS : 0 },
    to === undefined ? undefined : { key: to, uid: range.excludeTo ? 0 : PAST_UIDS },
  ];
}

export function blockSpan<K extends Key>(
  directory: Directory<K>,
  from?: PostingPosition<K>,
  to?: PostingPosition<K>,
): [number, number] {
  const first = from ? directory.locate(from.key, from.uid) : 0;
  return [first, to ? directory.locate(to.key, to.uid - 1, first) : Math.max(0, directory.blocks.length - 1)];
}

export function* blocksOfLists<K extends Key>(directory: Directory<K>, keys: ArrayLike<K>, i: number, index: number) {
  for (; i < keys.length; i++) {
    yield (index = directory.locate(keys[i], 0, index));
    while (directory.continues(index, keys[i])) yield ++index;
  }
}

export function* blocksOfPostings<K extends Key>(directory: Directory<K>, key: K, uids: Uids, i: number) {
  for (let index = 0; i < uids.length; i = gallop(uids, directory.blocks[index + 1].uid, i)) {
    yield (index = directory.locate(key, uids[i], index));
    if (!directory.continues(index, key)) return;
  }
}

export function* blocksOfRanges<K extends Key>(
  directory: Directory<K>,
  ranges: readonly KeyRange<K>[],
  i: number,
  at: number,
) {
  for (let n = i; n < ranges.length; n++) {
    const [first, last] = blockSpan(directory, ...positionsOf(ranges[n]));
    for (let index = n === i ? at : first; index <= last; index++) yield index;
  }
}
