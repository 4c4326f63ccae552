// What a query has found, a level at a time. Each level is a set of nodes, and each selected field is a slot that
// holds its results for all of them. Nothing is built per node until the answer is written.

import type { PredicateField } from '../dql/tree.js';
import { indexOf, type Uids } from '../posting/uids.js';
import type { Fact, Value } from '../values/value.js';
import type { AdjacencyLists } from './lists.js';

/** A value for each row of a level. */
export type Cells = readonly (Value | undefined)[];

/** The result of a field function such as `highlight`, which is JSON and not a stored value. */
export interface JsonCell {
  readonly type: 'json';
  readonly value: unknown;
}

export class Level {
  readonly slots: Slot[] = [];
  /** Each `count(uid)` that is selected. */
  readonly counters: Keyed[] = [];
  /** The roots of a ranked or sorted block, in the block's order. */
  ranking: Uint32Array | undefined;

  constructor(
    readonly uids: Uids,
    /** The level above, and its edges into this one. Values propagate down along these. */
    readonly above?: { readonly level: Level; readonly lists: AdjacencyLists },
  ) {}
}

/** A predicate as written in the query, or as `expand` has selected it for the nodes `among`. */
export interface SelectedField extends PredicateField {
  readonly among?: Uids;
}

export type Slot = UidSlot | CellsSlot | VariableSlot | FactsSlot | EdgeSlot;

export interface Keyed {
  /** The key in the answer. */
  readonly key: string;
  readonly aliased: boolean;
}

export interface UidSlot extends Keyed {
  readonly kind: 'uid';
}

/** One value per node. */
export interface CellsSlot extends Keyed {
  readonly kind: 'cells';
  readonly cells: readonly (Value | JsonCell | undefined)[];
  /** Absent when the values are computed. */
  readonly field?: SelectedField | undefined;
}

/** `val(x)`. Its cells are looked up when they are first written, once the variable is complete. */
export interface VariableSlot extends Keyed {
  readonly kind: 'variable';
  readonly variable: string;
  cells?: Cells;
}

/** A scalar list, or a value with its facets. */
export interface FactsSlot extends Keyed {
  readonly kind: 'facts';
  readonly field: SelectedField;
  readonly facts: readonly (readonly Fact[])[];
  readonly list: boolean;
}

/** Lists of nodes, and what was selected of them. */
export interface Branch {
  lists: AdjacencyLists;
  /** The level that holds every node of the lists. */
  child: Level;
  /** Under `@groupby`, the groups of each list, in place of the child's slots. */
  readonly groups?: readonly (readonly Group[])[] | undefined;
}

/** The row in the child level of the node that an edge leads to. */
export function targetRow({ lists, child }: Pick<Branch, 'lists' | 'child'>, edge: number): number {
  return lists.uids === child.uids ? edge : indexOf(child.uids, lists.uids[edge]);
}

export type Group = readonly (readonly [key: string, value: Value])[];

export interface EdgeSlot extends Keyed, Branch {
  readonly kind: 'edge';
  readonly field: SelectedField;
  /** Whether the predicate holds one edge at most. */
  readonly single: boolean;
}

/** What a selection inherits from its block and from the edges above it. */
export interface SelectionState {
  /** False in a block that only defines variables. */
  readonly hasOutput: boolean;
  /** Whether the block reads variables that it defines. */
  readonly selfReferring: boolean;
  readonly cascade?: true | readonly string[] | undefined;
  /** Set during the first of the two passes of `@cascade`, which only finds out which nodes stay. */
  readonly probing?: boolean | undefined;
  /** During the second pass, this level as the first pass left it. */
  readonly probed?: Level | undefined;
  /** Under `@recurse`, the nodes whose edges are to be followed. The caller then supplies the level below. */
  readonly expanding?: Uids | undefined;
}
