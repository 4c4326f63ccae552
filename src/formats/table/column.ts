import type { Sink } from '../../bulk/fact-sink.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import { declarationOf } from '../../graph/catalog.js';
import { checkLossless } from '../../mutation/ensure.js';
import type { ValueType } from '../../values/value.js';
import { badOption } from '../check-options.js';
import type { Keys } from '../key-lookup.js';
import { isNumeric } from './cells.js';
import type { ColumnPlan } from './header.js';
import type { Row } from './rows.js';
import { Field, type Cells } from './type-inference.js';

/** These hold digits but are not numbers, whether or not this file has one with a leading zero. */
const CODE =
  /(?:^|[^a-z])(?:zip|zipcode|post(?:al)?[ _-]?code|plz|(?:tele)?phone|fax|isbn)(?:[ _-]?(?:code|no|number))?$/i;
const GUESSED_TYPES: readonly ValueType[] = ['bool', 'int', 'float', 'datetime', 'string'];

export interface ColumnCells extends Cells {
  /** For each cell, the position of its row. */
  readonly rows: readonly number[];
}

/** One column of a table, and the predicates that it fills. */
export class Column {
  readonly field: Field;
  /** The predicate in which its cells end up as values. For an edge, that is the targets' key. */
  private readonly holder: string;
  /** Whether the holder was there before the import. */
  private readonly existed: boolean;

  constructor(
    readonly plan: ColumnPlan,
    /** For the key column and for edges. */
    readonly keys: Keys | undefined,
    private readonly sink: Sink,
    keyType: ValueType | undefined,
  ) {
    const { header, predicate, target, separator, lang } = plan;
    this.holder = target ?? predicate;
    const known = sink.loader.graph.predicate(this.holder);
    if (known?.type === 'uid')
      throw badOption('edges', `must name the column ${header}, since ${this.holder} holds edges`);
    const own = sink.loader.graph.predicate(predicate);
    if (separator !== undefined && own && !own.list && !own.inferred) {
      throw badOption('lists', `names ${header}, but the schema gives ${predicate} one value`);
    }
    const isText = keys !== undefined || lang !== '' || CODE.test(header);
    const isOpen = known?.inferred && GUESSED_TYPES.includes(known.type) && !isText;
    const fixed = plan.type ?? (known && !isOpen ? known.type : (keyType ?? (isText ? 'string' : undefined)));
    this.field = new Field(header, fixed ?? known?.type, fixed === undefined, sink);
    this.field.keepsCodes = isText && !plan.type && Boolean(known?.inferred);
    this.existed = known !== undefined;
  }

  /** Its cells in the rows at these positions. */
  cellsOf(table: readonly Row[], rows: readonly number[]): ColumnCells {
    const { position, separator } = this.plan;
    const cells = { texts: [] as string[], lines: [] as number[], rows: [] as number[] };
    for (const at of rows) {
      const row = table[at];
      const cell = row.cells[position] ?? '';
      for (const text of separator === undefined ? [cell] : cell.split(separator).map((part) => part.trim())) {
        if (!text) continue;
        cells.texts.push(text);
        cells.lines.push(row.line);
        cells.rows.push(at);
      }
    }
    return cells;
  }

  /** Declares, or widens, what the values read so far need. A key gets an index, since it is there to be looked up. */
  async declare(): Promise<void> {
    const { plan, field, holder } = this;
    const { type } = field;
    if (!type) return;
    const isEdge = plan.target !== undefined;
    if (isEdge) await this.ensure({ name: plan.predicate, type: 'uid', list: true });
    const isIndexed = this.keys && (type === 'string' || type === 'int');
    await this.ensure({
      name: holder,
      type,
      ...(isIndexed && { indexes: [{ name: type === 'int' ? 'int' : 'exact' }] }),
      ...(!isEdge && plan.separator !== undefined && { list: true }),
      ...(plan.lang && { lang: true }),
    });
  }

  private async ensure(wanted: PredicateSchema): Promise<void> {
    const known = this.sink.loader.graph.predicate(wanted.name);
    if (known && !known.inferred) return;
    // Another column, or a long number, may have widened it further than this column needs.
    const isWider = known?.type === 'string' || (known?.type === 'bigfloat' && isNumeric(wanted.type));
    const type = known && isWider && this.field.guessed ? known.type : wanted.type;
    if (known?.type === type && (known.list || !wanted.list) && (known.lang || !wanted.lang)) return;
    const predicate = { ...(known && declarationOf(known)), ...wanted, type };
    if (this.existed) {
      await this.sink.flush();
      await checkLossless(this.sink.loader.graph, { predicates: [predicate], types: [] }, 'Importing');
    }
    await this.sink.alter(
      { predicates: [predicate], types: [] },
      predicate.indexes || this.plan.type ? [] : [wanted.name],
    );
  }
}
