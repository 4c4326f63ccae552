// The worker's end of the bridge. It keeps nothing of a call once that has ended.

import { expose, wrap, type Endpoint } from 'comlink';
import { abortError } from '../../base/errors.js';
import type { Engine } from '../open.js';
import { createHandlers, type CallContext } from './handlers.js';
import { VERSION, type PageSide, type WorkerSide } from './protocol.js';
import { outcomeOf, valueOf, type Outcome } from './wire.js';

/** Answers the page at the other end of `endpoint` from `engine`. */
export function serveEngine(engine: Engine, endpoint: Endpoint): void {
  const page = wrap<PageSide>(endpoint);
  const handlers = createHandlers(engine);
  const running = new Map<number, AbortController>();

  const contextOf = (id: number, signal: AbortSignal): CallContext => ({
    signal,
    notify: (event) => void page.notify(id, event),
    request: async <T>(payload?: unknown) => {
      if (signal.aborted) throw abortError(signal);
      return valueOf((await page.request(id, payload)) as Outcome<T>);
    },
  });

  const worker: WorkerSide = {
    version: () => VERSION,
    async call(id, method, argument) {
      const controller = new AbortController();
      running.set(id, controller);
      const outcome = await outcomeOf<unknown>(() =>
        handlers[method](argument as never, contextOf(id, controller.signal)),
      );
      running.delete(id);
      return outcome;
    },
    cancel: (id) => running.get(id)?.abort(),
  };
  expose(worker, endpoint);
  void page.ready(VERSION);
}
