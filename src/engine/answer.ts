import type { Query } from '../dql/tree.js';
import type { Graph } from '../graph/graph.js';
import { runQuery } from '../query/run.js';
import { permittedQuery } from '../scope/check.js';
import type { Answer, Scope } from './service.js';

/** Gives the query to run, or refuses one that leaves its scope. Its proofs are read from the same snapshot. */
export function enforceScope(graph: Graph, query: Query, scope: Scope): Promise<Query> {
  return permittedQuery(query, scope, async (proof) => (await runQuery(graph, proof)).data);
}

export function answer(graph: Graph, query: Query, scope: Scope | undefined): Promise<Answer> {
  return scope ? enforceScope(graph, query, scope).then((checked) => runQuery(graph, checked)) : runQuery(graph, query);
}
