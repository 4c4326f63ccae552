import { putVarint, varintSize, type ByteWriter } from '../../base/bytes.js';
import type { Coroutine } from '../../base/coroutine.js';
import type { Value } from '../../values/value.js';
import type { Analyzer } from './analysis/analyzer.js';
import { subwordCuts } from './analysis/compounds.js';
import { secondaryWord, walkSecondaryTokens, type SecondaryVisitor } from './analysis/secondary.js';
import { walkTokens } from './analysis/tokens.js';
import type { Term } from './inverter.js';
import { formOf, MAX_SHORT_VALUE, MORE_FORMS, secondaryKey, SHORT_TEXT, shortValueKey } from './layout.js';
import { stringOf } from './text-index.js';
import type { VocabularyChange } from './vocabulary.js';
import { WordTable } from './word-table.js';

const SPACE = 32;
const CHARACTERS_PER_YIELD = 8192;

/**
 * A string met during one update: a word as it is written, a term, or mostly both. Being one object, it takes one fetch
 * from memory for each occurrence.
 */
export class WordEntry implements Term {
  /** As a written word: its normal form, which is empty until it has been analysed, and its terms. A stop word has none. */
  spelling = '';
  term: WordEntry | undefined = undefined;
  otherTerm: WordEntry | undefined = undefined;
  form = 0;
  /** True if the word has no secondary tokens where it stands between spaces. */
  isPlain = true;
  isSecondary = false;
  /** Occurrences added, less those removed. */
  delta = 0;

  /** As a term: the counts that the inverter keeps. */
  slot = -1;
  postings = 0;
  payloadBytes = 0;
  /** The number of the document that the fields below describe. */
  documentNumber = 0;
  count = 0;
  first = 0;
  last = 0;
  /** The form of its first occurrence, and the other forms that the document has. */
  firstForm = 0;
  otherForms: number[] | undefined = undefined;

  constructor(readonly text: string) {}
}

/** Reads the values of one node after another into the same buffers, so that a build allocates nothing per word. */
export class DocumentReader {
  /** The first `termCount` are the distinct terms of the document last read. */
  readonly terms: WordEntry[] = [];
  termCount = 0;
  /** How many of its words have a term. */
  length = 0;
  isShort = true;
  private readonly words = new WordTable((text) => new WordEntry(text));
  /** The entries of secondary tokens, by their text. */
  private readonly secondaryWords = new Map<string, WordEntry>();
  /** For each occurrence, its position and the next occurrence of the same term. */
  private readonly positions: number[] = [];
  private readonly next: number[] = [];
  private occurrences = 0;
  private documentNumber = 0;
  private sign = 1;
  private readonly hasForms: boolean;

  /** `isRanked` adds what only ranking needs: the forms of stems, and the postings that mark short values. */
  constructor(
    private readonly analyzer: Analyzer,
    private readonly isRanked: boolean,
  ) {
    this.hasForms = isRanked && analyzer.stems;
  }

  /** `sign` says whether the words enter the vocabulary or leave it. */
  *read(values: readonly Value[], sign: 1 | -1): Coroutine<void> {
    this.documentNumber++;
    this.sign = sign;
    this.termCount = this.occurrences = this.length = 0;
    let end = -1;
    for (const text of values.length === 1 ? [stringOf(values[0])] : values.map(stringOf).sort()) {
      const start = ++end;
      const lengthBefore = this.length;
      for (let from = 0; from < text.length;) {
        const space = text.indexOf(' ', from + CHARACTERS_PER_YIELD);
        const to = space < 0 ? text.length : space;
        end = this.readText(text, from, to, end);
        from = to + 1;
        if (space >= 0 || values.length > 1) yield;
      }
      if (this.isRanked) this.markShortValue(start, end - start, this.length - lengthBefore);
    }
    this.isShort = Math.max(end, this.length) <= SHORT_TEXT;
  }

  has(term: WordEntry): boolean {
    return term.documentNumber === this.documentNumber;
  }

  payloadSize(term: WordEntry): number {
    const header = this.hasForms ? 2 + (term.otherForms?.length ?? 0) : 1;
    if (this.isShort) return header + term.count;
    let size = header + varintSize(term.count);
    for (let i = 0, at = term.first, previous = 0; i < term.count; i++, at = this.next[at]) {
      size += varintSize(this.positions[at] - previous);
      previous = this.positions[at];
    }
    return size;
  }

  /** Writes the payload of the term's posting. `out` must have room for it. */
  writePayload(term: WordEntry, out: ByteWriter): void {
    const { positions, next } = this;
    const { bytes } = out;
    let end = out.length;
    // A text of stop words, such as `to-do`, has no length but may have secondary tokens.
    bytes[end++] = this.isShort ? this.length || 1 : 0;
    if (this.hasForms) {
      if (term.otherForms) for (const form of term.otherForms) bytes[end++] = form | MORE_FORMS;
      bytes[end++] = term.firstForm;
    }
    if (!this.isShort) end = putVarint(bytes, end, term.count);
    for (let i = 0, at = term.first, previous = 0; i < term.count; i++, at = next[at]) {
      end = putVarint(bytes, end, positions[at] - previous);
      previous = positions[at];
    }
    out.length = end;
  }

  /** How the documents read so far change the count of each spelling. A spelling may be listed several times. */
  vocabularyChanges(): readonly VocabularyChange[] {
    return [...this.words.entries, ...this.secondaryWords.values()].filter(({ delta }) => delta);
  }

  /**
   * Returns the next free position. No splitter looks across a space, and each takes ASCII's letters and digits for one
   * word, so most words need no splitter.
   */
  private readText(text: string, from: number, to: number, position: number): number {
    const { words } = this;
    const { countsStopWords } = this.analyzer;
    for (let start = from, end; start < to; start = end + 1) {
      const wordEnd = words.scan(text, start, text.length);
      end = wordEnd < text.length && endsClause(text.charCodeAt(wordEnd)) ? wordEnd + 1 : wordEnd;
      if (end < text.length && text.charCodeAt(end) !== SPACE) {
        end = text.indexOf(' ', end);
        if (end < 0) end = text.length;
        position = this.split(text.slice(start, end), position);
      } else if (wordEnd > start) {
        const word = words.getScanned(text, start, wordEnd);
        if (this.addWord(word, position, false) || countsStopWords) position++;
        if (!word.isPlain) walkSecondaryTokens(this.analyzer, word.text, false, this.addSecondary);
      }
    }
    return position;
  }

  private split(text: string, first: number): number {
    walkSecondaryTokens(this.analyzer, text, false, this.addSecondary);
    return walkTokens(this.analyzer, text, first, (start, end, position, isPair) =>
      this.addWord(this.words.get(text, start, end), position, isPair),
    );
  }

  /** Adds an occurrence of the word. Returns false for a stop word. */
  private addWord(word: WordEntry, position: number, isPair: boolean): boolean {
    if (!word.term && !word.spelling) this.analyse(word);
    if (!word.term) return false;
    this.add(word.term, position, word.form);
    if (word.otherTerm) this.add(word.otherTerm, position, word.form);
    if (!isPair) {
      word.delta += this.sign;
      this.length++;
    }
    return true;
  }

  private readonly addSecondary: SecondaryVisitor = (_start, _end, raw, kind) => {
    let word = this.secondaryWords.get(raw);
    if (!word) {
      this.secondaryWords.set(raw, (word = new WordEntry(raw)));
      word.isSecondary = true;
      const { spelling, terms } = secondaryWord(this.analyzer, raw);
      this.setTerms(word, spelling, terms.map(secondaryKey));
    }
    if (!word.term) return;
    this.add(word.term, 0, word.form);
    if (word.otherTerm) this.add(word.otherTerm, 0, word.form);
    // A compound is completed and corrected through its joined form and its components.
    if (kind !== 'compound') word.delta += this.sign;
    // Symbols count as a word, so that `C` is shorter than `C++` and ranks first for `c`.
    if (kind === 'symbols') this.length++;
  };

  private markShortValue(start: number, positions: number, length: number): void {
    if (length && positions <= MAX_SHORT_VALUE) this.add(this.entryOf(shortValueKey(positions, length)), start, 0);
  }

  private add(term: WordEntry, position: number, form: number): void {
    const occurrence = this.occurrences++;
    if (this.has(term)) {
      this.next[term.last] = occurrence;
      if (form !== term.firstForm && !term.otherForms?.includes(form)) (term.otherForms ??= []).push(form);
    } else {
      term.documentNumber = this.documentNumber;
      term.count = 0;
      term.first = occurrence;
      term.firstForm = form;
      term.otherForms = undefined;
      this.terms[this.termCount++] = term;
    }
    term.count++;
    term.last = occurrence;
    this.positions[occurrence] = position;
    this.next[occurrence] = 0;
  }

  private analyse(word: WordEntry): void {
    const { spelling, terms } = this.analyzer.word(word.text);
    word.isPlain = subwordCuts(word.text).length === 0;
    this.setTerms(word, spelling, terms);
  }

  private setTerms(word: WordEntry, spelling: string, terms: readonly string[]): void {
    word.spelling = spelling;
    if (this.hasForms) word.form = formOf(spelling);
    if (terms.length > 0) word.term = terms[0] === word.text ? word : this.entryOf(terms[0]);
    if (terms.length > 1) word.otherTerm = this.entryOf(terms[1]);
  }

  private entryOf(term: string): WordEntry {
    return this.words.get(term, 0, term.length);
  }
}

/** True for `,`, `.`, `:` and `;`. Before a space they belong to no token. */
function endsClause(code: number): boolean {
  return code === 0x2c || code === 0x2e || code === 0x3a || code === 0x3b;
}
