// `pocketgraph` in a browser: the engine runs in a worker, and none of it is in this bundle.

import type { Database, HostingOptions, OpenOptions } from './client/api.js';
import { checkText } from './client/arguments.js';
import { startDefaultWorker } from './client/bridge/default-worker.js';
import { workerEngine } from './client/bridge/worker-engine.js';
import { openDatabase } from './client/open.js';
import { withGraphErrors } from './client/requests.js';

export * from './client/surface.js';

/** Opens a database, creating it if need be. Each handle has a worker of its own until it is closed. */
export function open(options: OpenOptions): Promise<Database> {
  return openDatabase(options, (where) => workerEngine(where, startDefaultWorker));
}

/** Deletes a stored database. Handles that have it open, in any tab, are closed. */
export function deleteDatabase(name: string, options: HostingOptions = {}): Promise<void> {
  return withGraphErrors(() => workerEngine(options, startDefaultWorker).deleteEngine(checkText(name, 'The name')));
}
