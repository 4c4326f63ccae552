// The shortest path between two nodes of one type.

import { and, inVariables } from '../dql/calls.js';
import type { Block, PredicateField, Shortest, UidsArgument } from '../dql/tree.js';
import { BuiltQuery, nodesOf } from './built-query.js';
import { countOf, fail, optionsOf, textOf } from './input.js';
import { memoFor } from './memo.js';
import { facetOf, type Model } from './model.js';
import type { TypedQuery } from './protocol.js';
import { nodesWhere, QueryBuilder } from './query-builder.js';
import { rootSelectionOf } from './select.js';
import { conditionOf, lowerTarget, narrowEdge, selfEdgesOf } from './where.js';

const edgeLists = /* @__PURE__ */ memoFor<Model, readonly PredicateField[]>();

/** The edges that a path may follow, each with the facet that is its weight. */
function edgesOf(builder: QueryBuilder, model: Model, via: unknown, weight: unknown, at: string) {
  const known = edgeLists(model).get([via, weight]);
  if (known) return known;
  const fields = selfEdgesOf(model, via, `${at}.via`).map((edge): PredicateField => {
    const key = weight !== undefined && facetOf(edge, textOf(weight, `${at}.weight`), `${at}.weight`).predicate;
    return { ...narrowEdge(builder, edge, undefined, at), ...(key && { facets: [{ key }] }) };
  });
  return edgeLists(model).set([via, weight], fields);
}

export function pathQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.path`;
  const options = optionsOf(input, ['from', 'to', 'via', 'weight', 'depth', 'where', 'select'], at);
  const { weight } = options;
  const builder = new QueryBuilder(true);
  const [from, to] = ['from', 'to'].map((end): UidsArgument => {
    const nodes = nodesWhere(model, lowerTarget(builder, model, options[end], `${at}.${end}`));
    return { kind: 'uids', variables: [builder.define(nodes)] };
  });
  builder.strict = false;
  const depth = options.depth === undefined ? undefined : countOf(options.depth, `${at}.depth`, 1);
  const shortest: Shortest = {
    from,
    to,
    ...(depth && { depth }),
    ...(depth && weight !== undefined && { maxHops: depth }),
  };
  const condition = conditionOf(builder, model, options, at);
  const edges = edgesOf(builder, model, options.via, weight, at);
  const allowed = condition ? edges.map((edge) => ({ ...edge, filter: and([condition, edge.filter]) })) : edges;
  const as = builder.variable();
  const selection = rootSelectionOf(model, options.select, false, at);
  builder.include(selection.builder);
  const blocks: Block[] = [
    { name: 'shortest', as, shortest, fields: allowed },
    { name: 'path', func: inVariables(as), fields: selection.fields },
  ];
  return new BuiltQuery(builder, blocks, (data) => {
    const nodes = nodesOf(data, 'path').map(selection.read);
    if (depth && nodes.length > depth + 1) {
      // Only a Dgraph server answers so, since it has no maxhops. When its best path is short enough, it is ours too.
      fail(
        `${at}.depth`,
        `Dgraph cannot limit the hops of a weighted path, and its best has more than ${depth}`,
        'unsupported',
      );
    }
    return nodes.length ? { nodes, weight: nodesOf(data, '_path_')[0]?._weight_ ?? 0 } : null;
  });
}
