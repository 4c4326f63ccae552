import type { FactSink } from '../../bulk/fact-sink.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import { declarationOf } from '../../graph/catalog.js';
import { checkLossless } from '../../mutation/ensure.js';
import { isNumericType } from '../../values/compare.js';
import type { ValueType } from '../../values/value.js';
import { badOption } from '../check-options.js';
import type { KeyLookup } from '../mapping/key-lookup.js';
import type { ColumnMapping } from './header.js';
import { TypeInferrer } from './type-inference.js';

/** Columns with these names hold digits that are not numbers, even if no cell in this file has a leading zero. */
const CODE =
  /(?:^|[^a-z])(?:zip|zipcode|post(?:al)?[ _-]?code|plz|(?:tele)?phone|fax|isbn)(?:[ _-]?(?:code|no|number))?$/i;
const GUESSED_TYPES: readonly ValueType[] = ['bool', 'int', 'float', 'datetime', 'string'];

/** One column of a table, and the predicates that it fills. */
export class ColumnImporter {
  readonly inferrer: TypeInferrer;
  /** The predicate in which its cells end up as values. For an edge, that is the targets' key. */
  private readonly valuePredicate: string;
  /** True if `valuePredicate` existed before the import. */
  private readonly existed: boolean;

  constructor(
    readonly mapping: ColumnMapping,
    /** Only the key column and columns of edges have this. */
    readonly keys: KeyLookup | undefined,
    private readonly sink: FactSink,
    keyType: ValueType | undefined,
  ) {
    const { header, predicate, target, separator, lang } = mapping;
    this.valuePredicate = target ?? predicate;
    const known = sink.loader.graph.predicate(this.valuePredicate);
    if (known?.type === 'uid')
      throw badOption('edges', `must name the column ${header}, since ${this.valuePredicate} holds edges`);
    const own = sink.loader.graph.predicate(predicate);
    if (separator !== undefined && own && !own.list && !own.inferred && !mapping.field?.isReverse) {
      throw badOption('lists', `names ${header}, but the schema gives ${predicate} one value`);
    }
    const isText = keys !== undefined || lang !== '' || CODE.test(header);
    const isOpen = known?.inferred && GUESSED_TYPES.includes(known.type) && !isText;
    const fixed = mapping.type ?? (known && !isOpen ? known.type : (keyType ?? (isText ? 'string' : undefined)));
    this.inferrer = new TypeInferrer(header, fixed ?? known?.type, fixed === undefined, sink);
    this.inferrer.keepsCodes = isText && !mapping.type && Boolean(known?.inferred);
    this.existed = known !== undefined;
  }

  /** Declares, or widens, what the values read so far need. A key gets an index, since it is there to be looked up. */
  async declare(): Promise<void> {
    const { mapping, inferrer, valuePredicate } = this;
    const { type } = inferrer;
    if (!type) return;
    const isEdge = mapping.target !== undefined;
    if (isEdge) await this.ensure({ name: mapping.predicate, type: 'uid', list: true });
    const isIndexed = this.keys && (type === 'string' || type === 'int');
    await this.ensure({
      name: valuePredicate,
      type,
      ...(isIndexed && { indexes: [{ name: type === 'int' ? 'int' : 'exact' }] }),
      ...(!isEdge && mapping.separator !== undefined && { list: true }),
      ...(mapping.lang && { lang: true }),
    });
  }

  private async ensure(wanted: PredicateSchema): Promise<void> {
    const known = this.sink.loader.graph.predicate(wanted.name);
    if (known && !known.inferred) return;
    // Another column, or a long number, may have widened it further than this column needs.
    const isWider = known?.type === 'string' || (known?.type === 'bigfloat' && isNumericType(wanted.type));
    const type = known && isWider && this.inferrer.guessed ? known.type : wanted.type;
    if (known?.type === type && (known.list || !wanted.list) && (known.lang || !wanted.lang)) return;
    const predicate = { ...(known && declarationOf(known)), ...wanted, type };
    if (this.existed) {
      await this.sink.flush();
      await checkLossless(this.sink.loader.graph, { predicates: [predicate], types: [] }, 'Importing');
    }
    await this.sink.alter(
      { predicates: [predicate], types: [] },
      predicate.indexes || this.mapping.type ? [] : [wanted.name],
    );
  }
}
