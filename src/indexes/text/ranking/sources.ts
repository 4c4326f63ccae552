// Opens the postings of each word of a query in each field, and works out which of them a node must have.

import { distinct, haveSameTerms } from '../clauses.js';
import { maxScoreOf, type ScoreSource, type SearchField } from './bm25.js';
import { ClausePostings } from './clause-postings.js';
import { weightedClauses, type WeightedClause } from './weights.js';

export interface Sources {
  readonly sources: readonly ScoreSource[];
  /** For each word that a node must have, its sources in all the fields. The rarest word comes first. */
  readonly words: readonly ScoreSource[][];
}

/** `isUnfiltered` says that any node may match, so that a query of one word reads all of its postings. */
export async function openSources(
  fields: readonly SearchField[],
  maxTypos: number,
  sharesRarity: boolean,
  isUnfiltered: boolean,
): Promise<Sources> {
  const clauses = fields.map(({ query }) => weightedClauses(query, maxTypos));
  const opening = fields.flatMap((field, i) =>
    distinct(clauses[i]).map((clause) => openSource(field, clause, isUnfiltered && clauses[i].length === 1)),
  );
  let sources = await Promise.all(opening);
  if (sharesRarity && fields.length > 1) sources = withSharedRarity(sources, fields);
  const words = fields.length === 1 ? sources.map((source) => [source]) : wordsAcross(sources, fields, clauses);
  const sizeOf = (word: ScoreSource[]) => word.reduce((sum, { postings }) => sum + postings.size, 0);
  return { sources, words: words.sort((a, b) => sizeOf(a) - sizeOf(b)) };
}

async function openSource(field: SearchField, clause: WeightedClause, needsAll: boolean): Promise<ScoreSource> {
  const postings = await ClausePostings.open(field.index.run(), clause.terms, needsAll);
  return { field, clause, postings, maxScore: maxScoreOf(field.weight, field.stats.nodes, postings.longestList) };
}

/** Scores each word as if the largest field had it as often as any field does. */
function withSharedRarity(sources: readonly ScoreSource[], fields: readonly SearchField[]): ScoreSource[] {
  const nodes = Math.max(...fields.map(({ stats }) => stats.nodes));
  const frequencies = new Map<number, number>();
  for (const { clause, postings } of sources) {
    const { start } = clause.token;
    frequencies.set(start, Math.max(postings.longestList, frequencies.get(start) ?? 0));
  }
  return sources.map((source) => {
    const frequency = frequencies.get(source.clause.token.start) ?? 0;
    return { ...source, maxScore: maxScoreOf(source.field.weight, nodes, frequency) };
  });
}

/**
 * Fields may read the query differently: `baker's` is one word or two. Wherever any of them starts a word, a node
 * needs what one of them reads there, unless one takes it for a stop word.
 */
function wordsAcross(
  sources: readonly ScoreSource[],
  fields: readonly SearchField[],
  clauses: readonly WeightedClause[][],
): ScoreSource[][] {
  // For each field and offset in the query, the number of the source that is read there.
  const sourcesByOffset = fields.map((field, i) => {
    const sourceAt: (number | undefined)[] = [];
    for (const clause of clauses[i]) {
      const number = sources.findIndex((each) => each.field === field && haveSameTerms(each.clause, clause));
      for (let at = clause.token.start; at < clause.token.end; at++) sourceAt[at] = number;
    }
    return sourceAt;
  });
  const words = new Map<string, number[]>();
  for (const { token } of clauses.flat()) {
    const word = sourcesByOffset.flatMap((sourceAt) => sourceAt[token.start] ?? []);
    if (word.length === fields.length) words.set(word.join(), word);
  }
  return Array.from(words.values(), (word) => word.map((i) => sources[i]));
}
