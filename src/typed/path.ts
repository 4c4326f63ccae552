// The shortest path between two nodes of one type.

import { inVariables } from '../dql/calls.js';
import type { Field, Shortest, UidsArgument } from '../dql/tree.js';
import { countOf, fail, optionsOf, textOf } from './input.js';
import { conditionOf, nodesOf, typedQuery } from './list.js';
import { facetOf, type Model } from './model.js';
import type { TypedQuery } from './protocol.js';
import { and, chooseRoot, QueryBuilder } from './query-builder.js';
import { lowerSelect } from './select.js';
import { lowerTarget, narrowEdge, selfEdgesOf } from './where.js';

export function pathQuery(model: Model, input: unknown): TypedQuery {
  const at = `${model.name}.path`;
  const options = optionsOf(input, ['from', 'to', 'via', 'weight', 'depth', 'where', 'select'], at);
  const { weight } = options;
  const builder = new QueryBuilder(true);
  const [from, to] = ['from', 'to'].map((end): UidsArgument => {
    const nodes = chooseRoot(model, lowerTarget(builder, model, options[end], `${at}.${end}`));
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
  const edges = selfEdgesOf(model, options.via, `${at}.via`).map((edge): Field => {
    const key = weight !== undefined && facetOf(edge, textOf(weight, `${at}.weight`), `${at}.weight`).predicate;
    const field = narrowEdge(builder, edge, undefined, at);
    const filter = and([condition, field.filter]);
    return { ...field, ...(filter && { filter }), ...(key && { facets: [{ key }] }) };
  });
  const as = builder.variable();
  const fields: Field[] = [];
  const read = lowerSelect({ builder, model, fields }, options.select, `${at}.select`);
  const tree = builder.finish(
    { name: 'shortest', as, shortest, fields: edges },
    { name: 'path', func: inVariables(as), fields },
  );
  return typedQuery(builder, tree, (data) => {
    const nodes = nodesOf(data, 'path').map(read);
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
