// The shortest path between two nodes of one type.

import { among } from '../dql/calls.js';
import type { Field, PredicateField, Shortest, UidsArgument } from '../dql/tree.js';
import type { Data } from '../engine/service.js';
import { and, Draft, rooted } from './draft.js';
import { countOf, itemsOf, optionsOf, textOf } from './input.js';
import { conditionOf, nodesOf, typedQuery } from './list.js';
import { facetOf, type Model } from './model.js';
import type { TypedQuery } from './protocol.js';
import { lowerSelect } from './select.js';
import { loopsOf, lowerTarget, narrowEdge } from './where.js';

export function path(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.path`;
  const options = optionsOf(input, ['from', 'to', 'via', 'weight', 'depth', 'where', 'select'], at);
  const { weight, depth } = options;
  const draft = new Draft(true);
  const [from, to] = ['from', 'to'].map((end): UidsArgument => {
    const nodes = rooted(model, lowerTarget(draft, model, options[end], `${at}.${end}`));
    return { kind: 'uids', variables: [draft.define(nodes)] };
  });
  draft.strict = false;
  const shortest: Shortest = { from, to, ...(depth !== undefined && { depth: countOf(depth, `${at}.depth`, 1) }) };
  const condition = conditionOf(draft, model, options, at);
  const edges = loopsOf(model, options.via, `${at}.via`).map((edge): PredicateField => {
    const key = weight !== undefined && facetOf(edge, textOf(weight, `${at}.weight`), `${at}.weight`).predicate;
    const field = narrowEdge(draft, edge, undefined, at);
    const filter = and([condition, field.filter]);
    return { ...field, ...(filter && { filter }), ...(key && { facets: [{ key }] }) };
  });
  const as = draft.variable();
  // A long path is left out of `_path_`, so the weight is added up from the edges between its nodes.
  const hops = edges.flatMap((edge, i) =>
    edge.facets ? { ...edge, alias: `_hop${i}`, filter: among(as), fields: [{ kind: 'uid' } as const] } : [],
  );
  const fields: Field[] = [...hops];
  const read = lowerSelect({ draft, model, fields }, options.select, `${at}.select`);
  const tree = draft.finish(
    { name: 'shortest', as, shortest, fields: edges },
    { name: 'path', func: among(as), fields },
  );
  return typedQuery(tree, (data) => {
    const nodes = nodesOf(data, 'path');
    const total = nodes.slice(1).reduce((sum, next, i) => sum + (hops.length ? costOf(hops, nodes[i], next) : 1), 0);
    return nodes.length ? { nodes: nodes.map(read), weight: total } : null;
  });
}

/** The weight of the cheapest edge from one node of a path to the next. */
function costOf(hops: readonly { alias: string }[], node: Data, next: Data): number {
  const costs = hops
    .flatMap(({ alias }) => itemsOf(node[alias] ?? []) as Data[])
    .flatMap(({ uid, ...facets }) => (uid === (next.uid ?? next._uid) ? Object.values(facets) : []));
  return Math.min(...costs.filter((cost) => /number|bigint/.test(typeof cost)).map(Number));
}
