// Finds the nodes that match a query, without scoring them.

import type { Run } from '../../posting/run.js';
import type { Segment } from '../../posting/segment.js';
import { NO_UIDS, UidBuffer, unionAll, type Uids } from '../../posting/uids.js';
import type { Index } from '../contract.js';
import { tokensOf } from './analysis/analyzer.js';
import { distinct, matchesIn, type Clause, type MatchMode } from './clauses.js';
import { analyzerOf, stringOf } from './text-index.js';

/** The nodes, of `within` if given, that satisfy `matchMode`. No clauses match nothing. */
export async function matchClauses(
  index: Index,
  clauses: readonly Clause[],
  matchMode: MatchMode,
  within?: Uids,
): Promise<Uids> {
  const run = index.run<string>();
  const words = distinct(clauses);
  if (matchMode === 'any') return withAnyTerm(run, [...new Set(words.flatMap((word) => word.terms))].sort(), within);
  const sizes = new Map<Clause, number>();
  for (const word of words) sizes.set(word, words.length > 1 ? await sizeOf(run, word) : 0);
  let uids = within;
  for (const [word] of [...sizes].sort((a, b) => a[1] - b[1])) {
    uids = await withAnyTerm(run, word.terms, uids);
    if (!uids.length) break;
  }
  return words.length && uids ? verifyMatches(index, clauses, matchMode, uids) : NO_UIDS;
}

/** About how many nodes `matchClauses` would find. */
export async function estimateOf(index: Index, clauses: readonly Clause[], matchMode: MatchMode): Promise<number> {
  const [first = 0, ...others] = await Promise.all(clauses.map((clause) => sizeOf(index.run(), clause)));
  return others.reduce((a, b) => (matchMode === 'any' ? a + b : Math.min(a, b)), first);
}

async function sizeOf(run: Run<string>, { terms }: Clause): Promise<number> {
  return (await run.counts(terms)).reduce((sum, count) => sum + count, 0);
}

async function withAnyTerm(run: Run<string>, terms: readonly string[], within: Uids | undefined): Promise<Uids> {
  const lists: Uids[] = [];
  if (within) for (const term of terms) lists.push(await run.intersect(term, within));
  else if (terms.length === 1) return run.uids(terms[0]);
  else await run.read(terms, (_, segment, from, to) => lists.push(segment.uids.subarray(from, to)));
  return unionAll(lists);
}

/** True if a node that has every word may still fail to match. */
export function needsVerifying({ column }: Index, clauses: readonly Clause[], matchMode: MatchMode): boolean {
  return clauses.length > 1 && (matchMode === 'phrase' || (matchMode === 'all' && column.predicate.list === true));
}

/** Nodes are checked this many at a time, which bounds memory and lets other work through. */
const BATCH = 4096;

/** Of nodes that have every word, those where the words are in their places, and in one value of a list. */
export async function verifyMatches(
  index: Index,
  clauses: readonly Clause[],
  matchMode: MatchMode,
  uids: Uids,
): Promise<Uids> {
  if (!needsVerifying(index, clauses, matchMode)) return uids;
  const { predicate, task } = index.column;
  const verified = new UidBuffer();
  for (let from = 0; from < uids.length; from += BATCH) {
    let batch = uids.length > BATCH ? uids.subarray(from, from + BATCH) : uids;
    if (matchMode === 'phrase') batch = await withPhrase(index, clauses, batch);
    if (predicate.list) batch = await inOneValue(index, clauses, matchMode, batch);
    verified.append(batch, 0, batch.length);
    if (task.shouldYield) await task.yield();
  }
  return verified.toArray();
}

async function inOneValue(index: Index, clauses: readonly Clause[], matchMode: MatchMode, uids: Uids): Promise<Uids> {
  const analyzer = analyzerOf(index);
  const holds = (text: string) => matchesIn(tokensOf(analyzer, text), clauses, matchMode).length > 0;
  const values = await index.column.values(uids);
  return uids.filter((_, i) => values[i].some((value) => holds(stringOf(value))));
}

async function withPhrase(index: Index, clauses: readonly Clause[], uids: Uids): Promise<Uids> {
  const { nodes, length } = await phraseStarts(index, clauses, uids);
  const found = new UidBuffer();
  for (let i = 0; i < length; i++) if (i === 0 || nodes[i] !== nodes[i - 1]) found.push(nodes[i]);
  return found.toArray();
}

/** Positions in nodes, ascending by node and then by position. */
class PositionList {
  readonly nodes: number[] = [];
  readonly positions: number[] = [];
  length = 0;

  add(node: number, position: number): void {
    this.nodes[this.length] = node;
    this.positions[this.length++] = position;
  }

  /** Adds the positions of a posting, each less `offset`. */
  addPosting({ uids, bytes, offsets }: Segment<string>, posting: number, offset: number): void {
    if (!offsets) return;
    let at = offsets[posting];
    if (bytes[at++] === 0) while (bytes[at++] > 127);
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
}

/** Where in these nodes the clauses stand as they do in the query. There must be at least one clause. */
export async function phraseStarts(index: Index, clauses: readonly Clause[], uids: Uids): Promise<PositionList> {
  const run = index.run<string>();
  const { task } = index.column;
  let starts: PositionList | undefined;
  for (const { terms, token } of clauses) {
    const offset = token.position - clauses[0].token.position;
    let ofClause: PositionList | undefined;
    for (const term of terms) {
      const places = new PositionList();
      await run.find(term, uids, (_, segment, posting) => places.addPosting(segment, posting, offset));
      ofClause = ofClause?.merge(places, 'either') ?? places;
    }
    starts = (ofClause && starts?.merge(ofClause, 'both')) ?? ofClause;
    if (!starts?.length) break;
    if (clauses.length > 2 && task.shouldYield) await task.yield();
  }
  return starts ?? new PositionList();
}
