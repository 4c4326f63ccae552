// Adds up the scores of a query's words, a word at a time, doing as little as the wanted number of hits allows.

import type { Task } from '../../../base/task.js';
import { difference, NO_UIDS, union, unionAll, type Uids } from '../../../posting/uids.js';
import type { Search } from '../../contract.js';
import { distinct, keyOf, type MatchMode } from '../clauses.js';
import { matchClauses, needsVerifying, verifyMatches } from '../matching.js';
import { score, sourceOf, type ScoreSource, type SearchField } from './bm25.js';
import { above, best, kthScore, NO_SCORES, subsetOf, sumOfEither, type Scored } from './scored.js';

type Verifier = (uids: Uids) => Promise<Uids>;

export async function rank(fields: readonly SearchField[], matchMode: MatchMode, search: Search): Promise<Scored> {
  const { within, limit, column } = search;
  const sources: ScoreSource[] = [];
  for (const field of fields) for (const clause of distinct(field.clauses)) sources.push(await sourceOf(field, clause));
  const checks = [verifierFor(fields, matchMode), search.accept].filter((check) => check !== undefined);
  const required = matchMode === 'any' ? [] : requiredWords(sources, fields);
  const scored = required.length
    ? await scoreAll(required, sources, within, column.task)
    : await scoreAny(sources, within, checks.length ? undefined : limit, column.task);
  search.trace?.(fields[0].index.kind.name, {
    terms: sources.flatMap((source) => source.clause.terms),
    postings: sources.reduce((sum, source) => sum + source.size, 0),
    ranked: scored.uids.length,
  });
  if (checks.length) return bestPassing(scored, checks, limit ?? Infinity);
  return limit ? best(scored, limit) : scored;
}

/** The sources of each word that a node must have in some field, rarest word first. */
function requiredWords(sources: readonly ScoreSource[], fields: readonly SearchField[]): ScoreSource[][] {
  const words = fields.length === 1 ? sources.map((source) => [source]) : wordsAcross(sources, fields);
  const sizeOf = (word: ScoreSource[]) => word.reduce((sum, source) => sum + source.size, 0);
  return words.sort((a, b) => sizeOf(a) - sizeOf(b));
}

/**
 * Fields may read the query differently: `node.js` is one word or two. Wherever any of them starts a word, a node
 * needs what one of them reads there, unless one takes it for a stop word.
 */
function wordsAcross(sources: readonly ScoreSource[], fields: readonly SearchField[]): ScoreSource[][] {
  // For each field and offset in the query, the number of the source that is read there.
  const sourcesByOffset = fields.map((field) => {
    const numbers = new Map(sources.flatMap((each, i) => (each.field === field ? [[keyOf(each.clause), i]] : [])));
    const sourceAt: (number | undefined)[] = [];
    for (const clause of field.clauses) {
      const number = numbers.get(keyOf(clause));
      for (let at = clause.token.start; at < clause.token.end; at++) sourceAt[at] = number;
    }
    return sourceAt;
  });
  const words = new Map<string, ScoreSource[]>();
  for (const { token } of fields.flatMap((field) => field.clauses)) {
    const word = sourcesByOffset.flatMap((sourceAt) => sourceAt[token.start] ?? []);
    if (word.length < fields.length) continue;
    words.set(
      word.join(),
      word.map((i) => sources[i]),
    );
  }
  return [...words.values()];
}

async function scoreAll(
  required: ScoreSource[][],
  sources: ScoreSource[],
  within: Uids | undefined,
  task: Task,
): Promise<Scored> {
  let total: Scored | undefined;
  const counted = new Set<ScoreSource>();
  for (const word of required) {
    let earned = NO_SCORES;
    for (const source of word) {
      // A source that stands for several words earns its score once.
      const scoring = counted.has(source) ? { ...source, maxScore: 0 } : source;
      earned = sumOfEither(earned, await score(scoring, total?.uids ?? within));
      counted.add(source);
    }
    if (!earned.uids.length) return NO_SCORES;
    total = total ? subsetOf(total, earned.uids, earned.scores) : earned;
    if (required.length > 2 && task.shouldYield) await task.yield();
  }
  total ??= NO_SCORES;
  for (const source of sources) {
    if (!counted.has(source)) total = sumOfEither(total, await score(source, total.uids));
  }
  return total;
}

/** This margin covers the rounding error in a sum of upper bounds. */
const MARGIN = 1e-9;

/**
 * MaxScore: the words that can earn most go first. Once all that is left could not lift a newcomer into the best
 * `limit`, the common words are only looked up for the remaining candidates.
 */
async function scoreAny(
  sources: ScoreSource[],
  within: Uids | undefined,
  limit = Infinity,
  task: Task,
): Promise<Scored> {
  const present = sources.filter((source) => source.size).sort((a, b) => b.maxScore - a.maxScore);
  let left = present.reduce((sum, source) => sum + source.maxScore, 0) * (1 + MARGIN);
  let total = NO_SCORES;
  for (const source of present) {
    const floor = kthScore(total, limit) - left;
    if (floor > 0) total = above(total, floor);
    total = sumOfEither(total, await score(source, floor > 0 ? total.uids : within));
    left -= source.maxScore;
    if (present.length > 2 && task.shouldYield) await task.yield();
  }
  return total;
}

/** A phrase has to stand in one field. Words that are merely all required may be spread over several. */
function verifierFor(fields: readonly SearchField[], matchMode: MatchMode): Verifier | undefined {
  if (fields.length === 1) {
    const { index, clauses } = fields[0];
    return needsVerifying(index, clauses, matchMode)
      ? (uids) => verifyMatches(index, clauses, matchMode, uids)
      : undefined;
  }
  if (matchMode !== 'phrase') return undefined;
  return async (uids) =>
    unionAll(await Promise.all(fields.map((each) => matchClauses(each.index, each.clauses, matchMode, uids))));
}

/** Checks the best first, in growing batches, until `limit` have passed. */
async function bestPassing(scored: Scored, checks: readonly Verifier[], limit: number): Promise<Scored> {
  let checked = NO_UIDS;
  let passed = NO_UIDS;
  for (let wanted = limit * 2; passed.length < limit && checked.length < scored.uids.length; wanted *= 4) {
    const { uids } = best(scored, wanted);
    let batch = difference(uids, checked);
    for (const check of checks) if (batch.length) batch = await check(batch);
    passed = union(passed, batch);
    checked = uids;
  }
  return best(subsetOf(scored, passed), limit);
}
