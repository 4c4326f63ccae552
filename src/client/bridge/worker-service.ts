// A `Service` whose engine is in a worker.

import { asGraphError, hasCode, type GraphError } from '../../base/errors.js';
import type { DefaultsRequest, ExportOptions } from '../../contract/import-export.js';
import type { SchemaStep } from '../../contract/migration.js';
import {
  mapCalls,
  PLAIN_CALLS,
  SUBSCRIPTIONS,
  type AnswerPatch,
  type CallOptions,
  type MigrationSteps,
  type MutateOptions,
  type MutateRequest,
  type PlainCalls,
  type Service,
  type Session,
  type Subscriptions,
  type WriteOptions,
} from '../../contract/service.js';
import type { CallHooks, WorkerConnection } from './connection.js';
import type { CallArgument, StepsRequest } from './protocol.js';
import { lendTransport } from './transport.js';
import type { WorkerWatchdog } from './watchdog.js';
import {
  asJson,
  pack,
  unpackAnswer,
  unpackError,
  unpackEvent,
  type Outcome,
  type Packed,
  type PackedAnswer,
  type PackedEvent,
} from './wire.js';

/** `connection` leads to a worker that has opened its database. */
export function workerService(connection: WorkerConnection, watchdog: WorkerWatchdog): Service {
  return {
    ...plainCallsOver(connection),
    ...sessionOver(connection),
    ...subscriptionsOver(connection),
    transaction: (work, options) => transact(connection, work, options),
    declare: (app, steps, { signal, onProgress } = {}) =>
      connection.call('declare', app, { signal, onNotify: onProgress, onRequest: stepsOver(connection, steps) }),
    import(source, { signal, onProgress, ...options }, schema, steps) {
      const chunks = source[Symbol.asyncIterator]();
      const onRequest = (request?: DefaultsRequest | StepsRequest) => {
        if (!request) return chunks.next();
        return 'session' in request ? stepsOver(connection, steps)(request) : schema?.defaults(request);
      };
      const argument = { options, types: schema?.types, migrates: steps !== undefined };
      return connection.call('import', argument, { signal, onNotify: onProgress, onRequest });
    },
    export: (options) => exportChunks(connection, options),
    setSyncTransport(transport) {
      const { abortAll, ...hooks } = lendTransport(transport);
      // The call fails when the worker ends, or if it lacks the part, which the next call then reports.
      connection.call('lendTransport', undefined, hooks).catch(abortAll);
    },
    refresh() {
      watchdog.start();
      return connection.call('refresh', undefined);
    },
    suspend() {
      watchdog.stop();
      return connection.call('suspend', undefined);
    },
    async close() {
      watchdog.poll();
      try {
        await connection.call('close', undefined);
      } catch (error) {
        if (error !== connection.ended) throw error;
      } finally {
        watchdog.stop();
        connection.end();
      }
    },
  };
}

function plainCallsOver(connection: WorkerConnection): PlainCalls {
  const forward =
    (name: keyof PlainCalls) => (argument?: unknown, options?: CallOptions & { onProgress?: CallHooks['onNotify'] }) =>
      connection.call(name, argument, { signal: options?.signal, onNotify: options?.onProgress });
  // The worker passes each argument to the call of the same name, so the results have the contract's types.
  return mapCalls(PLAIN_CALLS, forward) as PlainCalls;
}

function sessionOver(connection: WorkerConnection, session?: number): Session {
  const mutate = (request: Packed<string | MutateRequest>, { signal, ...options }: MutateOptions = {}) =>
    connection.call('mutate', { request, session, ...options }, { signal });
  return {
    query: ({ signal, ...request }) =>
      connection.call('query', { request: pack(request), session }, { signal }).then(unpackAnswer),
    mutate: (request, options) => mutate(pack(request), options),
    runOperations: (lists, { signal, ...options } = {}) =>
      connection.call('runOperations', { lists: pack(lists), session, ...options }, { signal }),
    mutateUncopied(request, options) {
      const json = asJson(request);
      return json === undefined ? undefined : mutate(json, options);
    },
  };
}

function stepsOver(connection: WorkerConnection, steps: MigrationSteps | undefined) {
  return ({ session, from }: StepsRequest) => {
    const changeSchema = (step: SchemaStep) => connection.call('changeSchema', { step, session });
    return steps?.({ ...sessionOver(connection, session), changeSchema }, from);
  };
}

/** The work's result, or what it throws, never leaves the page. */
async function transact<T>(
  connection: WorkerConnection,
  work: (session: Session) => Promise<T>,
  { signal, ...options }: WriteOptions = {},
) {
  let lastAttempt: Promise<T> | undefined;
  const onRequest = async (session: number) => void (await (lastAttempt = work(sessionOver(connection, session))));
  await connection.call('transaction', options, { signal, onRequest });
  return lastAttempt as Promise<T>;
}

function subscriptionsOver(connection: WorkerConnection): Subscriptions & Pick<Service, 'live'> {
  const subscribe = <M extends 'live' | keyof Subscriptions, Event>(
    method: M,
    argument: CallArgument<M>,
    listener: (event: Event) => void,
    onFailure?: (error: GraphError) => void,
  ) => {
    if (connection.ended && method !== 'events') throw connection.ended;
    const controller = new AbortController();
    const { signal } = controller;
    const onNotify = (event: Event) => signal.aborted || listener(event);
    connection.call(method, argument, { signal, onNotify }).catch((error: unknown) => {
      if (!signal.aborted && !hasCode(error, 'closed')) onFailure?.(asGraphError(error));
    });
    return () => controller.abort();
  };
  const forward =
    (name: keyof Subscriptions) =>
    <Event>(listener: (event: Event) => void, onFailure?: (error: GraphError) => void) =>
      subscribe(name, undefined, (event: PackedEvent) => listener(unpackEvent(event) as Event), onFailure);

  return {
    ...mapCalls(SUBSCRIPTIONS, forward),
    // A worker cannot report its own death, so the page adds that event.
    events: (listener) =>
      forward('events')(listener, (error) => error.code === 'worker-failed' && listener({ kind: 'error', error })),
    live(request, { onPatch, onError }) {
      const listener = (event: Outcome<PackedAnswer>) =>
        'error' in event
          ? onError(asGraphError(unpackError(event.error)))
          : onPatch(unpackAnswer(event.value) as AnswerPatch);
      return subscribe('live', request, listener, onError);
    },
  };
}

/** The worker sends a chunk only once the one before it has been taken. */
async function* exportChunks(connection: WorkerConnection, options: ExportOptions): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const { onLoss, ...plain } = options;
  const hooks = { onNotify: onLoss, onRequest: (chunk: Uint8Array) => writer.write(chunk) };
  const done = connection.call('export', { ...plain, reportsLoss: onLoss !== undefined }, hooks);
  const ended = done.finally(() => void writer.close().catch(() => {})).catch(() => {});
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    await done;
  } finally {
    await reader.cancel();
    await ended;
  }
}
