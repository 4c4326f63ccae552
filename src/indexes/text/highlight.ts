// `highlight(p, "…")`: where a search matched in the original string, and a passage to show.

import type { Uids } from '../../posting/uids.js';
import { refuseCall } from '../calls.js';
import type { FieldFunction, FunctionCall } from '../contract.js';
import { analyzerFor, type TextKind } from './analysis/analyzer.js';
import { allTokensOf, type Token } from './analysis/tokens.js';
import { choice, editsOf, forgivesTypos, searchText, sizeOption } from './arguments.js';
import { hasForms } from './layout.js';
import { EXACT, expand, MAX_EXPANSIONS, parseTextQuery, type TermMode, type TextQuery } from './query.js';
import { highlighted } from './snippet.js';
import { analyzerOf, findIndex, requireTextIndex, STEMS_FIRST, stringOf, WORDS_FIRST } from './text-index.js';
import { textMatcher, type Match } from './text-matches.js';

const SNIPPET_LENGTH = 160;
const OPTIONS = ['match', 'edits', 'typos', 'length', 'index'];
const MATCHES = ['any', 'all', 'phrase', 'prefix', 'fuzzy'] as const;

type MatchOption = (typeof MATCHES)[number];

/** One value of a node, and where it matches. */
interface MatchedText {
  readonly text: string;
  readonly tokens: readonly Token[];
  readonly matches: readonly Match[];
}

export const highlight: FieldFunction = {
  name: 'highlight',
  types: ['string'],
  async compute(call, uids, otherCalls) {
    const { column } = call;
    const matchText = await matcherFor(call);
    const length = sizeOption(call, 'length', SNIPPET_LENGTH);
    let peers: Promise<Peer[]> | undefined;
    const results = [];
    for (const [row, values] of (await column.values(uids)).entries()) {
      let texts = values.map((value) => matchText(stringOf(value)));
      if (forgivesTypos(call) && texts.some(({ matches }) => matches.some(({ typos }) => typos))) {
        peers ??= peersOf(call, otherCalls(), uids);
        const others = (await peers).flatMap((peer) => peer(row));
        texts = withFewestTypos(texts, others);
      }
      const marked = texts.map(({ text, tokens, matches }) => highlighted(text, tokens, matches, length));
      const value = column.predicate.list
        ? marked.map((each, i) => ({ value: texts[i].text, ...each })).filter(({ ranges }) => ranges.length)
        : marked[0];
      results.push(texts.length ? ({ type: 'json', value } as const) : undefined);
      if (column.task.shouldYield) await column.task.yield();
    }
    return results;
  },
};

async function matcherFor(call: FunctionCall): Promise<(text: string) => MatchedText> {
  const query = searchText(call, OPTIONS);
  const match = choice(call, 'match', MATCHES) ?? 'any';
  const { analyzer, words } = await readQuery(call, query, match);
  const matchesIn = textMatcher(analyzer, words, match === 'phrase' ? 'phrase' : 'any');
  return (text) => {
    const tokens = allTokensOf(analyzer, text);
    return { text, tokens, matches: matchesIn(tokens) };
  };
}

/** Another highlight of the same search. It matches the values that the node in a row has in its predicate. */
type Peer = (row: number) => MatchedText[];

function peersOf(call: FunctionCall, others: readonly FunctionCall[], uids: Uids): Promise<Peer[]> {
  const query = searchText(call, OPTIONS);
  const peers = others.filter((other) => forgivesTypos(other) && searchText(other, OPTIONS) === query);
  return Promise.all(
    peers.map(async (other): Promise<Peer> => {
      const [matchText, values] = await Promise.all([matcherFor(other), other.column.values(uids)]);
      return (row) => values[row].map((value) => matchText(stringOf(value)));
    }),
  );
}

/** Drops the matches of a word that the node has with fewer typos elsewhere: the name Rome leaves "role" unmarked. */
function withFewestTypos(texts: readonly MatchedText[], others: readonly MatchedText[]): MatchedText[] {
  const fewest = new Map<number, number>();
  for (const { word, typos } of [...texts, ...others].flatMap(({ matches }) => matches)) {
    fewest.set(word, Math.min(typos, fewest.get(word) ?? typos));
  }
  return texts.map((each) => ({
    ...each,
    matches: each.matches.filter(({ word, typos }) => typos === fewest.get(word)),
  }));
}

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
