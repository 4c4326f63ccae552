// Lends the page's sync transport to the worker. Each request has a number, by which the worker can abort it.

import { abortError } from '../../base/errors.js';
import type { SyncTransport, TransportReply, TransportRequest } from '../../contract/sync-link.js';

interface NumberedRequest {
  readonly number: number;
  readonly request: TransportRequest;
}

/** The page's end: the hooks of the call that lends the transport, and a way to abort all that is under way. */
export function lendTransport(transport: SyncTransport) {
  const running = new Map<number, AbortController>();
  return {
    onRequest: ({ number, request }: NumberedRequest) => {
      const controller = new AbortController();
      running.set(number, controller);
      return transport(request, controller.signal).finally(() => running.delete(number));
    },
    onNotify: (number: number) => running.get(number)?.abort(),
    abortAll: () => running.forEach((controller) => controller.abort()),
  };
}

/** The worker's end. */
export function borrowTransport(
  ask: (payload: NumberedRequest) => Promise<TransportReply>,
  abortOnPage: (number: number) => void,
): SyncTransport {
  let lastNumber = 0;
  return async (request, signal) => {
    if (signal.aborted) throw abortError(signal);
    const number = ++lastNumber;
    const abort = () => abortOnPage(number);
    signal.addEventListener('abort', abort);
    return ask({ number, request }).finally(() => signal.removeEventListener('abort', abort));
  };
}
