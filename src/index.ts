// `pocketgraph` in a browser: the engine runs in a worker, and none of it is in this bundle.

import type { Database, HostingOptions, OpenFileOptions, OpenOptions } from './client/api.js';
import { checkText } from './client/arguments.js';
import { startDefaultWorker } from './client/bridge/default-worker.js';
import { workerEngine } from './client/bridge/worker-engine.js';
import { openDatabase, rescueDatabase } from './client/open.js';
import { withGraphErrors } from './client/requests.js';
import type { CallOptions } from './contract/common.js';
import type { Rescued } from './contract/rescue.js';

export * from './client/surface.js';

/** Opens a database, creating it if need be. In a browser, each handle has a worker of its own until it is closed. */
export function open(options: OpenOptions | OpenFileOptions): Promise<Database> {
  // Node shares these types, but gets the code of inline.ts. The worker refuses `path`.
  return openDatabase(options as OpenOptions, (where) => workerEngine(where, startDefaultWorker));
}

/** Deletes a stored database. Handles that have it open, in any tab, are closed. */
export function deleteDatabase(name: string, options: HostingOptions = {}): Promise<void> {
  return withGraphErrors(() => workerEngine(options, startDefaultWorker).deleteEngine(checkText(name, 'The name')));
}

/** Makes a backup of all that is intact in a stored database, even one that does not open. It changes nothing. */
export function rescue(name: string | { path: string }, options: HostingOptions & CallOptions = {}): Promise<Rescued> {
  return rescueDatabase(name, options, () => workerEngine(options, startDefaultWorker));
}
