// The functions that give their hits a score.

import { refuseCall } from '../../calls.js';
import type { Column, Search, SearchFunction } from '../../contract.js';
import type { TextKind } from '../analysis/analyzer.js';
import { choice, editsOf, searchText, sizeOption } from '../arguments.js';
import { clausesOf, EXACT, expand, MAX_EXPANSIONS, type MatchMode, type TermMode } from '../clauses.js';
import { readCorpusStats } from '../layout.js';
import { estimateOf } from '../matching.js';
import { analyzerOf, findIndex, requireTextIndex, STEMS_FIRST, WORDS_FIRST } from '../text-index.js';
import type { SearchField } from './bm25.js';
import { rank } from './rank.js';
import { NO_SCORES } from './scored.js';

interface RankedQuery {
  readonly text: string;
  readonly matchMode: MatchMode;
  readonly termMode: TermMode;
}

function ranked(name: string, preferred: readonly TextKind[], read: (search: Search) => RankedQuery): SearchFunction {
  const kindsFor = (search: Search) => {
    const chosen = choice(search, 'index', preferred);
    return chosen ? [chosen] : preferred;
  };
  return {
    name,
    types: ['string'],
    best: 'highest',
    async search(search) {
      const request = read(search);
      const kinds = kindsFor(search);
      const fields: SearchField[] = [];
      for (const { column, weight } of search.weighted ?? [{ column: search.column, weight: 1 }]) {
        const field = await fieldOf(search, request, column, weight, kinds);
        if (field.clauses.length) fields.push(field);
      }
      const { uids, scores } = fields.length ? await rank(fields, request.matchMode, search) : NO_SCORES;
      return { uids, scores: scores.length > uids.length ? scores.subarray(0, uids.length) : scores };
    },
    async estimate(search) {
      const { text, matchMode, termMode } = read(search);
      const index = findIndex(search.column, kindsFor(search));
      if (!index || search.weighted || termMode !== EXACT) return undefined;
      return estimateOf(index, clausesOf(analyzerOf(index), text), matchMode);
    },
  };
}

async function fieldOf(
  search: Search,
  { text, termMode }: RankedQuery,
  column: Column,
  weight: number,
  kinds: readonly TextKind[],
): Promise<SearchField> {
  const { name } = column.predicate;
  if (!(weight >= 0 && weight < 1e12))
    refuseCall(search, `the weight of ${name} is ${weight}; expected one such as ^3`);
  const index = requireTextIndex(search.name, column, kinds);
  const analyzer = analyzerOf(index);
  const clauses = clausesOf(analyzer, text, termMode);
  if (termMode.kind !== 'exact') {
    const words = sizeOption(search, 'expansions', MAX_EXPANSIONS);
    const onTruncated = (spelling: string, matches: number) =>
      search.warn(
        `${search.name}(${name}): "${spelling}" stands for ${matches} words, and only ${words} were searched. ` +
          'Give more letters, or raise the option expansions.',
      );
    for (let i = 0; i < clauses.length; i++)
      clauses[i] = await expand(clauses[i], index, analyzer, { words, onTruncated });
  }
  return { index, weight, clauses, stats: await readCorpusStats(index) };
}

export function rankedFunctions(): SearchFunction[] {
  return [
    ranked('bm25', STEMS_FIRST, (search) => ({
      text: searchText(search, ['match', 'index']),
      matchMode: choice(search, 'match', ['any', 'all']) ?? 'any',
      termMode: EXACT,
    })),
    ranked('phrase', WORDS_FIRST, (search) => ({
      text: searchText(search, ['index']),
      matchMode: 'phrase',
      termMode: EXACT,
    })),
    ranked('prefix', WORDS_FIRST, (search) => ({
      text: searchText(search, ['expansions', 'index']),
      matchMode: 'all',
      termMode: { kind: 'prefix' },
    })),
    ranked('fuzzy', WORDS_FIRST, (search) => ({
      text: searchText(search, ['edits', 'expansions', 'index'], 2),
      matchMode: 'all',
      termMode: { kind: 'fuzzy', edits: editsOf(search) },
    })),
  ];
}
