// Turns a word of a query into the keys to look up, each with the share of the word's score that it earns.

import type { Analyzer } from '../analysis/analyzer.js';
import type { Clause } from '../clauses.js';
import { formOf, MORE_FORMS, secondaryKey } from '../layout.js';
import type { Alternative, QueryWord, TextQuery } from '../query.js';
import type { Expansion } from '../vocabulary.js';

export interface TermWeight {
  /** From 0 to 1. On `fulltext` it is for the spellings of the stem that `byForm` does not have. */
  similarity: number;
  readonly byForm: Map<number, number> | undefined;
  /** The most that any spelling earns. */
  highest: number;
  /** True if the term only completes what was typed. */
  isCompletion: boolean;
}

export interface WeightedClause extends Clause {
  /** One for each term. */
  readonly weights: readonly TermWeight[];
}

/**
 * The share that an inexact match earns: another form of the stem, a piece of a compound, or a completion. Someone who
 * types one word means that word. In a longer query the other words tell more than its form does.
 */
function inexactShare({ typedWords }: TextQuery): number {
  const square = Math.max(1, typedWords * typedWords);
  return square / (square + 2);
}

export function weightedClause(query: TextQuery, word: QueryWord, maxTypos: number): WeightedClause {
  return weigh(word, query.analyzer, inexactShare(query), (expansion) => expansion.typos <= maxTypos);
}

/** The clause of a word, with those of its expansions that `includes` accepts. */
export function weigh(
  { token, alternatives }: QueryWord,
  analyzer: Analyzer,
  inexact: number,
  includes: (expansion: Expansion) => boolean,
): WeightedClause {
  const table = new WeightTable(analyzer, inexact);
  for (const alternative of alternatives) table.addAlternative(alternative, includes);
  const terms = [...table.weights.keys()].sort();
  return { token, terms, weights: terms.map((term) => table.weights.get(term) as TermWeight) };
}

class WeightTable {
  readonly weights = new Map<string, TermWeight>();

  constructor(
    private readonly analyzer: Analyzer,
    private readonly inexact: number,
  ) {}

  addAlternative({ token, isExact, expansions }: Alternative, includes: (expansion: Expansion) => boolean): void {
    const { analyzer, inexact } = this;
    const asPrimary = isExact ? 1 : inexact;
    // What is secondary in the query, such as `wi-fi`, is secondary in a text that has just the same.
    const asSecondary = isExact && token.secondary ? 1 : inexact;
    for (const term of token.terms) {
      this.add(term, token.spelling, asPrimary, false);
      if (analyzer.respell) this.add(secondaryKey(term), token.spelling, asSecondary, false);
    }
    for (const expansion of expansions) {
      if (!includes(expansion)) continue;
      const { spelling, typos, isCompletion } = expansion;
      const completed = isCompletion ? (inexact * (1 + Math.min(1, token.spelling.length / spelling.length))) / 2 : 1;
      const similarity = completed / (1 + typos);
      const term = analyzer.termOf(spelling);
      // Another form of the stem may be primary where this one is not.
      if (expansion.primary || analyzer.stems) this.add(term, spelling, similarity * asPrimary, isCompletion);
      if (expansion.secondary) this.add(secondaryKey(term), spelling, similarity * asSecondary, isCompletion);
    }
  }

  private add(term: string, spelling: string, similarity: number, isCompletion: boolean): void {
    const { stems } = this.analyzer;
    let weight = this.weights.get(term);
    if (!weight) {
      weight = { similarity: 0, byForm: stems ? new Map() : undefined, highest: 0, isCompletion };
      this.weights.set(term, weight);
    }
    weight.highest = Math.max(weight.highest, similarity);
    weight.isCompletion &&= isCompletion;
    weight.similarity = Math.max(weight.similarity, stems ? similarity * this.inexact : similarity);
    if (!weight.byForm) return;
    const form = formOf(spelling);
    weight.byForm.set(form, Math.max(similarity, weight.byForm.get(form) ?? 0));
  }
}

/** The best similarity that `byForm` has for the forms that start at `at`, or 0. */
export function formSimilarity(byForm: ReadonlyMap<number, number>, bytes: Uint8Array, at: number): number {
  let best = 0;
  do best = Math.max(best, byForm.get(bytes[at] & ~MORE_FORMS) ?? 0);
  while (bytes[at++] >= MORE_FORMS);
  return best;
}
