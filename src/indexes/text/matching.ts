// Finds the nodes that match a query, without scoring them.

import type { Run } from '../../posting/run.js';
import { NO_UIDS, UidBuffer, unionAll, type Uids } from '../../posting/uids.js';
import type { Index } from '../contract.js';
import { tokensOf } from './analysis/tokens.js';
import { distinct, type Clause, type MatchMode } from './clauses.js';
import { phraseStarts, type PhraseSlot } from './positions.js';
import { exactWord } from './query.js';
import { analyzerOf, stringOf } from './text-index.js';
import { textMatcher } from './text-matches.js';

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

export async function withAnyTerm(run: Run<string>, terms: readonly string[], within: Uids | undefined): Promise<Uids> {
  const lists: Uids[] = [];
  if (within) for (const term of terms) lists.push(await run.intersect(term, within));
  else if (terms.length === 1) return run.uids(terms[0]);
  else await run.read(terms, (_, segment, from, to) => lists.push(segment.uids.subarray(from, to)));
  return unionAll(lists);
}

/** Nodes are checked this many at a time, which bounds memory and lets other work through. */
const BATCH = 4096;

/** The nodes that pass a check which reads their positions or their values. */
export async function checkInBatches(index: Index, uids: Uids, check: (batch: Uids) => Promise<Uids>): Promise<Uids> {
  if (uids.length <= BATCH) return check(uids);
  const { task } = index.column;
  const passed = new UidBuffer();
  for (let from = 0; from < uids.length; from += BATCH) {
    const batch = await check(uids.subarray(from, from + BATCH));
    passed.append(batch, 0, batch.length);
    if (task.shouldYield) await task.yield();
  }
  return passed.toArray();
}

/** Of nodes that have every word, those where the words are in their places, and in one value of a list. */
async function verifyMatches(
  index: Index,
  clauses: readonly Clause[],
  matchMode: MatchMode,
  uids: Uids,
): Promise<Uids> {
  const { list } = index.column.predicate;
  if (clauses.length < 2 || (matchMode !== 'phrase' && !list)) return uids;
  const analyzer = analyzerOf(index);
  return checkInBatches(index, uids, async (batch) => {
    if (matchMode === 'phrase') batch = (await phraseStarts(index, slotsOf(clauses), batch)).uids();
    if (!list) return batch;
    const matchesIn = textMatcher(
      analyzer,
      clauses.map(({ token }) => exactWord(token)),
      matchMode,
    );
    return withMatchingValue(index, batch, (text) => matchesIn(tokensOf(analyzer, text)).length > 0);
  });
}

export function slotsOf(clauses: readonly Clause[]): PhraseSlot[] {
  return clauses.map(({ terms, token }) => ({ terms, position: token.position }));
}

/** Those of the nodes that have a value for which `holds` is true. */
export async function withMatchingValue(
  { column }: Index,
  uids: Uids,
  holds: (text: string) => boolean,
): Promise<Uids> {
  if (!uids.length) return uids;
  const found = new UidBuffer();
  const values = await column.values(uids);
  for (let i = 0; i < uids.length; i++) {
    if (values[i].some((value) => holds(stringOf(value)))) found.push(uids[i]);
    if (i % 16 === 15 && column.task.shouldYield) await column.task.yield();
  }
  return found.toArray();
}
