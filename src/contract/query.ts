// What a query or a look-up takes and gives.

import type { Variables } from '../dql/parameters.js';
import type { ScalarType } from '../dql/schema-tree.js';
import type { Query } from '../dql/tree.js';
import type { BinaryOptions, CallOptions, Uid } from './common.js';

/** Limits a query to what can be reached from one node. */
export interface Scope {
  identity: Uid;
  /** For each other root uid, a query that shows a path to it from the identity. */
  proofs?: Readonly<Record<Uid, string | Query>>;
}

/** The types that a typed query's schema gives to the predicates that it reads. */
export type PredicateTypes = Readonly<Record<string, ScalarType>>;

export interface QueryRequest extends CallOptions, BinaryOptions {
  /** DQL text, or a tree, which is validated first. */
  query: string | Query;
  vars?: Variables;
  scope?: Scope;
  types?: PredicateTypes;
}

/** A look-up in a `word` index. The predicate may end in `@tag`. */
export interface LookupRequest {
  kind: 'word' | 'phrase' | 'value' | 'count';
  predicate: string;
  text: string;
}

/** Positions by uid for `word`, uids for `phrase` and `value`, a number for `count`. */
export type LookupResult = Record<Uid, number[]> | Uid[] | number;
