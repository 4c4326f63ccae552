import Papa from 'papaparse';
import { fileError } from '../errors.js';
import { recordLimitsOf } from '../source/bounds.js';
import { countLines } from '../source/line-ends.js';
import type { TextSource } from '../source/text.js';
import { measureRow } from './long-row.js';

/** A row's cells, trimmed, without the empty ones at its end. An empty row has none. */
export interface TableRow {
  readonly line: number;
  readonly cells: readonly string[];
  /** The number of cells with the empty ones. */
  readonly width: number;
  /** Set when a space follows its first delimiter. */
  readonly spaced: boolean;
  /** Set when its quotes do not pair up, so that its cells cannot be trusted. */
  readonly misquoted: boolean;
}

const CHUNK_SIZE = 131_072;

export class RowParser {
  /** The first line from which quotes are plain characters. Spreadsheets quote in TSV, but most other programs do not. */
  unquotedFrom: number | undefined;

  constructor(readonly delimiter: string) {}

  /** The rows of some text, and where they end. Unless the text is `whole`, its last row may be cut, and is left. */
  parse(text: string, firstLine: number, whole: boolean): { rows: TableRow[]; end: number } {
    const { delimiter } = this;
    const parser = new Papa.Parser({ delimiter, newline: '\n', fastMode: this.unquotedFrom ? true : undefined });
    const { data, errors, meta } = parser.parse(text, 0, !whole) as Papa.ParseResult<string[]>;
    if (errors.length && delimiter === '\t' && !this.unquotedFrom) {
      this.unquotedFrom = firstLine;
      return this.parse(text, firstLine, whole);
    }
    const broken = new Set(errors.map((error) => error.row));
    let line = firstLine;
    const rows = data.map((raw, index) => {
      const cells = raw.map((cell) => cell.trim());
      while (cells.at(-1) === '') cells.pop();
      const row = { line, cells, width: raw.length, spaced: raw.at(1)?.[0] === ' ', misquoted: broken.has(index) };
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
): AsyncGenerator<{ rows: TableRow[]; size: number }> {
  for (let line = 1; source.text || !source.ended;) {
    await source.fill(CHUNK_SIZE);
    if (line < firstLine) {
      while (!source.ended && !source.text.includes('\n')) await source.extend(line);
      source.drop(source.text.indexOf('\n') + 1 || source.text.length);
      line++;
      continue;
    }
    let text = source.text.slice(0, CHUNK_SIZE);
    let { rows, end } = parser.parse(text, line, source.ended && source.text.length <= CHUNK_SIZE);
    if (!end && source.text) {
      const length = await readLongRow(source, parser, line);
      text = source.text.slice(0, length);
      ({ rows, end } = parser.parse(text, line, true));
    }
    const broken = rows.find((row) => row.misquoted);
    if (broken) throw misquoted(broken.line);
    line += countLines(text.slice(0, end));
    source.drop(end);
    yield { rows: rows.filter((row) => row.cells.length), size: end };
  }
}

/** Reads on until the window holds the whole of its first row, and gives that row's length. */
async function readLongRow(source: TextSource, parser: RowParser, line: number): Promise<number> {
  const { limits } = source.task;
  const { delimiter } = parser;
  const { token, record } = recordLimitsOf(limits);
  for (;;) {
    const length = measureRow(source.text, source.ended, { delimiter, quoted: !parser.unquotedFrom }, limits, line);
    if (typeof length === 'number') return length;
    if (length === 'unfinished') await source.grow(source.text.length > token ? record : token);
    else if (delimiter === '\t') parser.unquotedFrom = line;
    else throw misquoted(line);
  }
}

function misquoted(line: number): Error {
  return fileError(line, 'a quoted cell does not end properly. Inside quotes, write " as "".');
}
