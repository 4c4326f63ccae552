// The `Service` contract over a Dgraph server.

import { sleep } from '../base/async.js';
import { abortError, GraphError, hasCode } from '../base/errors.js';
import {
  mapCalls,
  PLAIN_CALLS,
  SUBSCRIPTIONS,
  type DropTarget,
  type Service,
  type Session,
} from '../contract/service.js';
import { parseSchema } from '../dql/parse-schema.js';
import { printSchema } from '../dql/print-schema.js';
import type { Schema } from '../dql/schema-tree.js';
import { jsonBody, type Endpoint, type HttpBody } from './endpoint.js';
import { adaptSchema, additions } from './schema.js';
import { readSchema, RemoteSession } from './session.js';
import { unsupported } from './unsupported.js';

/** After a conflict, a write is tried again with a random pause that doubles up to the maximum. */
const MAX_ATTEMPTS = 30;
const MAX_PAUSE_MS = 500;

/** What to do in place of a call that Dgraph cannot answer. */
const ADVICE: Partial<Record<keyof Service, string>> = {
  live: 'Run the query again when you need a fresh answer.',
  changes: "Use the server's change data capture.",
  explain: "Use the server's tracing.",
  lookup: 'Use anyofterms() or eq().',
  blob: 'Keep files on a file server, and store their URLs.',
  reindex: 'Alter the predicate without its index, and then with it.',
  import: 'Load the file with dgraph live.',
  export: "Use the server's own export.",
  check: 'The server looks after its own storage.',
  usage: "Use the server's metrics.",
  counts: 'Query count(uid) for each type or predicate.',
  compact: 'The server looks after its own storage.',
};

export function createRemoteService(endpoint: Endpoint): Service {
  /** The calls under way. A read is stopped by closing, and a write is waited for. */
  const pending = new Map<Promise<unknown>, (() => void) | undefined>();
  let closed = false;

  async function track<T>(start: () => Promise<T>, stop?: () => void): Promise<T> {
    if (closed) throw closedError();
    const call = start();
    pending.set(call, stop);
    return call.finally(() => pending.delete(call));
  }

  /** Runs `work` with a signal that fires on the caller's, and on closing. */
  async function stoppable<T>(signal: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const stop = () => controller.abort(signal?.reason);
    if (signal?.aborted) stop();
    signal?.addEventListener('abort', stop);
    try {
      return await track(() => work(controller.signal), stop);
    } catch (error) {
      throw closed && !signal?.aborted && hasCode(error, 'aborted') ? closedError() : error;
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  const alter = (body: HttpBody, signal?: AbortSignal) =>
    retrying(signal, async () => void (await endpoint.send({ path: 'alter', body, signal, commits: true })));

  async function declare(schema: Schema, signal: AbortSignal | undefined): Promise<void> {
    const text = printSchema(schema);
    if (text) await alter({ type: 'application/dql', text }, signal);
  }

  return {
    // A call is refused unless it is implemented below.
    ...mapCalls({ ...PLAIN_CALLS, ...SUBSCRIPTIONS, live: true, declare: true, import: true, export: true }, (name) =>
      refusal(name),
    ),

    query: (request) =>
      stoppable(request.signal, (signal) => new RemoteSession(endpoint, 'read').query({ ...request, signal })),
    // A write that may be stopped is committed by a second call, so that stopping it leaves nothing behind.
    mutate: (request, { signal, ...options } = {}) =>
      track(() =>
        signal
          ? transact(endpoint, (session) => session.mutate(request, options), signal)
          : retrying(signal, () => new RemoteSession(endpoint, 'write').mutate(request, options)),
      ),
    runOperations: (lists, { signal } = {}) =>
      track(() =>
        signal || lists.length > 1
          ? transact(endpoint, (session) => session.runOperations(lists), signal ?? new AbortController().signal)
          : retrying(signal, () => new RemoteSession(endpoint, 'write').runOperations(lists)),
      ),
    transaction: (work, options) => stoppable(options?.signal, (signal) => transact(endpoint, work, signal)),
    alter: (text, options) => track(() => declare(adaptSchema(parseSchema(text)), options?.signal)),
    ensureSchema: (schema, { signal } = {}) =>
      track(async () => {
        const wanted = adaptSchema(typeof schema === 'string' ? parseSchema(schema) : schema);
        await declare(additions(await readSchema(endpoint, signal), wanted), signal);
      }),
    drop: (target) => track(() => alter(jsonBody(dropRequest(target)))),
    async close() {
      closed = true;
      for (const stop of pending.values()) stop?.();
      await Promise.allSettled(pending.keys());
    },

    // Between calls nothing is held or cached, so there is nothing to report, refresh or release.
    events: () => () => {},
    refresh: async () => {},
    suspend: async () => {},
  };
}

function refusal(name: keyof Service): () => never {
  // On the handle, `lookup` is a group of functions, and a history is an undo manager.
  const what = name === 'lookup' ? name : name.startsWith('history') ? 'undo' : `${name}()`;
  return () => {
    throw unsupported(`${what} over its HTTP API`, ADVICE[name] ?? 'Use a local database, from open().');
  };
}

function closedError(): GraphError {
  return new GraphError('closed', 'The connection is closed. Call connect() again.');
}

function transact<T>(endpoint: Endpoint, work: (session: Session) => Promise<T>, signal: AbortSignal): Promise<T> {
  return retrying(signal, async () => {
    const session = new RemoteSession(endpoint, 'transaction', signal);
    try {
      const result = await unlessAborted(work(session), signal);
      await session.commit(() => checkSignal(signal));
      return result;
    } catch (error) {
      await session.abort();
      // Whatever the callback made of a conflict, the answer to one is to run it again.
      throw hasCode(session.failure, 'conflict') ? session.failure : error;
    }
  });
}

/** Rejects as soon as the signal fires, because the work may be waiting for something else, such as the user. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = () => reject(abortError(signal));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

async function retrying<T>(signal: AbortSignal | undefined, attempt: () => Promise<T>): Promise<T> {
  for (let attempts = 1; ; attempts++) {
    checkSignal(signal);
    try {
      return await attempt();
    } catch (error) {
      if (!hasCode(error, 'conflict') || attempts === MAX_ATTEMPTS) throw error;
    }
    await sleep(Math.random() * Math.min(2 ** attempts, MAX_PAUSE_MS));
  }
}

function checkSignal(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

function dropRequest(target: DropTarget): object {
  const [[key, value] = [], ...others] = Object.entries<unknown>(target);
  const named = !others.length && typeof value === 'string' && value !== '';
  if (named && key === 'predicate') return { drop_attr: value };
  if (named && key === 'type') return { drop_op: 'TYPE', drop_value: value };
  if (!others.length && value === true && key === 'data') return { drop_op: 'DATA' };
  if (!others.length && value === true && key === 'all') return { drop_all: true };
  throw new GraphError(
    'invalid-argument',
    'drop takes one of { predicate }, { type }, { data: true } or { all: true }.',
  );
}
