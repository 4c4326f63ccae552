// The edges that a path may follow.

import type { Parts } from '../../base/parts.js';
import type { Block, PredicateField } from '../../dql/tree.js';
import { variableRefsOf } from '../../dql/variable-refs.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Uids } from '../../posting/uids.js';
import type { Facets } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { edgeLists, type EdgeSelection } from '../edges.js';
import { applyPaging, isPaged, pageEnd, realignLists, type AdjacencyLists } from '../lists.js';
import { bindFilter, comparesNodes } from '../match/filter.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';

/** One field of a `shortest` block. */
export interface EdgeSpec {
  readonly field: PredicateField;
  readonly predicate: Predicate;
  /** The same edges, read from their other end. */
  readonly opposite: EdgeSelection;
}

/** A path's nodes from start to end, and the edge into each but the first. */
export interface FoundPath {
  readonly nodes: readonly number[];
  readonly hops: readonly { readonly spec: EdgeSpec; readonly facets?: Facets | undefined }[];
  readonly weight: number;
}

/** In order of preference: of two equal edges, the one written last is taken. Fields that are not edges are left out. */
export function edgeSpecsOf({ graph, warn }: QueryContext, { fields = [], filter }: Block): EdgeSpec[] {
  if (filter || fields.some((field) => variableRefsOf(field).defines.length)) {
    warn('shortest heeds filters only on its edges, and fills a variable only as in "route as shortest".');
  }
  return fields.toReversed().flatMap((field) => {
    if (field.kind === 'expand') throw invalidQuery('shortest cannot use expand(). List the edges to follow.');
    if (field.kind !== 'predicate') return [];
    if (typeof field.facets === 'object' && field.facets.length > 1) throw severalWeights(field);
    const predicate = resolvePredicate(graph, field);
    const { reverse, facetFilter } = field;
    const opposite = { predicate: field.predicate, reverse: !reverse || undefined, facetFilter };
    return predicate?.type === 'uid' ? [{ field, predicate, opposite }] : [];
  });
}

export function severalWeights(field: PredicateField): Error {
  return invalidQuery(
    `shortest takes one facet of ${predicateLabel(field)} as its weight. Name one, as in @facets(km).`,
  );
}

export function isWeighted({ field: { facets } }: EdgeSpec): boolean {
  return facets === true || (facets !== undefined && facets.length > 0);
}

/** Whether the edges into a node can be found from that node. */
export function isReversible({ field, predicate }: EdgeSpec, parts: Parts): boolean {
  return (
    predicate.reverse === true && !isPaged(field) && !field.after && !field.order && !comparesNodes(field.filter, parts)
  );
}

/** The edges out of each node. */
export async function forward(
  context: QueryContext,
  { field, predicate }: EdgeSpec,
  nodes: Uids,
): Promise<AdjacencyLists> {
  return applyPaging(await edgeLists(context, predicate, field, nodes, pageEnd(field)), field);
}

/** The edges into each node. */
export async function backward(
  context: QueryContext,
  { field, predicate, opposite }: EdgeSpec,
  nodes: Uids,
): Promise<AdjacencyLists> {
  const enterable = field.filter ? (await bindFilter(context, field.filter).find(nodes)).uids : nodes;
  return realignLists(await edgeLists(context, predicate, opposite, enterable, Infinity), enterable, nodes);
}
