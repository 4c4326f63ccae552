// The short way from a page of nodes to its objects, for a selection that only reads: uids, values, counts and edges.
//
// Most of an app's queries are such a selection of a few rows, and run too seldom for the JavaScript engine to optimise
// them. They cost by the code that they pass through. So the fields are looked up once for each schema, and no levels
// are built. Anything else, and any large answer, goes through select.ts and block-writer.ts, which can measure an answer
// before they build it, and can yield. The two ways give the same answer.

import { allReady, andThen, type Awaitable } from '../../base/async.js';
import type { Block, CountField, Field, PredicateField } from '../../dql/tree.js';
import type { Catalog, Predicate } from '../../graph/catalog.js';
import { readValue } from '../../graph/facts.js';
import { arePending } from '../../graph/pending.js';
import { VALUES_KEY, valuesRun } from '../../graph/run-names.js';
import { lowerBound, toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { computedKey, counted } from '../computed.js';
import type { QueryContext } from '../context.js';
import { edgeLists } from '../edges.js';
import { applyPaging, pageEnd, type AdjacencyLists } from '../lists.js';
import { predicateLabel } from '../predicates.js';
import { storedLists } from '../stored-edges.js';
import { storedFacts } from '../stored-values.js';
import type { AnswerObject, AnswerWriter } from './answer-writer.js';
import { jsonLength, memberLength } from './json-length.js';

/** Rows times columns. This many take a few milliseconds, so a projection need not yield. */
const MAX_CELLS = 20_000;

/** One key of the objects. */
type Column = { readonly key: string } & (
  | { readonly kind: 'uid' }
  | { readonly kind: 'pending' }
  | { readonly kind: 'value'; readonly predicate: Predicate; readonly run: string }
  | { readonly kind: 'list'; readonly predicate: Predicate }
  | { readonly kind: 'count'; readonly field: CountField }
  | EdgeColumn
);

interface EdgeColumn {
  readonly kind: 'edge';
  readonly predicate: Predicate;
  readonly field: PredicateField;
  /** True if the field has a filter, a search, an order or a page. */
  readonly narrows: boolean;
  readonly columns: readonly Column[];
}

export interface Projection {
  readonly catalog: Catalog;
  /** Undefined if the selection does more than read. */
  readonly columns: readonly Column[] | undefined;
  /** The predicates that the columns were made from. */
  readonly predicates: readonly string[];
}

/** Trees of one shape share their fields, so this is found again for as long as the shape is in use. */
const projections = new WeakMap<readonly Field[], Projection>();

/** The columns of a block that can be projected. `explain` takes the long way, which has a step for each field. */
export function columnsToProject({ graph, tracer }: QueryContext, block: Block): readonly Column[] | undefined {
  const { fields } = block;
  if (!fields || tracer || reshapes(block) || (block.recurse ?? block.ignoreReflex)) return undefined;
  const { catalog } = graph.state;
  let projection = projections.get(fields);
  if (projection?.catalog !== catalog) {
    const predicates: string[] = [];
    projections.set(fields, (projection = { catalog, columns: columnsOf(catalog, fields, predicates), predicates }));
  }
  if (graph.reads) for (const name of projection.predicates) graph.predicate(name);
  return projection.columns;
}

function reshapes({ as, cascade, normalize, groupBy }: Block | PredicateField): boolean {
  return (as ?? cascade ?? normalize ?? groupBy) !== undefined;
}

function columnsOf(catalog: Catalog, fields: readonly Field[], predicates: string[]): Column[] | undefined {
  const columns: Column[] = [];
  const keys = new Set(['__proto__']);
  for (const field of fields) {
    const column = columnOf(catalog, field, predicates);
    if (!column || keys.has(column.key)) return undefined;
    keys.add(column.key);
    columns.push(column);
  }
  return columns;
}

/** Undefined also for a field with a mistake in it, which the long way then reports. */
function columnOf(catalog: Catalog, field: Field, predicates: string[]): Column | undefined {
  if (field.kind === 'uid' && field.as === undefined) return { key: field.alias ?? 'uid', kind: 'uid' };
  if (field.kind === 'pending') return { key: field.alias, kind: 'pending' };
  if (
    (field.kind !== 'predicate' && field.kind !== 'count') ||
    (field.as ?? field.langs ?? field.through) !== undefined
  )
    return undefined;
  const predicate = catalog.predicates.get(field.predicate);
  predicates.push(field.predicate);
  if (!predicate || (field.reverse && !predicate.reverse)) return undefined;
  if (field.kind === 'count') return { key: computedKey(field), kind: 'count', field };
  if (reshapes(field) || (field.facets ?? field.facetFilter)) return undefined;
  const key = field.alias ?? predicateLabel(field);
  if (predicate.type === 'uid') {
    const narrows =
      (field.filter ?? field.func ?? field.order ?? field.first ?? field.offset ?? field.after) !== undefined;
    const columns = field.fields && columnsOf(catalog, field.fields, predicates);
    return columns && { key, kind: 'edge', predicate, field, narrows, columns };
  }
  // Bytes and vectors can take long to write, and a password is never written.
  if (field.fields || /^(binary|float32vector|password)$/.test(predicate.type)) return undefined;
  return predicate.list
    ? { key, kind: 'list', predicate }
    : { key, kind: 'value', predicate, run: valuesRun(predicate, '') };
}

/** For each row, its object. It is undefined for a node that has none of the fields. */
type Rows = (AnswerObject | undefined)[];

/** Builds the objects of one block. */
export class Projector {
  private readonly context: QueryContext;
  private cells = 0;
  private size = 0;
  private bytes = 0;

  constructor(private readonly writer: AnswerWriter) {
    this.context = writer.context;
  }

  /** Undefined if the answer proves too large. Nothing has then been counted against the query's limits. */
  project(columns: readonly Column[], uids: Uint32Array): Awaitable<AnswerObject[] | undefined> {
    const { task } = this.context;
    const { edgesFollowed } = task;
    return andThen(this.rows(columns, uids), (rows) => {
      if (this.cells > MAX_CELLS) return void (task.edgesFollowed = edgesFollowed);
      this.writer.grow(this.size);
      this.writer.addBytes(this.bytes);
      return present(rows, 0, rows.length);
    });
  }

  /** All columns start to read at once, so a cold level takes one round of fetches. */
  private rows(columns: readonly Column[], uids: Uint32Array): Awaitable<Rows> {
    if ((this.cells += uids.length * columns.length) > MAX_CELLS) return [];
    const nodes = uids.length < 2 ? uids : toUids(uids);
    const positions: number[] = [];
    for (let row = 0; row < uids.length; row++) positions.push(lowerBound(nodes, uids[row]));
    const outputs: Awaitable<ArrayLike<unknown>>[] = [];
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      try {
        outputs.push(column.kind === 'edge' ? this.edges(column, nodes, positions) : this.values(column, nodes));
      } catch (error) {
        // Reads that are under way may fail too, and waiting for all of them handles every failure.
        outputs.push(Promise.reject(error as Error));
      }
    }
    return andThen(allReady(outputs), (all) => this.objects(columns, all, positions));
  }

  /** An edge has an output for each row, since rows share no objects. Any other column has one for each node. */
  private objects(
    columns: readonly Column[],
    outputs: readonly ArrayLike<unknown>[],
    positions: readonly number[],
  ): Rows {
    const rows: Rows = [];
    for (let row = 0; row < positions.length; row++) {
      let object: AnswerObject | undefined;
      for (let i = 0; i < columns.length; i++) {
        const { kind, key } = columns[i];
        const output = outputs[i][kind === 'edge' ? row : positions[row]];
        if (output === undefined) continue;
        this.bytes += memberLength(key) + (kind === 'edge' ? 0 : jsonLength(output));
        (object ??= {})[key] = kind === 'list' ? this.copied(output as unknown[]) : output;
      }
      if (object) {
        this.size++;
        this.bytes += '{'.length;
      }
      rows.push(object);
    }
    return rows;
  }

  private copied(list: readonly unknown[]): unknown[] | undefined {
    return (this.cells += list.length) > MAX_CELLS ? undefined : list.slice();
  }

  private values(column: Exclude<Column, EdgeColumn>, nodes: Uids): Awaitable<ArrayLike<unknown>> {
    const { context, writer } = this;
    if (column.kind === 'count') return counted(context, nodes, column.field);
    if (column.kind === 'pending') return arePending(context.graph, nodes);
    const outputs = new Array<unknown>(nodes.length);
    if (column.kind === 'uid') {
      for (let i = 0; i < nodes.length; i++) outputs[i] = formatUid(nodes[i]);
      return outputs;
    }
    const { predicate } = column;
    if (column.kind === 'list') {
      return andThen(storedFacts(context, predicate, undefined, nodes), (facts) =>
        facts.map((own) => {
          const list = own.map(({ value }) => writer.value(value)).filter((output) => output !== undefined);
          return list.length ? list : undefined;
        }),
      );
    }
    const reading = context.graph.run<number>(column.run).find(VALUES_KEY, nodes, (i, segment, posting) => {
      const value = readValue(predicate, segment, posting);
      if (value) outputs[i] = writer.value(value);
    });
    return reading ? reading.then(() => outputs) : outputs;
  }

  private edges(column: EdgeColumn, nodes: Uids, positions: readonly number[]): Awaitable<unknown[]> {
    const { context } = this;
    const { predicate, field } = column;
    const reading = column.narrows
      ? edgeLists(context, predicate, field, nodes, pageEnd(field)).then((lists) => applyPaging(lists, field))
      : storedLists(context, context.graph.edges(predicate, field.reverse), nodes);
    return andThen(reading, (lists) => this.targets(column, lists, positions));
  }

  private targets(
    column: EdgeColumn,
    { starts, uids }: AdjacencyLists,
    positions: readonly number[],
  ): Awaitable<unknown[]> {
    const ends: number[] = [];
    let count = 0;
    for (let row = 0; row < positions.length; row++)
      ends.push((count += starts[positions[row] + 1] - starts[positions[row]]));
    if (count > MAX_CELLS) return ((this.cells += count), []);
    const targets = new UidBuffer(count);
    for (let row = 0; row < positions.length; row++)
      targets.append(uids, starts[positions[row]], starts[positions[row] + 1]);
    const isSingle = !column.predicate.list && !column.field.reverse;
    return andThen(this.rows(column.columns, targets.items), (rows) =>
      ends.map((end, row) => {
        const start = row && ends[row - 1];
        if (isSingle) return start < end ? rows[start] : undefined;
        const objects = present(rows, start, end);
        return objects.length ? objects : undefined;
      }),
    );
  }
}

function present(rows: Rows, from: number, to: number): AnswerObject[] {
  const objects: AnswerObject[] = [];
  for (let row = from; row < to; row++) {
    const object = rows[row];
    if (object) objects.push(object);
  }
  return objects;
}
