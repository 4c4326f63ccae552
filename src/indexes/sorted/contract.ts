// What a sorted index offers a query, whether it has one field or several. Every answer is exact.

import type { PredicateSchema } from '../../dql/schema-tree.js';
import type { Uids } from '../../posting/uids.js';
import type { Value } from '../../values/value.js';

/** A field's value, in the field's type, or undefined if the node has none. An edge is a value of type `uid`. */
export type FieldValue = Value | undefined;

export interface Bound {
  readonly value: Value;
  readonly exclusive: boolean;
}

/** A missing end is open. */
export interface Interval {
  readonly low?: Bound;
  readonly high?: Bound;
}

/** The nodes whose first fields have the `equal` values, and whose next field lies in the interval. */
export interface IndexRange extends Interval {
  readonly equal?: readonly FieldValue[];
  /** Leaves out the nodes that have no value in the next field, as any bound does. */
  readonly present?: true;
}

/** An order by the fields that follow the `equal` ones. Missing values come last, and ties go to the lower uid. */
export interface ScanOrder {
  /** One direction for each field to sort by. */
  readonly descending: readonly boolean[];
  /** Mirrors the whole order, so that missing values come first and ties go to the higher uid. */
  readonly backward?: true;
  /** The scan starts after this place, which has one value for each field to sort by. */
  readonly after?: { readonly values: readonly FieldValue[]; readonly uid: number };
  /** Keeps the nodes of a tie in one batch, for a caller that has further sort keys. */
  readonly wholeTies?: true;
}

export interface IndexScan {
  /** The next `count` nodes in order, or more to finish a tie. Fewer means that the scan has ended. */
  next(count: number): Promise<number[]>;
}

export interface IndexGroup {
  readonly value: FieldValue;
  readonly count: number;
}

/** How the values of one field are spelt in a key. Tokens compare by code unit, in the order of their values. */
export interface FieldCodec {
  /** The whole token, however long. */
  token(value: Value): string;
  /** Where the token that starts at `from` ends. */
  end(key: string, from: number): number;
}

/** All that is known of a sorted index from the schema alone. */
export interface KeyLayout {
  /** As `explain` shows it. */
  readonly name: string;
  /** A compound index lists exactly the nodes of this type. Any other lists the nodes that have a value. */
  readonly type: string | undefined;
  /** The names of the `predicates`. */
  readonly fields: readonly string[];
  readonly predicates: readonly PredicateSchema[];
  readonly codecs: readonly FieldCodec[];
}

/** Reads the values of the field at a position in the key, for each of the nodes. */
export type FieldReader = (field: number, uids: Uids) => Promise<(readonly Value[])[]>;
