// Edge lists as people and programs write them: with comments, with any separator, and often with no header.

import type { Mapping } from '../mapping/mapping.js';
import { MAX_COLUMNS } from '../source/bounds.js';
import type { TextSource } from '../source/text.js';
import { asksForEdges, asksForRows, namedEnds } from './edge-columns.js';
import { headingsOf } from './headings.js';
import { tooManyCells } from './long-row.js';
import { RowParser, type TableRow } from './rows.js';

/** The delimiter that stands for any run of spaces and tabs. */
export const BLANKS = ' ';

export interface EdgeList {
  readonly delimiter: string;
  /** The line on which the edges start. */
  readonly firstLine: number;
  readonly header: readonly string[];
  /** True if the file has no header, so that `header` is a guess. */
  readonly isGuessed: boolean;
}

const DELIMITERS = ['\t', ';', ',', '|', '::', BLANKS];
const SAMPLE_LINES = 1000;
const CHUNK_SIZE = 131_072;
/** Excel's hint at the delimiter counts as a comment. */
const COMMENT = /^\s*(?:[#%]|\/\/|sep=.\s*$)/;
/** A word, a quoted name, or the attributes that NetworkX writes as a Python dictionary. */
const WORD = /"([^"]*)"(?!\S)|\{.*\}$|\S+/g;
const ARROW = /^(?:--|-+>|→)$/;
const WHOLE = /^\d+$/;
const NUMBER = /^[-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?$/i;
const YEAR = /^(?:19|20)\d\d$/;

/** Finds an edge list that a table's reader would get wrong: one without a header, or with blanks between its cells. */
export function findEdgeList(start: string, ended: boolean, mapping: Mapping): EdgeList | undefined {
  const { options } = mapping;
  const isAsked = asksForEdges(mapping);
  if (!isAsked && (asksForRows(mapping) || options.edges || options.columns)) return undefined;
  const lines = start.split('\n', SAMPLE_LINES + 1);
  if (!ended || lines.length > SAMPLE_LINES) lines.pop();
  const first = lines.findIndex(
    (line, at) => at + 1 >= (options.headerLine ?? 1) && line.trim() && !COMMENT.test(line),
  );
  if (first < 0) return undefined;
  const body = lines.slice(first).filter((line) => /[^\s,;|]/.test(line) && !COMMENT.test(line));
  const delimiter = options.delimiter ?? delimiterOf(body);
  if (delimiter === undefined) return undefined;
  const rows = body.map((line) => split(line, delimiter));
  const [top] = rows;
  if (!top || top.length < 2) return undefined;
  const list = { delimiter, firstLine: first + 1, isGuessed: false };
  // The table's reader does the rest where cells have a delimiter and the columns have names.
  const named = delimiter === BLANKS ? list : undefined;
  if (options.header) return named && { ...list, header: options.header };
  const ends = namedEnds(headingsOf(top));
  if (ends || options.headerLine || (isAsked && headsNumbers(rows))) {
    const isEdges = ends ? rows.every((row) => row.length <= top.length) : isAsked;
    return named && isEdges ? { ...list, firstLine: first + 2, header: top } : undefined;
  }
  const commented = split((lines[first - 1] ?? '').replace(/^[\s#%/]+/, ''), delimiter);
  if (commented.length === top.length && namedEnds(headingsOf(commented))) return { ...list, header: commented };
  if (named && headsNumbers(rows) && overlaps(rows.slice(1), 1)) {
    return { ...list, firstLine: first + 2, header: ['source', 'target', ...top.slice(2)] };
  }
  const header = guessHeader(rows, delimiter, isAsked);
  return header && { ...list, header, isGuessed: true };
}

/** Yields the rows of a file whose cells are separated by blanks, as `readRows` does for a delimiter. */
export async function* readBlankSeparated(
  source: TextSource,
  firstLine: number,
): AsyncGenerator<{ rows: TableRow[]; size: number }> {
  for (let line = 1; source.text || !source.ended;) {
    await source.fill(CHUNK_SIZE);
    while (!source.ended && !source.text.includes('\n')) await source.extend(line);
    const { text } = source;
    const size = text.lastIndexOf('\n', CHUNK_SIZE) + 1 || text.indexOf('\n') + 1 || text.length;
    const rows: TableRow[] = [];
    for (const content of text.slice(0, size).replace(/\n$/, '').split('\n')) {
      const cells = line < firstLine || COMMENT.test(content) ? [] : words(content, line);
      if (cells.length) rows.push({ line, cells, width: cells.length, spaced: false, misquoted: false });
      line++;
    }
    source.drop(size);
    yield { rows, size };
  }
}

function words(content: string, line: number): string[] {
  const cells: string[] = [];
  for (const [word, quoted] of content.trimEnd().matchAll(WORD)) {
    if (word === '#' || (word.startsWith('#') && cells.length > 1)) break;
    if (cells.length !== 1 || !ARROW.test(word)) cells.push(quoted ?? word);
    if (cells.length > MAX_COLUMNS) throw tooManyCells(line);
  }
  return cells;
}

function split(line: string, delimiter: string): readonly string[] {
  if (delimiter === BLANKS) return words(line, 1);
  const cells = new RowParser(delimiter).parse(line, 1, true).rows.at(0)?.cells ?? [];
  return cells.at(2)?.startsWith('{') ? [cells[0], cells[1], cells.slice(2).join(delimiter)] : cells;
}

function delimiterOf(lines: readonly string[]): string | undefined {
  const bare = lines.map((line) => line.replace(/\{.*|"[^"]*"/g, '_'));
  // Lists of numbers mix spaces and tabs.
  if (bare.every((line) => /^\s*\d+ +\d+(?:\s|$)/.test(line))) return BLANKS;
  const isUsual = (mark: string) => bare.filter((line) => line.includes(mark)).length * 2 > bare.length;
  return DELIMITERS.find((mark) => (mark === BLANKS ? !/[,;|\t]/.test(bare[0] ?? '') : isUsual(mark)));
}

/** True if words stand above two columns of whole numbers. */
function headsNumbers([top, ...below]: readonly (readonly string[])[]): boolean {
  return below.length > 0 && !top.some((cell) => NUMBER.test(cell)) && below.every(hasNumberedEnds);
}

function hasNumberedEnds([source, target = '']: readonly string[]): boolean {
  return WHOLE.test(source) && WHOLE.test(target);
}

/** Names the columns of rows that are edges. It gives undefined where they might as well be a table. */
function guessHeader(rows: readonly (readonly string[])[], delimiter: string, isAsked: boolean): string[] | undefined {
  const [top, ...below] = rows;
  const width = Math.max(...rows.map((row) => row.length));
  const extras = rows.flatMap((row) => row.slice(2));
  const areNumbers = extras.every((cell) => NUMBER.test(cell));
  const areAttributes = width === 3 && extras.every((cell) => cell.startsWith('{'));
  // Rows of whole numbers that differ in length are an adjacency list, in which the third is no weight.
  const isEven =
    rows.every((row) => row.length === width) ||
    areAttributes ||
    (width === 3 && extras.some((cell) => cell.includes('.')));
  // No header has a name that comes again as a value, except in a row that repeats it.
  const recurs = (target: number) =>
    below.some(
      (row) =>
        row.join() !== top.join() && [row[0], row[target]].some((cell) => cell === top[0] || cell === top[target]),
    );
  const isNumbered = rows.every(hasNumberedEnds) && (delimiter === BLANKS || !top.every((cell) => YEAR.test(cell)));
  const isNamed = recurs(1) && (overlaps(rows, 1) || (width > 2 && (areNumbers || areAttributes)));
  if (isEven && width === 3 && !areNumbers && !overlaps(rows, 1) && overlaps(rows, 2) && recurs(2))
    return ['source', 'relation', 'target'];
  const fits = isEven && width <= 4 && (areNumbers || areAttributes || (delimiter === BLANKS && width === 3));
  if (!isAsked && !(fits && (isNumbered || isNamed))) return undefined;
  const third = areNumbers ? 'weight' : areAttributes ? 'data' : 'label';
  return Array.from({ length: width }, (_, at) => ['source', 'target', third][at] ?? `column_${at + 1}`);
}

/** True if a fair share of the names in the first column also stand in the column `target`, as the ends of edges do. */
function overlaps(rows: readonly (readonly string[])[], target: number): boolean {
  const differing = rows.filter((row) => row[0] !== row[target]);
  const [sources, targets] = [0, target].map((at) => new Set(differing.map((row) => row[at])));
  const shared = [...sources].filter((name) => targets.has(name)).length;
  return shared > 0 && shared * 10 >= Math.min(sources.size, targets.size);
}
