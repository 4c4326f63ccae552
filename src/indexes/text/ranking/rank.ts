// Adds up the scores of a query's words, a word at a time, doing as little as the wanted number of hits allows.

import type { Task } from '../../../base/task.js';
import { difference, NO_UIDS, union, unionAll, type Uids } from '../../../posting/uids.js';
import type { Search } from '../../contract.js';
import { distinct, keyOf, type Need } from '../clauses.js';
import { confirm, matching, needsConfirming } from '../matching.js';
import { score, sourceOf, type Field, type Source } from './bm25.js';
import { above, best, entryScore, NOTHING, partOf, sumOfEither, type Scored } from './scored.js';

type Narrow = (uids: Uids) => Promise<Uids>;

export async function rank(fields: readonly Field[], need: Need, search: Search): Promise<Scored> {
  const { within, limit, column } = search;
  const sources: Source[] = [];
  for (const field of fields) for (const clause of distinct(field.clauses)) sources.push(await sourceOf(field, clause));
  const checks = [confirmation(fields, need), search.accept].filter((check) => check !== undefined);
  const required = need === 'any' ? [] : requiredWords(sources, fields);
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
function requiredWords(sources: readonly Source[], fields: readonly Field[]): Source[][] {
  const words = fields.length === 1 ? sources.map((source) => [source]) : wordsAcross(sources, fields);
  const sizeOf = (word: Source[]) => word.reduce((sum, source) => sum + source.size, 0);
  return words.sort((a, b) => sizeOf(a) - sizeOf(b));
}

/**
 * Fields may read the query differently: `node.js` is one word or two. Wherever any of them starts a word, a node
 * needs what one of them reads there, unless one takes it for a stop word.
 */
function wordsAcross(sources: readonly Source[], fields: readonly Field[]): Source[][] {
  // For each field and offset in the query, the number of the source that is read there.
  const readings = fields.map((field) => {
    const numbers = new Map(sources.flatMap((each, i) => (each.field === field ? [[keyOf(each.clause), i]] : [])));
    const reading: (number | undefined)[] = [];
    for (const clause of field.clauses) {
      const number = numbers.get(keyOf(clause));
      for (let at = clause.token.start; at < clause.token.end; at++) reading[at] = number;
    }
    return reading;
  });
  const words = new Map<string, Source[]>();
  for (const { token } of fields.flatMap((field) => field.clauses)) {
    const word = readings.flatMap((reading) => reading[token.start] ?? []);
    if (word.length < fields.length) continue;
    words.set(
      word.join(),
      word.map((i) => sources[i]),
    );
  }
  return [...words.values()];
}

async function scoreAll(
  required: Source[][],
  sources: Source[],
  within: Uids | undefined,
  task: Task,
): Promise<Scored> {
  let total: Scored | undefined;
  const counted = new Set<Source>();
  for (const word of required) {
    let earned = NOTHING;
    for (const source of word) {
      // A source that stands for several words earns its score once.
      const scoring = counted.has(source) ? { ...source, ceiling: 0 } : source;
      earned = sumOfEither(earned, await score(scoring, total?.uids ?? within));
      counted.add(source);
    }
    if (!earned.uids.length) return NOTHING;
    total = total ? partOf(total, earned.uids, earned.scores) : earned;
    if (required.length > 2 && task.due) await task.pause();
  }
  total ??= NOTHING;
  for (const source of sources) {
    if (!counted.has(source)) total = sumOfEither(total, await score(source, total.uids));
  }
  return total;
}

/** Covers the rounding in a sum of ceilings. */
const MARGIN = 1e-9;

/**
 * MaxScore: the words that can earn most go first. Once all that is left could not lift a newcomer into the best
 * `limit`, the common words are only looked up for the nodes still in the race.
 */
async function scoreAny(sources: Source[], within: Uids | undefined, limit = Infinity, task: Task): Promise<Scored> {
  const present = sources.filter((source) => source.size).sort((a, b) => b.ceiling - a.ceiling);
  let left = present.reduce((sum, source) => sum + source.ceiling, 0) * (1 + MARGIN);
  let total = NOTHING;
  for (const source of present) {
    const floor = entryScore(total, limit) - left;
    if (floor > 0) total = above(total, floor);
    total = sumOfEither(total, await score(source, floor > 0 ? total.uids : within));
    left -= source.ceiling;
    if (present.length > 2 && task.due) await task.pause();
  }
  return total;
}

/** A phrase has to stand in one field. Words that are merely all required may be spread over several. */
function confirmation(fields: readonly Field[], need: Need): Narrow | undefined {
  if (fields.length === 1) {
    const { index, clauses } = fields[0];
    return needsConfirming(index, clauses, need) ? (uids) => confirm(index, clauses, need, uids) : undefined;
  }
  if (need !== 'phrase') return undefined;
  return async (uids) =>
    unionAll(await Promise.all(fields.map((each) => matching(each.index, each.clauses, need, uids))));
}

/** Checks the best first, in growing batches, until `limit` have passed. */
async function bestPassing(scored: Scored, checks: readonly Narrow[], limit: number): Promise<Scored> {
  let checked = NO_UIDS;
  let passed = NO_UIDS;
  for (let wanted = limit * 2; passed.length < limit && checked.length < scored.uids.length; wanted *= 4) {
    const { uids } = best(scored, wanted);
    let batch = difference(uids, checked);
    for (const check of checks) if (batch.length) batch = await check(batch);
    passed = union(passed, batch);
    checked = uids;
  }
  return best(partOf(scored, passed), limit);
}
