// Infers a column's type and convention from its cells, a piece of the file at a time.

import type { GraphError, ImportAmbiguity } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { isNumericType, sameValue } from '../../values/compare.js';
import { fromText, toText } from '../../values/convert.js';
import type { Value, ValueType } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import { centuryAmbiguity, conventionAmbiguity, textAmbiguity } from './ambiguity.js';
import { conventionsFor, meansMissing, readCell, type Convention } from './cells.js';
import { hasShortYear } from './dates.js';
import { looksLikeIdentifier, resemblesNumber } from './numbers.js';

/** A column's cells that are not empty, and the line of each. */
export interface CellTexts {
  readonly texts: readonly string[];
  readonly lines: readonly number[];
}

/** One way to read the cells. It has fewer values than cells when one of them does not fit. */
export interface Interpretation {
  readonly type: ValueType;
  readonly convention: Convention | undefined;
  readonly values: readonly (Value | undefined)[];
}

const GUESSES: readonly ValueType[] = ['bool', 'int', 'float', 'datetime', 'string'];

export class TypeInferrer {
  /** Set for keys and codes whose type was only inferred, where 007 must not be read as 7. */
  keepsCodes = false;
  private convention: Convention | undefined;
  /** Whether the values so far would, as text, be the very cells they came from. */
  private roundTrips: boolean;

  constructor(
    readonly header: string,
    /** Undefined until the column has had a value. */
    public type: ValueType | undefined,
    /** Set unless a schema or an option gave the type. Such a type widens when a cell does not fit. */
    readonly guessed: boolean,
    private readonly sink: FactSink,
  ) {
    this.roundTrips = type === undefined || type === 'int';
  }

  /** The ways to read all of these cells: one, or two when they do not show their convention. */
  interpret(cells: CellTexts): Interpretation[] {
    const { texts } = cells;
    const types = this.candidates(texts);
    let furthest: Interpretation | undefined;
    const found = new Map<Convention | undefined, Interpretation>();
    for (const type of types) {
      if (found.size && type !== 'float') break;
      for (const convention of this.conventions(type, texts)) {
        if (found.has(convention)) continue;
        const interpretation = this.read(texts, type, convention);
        if (interpretation.values.length === texts.length) found.set(convention, interpretation);
        else if (!furthest || interpretation.values.length > furthest.values.length) furthest = interpretation;
      }
      if (found.size && type !== 'int') break;
    }
    const interpretations = [...found.values()];
    if (furthest && (interpretations.at(0)?.type ?? 'string') === 'string')
      this.reportMismatch(cells, furthest, found.size > 0);
    return interpretations;
  }

  /** Chooses among the interpretations. `knownConventions` are the conventions that the rest of the table shows. */
  choose(
    cells: CellTexts,
    interpretations: readonly Interpretation[],
    knownConventions: ReadonlySet<Convention>,
  ): Interpretation['values'] {
    const [first, second] = interpretations;
    const differs = second ? first.values.findIndex((value, i) => !agree(value, second.values[i])) : -1;
    const chosen =
      differs < 0
        ? [first]
        : interpretations.filter(({ convention }) => convention && knownConventions.has(convention));
    if (chosen.length !== 1) throw this.ambiguity(cells.texts[differs], cells.lines[differs], interpretations);
    const { type, convention, values } = chosen[0];
    if (!second || differs >= 0) this.convention ??= convention;
    this.type = type;
    if (type === 'datetime' && this.sink.options.firstYear === undefined) this.refuseShortYears(cells, convention);
    if (this.keepsCodes && isNumericType(type)) this.refuseCodes(cells);
    if (this.guessed && type !== 'string')
      this.roundTrips &&= values.every((v, i) => v && toText(v) === cells.texts[i]);
    const missing = values.indexOf(undefined);
    const count = missing < 0 ? 0 : values.filter((value) => !value).length;
    if (count) this.warn(cells, missing, 'and the like are read as no value.', count);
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
    const known = (isNumericType(type) ? decimal : dateOrder) ?? this.convention;
    return !possible.length ? [undefined] : known ? [known] : possible;
  }

  private read(texts: readonly string[], type: ValueType, convention: Convention | undefined): Interpretation {
    const { options, loader } = this.sink;
    const { parts } = loader.graph.task;
    const format = { type, guessed: this.guessed, convention, firstYear: options.firstYear, parts };
    const values: (Value | undefined)[] = [];
    for (const text of texts) {
      const value = readCell(text, format);
      if (!value && !meansMissing(text)) break;
      values.push(value);
    }
    return { type, convention, values };
  }

  /** Reports the cell that does not convert to the type. That is an error unless the column can still become text. */
  private reportMismatch(cells: CellTexts, { type, values }: Interpretation, fitsAsText: boolean): void {
    const at = values.length;
    const [text, line] = [cells.texts[at], cells.lines[at]];
    if (fitsAsText && this.roundTrips) {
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

  private refuseCodes({ texts, lines }: CellTexts): void {
    const at = texts.findIndex(looksLikeIdentifier);
    if (at < 0) return;
    const advice = `Read the column as text with ${this.asText()}.`;
    throw fileError(
      lines[at],
      `${excerpt(texts[at])} in ${this.header} would not stay the same as a number. ${advice}`,
      this.textChoice(texts[at]),
    );
  }

  private refuseShortYears({ texts, lines }: CellTexts, convention: Convention | undefined): void {
    const at = texts.findIndex(hasShortYear);
    if (at < 0) return;
    const advice = `Say which hundred years are meant, as with firstYear: 1950, or keep the text with ${this.asText()}.`;
    throw fileError(
      lines[at],
      `the year of ${excerpt(texts[at])} in ${this.header} has only two digits. ${advice}`,
      centuryAmbiguity(this.header, texts.filter(hasShortYear), convention),
    );
  }

  private ambiguity(text: string, line: number, interpretations: readonly Interpretation[]): GraphError {
    const doubt = isNumericType(interpretations[0].type)
      ? "could have a decimal mark or a thousands mark. Give the option decimal: '.' or ','."
      : "could have the day or the month first. Give the option dateOrder: 'dmy' or 'mdy'.";
    return fileError(
      line,
      `${excerpt(text)} in ${this.header} ${doubt}`,
      conventionAmbiguity(this.header, text, interpretations),
    );
  }

  private warn({ texts, lines }: CellTexts, at: number, remark: string, count?: number): void {
    const message = `Line ${lines[at]}: ${excerpt(texts[at])} in ${this.header} ${remark}`;
    this.sink.warnings.count(this.header + remark, message, count ? 'cell' : '', count);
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
