import Papa from 'papaparse';
import { fileError } from '../errors.js';
import { countLines } from '../source/decode.js';
import type { TextSource } from '../source/text.js';

/** A row's cells, trimmed, without the empty ones at its end. An empty row has none. */
export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** The number of cells with the empty ones. */
  readonly width: number;
  /** Set when a space follows its first delimiter. */
  readonly spaced: boolean;
  /** Set when its quotes do not pair up, so that its cells cannot be trusted. */
  readonly misquoted: boolean;
}

const PIECE = 131_072;

export class RowParser {
  /** The first line from which quotes are plain characters. Spreadsheets quote in TSV, but most other programs do not. */
  unquotedFrom: number | undefined;

  constructor(private readonly delimiter: string) {}

  /** The rows of some text, and where they end. Unless the text is `whole`, its last row may be cut, and is left. */
  parse(text: string, firstLine: number, whole: boolean): { rows: Row[]; end: number } {
    const { delimiter } = this;
    const parser = new Papa.Parser({ delimiter, newline: '\n', fastMode: this.unquotedFrom ? true : undefined });
    const { data, errors, meta } = parser.parse(text, 0, !whole) as Papa.ParseResult<string[]>;
    if (errors.length && delimiter === '\t' && !this.unquotedFrom) {
      this.unquotedFrom = firstLine;
      return this.parse(text, firstLine, whole);
    }
    const misquoted = new Set(errors.map((error) => error.row));
    let line = firstLine;
    const rows = data.map((raw, index) => {
      const cells = raw.map((cell) => cell.trim());
      while (cells.at(-1) === '') cells.pop();
      const row = { line, cells, width: raw.length, spaced: raw.at(1)?.[0] === ' ', misquoted: misquoted.has(index) };
      for (const cell of raw) line += countLines(cell);
      line++;
      return row;
    });
    return { rows, end: whole ? text.length : meta.cursor };
  }
}

/** The rows that are not empty, from `firstLine` on, a piece at a time. */
export async function* readRows(
  source: TextSource,
  parser: RowParser,
  firstLine: number,
): AsyncGenerator<{ rows: Row[]; size: number }> {
  for (let line = 1, length = PIECE; source.text || !source.ended;) {
    await source.fill(length);
    const whole = source.ended && source.text.length <= length;
    const text = source.text.slice(0, length);
    const { rows, end } =
      line < firstLine ? { rows: [], end: text.indexOf('\n') + 1 } : parser.parse(text, line, whole);
    if (!end) {
      if (whole) return;
      if (source.text.length <= length) await source.extend(line);
      length *= 2;
      continue;
    }
    const broken = rows.find((row) => row.misquoted);
    if (broken) throw fileError(broken.line, 'a quoted cell does not end properly. Inside quotes, write " as "".');
    line += countLines(text.slice(0, end));
    length = PIECE;
    source.drop(end);
    yield { rows: rows.filter((row) => row.cells.length), size: end };
  }
}
