// A `Service` whose engine is in a worker.

import { asGraphError, hasCode, type GraphError } from '../../base/errors.js';
import type { ExportOptions } from '../../contract/import-export.js';
import type { AlterOptions, Service, Session, DatabaseEvent } from '../../contract/service.js';
import type { CallHooks, WorkerConnection } from './connection.js';
import type { CallArgument } from './protocol.js';
import type { WorkerWatchdog } from './watchdog.js';
import { asJson, pack, unpackAnswer, unpackError, type ErrorData, type Outcome, type PackedAnswer } from './wire.js';

type PackedEvent = Exclude<DatabaseEvent, { kind: 'error' }> | { kind: 'error'; error: ErrorData };

/** `connection` leads to a worker that has opened its database. */
export function workerService(connection: WorkerConnection, watchdog: WorkerWatchdog): Service {
  const job = (options?: AlterOptions): CallHooks => ({ signal: options?.signal, onNotify: options?.onProgress });

  return {
    ...sessionOver(connection),
    ...subscriptionsOver(connection),
    transaction: (work, options) => transact(connection, work, options?.signal),
    explain: ({ signal, ...request }) => connection.call('explain', request, { signal }),
    lookup: (request) => connection.call('lookup', request),
    alter: (schema, options) => connection.call('alter', schema, job(options)),
    ensureSchema: (schema, options) => connection.call('ensureSchema', schema, job(options)),
    reindex: (predicate, options) => connection.call('reindex', predicate, job(options)),
    drop: (target) => connection.call('drop', target),
    import(source, { signal, onProgress, ...options }) {
      const chunks = source[Symbol.asyncIterator]();
      return connection.call('import', options, { signal, onNotify: onProgress, onRequest: () => chunks.next() });
    },
    export: (options) => exportChunks(connection, options),
    check: (options) => connection.call('check', undefined, options),
    usage: () => connection.call('usage', undefined),
    counts: (options) => connection.call('counts', undefined, options),
    compact: () => connection.call('compact', undefined),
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

function sessionOver(connection: WorkerConnection, session?: number): Session {
  return {
    query: ({ signal, ...request }) =>
      connection.call('query', { request: pack(request), session }, { signal }).then(unpackAnswer),
    mutate: (request, options) =>
      connection.call(
        'mutate',
        { request: pack(request), session, returnChanges: options?.returnChanges, binary: options?.binary },
        options,
      ),
    mutateUncopied(request, options) {
      const json = asJson(request);
      return json === undefined
        ? json
        : connection.call(
            'mutate',
            { request: json, session, returnChanges: options?.returnChanges, binary: options?.binary },
            options,
          );
    },
  };
}

/** The work's result, or what it throws, never leaves the page. */
async function transact<T>(connection: WorkerConnection, work: (session: Session) => Promise<T>, signal?: AbortSignal) {
  let lastAttempt: Promise<T> | undefined;
  const onRequest = async (session: number) => void (await (lastAttempt = work(sessionOver(connection, session))));
  await connection.call('transaction', undefined, { signal, onRequest });
  return lastAttempt as Promise<T>;
}

function subscriptionsOver(connection: WorkerConnection): Pick<Service, 'live' | 'changes' | 'events'> {
  const subscribe = <M extends 'live' | 'changes' | 'events', Event>(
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
  const errorOf = (data: ErrorData) => asGraphError(unpackError(data));

  return {
    live(request, onAnswer, onError) {
      const listener = (event: Outcome<PackedAnswer>) =>
        'error' in event ? onError(errorOf(event.error)) : onAnswer(unpackAnswer(event.value));
      return subscribe('live', request, listener, onError);
    },
    changes: (listener) => subscribe('changes', undefined, listener),
    events: (listener) =>
      subscribe(
        'events',
        undefined,
        (event: PackedEvent) => listener(event.kind === 'error' ? { ...event, error: errorOf(event.error) } : event),
        (error) => error.code === 'worker-failed' && listener({ kind: 'error', error }),
      ),
  };
}

/** The worker sends a chunk only once the one before it has been taken. */
async function* exportChunks(connection: WorkerConnection, options: ExportOptions): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const done = connection.call('export', options, { onRequest: (chunk: Uint8Array) => writer.write(chunk) });
  const ended = done.finally(() => void writer.close().catch(() => {})).catch(() => {});
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    await done;
  } finally {
    await reader.cancel();
    await ended;
  }
}
