import type { Data } from '../contract/service.js';
import type { FacetField, Field } from '../dql/tree.js';
import type { EdgeMember, Member, Model } from './model.js';
import type { QueryBuilder } from './query-builder.js';

export type Decoder = (node: Data) => unknown;

/** One level of a selection while it is being lowered. */
export interface SelectionLevel {
  readonly builder: QueryBuilder;
  readonly model: Model;
  readonly fields: Field[];
  /** The edge that leads to this level, its key in the answer, and the facets that are asked of it. */
  readonly via?: {
    readonly edge: EdgeMember;
    readonly alias: string;
    readonly facets: Map<string, FacetField>;
    /** True if the edge has a search. */
    readonly isRanked?: boolean;
  };
  /** Starts every alias, where the types of a union share one list of fields. */
  readonly prefix?: string;
  /** Gives the variable that holds the scores of a search. */
  readonly score?: () => string;
  /** Gives the variable that holds the depths of a `$reachable`. */
  readonly depth?: () => string;
  /** Collects the key in the answer of each field whose plain value is selected. */
  readonly aliases?: Map<Member, string>;
}
