// `pocketgraph/inline`: the engine in the calling thread, for Node, service workers and an app's own worker.

import type { Database, HostingOptions, OpenFileOptions, OpenOptions } from './client/api.js';
import { checkText } from './client/arguments.js';
import { hasPath, namedByPath } from './client/file-options.js';
import { openDatabase, rescueDatabase } from './client/open.js';
import { withGraphErrors } from './client/requests.js';
import type { CallOptions } from './contract/common.js';
import type { Rescued } from './contract/rescue.js';
import { engineWith } from './engine/engine.js';
import { fileEngineWith } from './engine/file-engine.js';
import { ALL_PARTS } from './parts/all.js';

export * from './client/surface.js';

/** Opens a database in the calling thread, creating it if need be. */
export function open(options: OpenOptions | OpenFileOptions): Promise<Database> {
  if (!hasPath(options)) return openDatabase(options, () => engineWith(ALL_PARTS));
  return withGraphErrors(() => openDatabase(namedByPath(options), () => fileEngineWith(ALL_PARTS)));
}

/** Deletes a stored database. Handles that have it open, in any tab, are closed. */
export function deleteDatabase(name: string, _options?: HostingOptions): Promise<void> {
  return withGraphErrors(() => engineWith([]).deleteEngine(checkText(name, 'The name')));
}

/** Makes a backup of all that is intact in a stored database, even one that does not open. It changes nothing. */
export function rescue(name: string | { path: string }, options: HostingOptions & CallOptions = {}): Promise<Rescued> {
  if (hasPath(name)) return rescueDatabase(name.path, options, () => fileEngineWith(ALL_PARTS));
  return rescueDatabase(name, options, () => engineWith(ALL_PARTS));
}
