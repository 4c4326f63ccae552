// `pocketgraph/core`: the API of `pocketgraph`, for an app that builds its own worker. Nothing here names the package's
// whole worker, so a bundler does not emit it.

import type { Database, HostingOptions, OpenOptions } from '../client/api.js';
import { checkText } from '../client/arguments.js';
import { workerEngine } from '../client/bridge/worker-engine.js';
import { openDatabase, rescueDatabase } from '../client/open.js';
import { withGraphErrors } from '../client/requests.js';
import type { CallOptions } from '../contract/common.js';
import type { Rescued } from '../contract/rescue.js';

export * from '../client/surface.js';

/** Opens a database in the app's own worker, creating it if need be. The worker must call `serve`. */
export function open(options: OpenOptions & Required<HostingOptions>): Promise<Database> {
  return openDatabase(options, workerEngine);
}

/** Deletes a stored database. Handles that have it open, in any tab, are closed. */
export function deleteDatabase(name: string, options: Required<HostingOptions>): Promise<void> {
  return withGraphErrors(() => workerEngine(options ?? {}).deleteEngine(checkText(name, 'The name')));
}

/** Makes a backup of all that is intact in a stored database, even one that does not open. It changes nothing. */
export function rescue(name: string, options: Required<HostingOptions> & CallOptions): Promise<Rescued> {
  return rescueDatabase(name, options, () => workerEngine(options ?? {}));
}
