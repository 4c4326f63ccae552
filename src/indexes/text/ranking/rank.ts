// Adds up the scores of a query's words, a word at a time, doing as little as the wanted number of hits allows.

import type { Task } from '../../../base/task.js';
import { difference, NO_UIDS, union, type Uids } from '../../../posting/uids.js';
import type { Search } from '../../contract.js';
import type { MatchMode } from '../clauses.js';
import { isSecondaryKey } from '../layout.js';
import { score, scoreBest, type ScoreSource, type SearchField } from './bm25.js';
import { above, best, kthScore, NO_SCORES, subsetOf, sumOfEither, type Scored } from './scored.js';
import type { SourceOpener, Sources } from './sources.js';
import { verifierFor, type Verifier } from './verify.js';
import { wholeValueScores } from './whole-values.js';

export interface Ranking extends Pick<Search, 'within' | 'limit' | 'accept' | 'trace'> {
  readonly fields: readonly SearchField[];
  readonly matchMode: MatchMode;
  /** The most typos that any one word is forgiven. */
  readonly maxTypos: number;
  readonly opener: SourceOpener;
}

/** The nodes that match a query, before any checks. */
interface Candidates {
  /** The best `count` of them, in uid order. */
  best(count: number): Scored | Promise<Scored>;
  /** How many have been scored, or at most will be. */
  readonly size: number;
}

/** The best `limit` nodes that match, in uid order. */
export async function rank(ranking: Ranking): Promise<Scored> {
  const { fields, matchMode, maxTypos, within, limit = Infinity } = ranking;
  const { sources, words } = await ranking.opener.open(maxTypos);
  const checks = [verifierFor(fields, sources, matchMode, maxTypos), ranking.accept].filter((check) => !!check);
  const candidates = await (sources.length === 1 && !within && limit < Infinity
    ? candidatesOfOneWord(ranking, sources[0])
    : scoredCandidates(ranking, { sources, words }, checks.length ? Infinity : limit));
  ranking.trace?.(fields[0].index.kind.name, {
    terms: sources.flatMap(({ clause, postings }) =>
      clause.terms.filter((term, i) => postings.counts[i] || !isSecondaryKey(term)),
    ),
    postings: sources.reduce((sum, { postings }) => sum + postings.size, 0),
    ranked: candidates.size,
  });
  return checks.length ? bestPassing(candidates, checks, limit) : candidates.best(limit);
}

/** With one word in one field there is nothing to add up, so only the best nodes are ever kept. */
async function candidatesOfOneWord({ fields, maxTypos }: Ranking, source: ScoreSource): Promise<Candidates> {
  const bonuses = await wholeValueScores(fields, [source], maxTypos, undefined);
  const whole = sumOfEither(bonuses, await score(source, bonuses.uids));
  const bestOf = async (count: number) => {
    const scored = await scoreBest(source, count);
    if (!whole.uids.length) return scored;
    return best(sumOfEither(whole, subsetOf(scored, difference(scored.uids, whole.uids))), count);
  };
  return { size: source.postings.size, best: bestOf };
}

/** Scores every node that matches, except some that cannot be among the best `limit`. */
async function scoredCandidates(ranking: Ranking, { sources, words }: Sources, limit: number): Promise<Candidates> {
  const { fields, matchMode, maxTypos, within } = ranking;
  const { task } = fields[0].index.column;
  let scored: Scored;
  if (matchMode !== 'any' && words.length) {
    scored = await scoreAll(words, sources, within, task);
    if (scored.uids.length)
      scored = sumOfEither(scored, await wholeValueScores(fields, sources, maxTypos, scored.uids));
  } else {
    scored = await scoreAny(sources, await wholeValueScores(fields, sources, maxTypos, within), within, limit, task);
  }
  return { size: scored.uids.length, best: (count) => best(scored, count) };
}

async function scoreAll(
  required: readonly ScoreSource[][],
  sources: readonly ScoreSource[],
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
 * Adds the words' scores to `total` by MaxScore: the words that can earn most go first. Once all that is left could not
 * lift a newcomer into the best `limit`, the common words are only looked up for the remaining candidates.
 */
async function scoreAny(
  sources: readonly ScoreSource[],
  total: Scored,
  within: Uids | undefined,
  limit: number,
  task: Task,
): Promise<Scored> {
  const present = sources.filter(({ postings }) => postings.size).sort((a, b) => b.maxScore - a.maxScore);
  let left = present.reduce((sum, source) => sum + source.maxScore, 0) * (1 + MARGIN);
  for (const source of present) {
    const floor = kthScore(total, limit) - left;
    if (floor > 0) total = above(total, floor);
    total = sumOfEither(total, await score(source, floor > 0 ? total.uids : within));
    left -= source.maxScore;
    if (present.length > 2 && task.shouldYield) await task.yield();
  }
  return total;
}

/** Checks the best first, in growing batches, until `limit` have passed. */
async function bestPassing(candidates: Candidates, checks: readonly Verifier[], limit: number): Promise<Scored> {
  let checked = NO_UIDS;
  let passed = NO_UIDS;
  for (let wanted = limit; ; wanted *= 4) {
    const scored = await candidates.best(wanted);
    let batch = difference(scored.uids, checked);
    for (const check of checks) if (batch.length) batch = await check(batch);
    passed = union(passed, batch);
    checked = scored.uids;
    if (passed.length < limit && checked.length === wanted) continue;
    return best(passed.length === checked.length ? scored : subsetOf(scored, passed), limit);
  }
}
