// On a device that syncs, one list holds the nodes that pending writes have changed. Its payloads are in sync/bases.ts.

import { andThen, type Awaitable } from '../base/async.js';
import type { Uids } from '../posting/uids.js';
import { filled } from './column.js';
import type { Graph } from './graph.js';
import { databaseRun } from './run-names.js';

export const BASES_RUN = databaseRun('sync.bases');
export const BASES_KEY = 0;

/** For each of the nodes, whether a write that the server has not judged yet has changed it. */
export function arePending(graph: Graph, nodes: Uids): Awaitable<boolean[]> {
  const pending = filled(nodes.length, false);
  const reading = graph.run<number>(BASES_RUN).find(BASES_KEY, nodes, (i) => (pending[i] = true));
  return andThen(reading, () => pending);
}
