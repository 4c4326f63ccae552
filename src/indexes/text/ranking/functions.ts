// The functions that give their hits a score.

import { refuse } from '../../calls.js';
import type { Column, Search, SearchFunction } from '../../contract.js';
import type { TextKind } from '../analysis/analyzer.js';
import { choice, editsOf, searchText, sizeOption } from '../arguments.js';
import { clausesOf, EXACT, expand, MOST_EXPANSIONS, type Need, type Reading } from '../clauses.js';
import { readTotals } from '../layout.js';
import { estimateOf } from '../matching.js';
import { analyzerOf, findIndex, requireIndex, STEMS_FIRST, WORDS_FIRST } from '../text-index.js';
import type { Field } from './bm25.js';
import { rank } from './rank.js';
import { NOTHING } from './scored.js';

interface Request {
  readonly text: string;
  readonly need: Need;
  readonly reading: Reading;
}

function ranked(name: string, preferred: readonly TextKind[], read: (search: Search) => Request): SearchFunction {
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
      const fields: Field[] = [];
      for (const { column, weight } of search.weighted ?? [{ column: search.column, weight: 1 }]) {
        const field = await fieldOf(search, request, column, weight, kinds);
        if (field.clauses.length) fields.push(field);
      }
      const { uids, scores } = fields.length ? await rank(fields, request.need, search) : NOTHING;
      return { uids, scores: scores.length > uids.length ? scores.subarray(0, uids.length) : scores };
    },
    async estimate(search) {
      const { text, need, reading } = read(search);
      const index = findIndex(search.column, kindsFor(search));
      if (!index || search.weighted || reading !== EXACT) return undefined;
      return estimateOf(index, clausesOf(analyzerOf(index), text), need);
    },
  };
}

async function fieldOf(
  search: Search,
  { text, reading }: Request,
  column: Column,
  weight: number,
  kinds: readonly TextKind[],
): Promise<Field> {
  const { name } = column.predicate;
  if (!(weight >= 0 && weight < 1e12)) refuse(search, `the weight of ${name} is ${weight}; expected one such as ^3`);
  const index = requireIndex(search.name, column, kinds);
  const analyzer = analyzerOf(index);
  const clauses = clausesOf(analyzer, text, reading);
  if (reading.kind !== 'exact') {
    const words = sizeOption(search, 'expansions', MOST_EXPANSIONS);
    const onCut = (spelling: string, matches: number) =>
      search.warn(
        `${search.name}(${name}): "${spelling}" stands for ${matches} words, and only ${words} were searched. ` +
          'Give more letters, or raise the option expansions.',
      );
    for (let i = 0; i < clauses.length; i++) clauses[i] = await expand(clauses[i], index, analyzer, { words, onCut });
  }
  return { index, weight, clauses, totals: await readTotals(index) };
}

export function rankedFunctions(): SearchFunction[] {
  return [
    ranked('bm25', STEMS_FIRST, (search) => ({
      text: searchText(search, ['match', 'index']),
      need: choice(search, 'match', ['any', 'all']) ?? 'any',
      reading: EXACT,
    })),
    ranked('phrase', WORDS_FIRST, (search) => ({
      text: searchText(search, ['index']),
      need: 'phrase',
      reading: EXACT,
    })),
    ranked('prefix', WORDS_FIRST, (search) => ({
      text: searchText(search, ['expansions', 'index']),
      need: 'all',
      reading: { kind: 'prefix' },
    })),
    ranked('fuzzy', WORDS_FIRST, (search) => ({
      text: searchText(search, ['edits', 'expansions', 'index'], 2),
      need: 'all',
      reading: { kind: 'fuzzy', edits: editsOf(search) },
    })),
  ];
}
