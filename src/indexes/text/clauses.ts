// A clause is one word of a query, as the keys to look up for it.

import type { Analyzer } from './analysis/analyzer.js';
import { queryTokensOf, type Token } from './analysis/tokens.js';

export interface Clause {
  readonly token: Token;
  /** The keys, in ascending order. A text has the word when it has any of them. */
  readonly terms: readonly string[];
}

/** How many of the clauses a text must have: one, all, or all in their places. */
export type MatchMode = 'any' | 'all' | 'phrase';

/** The primary tokens of a query other than stop words, which is all that Dgraph's functions and the look-ups ask for. */
export function clausesOf(analyzer: Analyzer, text: string): Clause[] {
  return queryTokensOf(analyzer, text).flatMap((token) =>
    token.terms.length ? { token, terms: token.terms.toSorted() } : [],
  );
}

export function haveSameTerms(a: Clause, b: Clause): boolean {
  return a.terms.length === b.terms.length && a.terms.every((term, i) => term === b.terms[i]);
}

/** The clauses without those that repeat an earlier one. */
export function distinct<C extends Clause>(clauses: readonly C[]): readonly C[] {
  if (clauses.length < 2) return clauses;
  const byFirstTerm = new Map<string, C[]>();
  return clauses.filter((clause) => {
    const earlier = byFirstTerm.get(clause.terms[0]) ?? [];
    if (earlier.some((other) => haveSameTerms(other, clause))) return false;
    byFirstTerm.set(clause.terms[0], [...earlier, clause]);
    return true;
  });
}
