import { GraphError } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { refuseGraphOptions } from '../check-options.js';
import { fileError } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { looseName } from '../names.js';
import { MAX_COLUMNS } from '../source/bounds.js';
import { tableLineEnds } from '../source/line-ends.js';
import type { TextSource } from '../source/text.js';
import { refuseOtherFormats, warnOfHeader, warnOfPreamble, warnOfUnnamed } from './doubts.js';
import { asksForEdges, holdsEdges, namedEnds } from './edge-columns.js';
import { BLANKS, findEdgeList, readBlankSeparated, type EdgeList } from './edge-list.js';
import { EdgeTableImporter } from './edge-table.js';
import { mapColumns } from './header.js';
import { headingsOf, type Heading } from './headings.js';
import { findLayout } from './layout.js';
import { readRows, RowParser, type TableRow } from './rows.js';
import { TableImporter } from './table.js';

/** This many characters are read to infer the columns' types and conventions before anything is written. */
const SAMPLE = 2_000_000;
/** The delimiter is detected from this many characters of a long first line. */
const LONG_HEADER = 1_000_000;
const TOTAL = /^(?:grand |sub)?(?:totals?|sum|summe|gesamt):?$/i;

interface RowImporter {
  add(rows: readonly TableRow[]): Promise<void>;
}

/** Imports CSV and the like. Each row is a node, or an edge if the table is one of edges. */
export async function importTable(source: TextSource, mapping: Mapping): Promise<ImportFormat> {
  const { options, sink } = mapping;
  mapping.warnsOfMixedTypes = false;
  source.convertLineEnds(tableLineEnds(source.text));
  if (!options.format) refuseOtherFormats(source.text);
  if (!source.text.includes('\n')) await source.fill(LONG_HEADER);
  const list = findEdgeList(source.text, source.ended, mapping);
  const { delimiter, headerLine } = list
    ? { ...list, headerLine: list.firstLine }
    : findLayout(source.text, source.ended, options);
  if (!list && !options.headerLine) warnOfPreamble(source.text, headerLine, sink);

  const parser = new RowParser(delimiter);
  const names = list?.header ?? options.header;
  let header = names && { line: 0, cells: names, width: names.length, spaced: false, misquoted: false };
  let importer: RowImporter | undefined;
  let held: TableRow[] = [];
  let heldSize = 0;
  const addHeld = async (): Promise<void> => {
    if (!header) throw fileError(headerLine, 'there is no header here, or below.');
    const top = header;
    importer ??= openImporter(top, held, delimiter, list, mapping);
    const rows = importer instanceof EdgeTableImporter ? edgeRows(held, top, delimiter) : held;
    await importer.add(rows.filter((row) => isData(row, top, importer instanceof EdgeTableImporter, sink)));
    await sink.advance(heldSize);
    held = [];
    heldSize = 0;
  };
  const pieces =
    list?.delimiter === BLANKS ? readBlankSeparated(source, headerLine) : readRows(source, parser, headerLine);
  for await (const { rows, size } of pieces) {
    header ??= rows.shift();
    if (header && header.width > MAX_COLUMNS) throw tooManyColumns(header);
    held = held.concat(rows);
    heldSize += size;
    if (importer || (header && heldSize >= SAMPLE)) await addHeld();
  }
  await addHeld();
  if (parser.unquotedFrom) {
    sink.warnings.add(
      'quotes',
      `From line ${parser.unquotedFrom} on, quotes do not pair up, so they are kept as part of the text.`,
    );
  }
  if (!sink.facts) sink.warnings.add('empty', 'The table has a header, but no rows.');
  if (importer instanceof EdgeTableImporter) return importer.finish().then(() => 'edges');
  return delimiter === '\t' && header && header.cells.length > 1 ? 'tsv' : 'csv';
}

function openImporter(
  header: TableRow,
  rows: readonly TableRow[],
  delimiter: string,
  list: EdgeList | undefined,
  mapping: Mapping,
): RowImporter {
  const { sink, options } = mapping;
  const headings = headingsOf(Array.from({ length: header.width }, (_, at) => header.cells[at] ?? ''));
  const named = namedEnds(headings);
  const isEdges =
    list !== undefined || (named ? holdsEdges(headings, named, rows.at(0), mapping) : asksForEdges(mapping));
  if (!isEdges || (headings.length < 2 && options.format !== 'edges')) {
    refuseGraphOptions(options);
    warnOfHeader(header, rows, sink);
    warnOfUnnamed(header, rows, sink);
    return nodeImporter(headings, delimiter, mapping);
  }
  if (headings.length < 2) throw fileError(header.line, 'an edge list needs two columns. Give the option delimiter.');
  const ends = named ?? { source: 0, target: 1 };
  const [source, target] = [headings[ends.source], headings[ends.target]];
  const advice = "If each row is a node instead, give format: 'csv'.";
  if (list?.isGuessed) {
    const columns = `The file has no header, so it is read as an edge list with the columns ${list.header.join(', ')}.`;
    sink.warnings.add('edges', `${columns} To name them, give the option header. ${advice}`);
  } else if (!named || (!asksForEdges(mapping) && !source.role && looseName(source.name) !== 'source')) {
    sink.warnings.add('edges', `Each row is read as an edge from ${source.header} to ${target.header}. ${advice}`);
  }
  return new EdgeTableImporter(headings, ends, delimiter, mapping);
}

/** Neo4j's `:LABEL` gives each row a type of its own, and each type of a typed schema has its own fields. */
function nodeImporter(headings: readonly Heading[], delimiter: string, mapping: Mapping): RowImporter {
  const labelAt = mapping.types.size ? headings.findIndex(({ role }) => role === 'LABEL') : -1;
  const typeOf = ({ cells }: TableRow) =>
    cells[labelAt]
      ?.split(';')
      .map((label) => mapping.typeNamed(label.trim()))
      .find(Boolean) ?? mapping.type;
  const tables = new Map<TargetType | undefined, TableImporter>();
  return {
    async add(rows) {
      const types = labelAt < 0 ? undefined : rows.map(typeOf);
      for (const type of new Set(types ?? [mapping.type])) {
        const table =
          tables.get(type) ?? (await TableImporter.open(mapColumns(headings, mapping, type), delimiter, mapping));
        tables.set(type, table);
        await table.add(types ? rows.filter((_, at) => types[at] === type) : rows);
      }
    },
  };
}

/** Drops the comments between edges, and joins again a dictionary of attributes that the delimiter has cut. */
function edgeRows(rows: readonly TableRow[], header: TableRow, delimiter: string): TableRow[] {
  const isComment = ({ cells }: TableRow) =>
    /^(?:[#%]|\/\/)/.test(cells[0]) && (cells.length < 2 || /^[#%/]+(?:\s|$)/.test(cells[0]));
  const last = header.width - 1;
  return rows
    .filter((row) => !isComment(row))
    .map((row) => {
      const isCut = row.cells.length > header.width && row.cells[last].startsWith('{');
      return isCut ? { ...row, cells: [...row.cells.slice(0, last), row.cells.slice(last).join(delimiter)] } : row;
    });
}

function tooManyColumns({ line, width }: TableRow): GraphError {
  const message = `Line ${line}: the header has ${width} columns, but a table may have ${MAX_COLUMNS}. Split the table.`;
  return new GraphError('limit-exceeded', message, { line });
}

/** False for a header that is repeated, as in files that were joined. */
function isData({ cells, line }: TableRow, header: TableRow, isEdge: boolean, { warnings }: FactSink): boolean {
  const width = header.cells.length;
  if (cells.length > header.width) {
    const problem = `the row has ${cells.length} cells, but the ${header.line ? `header on line ${header.line}` : 'table'} has ${header.width}`;
    const advice = 'Put quotes around a cell that holds the delimiter, or give the option headerLine or delimiter.';
    throw fileError(line, `${problem}, so ${excerpt(cells[cells.length - 1])} has no column. ${advice}`);
  }
  if (width > 1 && cells.length === width && cells.every((cell, at) => cell === header.cells[at])) {
    warnings.count('repeated header', `Line ${line} repeats the header, and is skipped.`, 'line');
    return false;
  }
  if (isEdge) return true;
  if (TOTAL.test(cells[0]))
    warnings.count('total', `Line ${line} looks like a row of totals, but is imported as a node.`, 'row');
  else if (cells.length === 1 && width > 2)
    warnings.count('note', `Line ${line} has only one cell, but is imported as a node.`, 'row');
  return true;
}
