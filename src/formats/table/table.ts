import { excerpt } from '../../base/wording.js';
import type { Sink } from '../../bulk/fact-sink.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { parseGeometry } from '../../values/geo/parse.js';
import { parseFloat64 } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import { Keys } from '../key-lookup.js';
import { MAX_CELLS } from '../source/bounds.js';
import { meansMissing, type Convention } from './cells.js';
import { Column, type ColumnCells } from './column.js';
import type { ColumnPlan, TablePlan } from './header.js';
import { tooManyCells } from './long-row.js';
import type { Row } from './rows.js';
import type { Reading } from './type-inference.js';

/** A list in a cell of up to this many characters is too short to be worth counting. */
const SHORT_CELL = 256;

interface ReadColumn {
  readonly column: Column;
  readonly cells: ColumnCells;
  readonly values: Reading['values'];
}

/** Turns rows into nodes, a column at a time. */
export class Table {
  /** The conventions that some column has shown beyond doubt. */
  private readonly habits = new Set<Convention>();
  /** Nodes from before the import that a row has already updated. */
  private readonly updated = new Set<number>();

  private constructor(
    private readonly columns: readonly Column[],
    private readonly point: TablePlan['point'],
    private readonly delimiter: string,
    private readonly sink: Sink,
  ) {}

  static async open({ columns: plans, point }: TablePlan, delimiter: string, sink: Sink): Promise<Table> {
    const keysOf = new Map<string, Keys>();
    const key = plans.find((plan) => plan.isKey);
    const columns: Column[] = [];
    const columnsOf = new Map<string, number>();
    const nameOf = ({ predicate, lang }: ColumnPlan) => `${predicate}@${lang}`;
    for (const name of plans.map(nameOf)) columnsOf.set(name, (columnsOf.get(name) ?? 0) + 1);
    for (const plan of plans) {
      const name = plan.isKey ? plan.predicate : plan.target;
      if (name !== undefined && !keysOf.has(name)) keysOf.set(name, await Keys.load(sink, name));
      const keyType = key && name === key.predicate ? key.type : undefined;
      // Only several columns of one predicate make a list unasked. Rows with one key do not.
      if (columnsOf.get(nameOf(plan)) === 1) sink.singles.add(plan.predicate);
      columns.push(new Column(plan, name === undefined ? undefined : keysOf.get(name), sink, keyType));
    }
    if (point) sink.singles.add(point.predicate);
    return new Table(columns, point, delimiter, sink);
  }

  async add(rows: readonly Row[]): Promise<void> {
    const read = await this.read(rows);
    const subjects = this.subjectsOf(rows, read);
    for (const { column, cells, values } of read) {
      const { predicate, lang, isKey } = column.plan;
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

  private async read(rows: readonly Row[]): Promise<ReadColumn[]> {
    const { task } = this.sink.loader.graph;
    const surveys = [];
    this.checkLists(rows);
    // Columns come in order of position, so a short row drops out, and costs nothing in the columns that it lacks.
    let reaching = rows.map((_, at) => at);
    let shortest = 0;
    for (const column of this.columns) {
      const { position } = column.plan;
      if (position >= shortest) {
        reaching = reaching.filter((at) => rows[at].cells.length > position);
        shortest = reaching.reduce((least, at) => Math.min(least, rows[at].cells.length), Infinity);
      }
      const cells = column.cellsOf(rows, reaching);
      if (!cells.texts.length) continue;
      const readings = column.field.survey(cells);
      if (readings.length === 1 && readings[0].convention) this.habits.add(readings[0].convention);
      surveys.push({ column, cells, readings });
      if (task.due) await task.pause();
    }
    const read: ReadColumn[] = [];
    for (const { column, cells, readings } of surveys) {
      read.push({ column, cells, values: column.field.settle(cells, readings, this.habitsFor(cells)) });
      await column.declare();
    }
    return read;
  }

  /** Counts the elements of each row's lists, before any is split. */
  private checkLists(rows: readonly Row[]): void {
    const lists = this.columns.filter(({ plan }) => plan.separator);
    for (const { cells, line } of lists.length ? rows : []) {
      let count = cells.length;
      for (const { plan } of lists) {
        if (plan.position >= cells.length) break;
        if (cells[plan.position].length > SHORT_CELL)
          count += cells[plan.position].split(plan.separator ?? '', MAX_CELLS + 1).length - 1;
        if (count > MAX_CELLS) throw tooManyCells(line);
      }
    }
  }

  /** Where commas part the cells, or nothing speaks for decimal commas, 1.234 is what it is to a programmer. */
  private habitsFor({ texts }: ColumnCells): ReadonlySet<Convention> {
    const { habits, delimiter } = this;
    const pointsAreUsual = delimiter.startsWith(',') || (!delimiter.startsWith(';') && !habits.has(','));
    if (!pointsAreUsual || texts.some((text) => text.includes(','))) return habits;
    return new Set<Convention>([...habits].filter((habit) => habit !== ',')).add('.');
  }

  private subjectsOf(rows: readonly Row[], read: readonly ReadColumn[]): NodeRef[] {
    const { sink } = this;
    const key = read.find(({ column }) => column.plan.isKey);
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
    for (const { plan } of this.columns) if (!plan.isKey) this.sink.clear(node, plan.predicate, plan.lang);
    if (this.point) this.sink.clear(node, this.point.predicate, '');
    return node;
  }

  private addTypeAndPoint(subject: NodeRef, { cells, line }: Row): void {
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

function nodeByKey(keys: Keys, value: Value, line: number): NodeRef {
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
