// An engine in a worker of its own, which either starts or says why it did not.

import { GraphError, messageOf } from '../../base/errors.js';
import type { HostingOptions } from '../api.js';
import type { Engine } from '../open.js';
import { checkVersion, WorkerConnection } from './connection.js';
import { spawnWorker, type Launch } from './spawn.js';
import { WorkerWatchdog } from './watchdog.js';
import { workerService } from './worker-service.js';

/** The worker loads in this time even on the slowest network. A failure to load is usually reported at once. */
const START_TIMEOUT_MS = 120_000;

/** `startDefault` starts the package's own worker. Without it, the app must give one. */
export function workerEngine({ worker }: HostingOptions, startDefault?: () => Worker): Engine {
  const inNewWorker = async <T>(call: (connection: WorkerConnection) => Promise<T>) => {
    const connection = await connect(worker, startDefault);
    new WorkerWatchdog(connection).poll();
    return call(connection).finally(() => connection.end());
  };
  return {
    async openEngine(options) {
      const connection = await connect(worker, startDefault);
      const watchdog = new WorkerWatchdog(connection);
      const opening = connection.call('open', options);
      watchdog.start();
      try {
        return { info: await opening, service: workerService(connection, watchdog) };
      } catch (error) {
        watchdog.stop();
        connection.end();
        throw error;
      }
    },
    deleteEngine: (name) => inNewWorker((connection) => connection.call('delete', name)),
    rescueEngine: (name, signal) => inNewWorker((connection) => connection.call('rescue', name, { signal })),
  };
}

async function connect(where: HostingOptions['worker'], startDefault?: () => Worker): Promise<WorkerConnection> {
  if (typeof Worker === 'undefined' && typeof where !== 'function') {
    const advice = 'Import from "pocketgraph/inline" to run the engine in this thread.';
    throw new GraphError('worker-failed', `There is no Worker here. ${advice}`);
  }
  const launch: Launch = {};
  let connection: WorkerConnection | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  try {
    const worker = spawnWorker(where, launch, startDefault);
    const { ready } = (connection = new WorkerConnection(worker));
    const failed = new Promise<never>((_, reject) => {
      worker.addEventListener('error', ({ message }) => reject(new Error(message || 'its file did not load')));
      timer = setTimeout(() => reject(new Error('it never answered')), START_TIMEOUT_MS);
    });
    checkVersion(await Promise.race([ready, failed]), nameOf(launch));
    return connection;
  } catch (cause) {
    connection?.end();
    throw cause instanceof GraphError ? cause : startFailure(launch, cause);
  } finally {
    clearTimeout(timer);
    if (launch.bootstrap) URL.revokeObjectURL(launch.bootstrap);
  }
}

function nameOf({ url }: Launch): string {
  return url ? `the worker at ${url}` : 'the worker';
}

function startFailure(launch: Launch, cause: unknown): GraphError {
  const needs = launch.bootstrap
    ? 'with CORS headers, and that the Content-Security-Policy allows its origin and worker-src blob:'
    : 'as JavaScript, cached for offline use, and allowed by worker-src in the Content-Security-Policy';
  const advice = `Check that it is served ${needs}. Or host pocketgraph/worker yourself, and pass open({ worker }).`;
  return new GraphError('worker-failed', `Could not start ${nameOf(launch)} (${messageOf(cause)}). ${advice}`, {
    cause,
  });
}
