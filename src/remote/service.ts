// The `Service` contract over a Dgraph server.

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
import { pauseBeforeRetry, jsonBody, mayHaveRun, unknownOutcome, type Endpoint, type HttpBody } from './endpoint.js';
import { hasMirroredType } from './mirror.js';
import { adaptSchema, additions } from './schema.js';
import { SchemaCache } from './schema-cache.js';
import { RemoteSession } from './session.js';
import { DgraphTransaction } from './transaction.js';
import { unsupported } from './unsupported.js';

/** How often a write is tried while it loses to other writers. */
const MAX_ATTEMPTS = 30;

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
  const schemas = new SchemaCache(endpoint);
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

  async function alter(body: HttpBody, signal?: AbortSignal): Promise<void> {
    try {
      await retrying(signal, () => endpoint.send({ path: 'alter', body, signal }));
    } catch (error) {
      throw mayHaveRun(error) ? unknownOutcome(error, 'It may still be under way.') : error;
    } finally {
      schemas.forget();
    }
  }

  function transact<T>(work: (session: Session) => Promise<T>, signal?: AbortSignal): Promise<T> {
    return retrying(signal, async () => {
      const session = new RemoteSession(new DgraphTransaction(endpoint, schemas), signal);
      try {
        const result = await unlessAborted(work(session), signal);
        await session.commit(() => checkSignal(signal));
        return result;
      } catch (error) {
        await session.abort();
        // Whatever the callback made of a conflict, the answer to one is to run it again.
        throw session.conflict ?? error;
      }
    });
  }

  async function declare(schema: Schema, signal: AbortSignal | undefined): Promise<void> {
    const text = printSchema(schema);
    if (text) await alter({ type: 'application/dql', text }, signal);
  }

  return {
    // A call is refused unless it is implemented below.
    ...mapCalls({ ...PLAIN_CALLS, ...SUBSCRIPTIONS, live: true, declare: true, import: true, export: true }, (name) =>
      refusal(name),
    ),

    query: ({ signal: given, ...request }) =>
      stoppable(given, (signal) =>
        new RemoteSession(new DgraphTransaction(endpoint, schemas, { readOnly: true }), signal).query(request),
      ),
    // Even a lone write is committed by a second call. See transaction.ts.
    mutate: (request, { signal, ...options } = {}) =>
      track(() => transact((session) => session.mutate(request, options), signal)),
    runOperations: (lists, { signal } = {}) => track(() => transact((session) => session.runOperations(lists), signal)),
    transaction: (work, options) => stoppable(options?.signal, (signal) => transact(work, signal)),
    alter: (text, options) => track(() => declare(adaptSchema(parseSchema(text)), options?.signal)),
    ensureSchema: (schema, { signal } = {}) =>
      track(async () => {
        const wanted = typeof schema === 'string' ? parseSchema(schema) : schema;
        // Only a type with a key can be mirrored. Any other schema is checked before anything is sent.
        if (!wanted.types.some(({ key }) => key)) adaptSchema(wanted);
        const stored = await schemas.fresh(signal);
        if (!hasMirroredType(wanted, stored)) await declare(additions(stored, adaptSchema(wanted)), signal);
      }),
    drop: (target) => track(() => alter(jsonBody(dropRequest(target)))),
    async close() {
      closed = true;
      for (const stop of pending.values()) stop?.();
      await Promise.allSettled(pending.keys());
    },

    // Between calls nothing is held or cached, so there is nothing to report, refresh or release.
    events: () => () => {},
    setSyncTransport: refusal('sync'),
    refresh: async () => {},
    suspend: async () => {},
  };
}

function refusal(name: keyof Service): () => never {
  // On the handle, `lookup` and `sync` are groups of functions, and a history is an undo manager.
  const what = /^(lookup|sync)/.exec(name)?.[0] ?? (name.startsWith('history') ? 'undo' : `${name}()`);
  return () => {
    throw unsupported(`${what} over its HTTP API`, ADVICE[name] ?? 'Use a local database, from open().');
  };
}

function closedError(): GraphError {
  return new GraphError('closed', 'The connection is closed. Call connect() again.');
}

/** Rejects as soon as the signal fires, because the work may be waiting for something else, such as the user. */
function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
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
    await pauseBeforeRetry(attempts);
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
