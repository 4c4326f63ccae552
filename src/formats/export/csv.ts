// One row for each node, as RFC 4180 has it. A spreadsheet runs a cell that starts as a formula does, even in quotes,
// so such text gets an apostrophe in front.

import type { ExportOptions } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import { toText } from '../../values/convert.js';
import type { Fact } from '../../values/value.js';
import { encodeList, printEach } from './chunks.js';
import { NodeList } from './nodes.js';
import { checkExportOptions } from './options.js';

/** Without it, Excel takes the file for Windows-1252. */
const BYTE_ORDER_MARK = '\ufeff';
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const PLAIN_NUMBER = /^-\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i;

export async function* writeCsv(graph: Graph, options: ExportOptions): AsyncGenerator<Uint8Array> {
  checkExportOptions(options, ['type', 'key']);
  const list = await NodeList.read(graph, options);
  const { fields } = list;
  const cellOf = (facts: readonly Fact[] = []) =>
    facts
      .map(({ value }) => {
        if (value.type === 'uid') return list.idOf(value.value);
        return value.type === 'geo'
          ? JSON.stringify(value.value)
          : value.type === 'float'
            ? String(value.value)
            : toText(value);
      })
      .join('|');
  const rows = printEach(list.batches(fields), (nodes) =>
    nodes.map(({ id, facts }) => printRow([id, ...fields.map((field) => cellOf(facts.get(field)))])),
  );
  const header = printRow([list.keyName ?? 'uid', ...fields.map(({ name }) => name)]);
  yield* encodeList(rows, [BYTE_ORDER_MARK + header, '', ''], graph.task);
}

function printRow(cells: readonly string[]): string {
  return `${cells.map(printCell).join(',')}\r\n`;
}

function printCell(text: string): string {
  const inert = FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  return /[",;|\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
