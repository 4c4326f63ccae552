// Sorts the nodes of an answer as the engine would. Dgraph leaves ties in any order, stops at the first key that two
// nodes lack, and has no order by a boolean, a locale or a related node.

import { GraphError } from '../../base/errors.js';
import type { Data, Uid } from '../../contract/service.js';
import { hasType } from '../../dql/calls.js';
import type { Hop } from '../../dql/question-tree.js';
import type { ScalarType } from '../../dql/schema-tree.js';
import type { Cursor, Field, OrderKey, PredicateField } from '../../dql/tree.js';
import { comparatorOf, localeOrder } from '../../values/collation.js';
import { compareValues, isOrdered } from '../../values/compare.js';
import { fromText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import type { ServerSchema } from '../schema-cache.js';
import { unsupported } from '../unsupported.js';
import { compareUids, facetValueOf, nodesIn, storedValue } from './answers.js';

/** One sort key: the field that brings its value, if one is needed, and how to read and compare that. */
interface Key {
  readonly field?: Field;
  readonly type?: ScalarType;
  readonly descending: boolean | undefined;
  readonly read: (node: Data) => Value | undefined;
  readonly compare: (a: Value, b: Value) => number;
}

interface Place {
  readonly uid: Uid;
  readonly values: readonly (Value | undefined)[];
}

const UID = '_sortUid';

export class NodeOrder {
  private constructor(private readonly keys: readonly Key[]) {}

  static byKeys(order: readonly OrderKey[], schema: ServerSchema): NodeOrder {
    return new NodeOrder(order.map((key, i) => keyOf(key, `_sort${i}`, schema)));
  }

  static byFacets({ alias, predicate, facets }: PredicateField): NodeOrder {
    const sorting = typeof facets === 'object' ? facets.filter(({ order }) => order) : [];
    return new NodeOrder(
      sorting.map(({ key, order }) => {
        const name = `${alias ?? predicate}|${key}`;
        const read = (node: Data) => (node[name] === undefined ? undefined : facetValueOf(node[name]));
        // Bools have no order, so they tie.
        return { descending: order === 'desc', read, compare: (a, b) => (a.type === 'bool' ? 0 : compareValues(a, b)) };
      }),
    );
  }

  /** What each node has to be asked for. */
  get fields(): Field[] {
    return [{ kind: 'uid', alias: UID }, ...this.keys.flatMap(({ field }) => field ?? [])];
  }

  /** With a cursor, only the nodes on its wanted side are kept. */
  sort(nodes: readonly Data[], cursor?: Cursor): Data[] {
    let rows = nodes.map((node) => ({ node, uid: sortedUid(node), values: this.keys.map(({ read }) => read(node)) }));
    if (cursor) {
      const values = this.keys.map(({ type = 'string' }, i) => {
        const text = cursor.values?.[i] ?? undefined;
        return text === undefined ? undefined : fromText(text, type);
      });
      rows = rows.filter((row) => this.compare(row, { uid: cursor.uid, values }) > 0 !== Boolean(cursor.before));
    }
    return rows.sort((a, b) => this.compare(a, b)).map(({ node }) => node);
  }

  /** What has no value comes last in both directions. */
  private compare(a: Place, b: Place): number {
    for (const [i, { compare, descending }] of this.keys.entries()) {
      const [left, right] = [a.values[i], b.values[i]];
      const order = left && right ? (descending ? -1 : 1) * compare(left, right) : left ? -1 : right ? 1 : 0;
      if (order) return order;
    }
    return compareUids(a.uid, b.uid);
  }
}

/** The uid of a node that was asked for an order's `fields`. */
export function sortedUid(node: Data): Uid {
  return node[UID] as Uid;
}

function keyOf(key: OrderKey, alias: string, schema: ServerSchema): Key {
  const keyFor = (field: Field, type: ScalarType | undefined, missing?: number): Key => ({
    field,
    type,
    descending: key.descending,
    compare: compareValues,
    read(node) {
      let output: unknown = node[alias] ?? missing;
      for (let hops = key.kind === 'value' ? (key.via?.length ?? 0) : 0; hops > 0; hops--) {
        output = nodesIn(output).at(0)?.[alias];
      }
      return output === undefined ? undefined : storedValue(output, type);
    },
  });
  switch (key.kind) {
    case 'val':
      throw unsupported('this order by a variable', 'Sort the answer in the app.');
    case 'count':
      return keyFor({ ...edgeOf(key), kind: 'count', alias }, 'int', 0);
    case 'computed': {
      const { field } = key;
      if (field.kind === 'val') throw unsupported('an order by a score', 'Sort the answer in the app.');
      const source = field.kind !== 'call' && field.name !== 'avg' && field.of?.predicate;
      const type = source ? schema.predicate(source)?.type : 'float';
      return keyFor({ ...field, alias }, type, field.name === 'sum' || field.name === 'count' ? 0 : undefined);
    }
    default: {
      const { predicate, lang } = key;
      const { via = [], locale = lang === '.' ? undefined : lang } = key.kind === 'value' ? key : {};
      const field = via.reduceRight<Field>((inner, hop) => ({ ...edgeOf(hop), alias, fields: [inner] }), {
        kind: 'predicate',
        predicate,
        alias,
        ...(lang && { langs: [lang] }),
      });
      const compare = locale ? localeOrder(locale) : comparatorOf(schema.predicate(predicate) ?? {});
      return { ...keyFor(field, sortableType(predicate, schema)), compare };
    }
  }
}

function sortableType(name: string, schema: ServerSchema): ScalarType {
  const predicate = schema.predicate(name);
  if (predicate && !predicate.list && (isOrdered(predicate.type) || predicate.type === 'bool')) return predicate.type;
  throw new GraphError(
    'invalid-query',
    `Cannot sort by ${name}: it has to hold one number, text, datetime or boolean.`,
  );
}

function edgeOf({ predicate, reverse, through, type }: Hop): PredicateField {
  const use = { predicate, ...(reverse && { reverse }), ...(through && { through }) };
  return { kind: 'predicate', ...use, ...(type && { filter: hasType(type) }) };
}
