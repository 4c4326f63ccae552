// Joins the parts of a sync server. A request passes the endpoint, then `authorize`, and only then reaches a space.

import { callSafely } from '../base/async.js';
import { GraphError, hasCode } from '../base/errors.js';
import { withGraphErrors } from '../client/requests.js';
import type { SyncReply, SyncRequest } from '../contract/sync-protocol.js';
import { DgraphCluster } from './cluster/dgraph-cluster.js';
import { SpaceUploads } from './files/space-uploads.js';
import { awaitAccess } from './http/access.js';
import { fetchOver } from './http/call.js';
import { SyncEndpoint, type RequestContext } from './http/endpoint.js';
import { LongPolls } from './http/long-polls.js';
import { Refused } from './http/refusal.js';
import { lastingHandle } from './lasting-handle.js';
import { serverLimitsOf, type ServerLimits } from './limits.js';
import { OpenSpaces, TooManySpaces } from './open-spaces.js';
import { checkServerOptions, type SyncServerOptions } from './options.js';
import { ServedSpace } from './served-space.js';
import { ServerFolder, ServerMemory, type ServerStorage } from './server-storage.js';
import { checkSpaceName } from './space-names.js';
import { ServerApp } from './space/app.js';
import type { SpaceHandle } from './space/handle.js';
import type { SpaceAccess } from './space/judge.js';
import { Space } from './space/space.js';

/** A running sync server. Its functions need no `this`. */
export interface SyncServer {
  /** Answers a device's request, whatever its path. */
  readonly fetch: (request: Request) => Promise<Response>;
  /** Gives the server's own access to a space, which is made if need be. What it writes syncs. */
  readonly space: (name: string) => Promise<SpaceHandle>;
  /** Ends the long polls, lets other requests finish, and closes every space. */
  readonly close: () => Promise<void>;
}

/** Starts a sync server. It listens to nothing itself: give `fetch` to a framework, or the server to `nodeListener`. */
export function createSyncServer(options: SyncServerOptions): Promise<SyncServer> {
  return withGraphErrors(async () => {
    checkServerOptions(options);
    const { path, dgraph, files } = options;
    const app = new ServerApp(options);
    const limits = serverLimitsOf(options.limits);
    const folder = path === undefined ? undefined : await ServerFolder.open(path);
    const storage =
      dgraph === undefined ? (folder ?? new ServerMemory()) : new DgraphCluster(app, dgraph, folder, files);
    if (storage instanceof DgraphCluster) await storage.start();
    const server = new Server({ ...options }, app, limits, storage);
    let closing: Promise<void> | undefined;
    return {
      fetch: fetchOver((call) => server.endpoint.handle(call)),
      space: (name) => withGraphErrors(() => server.handleOf(name)),
      close: () => (closing ??= server.close()),
    };
  });
}

class Server {
  readonly endpoint: SyncEndpoint;
  private readonly spaces: OpenSpaces<ServedSpace>;
  private readonly polls: LongPolls;

  constructor(
    private readonly options: SyncServerOptions,
    private readonly app: ServerApp,
    private readonly limits: ServerLimits,
    private readonly storage: ServerStorage | DgraphCluster,
  ) {
    const { onError } = this;
    this.endpoint = new SyncEndpoint({ limits, origins: options.origins, onError, answer: this.answer.bind(this) });
    this.spaces = new OpenSpaces((name) => withGraphErrors(() => this.openSpace(name)), limits, onError);
    this.polls = new LongPolls(limits);
  }

  async handleOf(name: string): Promise<SpaceHandle> {
    // A space that cannot open fails here, and not at the first call.
    (await this.spaces.hold(checkSpaceName(name))).release();
    return lastingHandle(this.spaces, name);
  }

  async close(): Promise<void> {
    await this.endpoint.close();
    await this.spaces.close();
  }

  private readonly onError = (error: unknown) => callSafely(this.options.onError ?? console.error, error);

  private async openSpace(name: string): Promise<ServedSpace> {
    const { app, limits, storage } = this;
    const uploads = new SpaceUploads(this.options.files ?? storage.files, name, app.schema, limits);
    const options = { name, files: uploads.files, cacheBytes: limits.cacheBytes };
    const space = await (storage instanceof DgraphCluster
      ? storage.openSpace(options)
      : Space.open(app, { ...options, store: storage.storeOf(name) }));
    return new ServedSpace(space, uploads, this.onError);
  }

  private async answer(request: SyncRequest, context: RequestContext): Promise<SyncReply> {
    const access = await this.admit(request, context);
    const schema = this.app.accept(request.version, request.schema);
    const { space: served, release } = await this.spaces
      .hold(request.space)
      .catch((error: unknown) => this.failToOpen(request.space, error));
    try {
      const reply = await served.answer(request, schema, access);
      const cursor = cursorToWaitAt(request, reply);
      if (cursor === undefined) return reply;
      await this.polls.wait(access.user, (over) => served.waitForNews(cursor, over), context);
      return await served.answer(request, schema, await this.admit({ ...request, user: access.user }, context));
    } finally {
      release();
    }
  }

  /** A space that does not open is the server's failure, even if the code of the error would blame the request. */
  private failToOpen(name: string, cause: unknown): never {
    if (cause instanceof TooManySpaces) throw new Refused('unavailable', cause.message, 429);
    // On a cluster, a later version of the app may be running on other servers.
    const isRollout = this.storage instanceof DgraphCluster && hasCode(cause, 'outdated');
    if (isRollout || !hasCode(cause, 'outdated', 'diverged', 'invalid-argument')) throw cause;
    throw new GraphError('internal', `The space ${name} did not open: ${cause.message}`, { cause });
  }

  private async admit({ space, user }: SyncRequest, { http, signal }: RequestContext): Promise<SpaceAccess> {
    const access = await awaitAccess(() => this.options.authorize(http, space), this.limits.timeoutMs, signal);
    if (user === undefined || user === access.user) return access;
    throw new Refused('forbidden', 'This database belongs to another user than the one who is logged in.');
  }
}

/** The cursor of a long poll that has found no news. A request that does anything else as well never waits. */
function cursorToWaitAt({ cursor, pull, push, upload, download }: SyncRequest, reply: SyncReply): string | undefined {
  const onlyWaits = pull?.wait && !pull.afresh && pull.page === undefined && !push && !upload && !download;
  return onlyWaits && reply.pull && 'cursor' in reply.pull && reply.pull.cursor === cursor ? cursor : undefined;
}
