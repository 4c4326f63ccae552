// N-Quads and mutation blocks as plain JSON.

import type { ScalarType } from './schema-tree.js';
import type { DataQuery, Filter } from './tree.js';

/** `{ set {…} delete {…} }`, or an `upsert` block with its query. */
export interface MutationBlock {
  readonly query?: DataQuery;
  readonly mutations: readonly Mutation[];
}

/** Statements that apply together, if the condition holds. */
export interface Mutation {
  readonly condition?: Filter;
  readonly set: readonly Nquad[];
  readonly delete: readonly Nquad[];
}

/** One statement of a `set` or a `delete`. */
export interface Nquad {
  readonly subject: NodeTerm;
  /** `*` in `S * *`. */
  readonly predicate: string;
  readonly object: ObjectTerm;
  readonly lang?: string;
  readonly facets?: readonly NquadFacet[];
  /** Where the statement stands in its text, for error messages. */
  readonly line: number;
}

/** A node, as a statement names it. */
export type NodeTerm =
  /** `_:name` */
  | { readonly kind: 'blank'; readonly name: string }
  /** What stood between `<` and `>`: a uid in hex or decimal, or an IRI, which only an import accepts; or `*`. */
  | { readonly kind: 'iri'; readonly name: string }
  /** `uid(name)` */
  | { readonly kind: 'variable'; readonly name: string };

/** What a statement points to: a node, a value, or everything. */
export type ObjectTerm =
  | NodeTerm
  /** The type is `default` when there is no datatype. Binary text is base64, and a password is already a hash. */
  | { readonly kind: 'literal'; readonly text: string; readonly type: ScalarType }
  | { readonly kind: 'val'; readonly name: string }
  | { readonly kind: 'star' };

/** One `key=value` in the parentheses after a statement. */
export interface NquadFacet {
  readonly key: string;
  /** Text that converts to `type`; an int is in decimal. */
  readonly text: string;
  readonly type: 'string' | 'int' | 'float' | 'bool' | 'datetime';
}
