// A typed write as the engine gets it: a list of operations, in plain data, that says what the app meant.
//
// The operations run in order, and each sees what the earlier ones did. Some bind node numbers, which count from 0 in
// each list, to nodes. The others change the nodes that are bound to those numbers. An operation is a table in columns,
// with one row for each entry of `nodes`, so a write of 5,000 nodes has about as many operations as a write of one.

import { GraphError } from '../base/errors.js';
import type { ScalarType } from '../dql/schema-tree.js';
import type { DataQuery } from '../dql/tree.js';
import type { Uid } from './common.js';

/** One typed write. */
export interface OperationList {
  /** The write as messages name it, such as `Person.update`. */
  readonly name: string;
  readonly operations: readonly Operation[];
}

export type Operation = NodeOperation | FactOperation | MoveOperation | RemoveOperation;
export type NodeOperation = CreateOperation | ExpectOperation | FindOperation | ReferOperation | AliasOperation;
export type FactOperation = SetOperation | ListOperation | ClearOperation | IncrementOperation;

/**
 * An edge is a node number, and a datetime is milliseconds since 1970. A bigfloat or a password is text. Any other
 * value is as in a JSON mutation.
 */
export type OperationValue = string | number | bigint | boolean | object;

/** The values of one predicate for each row of an operation. */
export interface ValueColumn {
  readonly predicate: string;
  readonly valueType: ScalarType;
  readonly values: readonly OperationValue[];
  /** For a list, how many of the values belong to each row. Without it, each row has one. */
  readonly counts?: readonly number[];
}

/**
 * The values of a unique predicate, or of several that are unique together. On a list, a row names the node that has any
 * of its values.
 */
export type KeyColumns = readonly ValueColumn[];

/** Nodes by uid, or by unique values. */
export type NodeNames = { readonly uids: readonly Uid[] } | { readonly key: KeyColumns };

/** The nodes that a query puts in one of its variables. */
export interface NodeFilter {
  readonly query: DataQuery;
  readonly variable: string;
}

/** Makes a node of the type for each row. With a `key`, it takes the node that has it, or makes one and gives it that. */
export interface CreateOperation {
  readonly kind: 'create';
  readonly type: string;
  readonly nodes: readonly number[];
  readonly key?: KeyColumns;
}

/** Binds each row to the node that it names. If there is no such node of these types, the write fails with `not-found`. */
export interface ExpectOperation {
  readonly kind: 'expect';
  /** Only uids may name nodes of more than one type. */
  readonly types: readonly string[];
  readonly nodes: readonly number[];
  readonly target: NodeNames;
  /** For an upsert, the required predicate without which it cannot make the node. It then fails with `invalid-value`. */
  readonly lacks?: string;
}

/** Binds one number to all the nodes of the type that match. If none does, the rest of the list is skipped. */
export interface FindOperation {
  readonly kind: 'find';
  readonly type: string;
  readonly nodes: readonly [number];
  readonly target: NodeNames | NodeFilter;
}

/** Binds each row to a uid that need not exist, as for the target of an edge that is to be deleted. */
export interface ReferOperation {
  readonly kind: 'refer';
  readonly nodes: readonly number[];
  readonly uids: readonly Uid[];
}

/** Binds each row to the node that an earlier number stands for. */
export interface AliasOperation {
  readonly kind: 'alias';
  readonly nodes: readonly number[];
  readonly others: readonly number[];
}

/** The facet that holds an edge's place in an ordered list. It is text, and the list is in its ascending order. */
export const POSITION_FACET = '_position';

/** The facets to change on one fact, by key. `null` removes one, and those that are not named stay. */
export type FacetChanges = Readonly<Record<string, OperationValue | null>>;

/** Both arrays run beside `values`, and may end early. */
export interface FactColumn extends ValueColumn {
  readonly nodes: readonly number[];
  readonly langs?: readonly string[];
  readonly facets?: readonly (FacetChanges | null)[];
  /** The edges keep an order. A list that is set takes that of the values, and any other new edge goes to the end. */
  readonly isOrdered?: true;
  /** Each value is the text of a `BlobRef`, or a `Blob`, which the engine stores and replaces by such a text. */
  readonly hasBlobs?: true;
}

/** Gives each node its row's value. With `counts`, the row's values replace the node's whole list. */
export interface SetOperation extends FactColumn {
  readonly kind: 'set';
  /** The app did not give these values, so they go only to the nodes that this list makes. */
  readonly isDefault?: true;
  /** The values are the nodes of this type whose edges are to lead to the row's node. */
  readonly reverse?: string;
  /** With `reverse`: those edges are required, so the write fails if any node would lose its edge. */
  readonly keepsSources?: true;
}

/** Adds values or edges to a list, or deletes those that a node has. */
export interface ListOperation extends FactColumn {
  readonly kind: 'add' | 'delete';
}

/** Deletes all that each node has in the predicate, or only that in the row's language. */
export interface ClearOperation {
  readonly kind: 'clear';
  readonly predicate: string;
  readonly nodes: readonly number[];
  readonly langs?: readonly string[];
}

/** Adds each row's value to the number that its node has, or else to `start`. */
export interface IncrementOperation extends FactColumn {
  readonly kind: 'increment';
  readonly start: OperationValue;
  /** The sum has to stay within ±(2^53 − 1), since the app reads it as a `number`. */
  readonly staysSafe?: true;
}

/** In an ordered list, puts the edge to each row's value in front of another. Both edges have to exist. */
export interface MoveOperation extends ValueColumn {
  readonly kind: 'move';
  readonly nodes: readonly number[];
  /** For each row, the number of the node that is to follow, or `null` for the end of the list. */
  readonly before: readonly (number | null)[];
}

/** Removes nodes, with every edge from or to them. */
export interface RemoveOperation {
  readonly kind: 'remove';
  readonly nodes: readonly number[];
}

/** What one list made and found. */
export interface OperationOutcome {
  /** By node number, the uid of each node that a `create` or a key bound. */
  readonly uids: readonly (Uid | undefined)[];
  /** How many nodes its `find` matched, if it has one. */
  readonly found?: number;
}

export interface OperationsResult {
  /** One for each list. */
  readonly outcomes: readonly OperationOutcome[];
}

/** Where the values of each row start in the column, and where those of the last row end. */
export function rowStarts({ values, counts }: ValueColumn): Uint32Array {
  const starts = new Uint32Array((counts ?? values).length + 1);
  for (let row = 1; row < starts.length; row++) starts[row] = starts[row - 1] + (counts ? counts[row - 1] : 1);
  return starts;
}

/** The failure of an `expect` at one of its rows. */
export function missingNode(list: OperationList, { types, target, lacks }: ExpectOperation, row: number): GraphError {
  const missing = `${list.name}: there is no ${types.join(' or ')}`;
  if ('uids' in target) return new GraphError('not-found', `${missing} ${target.uids[row]}. Nothing was written.`);
  // An edge's value is only a node number, which would mean nothing to the reader.
  const values = target.key.map((column) =>
    column.valueType === 'uid' ? undefined : column.values[rowStarts(column)[row]],
  );
  const parts = target.key.map(({ predicate }, i) => `${predicate} is ${String((values[i] ?? 'that node') as string)}`);
  const problem = `${missing} whose ${parts.join(' and ')}`;
  if (lacks === undefined) return new GraphError('not-found', `${problem}. Nothing was written.`);
  return new GraphError('invalid-value', `${problem}, and ${lacks} is required to make one.`, { field: lacks });
}

export function incrementOverflow({ predicate, staysSafe }: IncrementOperation): GraphError {
  const advice = staysSafe ? ' Use int64() for numbers beyond ±(2^53 − 1).' : '';
  return new GraphError('invalid-value', `The increment would take ${predicate} out of its range.${advice}`, {
    field: predicate,
  });
}
