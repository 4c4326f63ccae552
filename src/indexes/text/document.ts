import type { ByteWriter } from '../../base/bytes.js';
import { UidBuffer } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';
import { walk, type Analyzer } from './analysis/analyzer.js';
import { SHORT_TEXT } from './layout.js';
import { textOf } from './text-index.js';
import { WordTable } from './word-table.js';

/** A term met during one update, and its occurrences in the document last read. */
export class Term {
  /** Its number in the posting writer, once it has been written. */
  slot = -1;
  /** The reading that the fields below describe. */
  reading = 0;
  count = 0;
  first = 0;
  last = 0;

  constructor(readonly text: string) {}
}

/** A word as it is written, analysed once for the whole update. */
interface Entry {
  readonly raw: string;
  readonly spelling: string;
  /** Absent for a stop word. */
  readonly term: Term | undefined;
  readonly otherTerm: Term | undefined;
  /** Occurrences added, less those removed. */
  balance: number;
}

/** Reads the values of one node after another into the same buffers, so that a build allocates nothing per word. */
export class DocumentReader {
  /** The distinct terms of the document last read. */
  terms: Term[] = [];
  /** How many of its words have a term. */
  length = 0;
  isShort = true;
  private readonly words = new WordTable((raw) => this.analyse(raw));
  private readonly termsByText = new Map<string, Term>();
  /** For each occurrence, its position and the next occurrence of the same term. */
  private readonly positions = new UidBuffer();
  private readonly next = new UidBuffer();
  private reading = 0;
  private text = '';
  private sign = 1;

  constructor(private readonly analyzer: Analyzer) {}

  /** `sign` says whether the words enter the vocabulary or leave it. */
  read(values: readonly Value[], sign: 1 | -1): void {
    this.reading++;
    this.sign = sign;
    this.terms = [];
    this.positions.length = this.next.length = this.length = 0;
    let position = 0;
    for (const text of values.length === 1 ? [textOf(values[0])] : values.map(textOf).sort()) {
      this.text = text;
      position = walk(this.analyzer, text, position, this.visit) + 1;
    }
    this.isShort = position - 1 <= SHORT_TEXT;
  }

  has(term: Term): boolean {
    return term.reading === this.reading;
  }

  writePayload(term: Term, out: ByteWriter): void {
    out.byte(this.isShort ? this.length : 0);
    if (!this.isShort) out.varint(term.count);
    const positions = this.positions.items;
    for (let i = 0, at = term.first, previous = 0; i < term.count; i++, at = this.next.items[at]) {
      out.varint(positions[at] - previous);
      previous = positions[at];
    }
  }

  /** By how much all the readings change the occurrences of each spelling. */
  vocabularyChanges(): Map<string, number> {
    const changes = new Map<string, number>();
    for (const { spelling, term, balance } of this.words.entries) {
      if (balance && term) changes.set(spelling, (changes.get(spelling) ?? 0) + balance);
    }
    return changes;
  }

  private readonly visit = (start: number, end: number, position: number, isPair: boolean): boolean => {
    const entry = this.words.get(this.text, start, end);
    if (!entry.term) return false;
    this.add(entry.term, position);
    if (entry.otherTerm) this.add(entry.otherTerm, position);
    if (!isPair) {
      entry.balance += this.sign;
      this.length++;
    }
    return true;
  };

  private add(term: Term, position: number): void {
    const occurrence = this.positions.length;
    if (this.has(term)) this.next.items[term.last] = occurrence;
    else {
      term.reading = this.reading;
      term.count = 0;
      term.first = occurrence;
      this.terms.push(term);
    }
    term.count++;
    term.last = occurrence;
    this.positions.push(position);
    this.next.push(0);
  }

  private analyse(raw: string): Entry {
    const word = this.analyzer.word(raw);
    const terms = word.terms.map((text) => {
      let term = this.termsByText.get(text);
      if (!term) this.termsByText.set(text, (term = new Term(text)));
      return term;
    });
    return { raw, spelling: word.spelling, term: terms.at(0), otherTerm: terms.at(1), balance: 0 };
  }
}
