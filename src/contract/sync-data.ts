// The data that syncs. A device and its server share no uids, so a node is named by its type and its key, and every value
// is exact text in the type of its field.

import type { ScalarType } from '../dql/schema-tree.js';
import type { OperationValue } from './operations.js';

/** The types and fields that an app syncs. All else stays on the device. */
export interface SyncedSchema {
  readonly types: readonly SyncedType[];
}

/** What an app's schema says about sync. */
export interface SyncDeclaration {
  readonly schema: SyncedSchema;
  /** Why the schema cannot sync, each as a sentence. They matter only to a database that syncs. */
  readonly problems: readonly string[];
  readonly defaults?: readonly FixedDefault[] | undefined;
}

/** A default that is the same for every node. */
export interface FixedDefault {
  readonly type: string;
  readonly field: string;
  readonly value: OperationValue;
}

export interface SyncedType {
  readonly name: string;
  /** The field that names a node. It is not among `fields`. */
  readonly key: SyncedField;
  readonly fields: readonly SyncedField[];
}

export interface SyncedField {
  /** The name in the app's schema, such as `title`. */
  readonly name: string;
  readonly predicate: string;
  readonly type: ScalarType;
  readonly list?: true;
  readonly lang?: true;
  readonly ordered?: true;
  readonly blob?: true;
  /** Free text or JSON. A device is told when it replaces such a value without having seen it. */
  readonly text?: true;
  /** Every node has to have a value or an edge here. */
  readonly required?: true;
  /** The types that an edge may lead to. */
  readonly targets?: readonly string[];
}

/** A node, as every device knows it. */
export interface NodeKey {
  type: string;
  key: string;
}

/** A value as text, or the target of an edge. */
export type SyncValue = string | NodeKey;

/** A facet's value as text, with its type. */
export type SyncFacet = [type: 'string' | 'int' | 'float' | 'bool' | 'datetime', text: string];

/** A fact with no language and no facets is only its value. */
export type SyncFact = SyncValue | { value: SyncValue; lang?: string; facets?: Record<string, SyncFacet> };

/** All that the server holds of one node. Without `fields` it is a tombstone: the node was removed. */
export interface NodeRecord extends NodeKey {
  /** The facts of each field that has any. */
  fields?: Record<string, SyncFact[]>;
}

/** One step of a write, as its author meant it. The steps run in order, and all apply or none does. */
export type SyncChange = NodeChange | SetChange | ClearChange | ListChange | IncrementChange | MoveChange;

/** `create` makes the node unless it exists. `remove` takes it away with its edges, if it exists. */
export interface NodeChange extends NodeKey {
  op: 'create' | 'remove';
}

/** A change to a field fails with `not-found` if its node, or the target of a new edge, does not exist. */
interface FieldChange extends NodeKey {
  field: string;
  lang?: string;
}

/** A change that replaces what a field holds in one language. */
interface ReplacingChange extends FieldChange {
  /** A digest of the value that the author replaced, or `''` for none. Only text and `ifUnchanged` writes have it. */
  saw?: string;
}

/** The facets to change on one fact. `null` removes one, and those that are not named stay. */
export type SyncFacetChanges = Record<string, SyncFacet | null>;

/** Sets a single value or edge. */
export interface SetChange extends ReplacingChange {
  op: 'set';
  value: SyncValue;
  facets?: SyncFacetChanges;
  /** The author did not give the value, so it goes only to a node that this write makes. */
  isDefault?: true;
}

/** Deletes a single value or edge. */
export interface ClearChange extends ReplacingChange {
  op: 'clear';
}

/** Adds one member to a list, at the end if it is ordered, or deletes one. A list is replaced member by member. */
export interface ListChange extends FieldChange {
  op: 'add' | 'delete';
  value: SyncValue;
  facets?: SyncFacetChanges;
  isDefault?: true;
}

/** Adds `value` to the node's number, or else to `start`. */
export interface IncrementChange extends FieldChange {
  op: 'increment';
  value: string;
  start: string;
}

/** In an ordered list, puts the edge to `value` in front of the edge to `before`, or at the end. */
export interface MoveChange extends FieldChange {
  op: 'move';
  value: NodeKey;
  before: NodeKey | null;
  /** The position that the edge got on the author's device. It decides if `before` has left the list meanwhile. */
  position?: string;
}
