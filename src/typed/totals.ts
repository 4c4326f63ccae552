// The counts and aggregates that `aggregate` selects, as the columns of its rows.

import type { Data } from '../contract/service.js';
import { AGGREGATES } from '../dql/signatures.js';
import type { AggregateField } from '../dql/tree.js';
import { aggregated } from './computed.js';
import { optionsOf } from './input.js';
import type { Member, Model } from './model.js';
import type { QueryBuilder } from './query-builder.js';
import { aliasOf } from './select.js';

/** One key of a row. `read` is given what the answer has under `alias`. */
export interface RowColumn {
  readonly key: string;
  readonly alias: string;
  readonly read: (output: unknown) => unknown;
  /** Present for an aggregate. */
  readonly of?: { readonly name: AggregateField['name']; readonly member: Member };
}

export function totalsOf(builder: QueryBuilder, model: Model, entries: [string, unknown][], at: string): RowColumn[] {
  builder.noteResultKeys(entries.map(([key]) => key));
  return entries.map(([key, value], i) => {
    const here = `${at}.select.${key}`;
    const alias = aliasOf(key, i);
    if (value === 'count') return { key, alias, read: (output) => output ?? 0 };
    const [name] = Object.keys(optionsOf(value, AGGREGATES, here)) as AggregateField['name'][];
    const { member, read } = aggregated(builder, model, name, (value as Data)[name], here);
    return { key, alias, read, of: { name, member } };
  });
}

export function rowOf(columns: readonly RowColumn[], outputs: Data): Data {
  return Object.fromEntries(columns.map(({ key, alias, read }) => [key, read(outputs[alias])]));
}
