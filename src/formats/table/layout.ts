// Finding a table's delimiter and header.

import type { ImportOptions } from '../options.js';
import { parseRows, type Row } from './rows.js';

export interface Layout {
  readonly delimiter: string;
  readonly headerLine: number;
}

interface Reading extends Layout {
  readonly width: number;
  /** The share of the rows below the header that have several cells, and no more than it has. */
  readonly fit: number;
}

/** In a tie the first wins: commas and bars are the likeliest to be part of a cell. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE = 65_536;
/** Title and notes above the header take up at most this many rows. */
const PREAMBLE = 30;
const NUMERIC = /^[-+]?[\d.,:/ -]+$/;

export function findLayout(start: string, ended: boolean, options: ImportOptions): Layout {
  const sample = start.slice(0, Math.max(SAMPLE, start.indexOf('\n') + 1));
  const hint = /^"?sep=(.)"?[^\S\n]*\n/i.exec(sample)?.[1];
  const given = options.delimiter ?? hint ?? (options.format === 'tsv' && sample.includes('\t') ? '\t' : undefined);
  const firstLine = options.headerLine ?? (hint ? 2 : 1);
  const text = sample
    .split('\n')
    .slice(firstLine - 1)
    .join('\n');
  const whole = ended && sample.length === start.length;
  const read = (delimiter: string): Reading => {
    const { rows } = parseRows(text, delimiter, firstLine, whole);
    const filled = rows.filter((row) => row.cells.length);
    return readingOf(filled, options.headerLine ? 0 : headerAmong(filled), delimiter, firstLine);
  };
  if (given) return read(given);
  const best = DELIMITERS.map(read).reduce((a, b) => (isBetter(b, a) ? b : a));
  // A single column has no delimiter, and its cells may hold commas.
  if (best.width < 2) return read(['\t', ';', '|'].find((unused) => !text.includes(unused)) ?? '\t');
  // After `, ` a quote would not count as the start of a quoted cell.
  const spaced = `${best.delimiter} `;
  const padded = text.includes(`${spaced}"`) ? read(spaced) : undefined;
  return padded && padded.width === best.width && padded.fit >= best.fit ? padded : best;
}

function readingOf(rows: readonly Row[], header: number, delimiter: string, firstLine: number): Reading {
  const { cells = [], line = firstLine } = rows.at(header) ?? {};
  const below = rows.slice(header + 1);
  const fitting = below.filter((row) => !row.misquoted && row.cells.length > 1 && row.cells.length <= cells.length);
  return { delimiter, headerLine: line, width: cells.length, fit: below.length ? fitting.length / below.length : 1 };
}

function isBetter(a: Reading, b: Reading): boolean {
  if (a.width < 2 || b.width < 2) return a.width > b.width && a.width > 1;
  if (a.fit !== b.fit) return a.fit > b.fit;
  return a.headerLine !== b.headerLine ? a.headerLine < b.headerLine && a.width >= b.width : a.width > b.width;
}

/** The position of the first row that is not a title, a note or a comment. */
function headerAmong(rows: readonly Row[]): number {
  const widths = rows.map((row) => row.cells.length).sort((a, b) => a - b);
  const usualWidth = widths[Math.floor(widths.length * 0.75)] ?? 0;
  for (let at = 0; at < Math.min(rows.length, PREAMBLE); at++) {
    const { cells, line } = rows[at];
    const next = rows.at(at + 1);
    const filled = cells.filter(Boolean).length;
    const isNarrow = cells.length < usualWidth;
    const standsApart = next !== undefined && next.line > line + 1;
    const isComment =
      /^#(?!$)/.test(cells[0]) && (isNarrow || (next !== undefined && looksLikeHeader(next, cells.length)));
    const isTitle = isNarrow && (filled === 1 || filled * 2 <= usualWidth || standsApart);
    const isGroupRow =
      filled * 2 <= cells.length && next !== undefined && cells[0] !== '' && looksLikeHeader(next, cells.length);
    if (isComment || isTitle || isGroupRow) continue;
    // If what would be the header holds a number other than a year, the rows above it were no title after all.
    return cells.some((cell) => NUMERIC.test(cell) && !/^(?:19|20)\d\d\b/.test(cell)) ? 0 : at;
  }
  return 0;
}

function looksLikeHeader({ cells }: Row, width: number): boolean {
  return cells.length >= width && cells.every((cell) => cell && !NUMERIC.test(cell));
}
