import { GraphError } from '../base/errors.js';
import { checkFunction, checkObject, wrongArgument } from '../client/arguments.js';
import type { EndpointOptions } from '../remote/endpoint.js';
import type { FileStore } from './files/file-store.js';
import type { Authorize } from './http/access.js';
import type { AllowedOrigins } from './http/cors.js';
import type { ServerLimits } from './limits.js';
import type { ServerAppOptions } from './space/app.js';

/** What `createSyncServer` takes. */
export interface SyncServerOptions extends ServerAppOptions {
  /** The folder of the server's data. It is made if need be. */
  path?: string;
  /** In place of `path`, for tests: nothing is kept once the server closes. */
  storage?: 'memory';
  /** Keeps the spaces in Dgraph, so that several servers can share them. `path` is then only a cache. */
  dgraph?: EndpointOptions;
  /** Runs for every request, and again before a long poll is answered. */
  authorize: Authorize;
  /** Where the bytes of files are kept. By default they are in `path`. */
  files?: FileStore;
  /** The origins of pages that may call the server from another origin. By default there are none. */
  origins?: AllowedOrigins;
  limits?: Partial<ServerLimits>;
  /** Called with each failure of the server or of a hook, which devices are not shown. Without it, they go to the console. */
  onError?: (error: unknown) => void;
}

const OPTIONS = Object.keys({
  schema: true,
  version: true,
  migrations: true,
  path: true,
  storage: true,
  dgraph: true,
  authorize: true,
  onWrite: true,
  files: true,
  origins: true,
  limits: true,
  onError: true,
  onWarning: true,
} satisfies Record<keyof SyncServerOptions, true>);

const FILE_STORE_METHODS = ['hasItem', 'getItemRaw', 'setItemRaw', 'removeItem', 'getKeys'] as const;

/** Checks the options that are neither the app's nor limits. */
export function checkServerOptions(options: SyncServerOptions): void {
  checkObject(options, 'The argument of createSyncServer', 'an object such as { schema, path, authorize }');
  const { path, storage, authorize, files, origins, onError } = options;
  const stray = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (stray !== undefined) {
    throw new GraphError(
      'invalid-argument',
      `createSyncServer has no option "${stray}". It has ${OPTIONS.join(', ')}.`,
    );
  }
  if (storage === undefined ? typeof path !== 'string' || !path : storage !== 'memory' || path !== undefined) {
    throw new GraphError(
      'invalid-argument',
      "createSyncServer needs either path, which is a folder, or storage: 'memory'.",
    );
  }
  checkFunction(authorize, 'The option authorize');
  if (onError !== undefined) checkFunction(onError, 'The option onError');
  if (files !== undefined) for (const method of FILE_STORE_METHODS) checkFunction(files?.[method], `files.${method}`);
  if (origins !== undefined && typeof origins !== 'function' && !(Array.isArray(origins) && origins.every(isOrigin))) {
    throw wrongArgument(
      'The option origins',
      'a function, or an array of origins such as "https://example.com"',
      origins,
    );
  }
}

function isOrigin(text: unknown): boolean {
  return typeof text === 'string' && /^[a-z][a-z\d+.-]*:\/\/[^/*]+$/.test(text);
}
