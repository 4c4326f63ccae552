// Turns the matches in a text into ranges, and chooses the passage that shows them best.

import type { Highlighted, TextRange } from '../../contract/highlight.js';
import { after, Char, charAt } from './analysis/characters.js';
import type { Token } from './analysis/tokens.js';
import type { Match } from './text-matches.js';

/** `length` is the most that the snippet may have. */
export function highlighted(
  text: string,
  tokens: readonly Token[],
  matches: readonly Match[],
  length: number,
): Highlighted {
  const ranges = joined(matches);
  return { ranges, snippet: cut(text, ranges, passage(text, tokens, matches, length)) };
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
