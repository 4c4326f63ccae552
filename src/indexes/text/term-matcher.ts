// The ways in which a word can be like the one typed: by completing it, by being a few typos away, or both.

import type { KeyRange } from '../../posting/run.js';
import { codePointsOf } from '../code-points.js';

export interface TermMatch {
  readonly typos: number;
  /** True if what was typed stands for only the start of the word. */
  readonly isCompletion: boolean;
}

export interface TermMatcher {
  /** Where in a sorted vocabulary such words lie. */
  readonly range: KeyRange<string>;
  match(spelling: string): TermMatch | undefined;
  /** After `match`, unless empty: nothing matches from that spelling up to this string. */
  readonly nextCandidate: string;
}

const SAME_WORD: TermMatch = { typos: 0, isCompletion: false };
const COMPLETION: TermMatch = { typos: 0, isCompletion: true };

/** A string above all that begin with `prefix`, and below the rest. U+FFFF is no character, so no word has it. */
function pastPrefix(prefix: string): string {
  return `${prefix}\uffff\uffff`;
}

/** Matches the words that begin with `prefix`. */
export function prefixMatcher(prefix: string): TermMatcher {
  return {
    range: { from: prefix, to: pastPrefix(prefix) },
    match: (spelling) => (spelling === prefix ? SAME_WORD : spelling.startsWith(prefix) ? COMPLETION : undefined),
    nextCandidate: '',
  };
}

/** The matcher of `fuzzy`, or undefined for a word that is forgiven nothing. */
export function fuzzyMatcher(word: string, edits: number | undefined): TermMatcher | undefined {
  const { length } = codePointsOf(word);
  // A word with more than half of its characters changed is simply another word.
  const allowed = Math.min(edits ?? (length <= 2 ? 0 : length <= 5 ? 1 : 2), length >> 1);
  return allowed ? new EditMatcher(word, allowed) : undefined;
}

/** A shorter word is one typo away from too many others. It is neither corrected nor offered as a correction. */
const MIN_LENGTH_FOR_TYPO = 4;
const MIN_LENGTH_FOR_TWO_TYPOS = 8;
/** People seldom miss the first letter, and in a shorter word another one makes another word: Rome, home, some. */
const MIN_LENGTH_FOR_FIRST_LETTER = 5;

/** The matcher of search as you type, or undefined for a word that is forgiven nothing. */
export function typoMatcher(word: string, isPrefix: boolean): TermMatcher | undefined {
  const { length } = codePointsOf(word);
  // 2030 is no misspelling of 2031.
  if (length < MIN_LENGTH_FOR_TYPO || !/\p{L}/u.test(word)) return undefined;
  return new TypoMatcher(word, length < MIN_LENGTH_FOR_TWO_TYPOS ? 1 : 2, isPrefix);
}

/**
 * Edit distance in code points, with a swap of neighbours as one edit (optimal string alignment). Row `i` of the table
 * depends only on a spelling's first `i` characters, so words that come in sorted order share most of their rows.
 */
class EditMatcher implements TermMatcher {
  readonly range = {};
  nextCandidate = '';
  protected readonly word: number[];
  /** How many characters of the last spelling were within the budget, and whether that was all of them. */
  protected depth = 0;
  protected isComplete = false;
  private readonly characters: string[];
  private readonly rows: Uint8Array[];
  /** The characters that the rows after the first were computed for. */
  private readonly path: number[] = [];
  private pathLength = 0;

  constructor(
    word: string,
    protected readonly edits: number,
  ) {
    this.word = codePointsOf(word);
    this.characters = Array.from(word);
    this.rows = [new Uint8Array(this.word.length + 1).map((_, i) => i)];
  }

  match(spelling: string): TermMatch | undefined {
    this.compare(spelling, this.edits);
    const typos = this.isComplete ? this.distanceAt(this.depth) : Infinity;
    return typos <= this.edits ? { typos, isCompletion: false } : undefined;
  }

  /** The distance from the word to the first `depth` characters of the last spelling. */
  protected distanceAt(depth: number): number {
    return this.rows[depth][this.word.length];
  }

  /** Fills the table until the spelling ends, or until no word that starts so can be within the budget. */
  protected compare(spelling: string, budget: number): void {
    const { path } = this;
    let at = 0;
    let depth = 0;
    for (; at < spelling.length; at += path[depth++] > 0xffff ? 2 : 1) {
      const code = spelling.codePointAt(at) ?? 0;
      if (depth < this.pathLength && path[depth] === code) continue;
      this.pathLength = depth;
      if (this.fillRow(depth, code) > budget) break;
      path[this.pathLength++] = code;
    }
    this.depth = depth;
    this.isComplete = at === spelling.length;
    this.nextCandidate = this.isComplete ? '' : this.candidateAfter(spelling, at, budget);
  }

  /** Computes the row after `depth`, and returns its least entry. */
  private fillRow(depth: number, code: number): number {
    const { word, rows, edits } = this;
    const above = rows[depth];
    const row = (rows[depth + 1] ??= new Uint8Array(above.length).fill(edits + 1));
    const previous = depth ? this.path[depth - 1] : -1;
    let least = (row[0] = depth + 1);
    // An entry further from the diagonal is over the budget whatever the characters are.
    for (let i = Math.max(0, depth - edits); i < word.length && i <= depth + edits; i++) {
      let distance = Math.min(above[i] + (word[i] === code ? 0 : 1), above[i + 1] + 1, row[i] + 1);
      if (word[i] === previous && i && word[i - 1] === code) distance = Math.min(distance, rows[depth - 1][i - 1] + 1);
      row[i + 1] = distance;
      if (distance < least) least = distance;
    }
    return least;
  }

  /** The budget is spent before the character at `at`, so only a character of the word can stand in its place. */
  private candidateAfter(spelling: string, at: number, budget: number): string {
    const code = spelling.codePointAt(at) ?? 0;
    const refused = code > 0xffff ? spelling.slice(at, at + 2) : spelling[at];
    // The budget itself may depend on the first character.
    if (at === 0) return pastPrefix(refused);
    const { characters, depth } = this;
    const row = this.rows[depth];
    let next = '';
    for (let i = Math.max(0, depth - budget); i < characters.length && i <= depth + budget; i++) {
      if (row[i] <= budget && characters[i] > refused && (!next || characters[i] < next)) next = characters[i];
    }
    return next ? spelling.slice(0, at) + next : pastPrefix(spelling.slice(0, at));
  }
}

/** Forgives the typos that people make, and leaves out those that mostly lead to unrelated words. */
class TypoMatcher extends EditMatcher {
  constructor(
    word: string,
    edits: number,
    private readonly isPrefix: boolean,
  ) {
    super(word, edits);
  }

  override match(spelling: string): TermMatch | undefined {
    const { word } = this;
    const first = spelling.codePointAt(0);
    const isSecond = first === word[1];
    // The first two letters may be swapped. Any other change of the first has to be the only typo in a whole word.
    const keepsStart = first === word[0] || (isSecond && spelling.codePointAt(first > 0xffff ? 2 : 1) === word[0]);
    const isLong = word.length >= MIN_LENGTH_FOR_FIRST_LETTER;
    const budget = keepsStart ? this.edits : Number(isLong);
    this.compare(spelling, budget || Number(isSecond));
    const { depth, isComplete } = this;
    const whole = isComplete && depth >= MIN_LENGTH_FOR_TYPO ? this.distanceAt(depth) : Infinity;
    let typos = whole;
    if (this.isPrefix && keepsStart && (isLong || first === word[0])) {
      for (let at = MIN_LENGTH_FOR_TYPO; at <= depth; at++) typos = Math.min(typos, this.distanceAt(at));
    }
    if (typos > budget) return undefined;
    this.nextCandidate = '';
    return { typos, isCompletion: typos < whole };
  }
}
