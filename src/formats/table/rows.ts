import Papa from 'papaparse';
import { fileError } from '../errors.js';
import { countLines } from '../source/decode.js';
import type { TextSource } from '../source/text.js';

/** A row's cells, trimmed, without the empty ones at its end. An empty row has none. */
export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
  /** Set when its quotes do not pair up, so that its cells cannot be trusted. */
  readonly misquoted: boolean;
}

const PIECE = 131_072;

/** The rows of some text, and where they end. Unless the text is `whole`, its last row may be cut, and is left. */
export function parseRows(text: string, delimiter: string, line: number, whole: boolean): { rows: Row[]; end: number } {
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const { data, errors, meta } = parser.parse(text, 0, !whole) as Papa.ParseResult<string[]>;
  const misquoted = new Set(errors.map((error) => error.row));
  const rows = data.map((raw, index) => {
    const cells = raw.map((cell) => cell.trim());
    while (cells.at(-1) === '') cells.pop();
    const row = { line, cells, misquoted: misquoted.has(index) };
    for (const cell of raw) line += countLines(cell);
    line++;
    return row;
  });
  return { rows, end: whole ? text.length : meta.cursor };
}

/** The rows that are not empty, from `firstLine` on, a piece at a time. */
export async function* readRows(
  source: TextSource,
  delimiter: string,
  firstLine: number,
): AsyncGenerator<{ rows: Row[]; size: number }> {
  for (let line = 1, length = PIECE; source.text || !source.ended;) {
    await source.fill(length);
    const whole = source.ended && source.text.length <= length;
    const text = source.text.slice(0, length);
    const { rows, end } =
      line < firstLine ? { rows: [], end: text.indexOf('\n') + 1 } : parseRows(text, delimiter, line, whole);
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
