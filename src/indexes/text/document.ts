import { putVarint, varintSize, type ByteWriter } from '../../base/bytes.js';
import type { Coroutine } from '../../base/coroutine.js';
import type { Value } from '../../values/value.js';
import { walkTokens, type Analyzer } from './analysis/analyzer.js';
import type { Term } from './inverter.js';
import { SHORT_TEXT } from './layout.js';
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
  /** For each occurrence, its position and the next occurrence of the same term. */
  private readonly positions: number[] = [];
  private readonly next: number[] = [];
  private occurrences = 0;
  private documentNumber = 0;
  private sign = 1;

  constructor(private readonly analyzer: Analyzer) {}

  /** `sign` says whether the words enter the vocabulary or leave it. */
  *read(values: readonly Value[], sign: 1 | -1): Coroutine<void> {
    this.documentNumber++;
    this.sign = sign;
    this.termCount = this.occurrences = this.length = 0;
    let end = -1;
    for (const text of values.length === 1 ? [stringOf(values[0])] : values.map(stringOf).sort()) {
      end++;
      for (let from = 0; from < text.length;) {
        const space = text.indexOf(' ', from + CHARACTERS_PER_YIELD);
        const to = space < 0 ? text.length : space;
        end = this.readText(text, from, to, end);
        from = to + 1;
        if (space >= 0 || values.length > 1) yield;
      }
    }
    this.isShort = end <= SHORT_TEXT;
  }

  has(term: WordEntry): boolean {
    return term.documentNumber === this.documentNumber;
  }

  payloadSize(term: WordEntry): number {
    if (this.isShort) return 1 + term.count;
    let size = 1 + varintSize(term.count);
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
    bytes[end++] = this.isShort ? this.length : 0;
    if (!this.isShort) end = putVarint(bytes, end, term.count);
    for (let i = 0, at = term.first, previous = 0; i < term.count; i++, at = next[at]) {
      end = putVarint(bytes, end, positions[at] - previous);
      previous = positions[at];
    }
    out.length = end;
  }

  /** How the documents read so far change the count of each spelling. A spelling may be listed several times. */
  vocabularyChanges(): readonly VocabularyChange[] {
    return this.words.entries.filter(({ delta }) => delta);
  }

  /**
   * Returns the next free position. No splitter looks across a space, and each takes ASCII's letters and digits for one
   * word, so most words need no splitter.
   */
  private readText(text: string, from: number, to: number, position: number): number {
    const { words } = this;
    const { countsStopWords } = this.analyzer;
    for (let start = from, end; start < to; start = end + 1) {
      end = words.scan(text, start, text.length);
      if (end < text.length && text.charCodeAt(end) !== SPACE) {
        end = text.indexOf(' ', end);
        if (end < 0) end = text.length;
        position = this.split(text.slice(start, end), position);
      } else if (
        end > start &&
        (this.addWord(words.getScanned(text, start, end), position, false) || countsStopWords)
      ) {
        position++;
      }
    }
    return position;
  }

  private split(text: string, first: number): number {
    return walkTokens(this.analyzer, text, first, (start, end, position, isPair) =>
      this.addWord(this.words.get(text, start, end), position, isPair),
    );
  }

  /** Adds an occurrence of the word. Returns false for a stop word. */
  private addWord(word: WordEntry, position: number, isPair: boolean): boolean {
    if (!word.term && !word.spelling) this.analyse(word);
    if (!word.term) return false;
    this.add(word.term, position);
    if (word.otherTerm) this.add(word.otherTerm, position);
    if (!isPair) {
      word.delta += this.sign;
      this.length++;
    }
    return true;
  }

  private add(term: WordEntry, position: number): void {
    const occurrence = this.occurrences++;
    if (this.has(term)) this.next[term.last] = occurrence;
    else {
      term.documentNumber = this.documentNumber;
      term.count = 0;
      term.first = occurrence;
      this.terms[this.termCount++] = term;
    }
    term.count++;
    term.last = occurrence;
    this.positions[occurrence] = position;
    this.next[occurrence] = 0;
  }

  private analyse(word: WordEntry): void {
    const { spelling, terms } = this.analyzer.word(word.text);
    const wordOf = (term: string) => (term === word.text ? word : this.words.get(term, 0, term.length));
    word.spelling = spelling;
    if (terms.length > 0) word.term = wordOf(terms[0]);
    if (terms.length > 1) word.otherTerm = wordOf(terms[1]);
  }
}
