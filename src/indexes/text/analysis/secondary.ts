// Secondary tokens are the other ways in which people ask for a piece of text. `Wi-Fi` is also `wifi`, `budget.xlsx` is
// also `budget`, and `Krüger` is also `krueger`. Only the ranked functions and highlights use them. Dgraph's functions
// and the look-ups see just the primary tokens, which the analyzer's splitter cuts.

import type { Analyzer, Word } from './analyzer.js';
import { after, Char, charAt } from './characters.js';
import { componentsAt, isAlphanumeric, Link, subwordCuts, type CompoundComponent } from './compounds.js';
import { hangulSyllableEnd, isHangul, keystrokesOf } from './hangul.js';
import { shorten } from './normalize.js';
import { emojiEnd } from './split.js';

export type SecondaryKind =
  /** Several linked components, as they are written. */
  | 'compound'
  /** A component or a piece of one, as it is written. */
  | 'subword'
  /** A component with its symbols, such as `c++`. */
  | 'symbols'
  /** A compound joined, a word respelt, or a Korean syllable. */
  | 'rewritten'
  /** Two Korean syllables. */
  | 'pair';

/** Receives a token's range, and the text that `secondaryWord` is to analyse for it. */
export type SecondaryVisitor = (start: number, end: number, raw: string, kind: SecondaryKind) => void;

/** Nobody types a longer compound without its punctuation. */
const MAX_JOINED_LENGTH = 40;

/** Most queries are such text, which has no secondary tokens. */
const PLAIN_WORDS = /^[a-z ]*$/;

/** Visits the secondary tokens of a text. A query keeps `c++` in one piece, since it does not ask for `c`. */
export function walkSecondaryTokens(analyzer: Analyzer, text: string, isQuery: boolean, visit: SecondaryVisitor): void {
  if (analyzer.respell && !PLAIN_WORDS.test(text)) new SecondaryWalker(analyzer, text, isQuery, visit).walk();
}

export function secondaryWord(analyzer: Analyzer, raw: string): Word {
  if (!isHangul(raw)) return analyzer.word(raw);
  const spelling = shorten(keystrokesOf(raw));
  return { spelling, terms: [spelling] };
}

class SecondaryWalker {
  /** The end of each primary token, by its start. Plain words do not need it. */
  private primaryEnds: Map<number, number> | undefined;

  constructor(
    private readonly analyzer: Analyzer,
    private readonly text: string,
    private readonly isQuery: boolean,
    private readonly visit: SecondaryVisitor,
  ) {}

  walk(): void {
    const { text } = this;
    for (let at = 0; at < text.length;) {
      const kind = charAt(text, at);
      if (isAlphanumeric(kind)) {
        const components = componentsAt(text, at);
        this.compound(components);
        at = components[components.length - 1].outerEnd;
      } else if (kind === Char.Hangul) {
        at = this.syllables(at);
      } else if (kind === Char.Emoji) {
        const end = emojiEnd(text, at);
        this.respelt(at, end, text.slice(at, end));
        at = end;
      } else at = after(text, at);
    }
  }

  /** Visits a compound as it is written and joined, then what lies between its loosest links. */
  private compound(components: readonly CompoundComponent[]): void {
    if (components.length === 1) return this.component(components[0]);
    const [start, end] = [components[0].outerStart, components[components.length - 1].outerEnd];
    const loosest = components.reduce((least, { link }, i) => (i ? Math.min(least, link) : least), Infinity);
    if (loosest === Link.Apostrophe && this.isContraction(start, end)) return this.verbatim(start, end, 'subword');
    this.verbatim(start, end, 'compound');
    this.joined(start, end, components);
    for (let from = 0, to = 1; to <= components.length; to++) {
      if (to === components.length || components[to].link === loosest)
        this.compound(components.slice(from, (from = to)));
    }
  }

  /** True if the language reads the range as one word, as it does `baker's`, `aren't` and `l'avion`. */
  private isContraction(start: number, end: number): boolean {
    const { spelling, terms } = this.analyzer.word(this.text.slice(start, end));
    return !terms.length || !spelling.includes("'");
  }

  private joined(start: number, end: number, components: readonly CompoundComponent[]): void {
    const { text } = this;
    const raw = components.map((each) => text.slice(each.start, each.end)).join('');
    // Joining 3.14 would give another number.
    if (raw.length > MAX_JOINED_LENGTH || /\p{Nd}\.\p{Nd}/u.test(text.slice(start, end))) return;
    this.visit(start, end, raw, 'rewritten');
    this.respelt(start, end, raw);
  }

  private component({ start, end, outerStart, outerEnd }: CompoundComponent): void {
    if (outerStart < start || outerEnd > end) this.verbatim(outerStart, outerEnd, 'symbols');
    if (outerEnd === end || !this.isQuery) this.subword(start, end);
  }

  private subword(start: number, end: number): void {
    this.verbatim(start, end, 'subword');
    const cuts = subwordCuts(this.text.slice(start, end));
    if (cuts.length) [0, ...cuts].forEach((from, i) => this.subword(start + from, start + (cuts[i] ?? end - start)));
  }

  /** Visits the syllables of one Korean word and their pairs, and returns the word's end. */
  private syllables(at: number): number {
    const { text } = this;
    for (let previous = -1; charAt(text, at) === Char.Hangul;) {
      const end = hangulSyllableEnd(text, at);
      if (previous >= 0) this.visit(previous, end, text.slice(previous, end), 'pair');
      this.visit(at, end, text.slice(at, end), 'rewritten');
      [previous, at] = [at, end];
    }
    return at;
  }

  /** Visits a range as it is written, unless a primary token is just that range. */
  private verbatim(start: number, end: number, kind: SecondaryKind): void {
    const { text } = this;
    const raw = text.slice(start, end);
    // The name of a tag takes a position. A secondary token beside it makes a phrase search read the text instead.
    const touchesTag = text[start - 1] === '>' || text[end] === '<';
    if (touchesTag || !this.isPrimary(start, end, kind)) this.visit(start, end, raw, kind);
    if (kind !== 'compound') this.respelt(start, end, raw);
  }

  private respelt(start: number, end: number, raw: string): void {
    const respelt = this.analyzer.respell?.(raw);
    if (respelt) this.visit(start, end, respelt, 'rewritten');
  }

  private isPrimary(start: number, end: number, kind: SecondaryKind): boolean {
    if (kind === 'subword' && standsAlone(this.text, start, end)) return true;
    if (!this.primaryEnds) {
      const ends = (this.primaryEnds = new Map<number, number>());
      this.analyzer.split(this.text, (from, to) => ends.set(from, to));
    }
    return this.primaryEnds.get(start) === end;
  }
}

/** True if every splitter starts and ends a word here, as at most words of prose. */
function standsAlone(text: string, start: number, end: number): boolean {
  if (start > 0 && text[start - 1] !== ' ') return false;
  const next = charAt(text, end);
  return next <= Char.Punctuation || (next <= Char.MidEither && charAt(text, after(text, end)) === Char.Space);
}
