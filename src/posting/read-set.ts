import type { PostingPosition } from './directory.js';
import type { Key, Segment } from './segment.js';
import type { RunChange } from './snapshot.js';

/** Past this many entries for one run, all of it counts as read. That can only cause a needless rerun. */
const MAX_ENTRIES = 20_000;

class RunReads {
  everything = false;
  readonly lists = new Set<Key>();
  readonly postings = new Map<Key, Set<number>>();
  readonly ranges: [from: PostingPosition | undefined, to: PostingPosition | undefined][] = [];
  private entryCount = 0;

  /** Counts `count` more entries. Returns false once the whole run counts as read. */
  reserve(count: number): boolean {
    this.everything ||= (this.entryCount += count) > MAX_ENTRIES;
    return !this.everything;
  }

  overlaps(segment: Segment): boolean {
    if (this.everything) return true;
    const { keys, starts, uids } = segment;
    for (let k = 0; k < keys.length; k++) {
      if (this.lists.has(keys[k])) return true;
      const read = this.postings.get(keys[k]);
      if (read) for (let at = starts[k]; at < starts[k + 1]; at++) if (read.has(uids[at])) return true;
    }
    return this.ranges.some(
      ([from, to]) =>
        (from ? segment.seek(from.key, from.uid) : 0) < (to ? segment.seek(to.key, to.uid) : segment.size),
    );
  }
}

/** What a query looked for, found or not, to tell later whether a commit could have changed its answer. */
export class ReadSet {
  readonly byRun = new Map<string, RunReads>();

  get runs(): Iterable<string> {
    return this.byRun.keys();
  }

  addLists(run: string, keys: ArrayLike<Key>): void {
    const reads = this.of(run);
    if (reads.reserve(keys.length)) for (let i = 0; i < keys.length; i++) reads.lists.add(keys[i]);
  }

  addPostings(run: string, key: Key, uids: ArrayLike<number>): void {
    const reads = this.of(run);
    if (!reads.reserve(uids.length)) return;
    let read = reads.postings.get(key);
    if (!read) reads.postings.set(key, (read = new Set()));
    for (let i = 0; i < uids.length; i++) read.add(uids[i]);
  }

  addRange(run: string, from: PostingPosition | undefined, to: PostingPosition | undefined): void {
    const reads = this.of(run);
    const last = reads.ranges.at(-1);
    // A scan notes one piece after another, in either direction.
    if (last && from && last[1] === from) last[1] = to;
    else if (last && to && last[0] === to) last[0] = from;
    else if (reads.reserve(20)) reads.ranges.push([from, to]);
  }

  /** A change with `clear` stands for any change at all. */
  overlaps({ run, clear, segment }: RunChange): boolean {
    const reads = this.byRun.get(run);
    return reads !== undefined && (clear || (segment !== undefined && reads.overlaps(segment)));
  }

  private of(run: string): RunReads {
    let reads = this.byRun.get(run);
    if (!reads) this.byRun.set(run, (reads = new RunReads()));
    return reads;
  }
}
