import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { parseFloat64 } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import { KeyLookup } from '../key-lookup.js';
import { MAX_CELLS } from '../source/bounds.js';
import { meansMissing, type Convention } from './cells.js';
import { ColumnImporter, type ColumnCells } from './column.js';
import type { ColumnMapping, TableMapping } from './header.js';
import { tooManyCells } from './long-row.js';
import type { TableRow } from './rows.js';
import type { Interpretation } from './type-inference.js';

/** A list in a cell of up to this many characters is too short to be worth counting. */
const SHORT_CELL = 256;

interface ReadColumn {
  readonly column: ColumnImporter;
  readonly cells: ColumnCells;
  readonly values: Interpretation['values'];
}

/** Turns rows into nodes, a column at a time. */
export class TableImporter {
  /** The conventions that some column has shown beyond doubt. */
  private readonly knownConventions = new Set<Convention>();
  /** Nodes from before the import that a row has already updated. */
  private readonly updated = new Set<number>();

  private constructor(
    private readonly columns: readonly ColumnImporter[],
    private readonly point: TableMapping['point'],
    private readonly delimiter: string,
    private readonly sink: FactSink,
  ) {}

  static async open(
    { columns: mappings, point }: TableMapping,
    delimiter: string,
    sink: FactSink,
  ): Promise<TableImporter> {
    const keysOf = new Map<string, KeyLookup>();
    const key = mappings.find((mapping) => mapping.isKey);
    const columns: ColumnImporter[] = [];
    const columnsOf = new Map<string, number>();
    const nameOf = ({ predicate, lang }: ColumnMapping) => `${predicate}@${lang}`;
    for (const name of mappings.map(nameOf)) columnsOf.set(name, (columnsOf.get(name) ?? 0) + 1);
    for (const mapping of mappings) {
      const name = mapping.isKey ? mapping.predicate : mapping.target;
      if (name !== undefined && !keysOf.has(name)) keysOf.set(name, await KeyLookup.load(sink, name));
      const keyType = key && name === key.predicate ? key.type : undefined;
      // Only several columns of one predicate make a list unasked. Rows with one key do not.
      if (columnsOf.get(nameOf(mapping)) === 1) sink.singleValued.add(mapping.predicate);
      columns.push(new ColumnImporter(mapping, name === undefined ? undefined : keysOf.get(name), sink, keyType));
    }
    if (point) sink.singleValued.add(point.predicate);
    return new TableImporter(columns, point, delimiter, sink);
  }

  async add(rows: readonly TableRow[]): Promise<void> {
    const read = await this.read(rows);
    const subjects = this.subjectsOf(rows, read);
    for (const { column, cells, values } of read) {
      const { predicate, lang, isKey } = column.mapping;
      if (isKey) continue;
      values.forEach((value, i) => {
        if (!value) return;
        const line = cells.lines[i];
        const object = column.keys ? nodeByKey(column.keys, value, line) : value;
        this.sink.add({ subject: subjects[cells.rows[i]], predicate, object, lang, facets: undefined, line });
      });
      await this.sink.advance(0);
    }
    rows.forEach((row, at) => this.addTypeAndPoint(subjects[at], row));
  }

  private async read(rows: readonly TableRow[]): Promise<ReadColumn[]> {
    const { task } = this.sink.loader.graph;
    const interpreted = [];
    this.checkLists(rows);
    // Columns come in order of position, so a short row drops out, and costs nothing in the columns that it lacks.
    let reaching = rows.map((_, at) => at);
    let shortest = 0;
    for (const column of this.columns) {
      const { position } = column.mapping;
      if (position >= shortest) {
        reaching = reaching.filter((at) => rows[at].cells.length > position);
        shortest = reaching.reduce((least, at) => Math.min(least, rows[at].cells.length), Infinity);
      }
      const cells = column.cellsOf(rows, reaching);
      if (!cells.texts.length) continue;
      const interpretations = column.inferrer.interpret(cells);
      if (interpretations.length === 1 && interpretations[0].convention)
        this.knownConventions.add(interpretations[0].convention);
      interpreted.push({ column, cells, interpretations });
      if (task.shouldYield) await task.yield();
    }
    const read: ReadColumn[] = [];
    for (const { column, cells, interpretations } of interpreted) {
      read.push({ column, cells, values: column.inferrer.choose(cells, interpretations, this.conventionsOf(cells)) });
      await column.declare();
    }
    return read;
  }

  /** Counts the elements of each row's lists, before any is split. */
  private checkLists(rows: readonly TableRow[]): void {
    const lists = this.columns.filter(({ mapping }) => mapping.separator);
    for (const { cells, line } of lists.length ? rows : []) {
      let count = cells.length;
      for (const { mapping } of lists) {
        if (mapping.position >= cells.length) break;
        if (cells[mapping.position].length > SHORT_CELL)
          count += cells[mapping.position].split(mapping.separator ?? '', MAX_CELLS + 1).length - 1;
        if (count > MAX_CELLS) throw tooManyCells(line);
      }
    }
  }

  /** Where commas part the cells, or nothing speaks for decimal commas, 1.234 is what it is to a programmer. */
  private conventionsOf({ texts }: ColumnCells): ReadonlySet<Convention> {
    const { knownConventions, delimiter } = this;
    const pointsAreUsual = delimiter.startsWith(',') || (!delimiter.startsWith(';') && !knownConventions.has(','));
    if (!pointsAreUsual || texts.some((text) => text.includes(','))) return knownConventions;
    return new Set<Convention>([...knownConventions].filter((convention) => convention !== ',')).add('.');
  }

  private subjectsOf(rows: readonly TableRow[], read: readonly ReadColumn[]): NodeRef[] {
    const { sink } = this;
    const key = read.find(({ column }) => column.mapping.isKey);
    const keyOfRow = new Map(key?.cells.rows.map((row, i) => [row, key.values[i]]));
    return rows.map(({ line }, at) => {
      const value = keyOfRow.get(at);
      if (value && key?.column.keys) return this.updating(nodeByKey(key.column.keys, value, line));
      const name = sink.options.key;
      if (name) sink.warn('no key', `Line ${line}: this row has no ${name}, so each import makes a new node of it.`);
      return sink.nodes.create();
    });
  }

  /** A row replaces what its node had in the table's columns: an emptied cell deletes, and a list starts afresh. */
  private updating(node: NodeRef): NodeRef {
    if (node < 0 || this.updated.has(node)) return node;
    this.updated.add(node);
    for (const { mapping } of this.columns) if (!mapping.isKey) this.sink.clear(node, mapping.predicate, mapping.lang);
    if (this.point) this.sink.clear(node, this.point.predicate, '');
    return node;
  }

  private addTypeAndPoint(subject: NodeRef, { cells, line }: TableRow): void {
    const { sink, point } = this;
    const add = (predicate: string, object: Value): void =>
      sink.add({ subject, predicate, object, lang: '', facets: undefined, line });
    if (sink.options.type !== undefined) add(TYPE_PREDICATE, { type: 'string', value: sink.options.type });
    if (!point) return;
    const pair = [cells[point.longitude] ?? '', cells[point.latitude] ?? ''];
    if (pair.every((cell) => !cell || meansMissing(cell))) return;
    try {
      add(point.predicate, {
        type: 'geo',
        value: parseGeometry({ type: 'Point', coordinates: degreesOf(pair, line) }),
      });
    } catch (error) {
      throw atLine(error, line, point.predicate);
    }
  }
}

function nodeByKey(keys: KeyLookup, value: Value, line: number): NodeRef {
  try {
    return keys.nodeOf(value, line);
  } catch (error) {
    throw atLine(error, line);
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
