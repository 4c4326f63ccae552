// Dgraph's text functions, which match without ranking.

import { difference, NO_UIDS, union, type Uids } from '../../posting/uids.js';
import type { Column, Index, Search, SearchFunction } from '../contract.js';
import type { TextKind } from './analysis/analyzer.js';
import { termsOf } from './analysis/tokens.js';
import { searchText } from './arguments.js';
import { clausesOf, type Clause, type MatchMode } from './clauses.js';
import { estimateOf, matchClauses } from './matching.js';
import { analyzerOf, requireTextIndex } from './text-index.js';

/** `ngram` matches a text that has any this many of the query's stems in a row. */
const WINDOW = 3;

function filter(name: string, kind: TextKind, matchMode: MatchMode): SearchFunction {
  const clausesIn = (index: Index, search: Search) => clausesOf(analyzerOf(index), searchText(search, []));
  // No terms match nothing, except that in Dgraph's filters the empty string matches itself.
  const asksForEmpty = (search: Search) =>
    kind === 'term' && searchText(search, []) === '' && search.args[0].kind === 'literal';
  return {
    name,
    types: ['string'],
    textTest: kind === 'term' ? (query) => termTest(query, matchMode) : undefined,
    async search(search) {
      const index = requireTextIndex(name, search.column, [kind]);
      const { within } = search;
      if (within && asksForEmpty(search)) return { uids: await emptyAmong(search.column, within) };
      const clauses = clausesIn(index, search);
      search.trace?.(kind, { terms: clauses.flatMap((clause) => clause.terms) });
      return {
        uids: await (matchMode === 'phrase'
          ? anyWindow(index, clauses, within)
          : matchClauses(index, clauses, matchMode, within)),
      };
    },
    async estimate(search) {
      const index = search.column.index(kind);
      return index && !asksForEmpty(search) ? estimateOf(index, clausesIn(index, search), matchMode) : undefined;
    },
  };
}

function termTest(query: string, matchMode: MatchMode): (text: string) => boolean {
  const wanted = termsOf(query);
  return (text) => {
    const terms = new Set(termsOf(text));
    const isThere = (term: string) => terms.has(term);
    return matchMode === 'all' ? wanted.length > 0 && wanted.every(isThere) : wanted.some(isThere);
  };
}

async function emptyAmong(column: Column, uids: Uids): Promise<Uids> {
  const values = await column.values(uids);
  return uids.filter((_, i) => values[i].some(({ value }) => value === ''));
}

async function anyWindow(index: Index, clauses: readonly Clause[], within: Uids | undefined): Promise<Uids> {
  let found = NO_UIDS;
  for (let start = 0; start === 0 || start + WINDOW <= clauses.length; start++) {
    const window = clauses.slice(start, start + WINDOW);
    found = union(found, await matchClauses(index, window, 'phrase', within && difference(within, found)));
    if (index.column.task.shouldYield) await index.column.task.yield();
  }
  return found;
}

export function filters(): SearchFunction[] {
  return [
    filter('allofterms', 'term', 'all'),
    filter('anyofterms', 'term', 'any'),
    filter('alloftext', 'fulltext', 'all'),
    filter('anyoftext', 'fulltext', 'any'),
    filter('ngram', 'ngram', 'phrase'),
  ];
}
