import type { Task } from '../../base/task.js';
import type { Operation, OperationList, OperationsResult } from '../../contract/operations.js';
import { checkVariables } from '../../dql/variables.js';
import type { BlobJob } from '../../journal/blob-job.js';
import { checkOperations, malformed } from '../../mutation/operations/check.js';
import { runOperations } from '../../mutation/operations/run.js';
import { BLOB_STORES } from '../blobs/blob-store.js';
import type { Core } from '../core.js';
import type { QueryCache } from '../read/query-cache.js';
import type { PreparedWrite } from './execute.js';

/**
 * Checks typed writes as far as that is possible without looking at the data. If they have blobs, `owner` gets a job
 * that stores them, which it has to commit with the write and then end.
 */
export function prepareOperations(
  lists: readonly OperationList[],
  core: Core,
  task: Task,
  owner: { blobs?: BlobJob },
): PreparedWrite<OperationsResult> {
  if (!Array.isArray(lists)) throw malformed('lists of operations');
  const checked = lists.map((list: OperationList) => {
    checkOperations(list);
    return {
      name: list.name,
      operations: list.operations.map((operation) => withCheckedFilter(operation, core.queryCache)),
    };
  });
  const hasBlobs = checked.some(({ operations }) => operations.some((operation) => 'hasBlobs' in operation));
  if (!hasBlobs) return (context) => runOperations(context, checked);
  const store = core.parts.require(BLOB_STORES, 'blob');
  return store.prepare((owner.blobs ??= store.newJob(core)), checked, task);
}

function withCheckedFilter(operation: Operation, queryCache: QueryCache): Operation {
  if (operation.kind !== 'find' || !('query' in operation.target)) return operation;
  const { variable } = operation.target;
  const query = queryCache.uncheckedTreeOf(operation.target.query, undefined);
  if (query.kind !== 'query') throw malformed('a filter that finds nodes');
  checkVariables(query, [variable]);
  return { ...operation, target: { query, variable } };
}
