import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { parseFloat64 } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import type { KeyLookup } from '../mapping/key-lookup.js';
import type { Mapping } from '../mapping/mapping.js';
import { NodeSet } from '../mapping/node-set.js';
import { BareNodes } from './bare-nodes.js';
import { meansMissing, meansNoEdge } from './cells.js';
import { ColumnReader, type ColumnValues } from './column-reader.js';
import { ColumnImporter } from './column.js';
import type { ColumnMapping, TableMapping } from './header.js';
import type { TableRow } from './rows.js';

/** Turns rows into nodes, a column at a time. */
export class TableImporter {
  private readonly sink: FactSink;
  /** The nodes that a row with a key has described. */
  private readonly described = new NodeSet();

  private constructor(
    private readonly mapping: Mapping,
    private readonly reader: ColumnReader<ColumnImporter>,
    private readonly point: TableMapping['point'],
    private readonly bareNodes: BareNodes | undefined,
  ) {
    this.sink = mapping.sink;
  }

  static async open(
    { columns: mappings, point }: TableMapping,
    delimiter: string,
    mapping: Mapping,
  ): Promise<TableImporter> {
    const { sink, graph } = mapping;
    const key = mappings.find(({ isKey }) => isKey);
    const columns: ColumnImporter[] = [];
    const columnsOf = new Map<string, number>();
    const nameOf = ({ predicate, lang }: ColumnMapping) => `${predicate}@${lang}`;
    for (const name of mappings.map(nameOf)) columnsOf.set(name, (columnsOf.get(name) ?? 0) + 1);
    for (const column of mappings) {
      const name = column.isKey ? column.predicate : column.target;
      const keyType = key && name === key.predicate ? key.type : undefined;
      // Only several columns of one predicate make a list unasked. Rows with one key do not.
      if (columnsOf.get(nameOf(column)) === 1) sink.singleValued.add(column.predicate);
      columns.push(
        new ColumnImporter(column, name === undefined ? undefined : await mapping.loadKeys(name), sink, keyType),
      );
    }
    if (point) sink.singleValued.add(point.predicate);
    warnOfSharedKey(mappings, sink);
    const bareNodes = key ? undefined : await BareNodes.load(graph, mappings);
    return new TableImporter(mapping, new ColumnReader(columns, delimiter, graph.task), point, bareNodes);
  }

  async add(rows: readonly TableRow[]): Promise<void> {
    const read = await this.reader.read(rows);
    for (const { column } of read) await column.declare();
    const subjects = this.subjectsOf(rows, read);
    for (const { column, cells, values } of read) {
      const { predicate, field, lang, isKey } = column.mapping;
      if (isKey) continue;
      values.forEach((value, i) => {
        const line = cells.lines[i];
        const object = value && column.keys ? this.targetOf(column.keys, column.mapping, value, line) : value;
        if (object)
          this.mapping.add(
            { subject: subjects[cells.rows[i]], predicate, object, lang, facets: undefined, line },
            field,
          );
      });
      await this.sink.advance(0);
    }
    rows.forEach((row, at) => this.addTypeAndPoint(subjects[at], row));
  }

  private targetOf(keys: KeyLookup, { header, field }: ColumnMapping, key: Value, line: number): NodeRef | undefined {
    if (key.type !== 'string' || !meansNoEdge(key.value) || keys.find(key)) {
      return onLine(line, () => keys.targetOf(key, line, field?.target));
    }
    const message = `Line ${line}: ${excerpt(key.value)} in ${header} and the like are read as no edge.`;
    this.sink.warnings.count(`${header} no edge`, message, 'cell');
    return undefined;
  }

  private subjectsOf(rows: readonly TableRow[], read: readonly ColumnValues<ColumnImporter>[]): NodeRef[] {
    const { sink } = this;
    const key = read.find(({ column }) => column.mapping.isKey);
    const keys = key?.column.keys;
    const keyOfRow = new Map(key?.cells.rows.map((row, i) => [row, key.values[i]]));
    const name = sink.options.key ?? key?.column.mapping.header;
    return rows.map((row, at) => {
      const { line } = row;
      const value = keyOfRow.get(at);
      if (value && keys)
        return this.describe(
          onLine(line, () => keys.nodeOf(value, line)),
          line,
        );
      if (name)
        sink.warnings.count(
          'no key',
          `Line ${line}: this row has no ${name}, so each import makes a new node of it.`,
          'row',
        );
      const bare = this.bareNodes?.take(row);
      if (bare)
        sink.warnings.count(
          'bare',
          `Line ${line}: this row describes a node that had only its id, from earlier edges.`,
          'row',
        );
      return bare ?? sink.nodes.create();
    });
  }

  /** A row replaces what its node had in the table's columns: an emptied cell deletes, and a list starts afresh. */
  private describe(node: NodeRef, line: number): NodeRef {
    const { sink } = this;
    if (!this.described.add(node)) {
      sink.warnings.count(
        'same key',
        `Line ${line}: this row has the key of an earlier one, so the two are merged.`,
        'row',
      );
    } else if (node > 0) {
      if (sink.options.key === undefined)
        sink.warnings.count('same id', `Line ${line}: this row updates the node that has its id.`, 'row');
      for (const { mapping } of this.reader.columns) {
        if (!mapping.isKey && !mapping.field?.isReverse) sink.clear(node, mapping.predicate, mapping.lang);
      }
      if (this.point) sink.clear(node, this.point.predicate, '');
    }
    return node;
  }

  private addTypeAndPoint(subject: NodeRef, { cells, line }: TableRow): void {
    const { sink, point } = this;
    if (sink.options.type !== undefined) this.mapping.addType(subject, sink.options.type, line);
    if (!point) return;
    const { predicate } = point;
    const pair = [cells[point.longitude] ?? '', cells[point.latitude] ?? ''];
    if (pair.every((cell) => !cell || meansMissing(cell))) return;
    const value = onLine(line, () => parseGeometry({ type: 'Point', coordinates: degreesOf(pair, line) }), predicate);
    sink.add({ subject, predicate, object: { type: 'geo', value }, lang: '', facets: undefined, line });
  }
}

/** A column that goes where edges look for their targets gives each row a key that some other node may have. */
function warnOfSharedKey(columns: readonly ColumnMapping[], sink: FactSink): void {
  const targets = new Set(columns.map(({ target }) => target));
  const shared = columns.find(({ predicate, isKey }) => !isKey && targets.has(predicate));
  if (!shared) return;
  const advice = 'If it identifies the rows, name it in the option key. If not, keep it apart with prefix or columns.';
  sink.warnings.add(
    'shared key',
    `The column ${shared.header} goes to ${shared.predicate}, which is also the key of the edges' targets. ${advice}`,
  );
}

function onLine<T>(line: number, work: () => T, name?: string): T {
  try {
    return work();
  } catch (error) {
    throw atLine(error, line, name);
  }
}

/** Degrees have no thousands, so either mark is a decimal mark. */
function degreesOf(pair: readonly string[], line: number): number[] {
  return pair.map((cell, i) => {
    const degrees = parseFloat64(cell.replace(',', '.').replace('\u2212', '-').replace(/°$/, ''));
    if (degrees !== undefined) return degrees;
    throw fileError(
      line,
      `the ${i ? 'latitude' : 'longitude'} must be decimal degrees, such as -48.85, not ${excerpt(cell)}.`,
    );
  });
}
