// Adds up the scores of a query's words, a word at a time, doing as little as the wanted number of hits allows.

import type { Task } from '../../../base/task.js';
import { difference, NO_UIDS, union, unionAll, type Uids } from '../../../posting/uids.js';
import type { Search } from '../../contract.js';
import { confirm, matching, needsConfirming } from '../matching.js';
import { distinct, type Need } from '../pattern.js';
import { score, sourceOf, type Field, type Source } from './bm25.js';
import { above, best, entryScore, NOTHING, partOf, sumOfEither, type Scored } from './scored.js';

type Narrow = (uids: Uids) => Promise<Uids>;

export async function rank(fields: readonly Field[], need: Need, search: Search): Promise<Scored> {
  const { within, limit, column } = search;
  const sources: Source[] = [];
  for (const field of fields) for (const clause of distinct(field.clauses)) sources.push(await sourceOf(field, clause));
  const checks = [confirmation(fields, need), search.accept].filter((check) => check !== undefined);
  const required = need === 'any' ? [] : requiredWords(sources, fields.length);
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

/**
 * The sources of each word that a node must have in some field, rarest word first. Fields may read the query
 * differently; what one of them takes for a stop word is not required.
 */
function requiredWords(sources: readonly Source[], fields: number): Source[][] {
  const byStart = new Map<number, Source[]>();
  for (const source of sources) {
    const { start } = source.clause.token;
    byStart.set(start, [...(byStart.get(start) ?? []), source]);
  }
  const sizeOf = (word: Source[]) => word.reduce((sum, source) => sum + source.size, 0);
  return [...byStart.values()].filter((word) => word.length === fields).sort((a, b) => sizeOf(a) - sizeOf(b));
}

async function scoreAll(
  required: Source[][],
  sources: Source[],
  within: Uids | undefined,
  task: Task,
): Promise<Scored> {
  let total: Scored | undefined;
  for (const word of required) {
    let earned = NOTHING;
    for (const source of word) earned = sumOfEither(earned, await score(source, total?.uids ?? within));
    if (!earned.uids.length) return NOTHING;
    total = total ? partOf(total, earned.uids, earned.scores) : earned;
    if (required.length > 2 && task.due) await task.pause();
  }
  total ??= NOTHING;
  const counted = new Set(required.flat());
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
