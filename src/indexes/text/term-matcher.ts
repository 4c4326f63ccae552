// The two ways in which a word can be like the one typed: by completing it, or by being a few edits away.

import type { KeyRange } from '../../posting/run.js';
import { codePointsOf } from '../code-points.js';

export interface TermMatcher {
  /** Where in a sorted vocabulary such words lie. */
  readonly range: KeyRange<string>;
  /** 1 for the word itself, less for a word like it, and 0 for any other. */
  similarity(spelling: string): number;
  /** After `similarity`, unless 0: no word that begins with this many code units of that spelling is close. */
  readonly deadPrefixLength: number;
}

/** A string above all that begin with `prefix`, and below the rest. U+FFFF is no character, so no word has it. */
export function pastPrefix(prefix: string): string {
  return `${prefix}\uffff\uffff`;
}

/** Matches the words that begin with `prefix`. A shorter word is more similar. */
export function prefixMatcher(prefix: string): TermMatcher {
  return {
    range: { from: prefix, to: pastPrefix(prefix) },
    similarity: (spelling) => (spelling.startsWith(prefix) ? (1 + prefix.length / spelling.length) / 2 : 0),
    deadPrefixLength: 0,
  };
}

/** What people expect when they give no number: short words have too many neighbours to be forgiven anything. */
export function defaultEdits(spelling: string): number {
  const { length } = Array.from(spelling);
  return length <= 2 ? 0 : length <= 5 ? 1 : 2;
}

/**
 * Levenshtein distance in code points. Row `i` of the table depends only on a spelling's first `i` characters, so
 * words that come in sorted order share most of their rows.
 */
export class FuzzyMatcher implements TermMatcher {
  readonly range = {};
  deadPrefixLength = 0;
  private readonly word: number[];
  private readonly rows: Uint16Array[];
  /** The characters that the rows after the first were computed for. */
  private readonly path: number[] = [];

  constructor(
    word: string,
    private readonly edits: number,
  ) {
    this.word = codePointsOf(word);
    this.rows = [Uint16Array.from({ length: this.word.length + 1 }, (_, i) => i)];
  }

  similarity(spelling: string): number {
    const { path } = this;
    let depth = 0;
    for (let at = 0; at < spelling.length; depth++) {
      const code = spelling.codePointAt(at) ?? 0;
      at += code > 0xffff ? 2 : 1;
      if (depth < path.length && path[depth] === code) continue;
      if (path.length > depth) path.length = depth;
      if (this.fillRow(depth, code) > this.edits) {
        this.deadPrefixLength = at;
        return 0;
      }
      path.push(code);
    }
    this.deadPrefixLength = 0;
    const distance = this.rows[depth][this.word.length];
    return distance <= this.edits ? 1 / (1 + distance) : 0;
  }

  /** Computes the row after `depth`, and returns its least entry. */
  private fillRow(depth: number, code: number): number {
    const { word, rows } = this;
    const above = rows[depth];
    const row = (rows[depth + 1] ??= new Uint16Array(above.length));
    let least = (row[0] = depth + 1);
    for (let i = 0; i < word.length; i++) {
      row[i + 1] = Math.min(above[i] + (word[i] === code ? 0 : 1), above[i + 1] + 1, row[i] + 1);
      least = Math.min(least, row[i + 1]);
    }
    return least;
  }
}
