// Ranking tokens in code unit order. Comparing strings is slow, so they are sorted by four units at a time as one number,
// and that goes on only among those that tie.

import { identityOrder, sortRange } from './sort.js';

/** Up to this many tokens are simply compared. */
const MAX_INSERTION_SORT = 8;
const MAX_RADIX_DEPTH = 64;

export class TokenRanks {
  /** The distinct tokens in order. */
  readonly sorted: string[] = [];
  /** For each given token, its position in `sorted`. */
  readonly ranks: Uint32Array;
  private readonly order: Uint32Array;
  private readonly prefixes: Uint32Array;

  constructor(private readonly tokens: readonly string[]) {
    this.order = identityOrder(tokens.length);
    // A token's prefix is not needed once it has its rank.
    this.ranks = this.prefixes = new Uint32Array(tokens.length);
    if (tokens.every((token, i) => i === 0 || tokens[i - 1] <= token)) this.assignRanks(0, tokens.length);
    else this.rank(0, tokens.length, 0);
  }

  /** Ranks `order[from..to]`, which agree in their first `depth` units. */
  private rank(from: number, to: number, depth: number): void {
    if (to - from <= MAX_INSERTION_SORT) {
      this.insertionSort(from, to);
      return this.assignRanks(from, to);
    }
    this.takePrefixes(from, to, depth);
    sortRange(this.order, from, to, this.prefixes);
    this.rankTies(from, to, depth);
  }

  private takePrefixes(from: number, to: number, depth: number): void {
    const { order, prefixes, tokens } = this;
    for (let i = from; i < to; i++) prefixes[order[i]] = fourUnits(tokens[order[i]], depth);
  }

  private rankTies(start: number, end: number, depth: number): void {
    const { order, prefixes } = this;
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && prefixes[order[to]] === prefixes[order[from]]) to++;
      const last = prefixes[order[from]] & 255;
      if (to - from <= MAX_INSERTION_SORT || (last > 0 && last < 255 && depth < MAX_RADIX_DEPTH))
        this.rank(from, to, depth + 4);
      else this.rankByComparing(from, to);
    }
  }

  private rankByComparing(from: number, to: number): void {
    const { tokens } = this;
    this.order.subarray(from, to).sort((a, b) => (tokens[a] === tokens[b] ? 0 : tokens[a] < tokens[b] ? -1 : 1));
    this.assignRanks(from, to);
  }

  private insertionSort(from: number, to: number): void {
    const { order, tokens } = this;
    for (let i = from + 1; i < to; i++) {
      const position = order[i];
      let at = i;
      for (; at > from && tokens[order[at - 1]] > tokens[position]; at--) order[at] = order[at - 1];
      order[at] = position;
    }
  }

  /** Gives the next ranks to tokens that are in order. */
  private assignRanks(from: number, to: number): void {
    const { order, tokens, sorted } = this;
    for (let i = from; i < to; i++) {
      const token = tokens[order[i]];
      if (i === from || token !== tokens[order[i - 1]]) sorted.push(token);
      this.ranks[order[i]] = sorted.length - 1;
    }
  }
}

/** Each unit is raised by one, since tokens hold NULs too. The last byte is 0 when the token ends there, and 255 from the first unit that a byte cannot hold. */
function fourUnits(token: string, from: number): number {
  let word = 0;
  for (let at = from, unit = 0; at < from + 4; at++) {
    if (unit < 255) unit = at < token.length ? Math.min(token.charCodeAt(at) + 1, 255) : 0;
    word = (word << 8) | unit;
  }
  return word;
}
