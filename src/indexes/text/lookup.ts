// The four direct look-ups in a `word` index.

import { GraphError } from '../../base/errors.js';
import type { Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import type { Column, Index } from '../contract.js';
import { equalityCandidates } from './candidates.js';
import { clausesOf, type Clause } from './clauses.js';
import { matchClauses, slotsOf, withMatchingValue } from './matching.js';
import { phraseStarts } from './positions.js';
import { analyzerOf, requireTextIndex } from './text-index.js';

/** Positions from 1 by uid for `word`, uids sorted as strings for `phrase` and `value`, a number for `count`. */
export async function lookup(
  column: Column,
  kind: 'word' | 'phrase' | 'value' | 'count',
  text: string,
): Promise<Record<`0x${string}`, number[]> | `0x${string}`[] | number> {
  const problem = problemOf(column);
  if (problem) throw new GraphError('invalid-argument', `lookup.${kind}(${column.predicate.name}): ${problem}.`);
  const index = requireTextIndex(`lookup.${kind}`, column, ['word']);
  const clauses = clausesOf(analyzerOf(index), text);
  if (kind === 'phrase') return sortedKeys(await matchClauses(index, clauses, 'phrase'));
  if (kind === 'value') return sortedKeys(await withValue(index, text));
  const word = isOneWord(clauses, text) ? clauses : [];
  if (kind === 'count' && word.length === 1) return index.run<string>().count(word[0].terms[0]);
  const uids = await matchClauses(index, word, 'phrase');
  return kind === 'count' ? uids.length : positionsOf(index, word, uids);
}

/** Says why a column cannot be looked up. Without this check, a wrong name would just find nothing. */
function problemOf({ predicate, lang }: Column): string | undefined {
  if (predicate.type !== 'string') return `expected a predicate of type string, not ${predicate.type}`;
  if (/[.:*]/.test(lang)) return `expected one language tag, such as @fr, not @${lang}`;
  return lang && !predicate.lang ? `@${lang} needs a predicate that is declared with @lang` : undefined;
}

function sortedKeys(uids: Uids): `0x${string}`[] {
  return Array.from(uids, formatUid).sort() as `0x${string}`[];
}

/** True if the text is one token, or a chain of overlapping pairs, with nothing around it. */
function isOneWord(clauses: readonly Clause[], text: string): boolean {
  const isChained = clauses.every(({ token }, i) => (i ? token.start < clauses[i - 1].token.end : token.start === 0));
  return isChained && clauses.at(-1)?.token.end === text.length;
}

async function positionsOf(index: Index, word: readonly Clause[], uids: Uids): Promise<Record<string, number[]>> {
  const { nodes, positions } = await phraseStarts(index, slotsOf(word), uids);
  const byUid: Record<string, number[]> = {};
  nodes.forEach((uid, i) => (byUid[formatUid(uid)] ??= []).push(positions[i] + 1));
  return byUid;
}

async function withValue(index: Index, text: string): Promise<Uids> {
  const analyzer = analyzerOf(index);
  const wanted = analyzer.spell(text);
  const uids = await equalityCandidates(index, text);
  return withMatchingValue(index, uids, (value) => analyzer.spell(value) === wanted);
}
