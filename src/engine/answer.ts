import type { Query } from '../dql/tree.js';
import type { Graph } from '../graph/graph.js';
import { runQuery } from '../query/run.js';
import { checkScope } from '../scope/check.js';
import type { Answer, Scope } from './service.js';

/** Refuses a query that leaves its scope. Its proofs are read from the same snapshot as the query will be. */
export function enforceScope(graph: Graph, query: Query, scope: Scope): Promise<void> {
  return checkScope(query, scope, async (proof) => (await runQuery(graph, proof)).data);
}

export function answer(graph: Graph, query: Query, scope: Scope | undefined): Promise<Answer> {
  return scope ? enforceScope(graph, query, scope).then(() => runQuery(graph, query)) : runQuery(graph, query);
}
