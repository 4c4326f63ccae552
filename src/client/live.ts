// The page's side of live queries. Equal subscriptions share one query in the engine, and one answer that its patches keep
// up to date. Nobody outside sees that answer. Each subscriber gets a copy, in which the objects of its own last copy are
// used again if they are still equal. So an app may sort or change what it is given, and the next answer is still right.

import { asGraphError, type GraphError } from '../base/errors.js';
import { applyDataPatch, copyReusing } from '../base/patch.js';
import { classOf } from '../base/plain.js';
import type { Answer, Data, QueryRequest, Service, Uid } from '../contract/service.js';
import { intentTreeOf, isTypedQuery, type SharedDecoder } from '../typed/protocol.js';
import type { LiveOptions, ProofOptions, ScopedDatabase } from './api.js';
import { safeCallback } from './arguments.js';
import { queryRequest, type AnyQuery } from './requests.js';

/** What the React hooks add to the options of `live`. */
export interface SharedAnswerOptions {
  /** Gets the shared answer itself, in place of the listener. It must not be changed, and is read with `liveResultOf`. */
  onSharedAnswer?: (answer: Answer) => void;
}

type LiveOutcome = Answer | { error: GraphError };
type Subscriber = (outcome: LiveOutcome) => void;

interface SharedQuery {
  readonly id: number;
  readonly request: QueryRequest;
  /** For each subscriber, whether it has had its first outcome. */
  readonly subscribers: Map<Subscriber, boolean>;
  readonly stop: () => void;
  outcome?: LiveOutcome;
  answers: number;
}

/** What the inspector shows of a live query. */
export interface LiveQueryReport {
  readonly id: number;
  readonly request: QueryRequest;
  readonly subscribers: number;
  /** How many answers it has given. */
  readonly answers: number;
  /** Why its last run failed. */
  readonly error: GraphError | undefined;
}

/** One subscriber's own result, which keeps what it can of its `previous` one. */
export function liveResultOf(query: unknown, data: Data, previous?: unknown): unknown {
  if (!isTypedQuery(query)) return copyReusing(data, previous);
  if (intentTreeOf(query)) return copyReusing((query.decode as SharedDecoder)(data, 'shared'), previous);
  // An app's own `decode` may change its argument, and may return anything.
  return query.decode(copyReusing(data));
}

/** A text that is the same for equal requests only. */
export function requestKey(request: unknown): string {
  return JSON.stringify(request, function (this: Data, key, json: unknown) {
    const value = this[key];
    if (typeof value === 'string') return `:${value}`;
    if (ArrayBuffer.isView(value)) return `${classOf(value)}:${(value as Uint8Array).join()}`;
    return typeof json === 'bigint' || typeof json === 'number' ? `${typeof json}:${json}` : json;
  });
}

/** The live queries of one handle, and of the scoped handles made from it. */
export class SharedQueries {
  readonly #queries = new Map<string, SharedQuery>();
  readonly #service: Service;
  #lastId = 0;

  constructor(service: Service) {
    this.#service = service;
  }

  /** The handle's `live`. */
  method(identity?: Uid): ScopedDatabase['live'] {
    return <Result>(
      query: AnyQuery,
      listener: (result: Result) => void,
      options?: LiveOptions & ProofOptions & SharedAnswerOptions,
    ) => {
      const deliver = safeCallback(listener, 'The listener');
      const fail = safeCallback(options?.onError ?? console.error, 'onError');
      let previous: unknown;
      const subscriber: Subscriber = (outcome) => {
        if ('error' in outcome) return fail(outcome.error);
        try {
          if (options?.onWarning) outcome.warnings?.forEach(safeCallback(options.onWarning, 'onWarning'));
          if (options?.onSharedAnswer) options.onSharedAnswer(outcome);
          else deliver((previous = liveResultOf(query, outcome.data, previous)) as Result);
        } catch (error) {
          fail(asGraphError(error));
        }
      };
      try {
        const { vars, proofs, binary } = options ?? {};
        return this.#subscribe(queryRequest(query, vars, { proofs, binary }, identity), subscriber);
      } catch (error) {
        const timer = setTimeout(fail, 0, asGraphError(error));
        return () => clearTimeout(timer);
      }
    };
  }

  report(): LiveQueryReport[] {
    return [...this.#queries.values()].map(({ id, request, subscribers, answers, outcome }) => {
      const error = outcome && 'error' in outcome ? outcome.error : undefined;
      return { id, request, subscribers: subscribers.size, answers, error };
    });
  }

  #subscribe(request: QueryRequest, subscriber: Subscriber): () => void {
    const key = requestKey(request);
    const running = this.#queries.get(key);
    const shared = running ?? this.#start(request);
    const { subscribers } = shared;
    this.#queries.set(key, shared);
    subscribers.set(subscriber, !running);
    // A first answer has to show every write that came before it, and the shared one may still be catching up.
    const admit = (outcome: LiveOutcome | undefined) => {
      if (!subscribers.has(subscriber)) return;
      subscribers.set(subscriber, true);
      if (outcome) subscriber(outcome);
    };
    if (running) {
      this.#service.awaitLive(shared.id).then(
        () => admit(shared.outcome),
        (error: unknown) => admit({ error: asGraphError(error) }),
      );
    }
    return () => {
      if (subscribers.delete(subscriber) && !subscribers.size && this.#queries.delete(key)) shared.stop();
    };
  }

  #start(request: QueryRequest): SharedQuery {
    const id = ++this.#lastId;
    let data: Data | undefined;
    const publish = (outcome: LiveOutcome) => {
      shared.outcome = outcome;
      if (!('error' in outcome)) shared.answers++;
      for (const [subscriber, isAdmitted] of shared.subscribers) if (isAdmitted) subscriber(outcome);
    };
    const stop = this.#service.live(
      { ...request, id },
      {
        onPatch: (answer) => publish({ ...answer, data: (data = applyDataPatch(data, answer.data) as Data) }),
        onError: (error) => publish({ error }),
      },
    );
    const shared: SharedQuery = { id, request, subscribers: new Map(), stop, answers: 0 };
    return shared;
  }
}
