// The rows of an upsert. All its keys are looked up at once, before any row is applied, so rows that share a key are
// matched with each other here.

import type { OperationValue, ValueColumn } from '../contract/operations.js';
import { expected, itemsOf, type Input } from './input.js';
import { storedType, type ValueMember } from './model.js';
import type { OperationBuilder } from './operation-builder.js';
import { toOperand } from './values.js';

/** The rows that are about one node. */
export interface RowGroup {
  readonly node: number;
  readonly rows: Input[];
  /** The position of its first row. */
  readonly position: number;
  /** The values of the key that the node has after these rows. */
  keys: readonly OperationValue[];
}

export class RowGroups {
  readonly groups: RowGroup[] = [];
  /** The values by which the first row of each group looks for a stored node. */
  readonly column: ValueColumn & { values: OperationValue[]; counts: number[] | undefined };
  readonly #key: ValueMember;
  readonly #at: string;
  readonly #out: OperationBuilder;
  readonly #byValue = new Map<OperationValue, RowGroup>();

  constructor(key: ValueMember, out: OperationBuilder) {
    const { predicate, kind, isList, name } = key;
    this.column = { predicate, valueType: storedType(kind), values: [], counts: isList ? [] : undefined };
    this.#key = key;
    this.#at = `.${name}`;
    this.#out = out;
  }

  /** Adds a row to the group that has one of its keys, or to a new one, and returns that group. */
  add(row: Input, position: number): RowGroup {
    const byValue = this.#byValue;
    const given = row[this.#key.name];
    const keys = (this.#key.isList ? itemsOf(given) : [given]).map((value) => this.#keyOf(value));
    if (!keys.length) expected(this.#at, 'at least one value to find the node by', given, 'invalid-value');
    let group: RowGroup | undefined;
    for (const value of keys) group ??= byValue.get(value);
    if (group) {
      group.rows.push(row);
      // One element of a list finds its node, and leaves the other elements alone.
      if (!Array.isArray(given)) return group;
      for (const value of group.keys) byValue.delete(value);
      group.keys = keys;
    } else {
      this.groups.push((group = { node: this.#out.newNumber(), rows: [row], position, keys }));
      for (const value of keys) this.column.values.push(value);
      this.column.counts?.push(keys.length);
    }
    for (const value of keys) byValue.set(value, group);
    return group;
  }

  /** A number and a bigint may be the same key. */
  #keyOf(input: unknown): OperationValue {
    const value = toOperand(this.#key, input, this.#at);
    return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
  }
}
