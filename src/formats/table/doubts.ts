// Any text can be read as a table. These checks refuse the formats that we can name, and warn where a table is in doubt.

import { GraphError } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { existingPredicate } from './header.js';
import { NUMERIC } from './layout.js';
import type { TableRow } from './rows.js';

const AS_GRAPH = 'Convert it to GraphML, GEXF or an edge list';
const AS_TABLE = 'Export its data as CSV or JSON';
/** How the other formats start, after any comments. No table's header starts in one of these ways. */
const OTHER_FORMATS: readonly [start: RegExp, name: string, advice: string][] = [
  [/^(?:(?:creator|version)\s+["\d].*\s+)*graph\s*\[/i, 'GML', AS_GRAPH],
  [/^(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w+)?\s*\{/i, "Graphviz's DOT", AS_GRAPH],
  [/^\*(?:vertices\s+\d|network\b)/i, "Pajek's NET", AS_GRAPH],
  [/^dl[\s,]+n\s*=\s*\d/i, "UCINET's DL", AS_GRAPH],
  [/^\(tlp\s/, "Tulip's TLP", AS_GRAPH],
  [/^(?:c(?:\s.*)?\n)*p\s+[a-z]+\s+\d+\s+\d+\s*\n/, 'DIMACS', AS_GRAPH],
  [/^(?:graph|flowchart)\s+(?:TD|TB|BT|LR|RL)\b/, 'Mermaid', AS_GRAPH],
  [
    /^(?::begin\b|(?:create|merge|match)\s*\(\w*\s*[:{)])/i,
    'Cypher',
    "Export the graph as GraphML, or as CSV with Neo4j's headers",
  ],
  [
    /^(?:(?:create|drop)\s+(?:table|database)\s+[^,\n]*[(;]|insert\s+into\s+\S+\s*(?:\(|values)|begin transaction;|pragma\s+\w+=)/i,
    'SQL',
    AS_TABLE,
  ],
  [/^BEGIN:V(?:CARD|CALENDAR)\s/, 'vCard or iCalendar', AS_TABLE],
];
const COMMENTS = /\s+|(?:[#%]|\/\/|-- ).*|--$|\/\*[^]*?\*\//my;
const YAML_LINE = /^(?:\s*#|---\s*$|\s*- |\s*[\w.-]+:(?: |$)|\s*$)/;
/** A year or a date may well head a column. */
const DATED = /^(?:19|20)\d\d\b/;

export function refuseOtherFormats(start: string): void {
  let at = 0;
  for (COMMENTS.lastIndex = 0; COMMENTS.test(start);) at = COMMENTS.lastIndex;
  const text = start.slice(at, at + 4096);
  const lines = start.split('\n', 50).slice(0, -1);
  const isYaml =
    lines.filter((line) => /^\s*(?:- )?[\w.-]+:(?: |$)/.test(line)).length > 1 &&
    lines.every((line) => YAML_LINE.test(line));
  const [, name, advice] = start.startsWith('%%MatrixMarket')
    ? [undefined, 'Matrix Market', 'Remove the line with the sizes and the comments above it, and it is an edge list']
    : (OTHER_FORMATS.find(([signature]) => signature.test(text)) ??
      (isYaml ? [undefined, 'YAML', 'Convert it to JSON'] : []));
  if (name)
    throw new GraphError('invalid-file', `The source is ${name}, which cannot be imported. ${advice}.`, { line: 1 });
}

export function warnOfPreamble(text: string, headerLine: number, sink: FactSink): void {
  const above = text.split('\n', headerLine - 1).find((line) => /[^\s,;|"]/.test(line) && !/^"?sep=/i.test(line));
  if (above === undefined) return;
  const advice = 'If that is wrong, give the option headerLine.';
  sink.warnings.add('header', `Line ${headerLine} is taken as the header, and what is above it is skipped. ${advice}`);
}

/** Warns if the row that was taken as the header may be a title or data, or the file no table at all. */
export function warnOfHeader(header: TableRow, rows: readonly TableRow[], sink: FactSink): void {
  const { options, warnings } = sink;
  const [next] = rows;
  if (options.headerLine || options.header) return;
  if (next && next.line > header.line + 1 && !next.cells.some((cell) => /\d/.test(cell))) {
    // A title as wide as its table cannot be told from a header with an empty row below it.
    warnings.add(
      'header',
      `Line ${header.line} is taken as the header. If it is a title, give headerLine: ${next.line}.`,
    );
  } else if (header.width === 1 && !isPlainColumn(header.cells[0], rows, sink)) {
    const advice = "If it is such a table, give format: 'csv'. If it is an edge list, give format: 'edges'.";
    warnings.add(
      'one column',
      `The file is read as a table of one column, ${excerpt(header.cells[0])}, but it may be in a format that cannot be imported. ${advice}`,
    );
  } else if (looksLikeData(header, rows)) {
    const advice = "If the file has no header, name its columns with an option such as header: ['id', 'name'].";
    warnings.add('no header', `Line ${header.line} is taken as the header, but it looks like data. ${advice}`);
  }
}

export function warnOfUnnamed(header: TableRow, rows: readonly TableRow[], { warnings }: FactSink): void {
  const unnamed = new Set<number>();
  for (const { cells } of rows) cells.forEach((cell, at) => cell && !header.cells[at] && unnamed.add(at + 1));
  for (const number of unnamed)
    warnings.count('unnamed', `Column ${number} has no name, so it is called column_${number}.`, 'column');
}

/** True if the caller or the database expects this column, or if one word stands above cells that hold no syntax. */
function isPlainColumn(name: string, rows: readonly TableRow[], { options, loader }: FactSink): boolean {
  if (
    (options.format ?? options.key ?? options.type ?? options.columns ?? existingPredicate(loader.graph, name)) !==
    undefined
  )
    return true;
  return (
    /^\p{L}[\p{L}\p{N}_-]*$/u.test(name) && !rows.slice(0, 1000).some(({ cells }) => /[<>{}[\]=;]|: /.test(cells[0]))
  );
}

/** True if a cell of the header is a number or an address, or comes again below it. */
function looksLikeData(header: TableRow, rows: readonly TableRow[]): boolean {
  const sample = rows.slice(0, 100).filter(({ cells }) => cells.some((cell, at) => cell !== header.cells[at]));
  return header.cells.some((cell, at) => {
    const isNumber = /\d/.test(cell) && NUMERIC.test(cell) && (at === 0 || !DATED.test(cell));
    return (
      isNumber || /^[^@\s]+@[^@\s]+\.\w+$/.test(cell) || (cell !== '' && sample.some(({ cells }) => cells[at] === cell))
    );
  });
}
