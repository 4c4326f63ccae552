// Finds a table's delimiter and header.

import type { ImportOptions } from '../../contract/import-export.js';
import { RowParser, type TableRow } from './rows.js';

export interface Layout {
  readonly delimiter: string;
  readonly headerLine: number;
}

interface LayoutCandidate extends Layout {
  readonly width: number;
  /** The share of the rows below the header that have several cells, and no more than it has. */
  readonly score: number;
}

/** In a tie the first wins: commas and bars are the likeliest to be part of a cell. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE = 65_536;
/** Title and notes above the header take up at most this many rows. */
const PREAMBLE = 30;
export const NUMERIC = /^[-+]?[\d.,:/ -]+$/;

export function findLayout(start: string, ended: boolean, options: ImportOptions): Layout {
  const sample = start.slice(0, Math.max(SAMPLE, start.indexOf('\n') + 1 || start.length));
  const hint = /^"?sep=(.)"?[^\S\n]*\n/i.exec(sample)?.[1];
  const given = options.delimiter ?? hint ?? (options.format === 'tsv' && sample.includes('\t') ? '\t' : undefined);
  const firstLine = options.headerLine ?? (hint ? 2 : 1);
  const text = sample
    .split('\n')
    .slice(firstLine - 1)
    .join('\n');
  // A first line that is too long to see whole still shows its delimiter.
  const whole = (ended && sample.length === start.length) || !sample.includes('\n');
  const read = (delimiter: string): LayoutCandidate => {
    const { rows } = new RowParser(delimiter).parse(text, firstLine, whole);
    const filled = rows.filter((row) => row.cells.length);
    return candidateOf(filled, options.headerLine || options.header ? 0 : headerAmong(filled), delimiter, firstLine);
  };
  if (given) return read(given);
  const best = DELIMITERS.map(read).reduce((a, b) => (isBetter(b, a) ? b : a));
  // A single column has no delimiter, and its cells may hold commas.
  if (best.width < 2) return read(['\t', ';', '|'].find((unused) => !text.includes(unused)) ?? '\t');
  // After `, ` a quote would not count as the start of a quoted cell.
  const spaced = `${best.delimiter} `;
  const padded = text.includes(`${spaced}"`) ? read(spaced) : undefined;
  return padded && padded.width === best.width && padded.score >= best.score ? padded : best;
}

function candidateOf(rows: readonly TableRow[], header: number, delimiter: string, firstLine: number): LayoutCandidate {
  const { width = 0, line = firstLine } = rows.at(header) ?? {};
  const below = rows.slice(header + 1);
  const fitting = below.filter((row) => !row.misquoted && row.width > 1 && row.cells.length <= width);
  return { delimiter, headerLine: line, width, score: below.length ? fitting.length / below.length : 1 };
}

function isBetter(a: LayoutCandidate, b: LayoutCandidate): boolean {
  if (a.width < 2 || b.width < 2) return a.width > b.width && a.width > 1;
  if (a.score !== b.score) return a.score > b.score;
  return a.headerLine !== b.headerLine ? a.headerLine < b.headerLine && a.width >= b.width : a.width > b.width;
}

/** The position of the first row that is not a title, a note or a comment. */
function headerAmong(rows: readonly TableRow[]): number {
  const body = rows.slice(
    Math.max(
      0,
      rows.findIndex(({ cells }) => cells.length > 1),
    ),
  );
  const widths = body.map(({ cells }) => cells.length).sort((a, b) => a - b);
  const usualWidth = widths[Math.floor(widths.length * 0.75)] ?? 0;
  const at = rows.slice(0, PREAMBLE).findIndex((row, i) => !isPreamble(row, rows.at(i + 1), usualWidth));
  return at > 0 && headsTable(rows, at) ? at : 0;
}

function isPreamble({ cells, line }: TableRow, next: TableRow | undefined, usualWidth: number): boolean {
  if (!next) return false;
  const filled = cells.filter(Boolean).length;
  if (cells.length < usualWidth) {
    return filled === 1 || filled * 2 <= usualWidth || next.line > line + 1 || /^#./.test(cells[0]);
  }
  const namesGroups = cells[0] !== '' && filled * 2 <= cells.length;
  return (namesGroups || cells[0].startsWith('# ')) && looksLikeHeader(next, cells.length);
}

/** If a row is not convincing as a header, what stands above it was no title after all. */
function headsTable(rows: readonly TableRow[], at: number): boolean {
  const { cells, line, spaced } = rows[at];
  const below = rows.slice(at + 1);
  if (below.filter((row) => row.cells.length > 1).length * 2 < Math.max(1, below.length)) return false;
  const numbers = cells.filter((cell) => NUMERIC.test(cell) && !/^(?:19|20)\d\d\b/.test(cell)).length;
  if (rows.slice(0, at).some((row) => row.cells.length > 1)) return numbers === 0;
  // `name` right above `Smith, John` is the header of a single column.
  return numbers < cells.length && !(spaced && cells.length === 2 && line === rows[0].line + 1);
}

function looksLikeHeader({ cells }: TableRow, width: number): boolean {
  return cells.length >= width && cells.every((cell) => cell && !NUMERIC.test(cell));
}
