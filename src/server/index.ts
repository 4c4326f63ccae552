// `pocketgraph/server`: the sync server, for Node, Bun and Electron.

export { GraphError, type ErrorCode } from '../base/errors.js';
export type { FileStore } from './files/file-store.js';
export type { Authorization, Authorize } from './http/access.js';
export { nodeListener } from './http/node-listener.js';
export type { ServerLimits } from './limits.js';
export type { SyncServerOptions } from './options.js';
export type { OnWrite, WriteEvent } from './space/app.js';
export type { SpaceHandle } from './space/handle.js';
export { createSyncServer, type SyncServer } from './sync-server.js';
