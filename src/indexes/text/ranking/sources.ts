// Opens the postings of each word of a query in each field, and works out which of them a node must have.

import { distinct, haveSameTerms } from '../clauses.js';
import type { QueryWord, TextQuery } from '../query.js';
import { maxScoreOf, score, type ScoreSource, type SearchField } from './bm25.js';
import { ClausePostings } from './clause-postings.js';
import { weightedClause, type WeightedClause } from './weights.js';

export interface Sources {
  readonly sources: readonly ScoreSource[];
  /** For each word that a node must have, its sources in all the fields. The rarest word comes first. */
  readonly words: readonly ScoreSource[][];
}

/** Opens the sources of one search, once for each number of typos that it tries. */
export class SourceOpener {
  /** The clauses of words that are forgiven no typo. They and their postings are the same each time. */
  private readonly clauses = new Map<QueryWord, WeightedClause>();
  private readonly sources = new Map<WeightedClause, Promise<ScoreSource>>();

  constructor(
    private readonly fields: readonly SearchField[],
    /** True if the fields share one measure of how rare a word is, so that only their weights tell them apart. */
    private readonly sharesRarity: boolean,
    /** True if any node may match, so that a query of one word reads all of its postings. */
    private readonly isUnfiltered: boolean,
  ) {}

  async open(maxTypos: number): Promise<Sources> {
    const { fields, sharesRarity } = this;
    const clauses = fields.map(({ query }) => query.words.map((word) => this.clauseOf(query, word, maxTypos)));
    const opening: Promise<ScoreSource>[] = [];
    fields.forEach((field, i) => {
      for (const clause of distinct(clauses[i])) opening.push(this.sourceOf(field, clause));
    });
    let sources = await Promise.all(opening);
    if (sharesRarity && fields.length > 1) sources = withSharedRarity(sources, fields);
    const words = fields.length === 1 ? sources.map((source) => [source]) : wordsAcross(sources, fields, clauses);
    // The order of a sum decides its last digits, so even that must not depend on nodes outside a corpus.
    if (fields[0].corpus) return { sources, words };
    const sizeOf = (word: ScoreSource[]) => word.reduce((sum, { postings }) => sum + postings.size, 0);
    return { sources, words: words.sort((a, b) => sizeOf(a) - sizeOf(b)) };
  }

  private clauseOf(query: TextQuery, word: QueryWord, maxTypos: number): WeightedClause {
    const clause = this.clauses.get(word) ?? weightedClause(query, word, maxTypos);
    if (!word.alternatives.some(({ corrector }) => corrector)) this.clauses.set(word, clause);
    return clause;
  }

  private sourceOf(field: SearchField, clause: WeightedClause): Promise<ScoreSource> {
    const source =
      this.sources.get(clause) ?? openSource(field, clause, this.isUnfiltered && field.query.words.length === 1);
    this.sources.set(clause, source);
    return source;
  }
}

async function openSource(field: SearchField, clause: WeightedClause, needsAll: boolean): Promise<ScoreSource> {
  const postings = await ClausePostings.open(field.index.run(), clause.terms, needsAll);
  const { weight, stats, corpus } = field;
  const sourceFor = (frequency: number) => ({
    field,
    clause,
    postings,
    frequency,
    maxScore: maxScoreOf(weight, stats.nodes, frequency),
  });
  return sourceFor(corpus ? (await score(sourceFor(0), corpus)).uids.length : postings.longestList);
}

/** Scores each word as if the largest field had it as often as any field does. */
function withSharedRarity(sources: readonly ScoreSource[], fields: readonly SearchField[]): ScoreSource[] {
  const nodes = Math.max(...fields.map(({ stats }) => stats.nodes));
  const frequencies = new Map<number, number>();
  for (const { clause, frequency } of sources) {
    const { start } = clause.token;
    frequencies.set(start, Math.max(frequency, frequencies.get(start) ?? 0));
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
