// A sortable scalar index, seen as a sorted index of one field.

import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { Column } from '../contract.js';
import type { KeyLayout } from '../sorted/contract.js';
import { SortedIndex } from '../sorted/sorted-index.js';
import { declaresAny, sortableKindsOf } from './kinds.js';

/** For each declaration, one layout for each of its sortable indexes. Every query that sorts needs them. */
const layouts = new WeakMap<PredicateSchema, readonly KeyLayout[]>();

/** The column's index in the order of its values, if it has one that is not building. */
export function sortedIndexOf(column: Column): SortedIndex | undefined {
  let known = layouts.get(column.predicate);
  if (!known) layouts.set(column.predicate, (known = layoutsOf(column.predicate)));
  for (const layout of known) {
    const index = column.index(layout.name);
    if (index) return new SortedIndex(layout, index.run(), (_, uids) => column.values(uids), column.task);
  }
  return undefined;
}

function layoutsOf(predicate: PredicateSchema): KeyLayout[] {
  return sortableKindsOf(predicate)
    .filter((kind) => declaresAny(predicate, [kind]))
    .map(({ name, wholeToken }) => ({
      name,
      type: undefined,
      fields: [predicate.name],
      predicates: [predicate],
      codecs: [{ token: wholeToken, end: (key) => key.length }],
    }));
}
