// The functions that give their hits a score.

import { refuseCall } from '../../calls.js';
import type { Column, Search, SearchFunction } from '../../contract.js';
import type { TextKind } from '../analysis/analyzer.js';
import { choice, editsOf, forgivesTypos, searchText, sizeOption } from '../arguments.js';
import type { MatchMode } from '../clauses.js';
import { readCorpusStats } from '../layout.js';
import { estimateOf } from '../matching.js';
import { EXACT, expand, MAX_EXPANSIONS, parseTextQuery, type TermMode } from '../query.js';
import { analyzerOf, findIndex, requireTextIndex, STEMS_FIRST, WORDS_FIRST } from '../text-index.js';
import type { SearchField } from './bm25.js';
import { rank, type Ranking } from './rank.js';
import { NO_SCORES, type Scored } from './scored.js';
import { SourceOpener } from './sources.js';
import { rankByTypos } from './typos.js';
import { weightedClause } from './weights.js';

/** The average length of a text, where that of the index must not be used. It is about one sentence. */
const ASSUMED_LENGTH = 20;

interface RankedRequest {
  readonly text: string;
  readonly matchMode: MatchMode;
  readonly termMode: TermMode;
}

function ranked(name: string, preferred: readonly TextKind[], read: (search: Search) => RankedRequest): SearchFunction {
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
      const columns = search.weighted ?? [{ column: search.column, weight: 1 }];
      const all = await Promise.all(
        columns.map(({ column, weight }) => fieldOf(search, request, column, weight, kinds)),
      );
      const fields = all.filter(({ query }) => query.words.length);
      const { uids, scores } = fields.length ? await rankFields(search, request, fields) : NO_SCORES;
      return { uids, scores: scores.length > uids.length ? scores.subarray(0, uids.length) : scores };
    },
    async estimate(search) {
      const { text, matchMode, termMode } = read(search);
      const index = findIndex(search.column, kindsFor(search));
      if (!index || search.weighted || termMode !== EXACT) return undefined;
      const query = parseTextQuery(analyzerOf(index), text, EXACT);
      return estimateOf(
        index,
        query.words.map((word) => weightedClause(query, word, 0)),
        matchMode,
      );
    },
  };
}

async function fieldOf(
  search: Search,
  { text, termMode }: RankedRequest,
  column: Column,
  weight: number,
  kinds: readonly TextKind[],
): Promise<SearchField> {
  if (!(weight >= 0 && weight < 1e12))
    refuseCall(search, `the weight of ${column.predicate.name} is ${weight}; expected one such as ^3`);
  const index = requireTextIndex(search.name, column, kinds);
  const query = parseTextQuery(analyzerOf(index), text, termMode);
  const completing = termMode.kind === 'exact' ? undefined : expandField(search, { index, query }, 'completer');
  const corpus = search.isolated ? search.within : undefined;
  const assumed = corpus && { nodes: corpus.length, words: corpus.length * ASSUMED_LENGTH };
  const [stats] = await Promise.all([assumed ?? readCorpusStats(index), completing]);
  return { index, weight, query, stats, corpus };
}

function rankFields(search: Search, { matchMode, termMode }: RankedRequest, fields: SearchField[]): Promise<Scored> {
  const { within, limit, accept, trace } = search;
  const opener = new SourceOpener(fields, termMode.kind !== 'exact', !within);
  const ranking: Ranking = { fields, matchMode, maxTypos: 0, opener, within, limit, accept, trace };
  if (termMode.kind === 'exact' || (termMode.kind === 'prefix' && !termMode.typos)) return rank(ranking);
  return rankByTypos(ranking, () => Promise.all(fields.map((field) => expandField(search, field, 'corrector'))));
}

async function expandField(
  search: Search,
  { index, query }: Pick<SearchField, 'index' | 'query'>,
  by: 'completer' | 'corrector',
): Promise<void> {
  const words = sizeOption(search, 'expansions', MAX_EXPANSIONS);
  const onTruncated = (spelling: string, matches: number) =>
    search.warn(
      `${search.name}(${index.column.predicate.name}): "${spelling}" stands for ${matches} words, and only ${words} ` +
        'were searched. Give more letters, or raise the option expansions.',
    );
  return expand(query, index, by, { words, onTruncated });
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
      text: searchText(search, ['typos', 'expansions', 'index']),
      matchMode: 'all',
      termMode: { kind: 'prefix', typos: forgivesTypos(search) },
    })),
    ranked('fuzzy', WORDS_FIRST, (search) => ({
      text: searchText(search, ['edits', 'expansions', 'index'], 2),
      matchMode: 'all',
      termMode: { kind: 'fuzzy', edits: editsOf(search) },
    })),
  ];
}
