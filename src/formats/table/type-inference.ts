// A column's type and spelling, worked out from its cells a piece of the file at a time.

import type { GraphError, ImportAmbiguity } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { Sink } from '../../bulk/fact-sink.js';
import { sameValue } from '../../values/compare.js';
import { fromText, toText } from '../../values/convert.js';
import type { Value, ValueType } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import { centuryAmbiguity, conventionAmbiguity, textAmbiguity } from './ambiguity.js';
import { conventionsFor, isNumeric, meansMissing, readCell, type Convention } from './cells.js';
import { hasShortYear } from './dates.js';
import { looksLikeIdentifier, resemblesNumber } from './numbers.js';

/** A column's cells that are not empty, and the line of each. */
export interface Cells {
  readonly texts: readonly string[];
  readonly lines: readonly number[];
}

/** One way to read the cells. It has fewer values than cells when one of them does not fit. */
export interface Reading {
  readonly type: ValueType;
  readonly convention: Convention | undefined;
  readonly values: readonly (Value | undefined)[];
}

const GUESSES: readonly ValueType[] = ['bool', 'int', 'float', 'datetime', 'string'];

export class Field {
  /** Set for keys and codes whose type was only inferred, where 007 must not be read as 7. */
  keepsCodes = false;
  private convention: Convention | undefined;
  /** Whether the values so far would, as text, be the very cells they came from. */
  private faithful: boolean;

  constructor(
    readonly header: string,
    /** Undefined until the column has had a value. */
    public type: ValueType | undefined,
    /** Set unless a schema or an option gave the type. Such a type widens when a cell does not fit. */
    readonly guessed: boolean,
    private readonly sink: Sink,
  ) {
    this.faithful = type === undefined || type === 'int';
  }

  /** The ways to read all of these cells: one, or two when they do not show their convention. */
  survey(cells: Cells): Reading[] {
    const { texts } = cells;
    const types = this.candidates(texts);
    let furthest: Reading | undefined;
    const found = new Map<Convention | undefined, Reading>();
    for (const type of types) {
      if (found.size && type !== 'float') break;
      for (const convention of this.conventions(type, texts)) {
        if (found.has(convention)) continue;
        const reading = this.read(texts, type, convention);
        if (reading.values.length === texts.length) found.set(convention, reading);
        else if (!furthest || reading.values.length > furthest.values.length) furthest = reading;
      }
      if (found.size && type !== 'int') break;
    }
    const readings = [...found.values()];
    if (furthest && (readings.at(0)?.type ?? 'string') === 'string')
      this.explainMisfit(cells, furthest, found.size > 0);
    return readings;
  }

  /** Chooses among the readings. `habits` are the conventions that the rest of the table shows. */
  settle(cells: Cells, readings: readonly Reading[], habits: ReadonlySet<Convention>): Reading['values'] {
    const [first, second] = readings;
    const differs = second ? first.values.findIndex((value, i) => !agree(value, second.values[i])) : -1;
    const chosen = differs < 0 ? [first] : readings.filter(({ convention }) => convention && habits.has(convention));
    if (chosen.length !== 1) throw this.ambiguity(cells.texts[differs], cells.lines[differs], readings);
    const { type, convention, values } = chosen[0];
    if (!second || differs >= 0) this.convention ??= convention;
    this.type = type;
    if (type === 'datetime' && this.sink.options.firstYear === undefined) this.refuseShortYears(cells, convention);
    if (this.keepsCodes && isNumeric(type)) this.refuseCodes(cells);
    if (this.guessed && type !== 'string') this.faithful &&= values.every((v, i) => v && toText(v) === cells.texts[i]);
    const missing = values.indexOf(undefined);
    if (missing >= 0) this.warn(cells, missing, 'and the like are read as no value.');
    return values;
  }

  private candidates(texts: readonly string[]): readonly ValueType[] {
    const { type } = this;
    if (!type) return texts.every(meansMissing) ? ['string'] : GUESSES;
    if (!this.guessed || type === 'string') return [type];
    return type === 'int' ? ['int', 'float', 'string'] : [type, 'string'];
  }

  private conventions(type: ValueType, texts: readonly string[]): readonly (Convention | undefined)[] {
    const possible = conventionsFor(type, texts);
    const { decimal, dateOrder } = this.sink.options;
    const known = (isNumeric(type) ? decimal : dateOrder) ?? this.convention;
    return !possible.length ? [undefined] : known ? [known] : possible;
  }

  private read(texts: readonly string[], type: ValueType, convention: Convention | undefined): Reading {
    const format = { type, guessed: this.guessed, convention, firstYear: this.sink.options.firstYear };
    const values: (Value | undefined)[] = [];
    for (const text of texts) {
      const value = readCell(text, format);
      if (!value && !meansMissing(text)) break;
      values.push(value);
    }
    return { type, convention, values };
  }

  /** A cell keeps the column from having a type. That is an error unless the column can still become text. */
  private explainMisfit(cells: Cells, { type, values }: Reading, fitsAsText: boolean): void {
    const at = values.length;
    const [text, line] = [cells.texts[at], cells.lines[at]];
    if (fitsAsText && this.faithful) {
      const sample = cells.texts.slice(0, 1000);
      const isSurprise =
        this.type !== undefined || at * 2 > sample.length || sample.filter(resemblesNumber).length * 2 >= sample.length;
      if (isSurprise && !looksLikeIdentifier(text))
        this.warn(cells, at, 'is no plain number, date or bool, so the column is text.');
      return;
    }
    try {
      if (!this.guessed) fromText(text, type);
    } catch (error) {
      throw atLine(error, line, this.header);
    }
    const advice = `Correct it, or read the column as text with ${this.asText()}.`;
    throw fileError(
      line,
      `${excerpt(text)} does not read like the other ${type} values of ${this.header}. ${advice}`,
      this.textChoice(text),
    );
  }

  private refuseCodes({ texts, lines }: Cells): void {
    const at = texts.findIndex(looksLikeIdentifier);
    if (at < 0) return;
    const advice = `Read the column as text with ${this.asText()}.`;
    throw fileError(
      lines[at],
      `${excerpt(texts[at])} in ${this.header} would not stay the same as a number. ${advice}`,
      this.textChoice(texts[at]),
    );
  }

  private refuseShortYears({ texts, lines }: Cells, convention: Convention | undefined): void {
    const at = texts.findIndex(hasShortYear);
    if (at < 0) return;
    const advice = `Say which hundred years are meant, as with firstYear: 1950, or keep the text with ${this.asText()}.`;
    throw fileError(
      lines[at],
      `the year of ${excerpt(texts[at])} in ${this.header} has only two digits. ${advice}`,
      centuryAmbiguity(this.header, texts.filter(hasShortYear), convention),
    );
  }

  private ambiguity(text: string, line: number, readings: readonly Reading[]): GraphError {
    const doubt = isNumeric(readings[0].type)
      ? "could have a decimal mark or a thousands mark. Give the option decimal: '.' or ','."
      : "could have the day or the month first. Give the option dateOrder: 'dmy' or 'mdy'.";
    return fileError(
      line,
      `${excerpt(text)} in ${this.header} ${doubt}`,
      conventionAmbiguity(this.header, text, readings),
    );
  }

  private warn({ texts, lines }: Cells, at: number, remark: string): void {
    this.sink.warn(this.header + remark, `Line ${lines[at]}: ${excerpt(texts[at])} in ${this.header} ${remark}`);
  }

  private textChoice(text: string): ImportAmbiguity {
    return textAmbiguity(this.header, text, this.sink.options.types);
  }

  private asText(): string {
    return `types: { ${JSON.stringify(this.header)}: 'string' }`;
  }
}

function agree(a: Value | undefined, b: Value | undefined): boolean {
  return a && b ? sameValue(a, b) : a === b;
}
