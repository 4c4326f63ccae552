// What the worker does for each call of the protocol.

import { GraphError } from '../../base/errors.js';
import { yieldToEvents } from '../../base/task.js';
import {
  mapCalls,
  PLAIN_CALLS,
  SUBSCRIPTIONS,
  type MigrationSession,
  type MigrationSteps,
  type Service,
  type Session,
  type WriteOptions,
} from '../../contract/service.js';
import type { Engine } from '../open.js';
import type { CallArgument, CallName, CallResult, StepsRequest } from './protocol.js';
import { borrowTransport } from './transport.js';
import { packAnswer, packError, packEvent, unpack } from './wire.js';

/** How a running call hears from the page and talks to it. */
export interface CallContext {
  signal: AbortSignal;
  notify: (event: unknown) => void;
  request: <T>(payload?: unknown) => Promise<T>;
}

type Handlers = { [M in CallName]: (argument: CallArgument<M>, context: CallContext) => Promise<CallResult<M>> };

export function createHandlers(engine: Engine): Handlers {
  let service: Service;
  const sessions = new Sessions();
  const sessionOf = (id: number | undefined) => (id === undefined ? service : sessions.get(id));

  return {
    ...mapCalls(PLAIN_CALLS, (name) => (argument: unknown, { signal, notify }: CallContext) => {
      const options = { signal, onProgress: notify };
      return service[name](argument as never, options);
    }),
    ...mapCalls(SUBSCRIPTIONS, (name) => (_: unknown, { signal, notify }: CallContext) => {
      const unsubscribe = service[name]((event: object) => notify(packEvent(event)));
      return whenAborted(signal).then(unsubscribe);
    }),

    async open(options) {
      const opened = await engine.openEngine(options);
      service = opened.service;
      return opened.info;
    },
    delete: (name) => engine.deleteEngine(name),
    rescue: (name, { signal }) => engine.rescueEngine(name, signal),
    query: async ({ request, session }, { signal }) =>
      packAnswer(await sessionOf(session).query({ ...unpack(request), signal })),
    mutate: ({ request, session, ...options }, { signal }) =>
      sessionOf(session).mutate(unpack(request), { ...options, signal }),
    runOperations: ({ lists, session, ...options }, { signal }) =>
      sessionOf(session).runOperations(unpack(lists), { ...options, signal }),
    transaction: (options, context) => sessions.transact(service, options, context),

    live: (request, { signal, notify }) =>
      whenAborted(signal).then(
        service.live(request, {
          onPatch: (answer) => notify({ value: packAnswer(answer) }),
          onError: (error) => notify({ error: packError(error) }),
        }),
      ),

    declare: (app, { signal, notify, request }) =>
      service.declare(app, sessions.stepsOnPage(request), { signal, onProgress: notify }),
    changeSchema: ({ step, session }) => (sessions.get(session) as MigrationSession).changeSchema(step),

    import({ options, types, migrates }, { signal, notify, request }) {
      const schema = types && { types, defaults: request<unknown[]> };
      const steps = migrates ? sessions.stepsOnPage(request) : undefined;
      return service.import(pullChunks(request), { ...options, signal, onProgress: notify }, schema, steps);
    },
    async export({ reportsLoss, ...options }, { request, notify }) {
      const chunks = service.export({ ...options, ...(reportsLoss && { onLoss: notify }) });
      // Cloning a view would copy the whole buffer under it.
      for await (const chunk of chunks) await request(chunk.slice());
    },

    lendTransport(_, { signal, notify, request }) {
      service.setSyncTransport(borrowTransport(request, notify));
      return whenAborted(signal);
    },

    refresh: () => service.refresh(),
    suspend: () => service.suspend(),
    // The page ends the worker when it gets this reply, so the replies to the last writes must be sent first.
    close: () => service.close().finally(yieldToEvents),
    hold: (lock, { signal, notify }) =>
      navigator.locks.request(lock, { signal }, () => {
        notify(undefined);
        return whenAborted(signal);
      }),
  };
}

function whenAborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener('abort', () => resolve())));
}

/** Stays one chunk ahead of the reader, which hides the trip to the page. */
async function* pullChunks(request: CallContext['request']): AsyncGenerator<Uint8Array> {
  let next = request<IteratorResult<Uint8Array>>();
  for (let chunk = await next; !chunk.done; chunk = await next) {
    next = request();
    // The reader may stop before it gets to this failure.
    next.catch(() => {});
    yield chunk.value;
  }
}

/** The attempts at transactions and migrations whose work is running on the page. */
class Sessions {
  private readonly open = new Map<number, Session>();
  private lastId = 0;

  get(id: number): Session {
    const session = this.open.get(id);
    if (session) return session;
    throw new GraphError('closed', 'The transaction has ended. Await every call on it before its work returns.');
  }

  async transact(service: Service, options: WriteOptions, { signal, request }: CallContext): Promise<void> {
    let thrownByWork: unknown;
    const attempt = async (session: Session) => {
      try {
        await this.lend(session, request);
      } catch (error) {
        if (!signal.aborted) thrownByWork = error;
        throw error;
      }
    };
    try {
      await service.transaction(attempt, { ...options, signal });
    } catch (error) {
      if (error !== thrownByWork) throw error;
    }
  }

  stepsOnPage(request: CallContext['request']): MigrationSteps {
    return (session, from) => this.lend(session, (id) => request({ session: id, from } satisfies StepsRequest));
  }

  /** Gives the session a number, by which the page can call it while `work` runs. */
  private async lend(session: Session, work: (id: number) => Promise<void>): Promise<void> {
    const id = ++this.lastId;
    this.open.set(id, session);
    try {
      await work(id);
    } finally {
      this.open.delete(id);
    }
  }
}
