// Finds phrases by the positions in postings.

import type { Run } from '../../posting/run.js';
import type { Segment } from '../../posting/segment.js';
import { gallop, lowerBound, UidBuffer, type Uids } from '../../posting/uids.js';
import type { Index } from '../contract.js';
import { formsEnd, hasForms } from './layout.js';

/** One word of a phrase. */
export interface PhraseSlot {
  /** The keys of which one has to stand there. More than `MAX_PROBED_TERMS` must be in ascending order. */
  readonly terms: readonly string[];
  readonly position: number;
  /** The postings of the keys, if they have been read already. */
  readonly lists?: readonly TermList[] | undefined;
  /** If given, only the postings that pass count. */
  readonly accepts?: (term: number, segment: Segment<string>, posting: number) => boolean;
}

/** Positions in nodes, ascending by node and then by position. */
class PositionList {
  readonly nodes: number[] = [];
  readonly positions: number[] = [];
  length = 0;

  /** Adds the positions of a posting, each less `offset`. */
  addPosting({ uids, bytes, offsets }: Segment<string>, posting: number, offset: number, skipsForms: boolean): void {
    if (!offsets) return;
    const start = offsets[posting];
    let at = skipsForms ? formsEnd(bytes, start + 1) : start + 1;
    if (bytes[start] === 0) while (bytes[at++] > 127);
    for (let position = -offset, shift = 0; at < offsets[posting + 1]; at++) {
      position += (bytes[at] & 127) << shift;
      shift = bytes[at] > 127 ? shift + 7 : 0;
      if (shift === 0) this.add(uids[posting], position);
    }
  }

  /** The positions that are in both lists, or in either. */
  merge(other: PositionList, keep: 'both' | 'either'): PositionList {
    const merged = new PositionList();
    for (let i = 0, j = 0; i < this.length || j < other.length;) {
      let order = i === this.length ? 1 : j === other.length ? -1 : 0;
      order ||= this.nodes[i] - other.nodes[j] || this.positions[i] - other.positions[j];
      if (order > 0 && keep === 'either') merged.add(other.nodes[j], other.positions[j]);
      else if (order === 0 || keep === 'either') merged.add(this.nodes[i], this.positions[i]);
      if (order <= 0) i++;
      if (order >= 0) j++;
    }
    return merged;
  }

  uids(): Uids {
    const { nodes } = this;
    const found = new UidBuffer();
    for (let i = 0; i < this.length; i++) if (i === 0 || nodes[i] !== nodes[i - 1]) found.push(nodes[i]);
    return found.toArray();
  }

  private add(node: number, position: number): void {
    this.nodes[this.length] = node;
    this.positions[this.length++] = position;
  }
}

/** Where in these nodes the first slot stands with all the others in their places. */
export async function phraseStarts(index: Index, slots: readonly PhraseSlot[], uids: Uids): Promise<PositionList> {
  const run = index.run<string>();
  const skipsForms = hasForms(index);
  const { task } = index.column;
  let starts: PositionList | undefined;
  for (const { terms, position, lists, accepts } of slots) {
    const offset = position - slots[0].position;
    const byTerm: PositionList[] = [];
    const collect: FoundPostingVisitor = (term, segment, posting) => {
      if (accepts && !accepts(term, segment, posting)) return;
      (byTerm[term] ??= new PositionList()).addPosting(segment, posting, offset, skipsForms);
    };
    const candidates = starts?.uids() ?? uids;
    if (lists) findInLists(lists, candidates, collect);
    else await findPostings(run, terms, candidates, collect);
    const ofSlot = unionOf(byTerm.filter(Boolean));
    starts = starts?.merge(ofSlot, 'both') ?? ofSlot;
    if (!starts.length) break;
    if (slots.length > 2 && task.shouldYield) await task.yield();
  }
  return starts ?? new PositionList();
}

function unionOf(lists: readonly PositionList[]): PositionList {
  if (lists.length <= 1) return lists[0] ?? new PositionList();
  const half = lists.length >> 1;
  return unionOf(lists.slice(0, half)).merge(unionOf(lists.slice(half)), 'either');
}

/** Receives a posting of the `term`th key, which belongs to the `node`th uid asked for. */
export type FoundPostingVisitor = (term: number, segment: Segment<string>, posting: number, node: number) => void;

/** Up to this many lists are probed for the nodes, which spares reading a common word whole. More are read in one pass. */
export const MAX_PROBED_TERMS = 4;

/** Visits the postings that these nodes have under these keys, key by key. */
async function findPostings(
  run: Run<string>,
  terms: readonly string[],
  uids: Uids,
  visit: FoundPostingVisitor,
): Promise<void> {
  if (terms.length > MAX_PROBED_TERMS) {
    return run.read(terms, (term, segment, from, to) => findInList({ term, segment, from, to }, uids, visit));
  }
  for (let term = 0; term < terms.length; term++) {
    await run.find(terms[term], uids, (node, segment, posting) => visit(term, segment, posting, node));
  }
}

/** The postings `from..to` of a segment, which belong to the `term`th key of a clause. */
export interface TermList {
  readonly term: number;
  readonly segment: Segment<string>;
  readonly from: number;
  readonly to: number;
}

/** Testing a posting against a bitmap is about this many times as quick as a step of galloping. */
const TESTS_PER_GALLOP = 16;
/** A bitmap of this many bits fits the processor's cache. Uids that share a bit are told apart by a search. */
const BITMAP_BITS = 1 << 17;

/** Visits the postings that these nodes have in the lists, list by list. */
export function findInLists(lists: readonly TermList[], uids: Uids, visit: FoundPostingVisitor): void {
  if (lists.length <= MAX_PROBED_TERMS) return lists.forEach((list) => findInList(list, uids, visit));
  const bitmap = new Int32Array(BITMAP_BITS / 32);
  for (const uid of uids) bitmap[(uid & (BITMAP_BITS - 1)) >>> 5] |= 1 << uid;
  for (const list of lists) {
    if (list.to - list.from > uids.length * TESTS_PER_GALLOP) findInList(list, uids, visit);
    else findByBitmap(list, bitmap, uids, visit);
  }
}

function findByBitmap(
  { term, segment, from, to }: TermList,
  bitmap: Int32Array,
  uids: Uids,
  visit: FoundPostingVisitor,
) {
  const listed = segment.uids;
  for (let posting = from; posting < to; posting++) {
    const uid = listed[posting];
    if (!(bitmap[(uid & (BITMAP_BITS - 1)) >>> 5] & (1 << uid))) continue;
    const node = lowerBound(uids, uid);
    if (uids[node] === uid) visit(term, segment, posting, node);
  }
}

function findInList({ term, segment, from, to }: TermList, uids: Uids, visit: FoundPostingVisitor): void {
  for (let node = 0; from < to;) {
    node = gallop(uids, segment.uids[from], node);
    if (node === uids.length) return;
    if (uids[node] === segment.uids[from]) visit(term, segment, from++, node);
    else from = gallop(segment.uids, uids[node], from, to);
  }
}
