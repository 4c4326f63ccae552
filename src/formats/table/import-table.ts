import { GraphError } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { fileError } from '../errors.js';
import { MAX_COLUMNS } from '../source/bounds.js';
import type { TextSource } from '../source/text.js';
import { mapColumns } from './header.js';
import { findLayout } from './layout.js';
import { readRows, RowParser, type TableRow } from './rows.js';
import { TableImporter } from './table.js';

/** This many characters are read to infer the columns' types and conventions before anything is written. */
const SAMPLE = 2_000_000;
/** The delimiter is detected from this many characters of a long first line. */
const LONG_HEADER = 1_000_000;
const TOTAL = /^(?:grand |sub)?(?:totals?|sum|summe|gesamt):?$/i;

/** Imports CSV and the like. The header names the predicates, and each row is a node. */
export async function importTable(source: TextSource, sink: FactSink): Promise<ImportFormat> {
  const { options, loader } = sink;
  if (!source.text.includes('\n')) await source.fill(LONG_HEADER);
  const { delimiter, headerLine } = findLayout(source.text, source.ended, options);
  if (!options.headerLine) warnOfPreamble(source.text, headerLine, sink);

  const parser = new RowParser(delimiter);
  let header: TableRow | undefined;
  let table: TableImporter | undefined;
  let held: TableRow[] = [];
  let heldSize = 0;
  const addHeld = async (): Promise<void> => {
    if (!header) throw fileError(headerLine, 'there is no header here, or below.');
    const names = header;
    if (!table) {
      warnOfGap(names, held.at(0), sink);
      const cells = Array.from({ length: names.width }, (_, at) => names.cells[at] ?? '');
      table = await TableImporter.open(mapColumns(cells, options, loader.graph), delimiter, sink);
    }
    await table.add(held.filter((row) => isData(row, names, sink)));
    await sink.advance(heldSize);
    held = [];
    heldSize = 0;
  };
  for await (const { rows, size } of readRows(source, parser, headerLine)) {
    header ??= rows.shift();
    if (header && header.width > MAX_COLUMNS) throw tooManyColumns(header);
    held = held.concat(rows);
    heldSize += size;
    if (table || (header && heldSize >= SAMPLE)) await addHeld();
  }
  await addHeld();
  if (parser.unquotedFrom) {
    sink.warn(
      'quotes',
      `From line ${parser.unquotedFrom} on, quotes do not pair up, so they are kept as part of the text.`,
    );
  }
  if (!sink.facts) sink.warn('empty', 'The table has a header, but no rows.');
  return delimiter === '\t' && header && header.cells.length > 1 ? 'tsv' : 'csv';
}

function tooManyColumns({ line, width }: TableRow): GraphError {
  const message = `Line ${line}: the header has ${width} columns, but a table may have ${MAX_COLUMNS}. Split the table.`;
  return new GraphError('limit-exceeded', message, { line });
}

function warnOfPreamble(text: string, headerLine: number, sink: FactSink): void {
  const above = text.split('\n', headerLine - 1).find((line) => /[^\s,;|"]/.test(line) && !/^"?sep=/i.test(line));
  if (above === undefined) return;
  const advice = 'If that is wrong, give the option headerLine.';
  sink.warn('preamble', `Line ${headerLine} is taken as the header, and what is above it is skipped. ${advice}`);
}

/** A title as wide as its table cannot be told from a header with an empty row below it. */
function warnOfGap(header: TableRow, next: TableRow | undefined, sink: FactSink): void {
  if (sink.options.headerLine || !next || next.line <= header.line + 1 || next.cells.some((cell) => /\d/.test(cell)))
    return;
  sink.warn('preamble', `Line ${header.line} is taken as the header. If it is a title, give headerLine: ${next.line}.`);
}

/** False for a header that is repeated, as in files that were joined. */
function isData({ cells, line }: TableRow, header: TableRow, sink: FactSink): boolean {
  const width = header.cells.length;
  if (cells.length > header.width) {
    const problem = `the row has ${cells.length} cells, but the header on line ${header.line} has ${header.width}`;
    const advice = 'Put quotes around a cell that holds the delimiter, or give the option headerLine or delimiter.';
    throw fileError(line, `${problem}, so ${excerpt(cells[cells.length - 1])} has no column. ${advice}`);
  }
  if (width > 1 && cells.length === width && cells.every((cell, at) => cell === header.cells[at])) {
    sink.warn('header', `Line ${line} repeats the header, and is skipped.`);
    return false;
  }
  if (TOTAL.test(cells[0])) sink.warn('total', `Line ${line} looks like a row of totals, but is imported as a node.`);
  else if (cells.length === 1 && width > 2)
    sink.warn('note', `Line ${line} has only one cell, but is imported as a node.`);
  return true;
}
