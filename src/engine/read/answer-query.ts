import type { Answer, QueryRequest, Scope } from '../../contract/service.js';
import type { Query } from '../../dql/tree.js';
import type { Graph } from '../../graph/graph.js';
import { runQuery } from '../../query/execute.js';
import { permittedQuery } from '../../scope/check.js';
import { checkExpectedTypes } from '../../contract/expected-types.js';

type AnswerOptions = Pick<QueryRequest, 'types' | 'binary'>;

/** Gives the query to run, or refuses one that leaves its scope. Its proofs are read from the same snapshot. */
export function enforceScope(graph: Graph, query: Query, scope: Scope): Promise<Query> {
  return permittedQuery(query, scope, async (proof) => (await runQuery(graph, proof)).data);
}

export function answerQuery(
  graph: Graph,
  query: Query,
  scope: Scope | undefined,
  { types, binary }: AnswerOptions = {},
): Promise<Answer> {
  const run = (checked: Query) => {
    if (types) checkExpectedTypes(graph, types);
    return runQuery(graph, checked, { binary, isScoped: scope !== undefined });
  };
  return scope ? enforceScope(graph, query, scope).then(run) : run(query);
}
