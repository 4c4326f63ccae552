// The edges that a path may follow.

import { opposite } from '../../dql/calls.js';
import type { Block, PredicateField } from '../../dql/tree.js';
import { variableRefsOf } from '../../dql/variable-refs.js';
import type { Predicate } from '../../graph/catalog.js';
import type { Uids } from '../../posting/uids.js';
import type { Facets } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { edgeLists } from '../edges.js';
import { applyPaging, isPaged, pageEnd, realignLists, type AdjacencyLists } from '../lists.js';
import { bindFilter, comparesNodes } from '../match/filter.js';
import { predicateLabel, resolvePredicate } from '../predicates.js';

/** One kind of edge that a path may follow. */
export interface EdgeSpec {
  /** Names the edge, and the facet that is its weight. */
  readonly field: PredicateField;
  /** The edges out of each node. */
  readonly forward: EdgeReader;
  /** The edges into each node. Undefined if they cannot be found from there. */
  readonly backward: EdgeReader | undefined;
  /** Set if the edges are all the stored ones of this predicate, with no filter, order or page. */
  readonly stored?: Predicate | undefined;
}

type EdgeReader = (nodes: Uids) => Promise<AdjacencyLists>;

/** A path's nodes from start to end, and the edge into each but the first. */
export interface FoundPath {
  readonly nodes: readonly number[];
  readonly hops: readonly { readonly spec: EdgeSpec; readonly facets?: Facets | undefined }[];
  readonly weight: number;
}

/** In order of preference: of two equal edges, the one written last is taken. Fields that are not edges are left out. */
export function edgeSpecsOf(context: QueryContext, { fields = [], filter }: Block): EdgeSpec[] {
  const { graph, warn } = context;
  if (filter || fields.some((field) => variableRefsOf(field).defines.length)) {
    warn('shortest heeds filters only on its edges, and fills a variable only as in "route as shortest".');
  }
  return fields.toReversed().flatMap((field) => {
    if (field.kind === 'expand') throw invalidQuery('shortest cannot use expand(). List the edges to follow.');
    if (field.kind !== 'predicate') return [];
    if (typeof field.facets === 'object' && field.facets.length > 1) throw severalWeights(field);
    const predicate = resolvePredicate(graph, field);
    return predicate?.type === 'uid' || field.through ? [specOf(context, field, predicate)] : [];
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

function specOf(context: QueryContext, field: PredicateField, predicate: Predicate | undefined): EdgeSpec {
  const { filter, facetFilter } = field;
  const forward: EdgeReader = async (nodes) =>
    applyPaging(await edgeLists(context, predicate, field, nodes, pageEnd(field)), field);
  const backward: EdgeReader = async (nodes) => {
    const enterable = filter ? (await bindFilter(context, filter).find(nodes)).uids : nodes;
    const lists = await edgeLists(context, predicate, { ...opposite(field), facetFilter }, enterable, Infinity);
    return realignLists(lists, enterable, nodes);
  };
  const isIndexed =
    field.through?.every((hop) => context.graph.predicate(hop.predicate)?.reverse) ?? predicate?.reverse;
  const isWhole = !isPaged(field) && !field.after && !field.order && !comparesNodes(filter, context.task.parts);
  const stored = isWhole && !filter && !facetFilter ? predicate : undefined;
  return { field, forward, backward: isIndexed && isWhole ? backward : undefined, stored };
}
