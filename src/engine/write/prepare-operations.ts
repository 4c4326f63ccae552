import type { Operation, OperationList, OperationsResult } from '../../contract/operations.js';
import { checkVariables } from '../../dql/variables.js';
import { checkOperations, malformed } from '../../mutation/operations/check.js';
import { runOperations } from '../../mutation/operations/run.js';
import type { QueryCache } from '../read/query-cache.js';
import type { PreparedWrite } from './execute.js';

/** Checks typed writes as far as that is possible without looking at the data. */
export function prepareOperations(
  lists: readonly OperationList[],
  queryCache: QueryCache,
): PreparedWrite<OperationsResult> {
  if (!Array.isArray(lists)) throw malformed('lists of operations');
  const checked = lists.map((list: OperationList) => {
    checkOperations(list);
    return {
      name: list.name,
      operations: list.operations.map((operation) => withCheckedFilter(operation, queryCache)),
    };
  });
  return (context) => runOperations(context, checked);
}

function withCheckedFilter(operation: Operation, queryCache: QueryCache): Operation {
  if (operation.kind !== 'find' || !('query' in operation.target)) return operation;
  const { variable } = operation.target;
  const query = queryCache.uncheckedTreeOf(operation.target.query, undefined);
  if (query.kind !== 'query') throw malformed('a filter that finds nodes');
  checkVariables(query, [variable]);
  return { ...operation, target: { query, variable } };
}
