// `highlight(p, "…")`: where a search matched in the original string, and a passage to show.

import type { Highlighted, TextRange } from '../../contract/highlight.js';
import { refuseCall } from '../calls.js';
import type { FieldFunction, FunctionCall } from '../contract.js';
import { analyzerFor, type TextKind } from './analysis/analyzer.js';
import { after, Char, charAt } from './analysis/characters.js';
import { allTokensOf, type Token } from './analysis/tokens.js';
import { choice, editsOf, forgivesTypos, searchText, sizeOption } from './arguments.js';
import { hasForms } from './layout.js';
import { EXACT, expand, MAX_EXPANSIONS, parseTextQuery, type TermMode, type TextQuery } from './query.js';
import { analyzerOf, findIndex, requireTextIndex, STEMS_FIRST, stringOf, WORDS_FIRST } from './text-index.js';
import { textMatcher, type Match } from './text-matches.js';

const SNIPPET_LENGTH = 160;
const MATCHES = ['any', 'all', 'phrase', 'prefix', 'fuzzy'] as const;

type MatchOption = (typeof MATCHES)[number];

export const highlight: FieldFunction = {
  name: 'highlight',
  types: ['string'],
  async compute(call, uids) {
    const { column } = call;
    const query = searchText(call, ['match', 'edits', 'typos', 'length', 'index']);
    const match = choice(call, 'match', MATCHES) ?? 'any';
    const length = sizeOption(call, 'length', SNIPPET_LENGTH);
    const { analyzer, words } = await readQuery(call, query, match);
    const matchesIn = textMatcher(analyzer, words, match === 'phrase' ? 'phrase' : 'any');
    const mark = (text: string): Highlighted => {
      const tokens = allTokensOf(analyzer, text);
      const matches = matchesIn(tokens);
      const ranges = joined(matches);
      return { ranges, snippet: cut(text, ranges, passage(text, tokens, matches, length)) };
    };
    const results = [];
    for (const values of await column.values(uids)) {
      const texts = values.map(stringOf);
      const value = column.predicate.list
        ? texts.map((text) => ({ value: text, ...mark(text) })).filter(({ ranges }) => ranges.length)
        : texts.map(mark)[0];
      results.push(texts.length ? ({ type: 'json', value } as const) : undefined);
      if (column.task.shouldYield) await column.task.yield();
    }
    return results;
  },
};

/** Reads the query as the search would have. Without any index, it reads it as the search's usual index would. */
async function readQuery(call: FunctionCall, text: string, match: MatchOption): Promise<TextQuery> {
  const { column } = call;
  const kinds: TextKind[] = [...(match === 'any' || match === 'all' ? STEMS_FIRST : WORDS_FIRST), 'term', 'ngram'];
  const chosen = choice(call, 'index', kinds);
  const index = chosen ? requireTextIndex(call.name, column, [chosen]) : findIndex(column, kinds);
  const analyzer = index ? analyzerOf(index) : analyzerFor(kinds[0], {}, column.lang, column.task.parts);
  const query = parseTextQuery(analyzer, text, termModeOf(call, match));
  // Which stems a prefix or a misspelt word stands for depends on the words of the index.
  if (index && hasForms(index)) {
    await expand(query, index, 'completer', { words: MAX_EXPANSIONS });
    await expand(query, index, 'corrector', { words: MAX_EXPANSIONS });
  }
  return query;
}

function termModeOf(call: FunctionCall, match: MatchOption): TermMode {
  if (match !== 'fuzzy' && 'edits' in call.options) refuseCall(call, 'edits needs match: "fuzzy"');
  if (match !== 'prefix' && 'typos' in call.options) refuseCall(call, 'typos needs match: "prefix"');
  if (match === 'fuzzy') return { kind: match, edits: editsOf(call) };
  return match === 'prefix' ? { kind: match, typos: forgivesTypos(call) } : EXACT;
}

function joined(matches: readonly Match[]): TextRange[] {
  const ranges: TextRange[] = [];
  for (const { start, end } of matches) {
    const last = ranges.at(-1);
    if (last && start <= last[1]) last[1] = Math.max(last[1], end);
    else ranges.push([start, end]);
  }
  return ranges;
}

/** The earliest range of at most `length` that has the most different words of the query, then the most matches. */
function densest(matches: readonly Match[], length: number): TextRange {
  let best: TextRange = [0, 0];
  let bestScore = 0;
  const counts = new Map<number, number>();
  for (let first = 0, next = 0; first < matches.length; first++) {
    const { start, word } = matches[first];
    for (; next < matches.length && (next === first || matches[next].end - start <= length); next++) {
      counts.set(matches[next].word, (counts.get(matches[next].word) ?? 0) + 1);
    }
    const score = counts.size * matches.length + next - first;
    if (score > bestScore) [best, bestScore] = [[start, Math.min(matches[next - 1].end, start + length)], score];
    const remaining = (counts.get(word) ?? 0) - 1;
    if (remaining) counts.set(word, remaining);
    else counts.delete(word);
  }
  return best;
}

/** The densest range with as much context as fits, ending at the edges of words where there are any. */
function passage(text: string, tokens: readonly Token[], matches: readonly Match[], length: number): TextRange {
  if (text.length <= length) return [0, text.length];
  const [from, to] = densest(matches, length);
  const earliest = Math.min(from - Math.floor((length - (to - from)) / 2), text.length - length);
  const start = earliest <= 0 ? 0 : (tokens.find((token) => token.start >= earliest)?.start ?? from);
  const latest = start + length;
  if (latest >= text.length) return [start, text.length];
  const end = tokens.findLast((token) => token.end <= latest)?.end ?? start;
  return [start, end > start ? end : characterEdge(text, start, latest)];
}

/** The nearest offset up to `at` that splits neither a surrogate pair nor a character and its marks. */
function characterEdge(text: string, start: number, at: number): number {
  while (at > start && (after(text, at - 1) > at || charAt(text, at) === Char.Extend)) at--;
  return at;
}

function cut(text: string, ranges: readonly TextRange[], [start, end]: TextRange): Highlighted['snippet'] {
  const visible = ranges.filter(([from, to]) => from < end && to > start);
  return {
    text: text.slice(start, end),
    start,
    ranges: visible.map(([from, to]) => [Math.max(from, start) - start, Math.min(to, end) - start]),
  };
}
