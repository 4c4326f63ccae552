// One HTTP request and its answer, as the endpoint sees them. A `Request` can stand behind that, and so can Node's own
// objects: to turn those into web streams and back would cost as much as all the rest of a small write.

export interface IncomingCall {
  readonly method: string;
  readonly headers: Headers;
  /** What `authorize` is given. */
  readonly request: Request;
  /** True if the app's own code has read the body, which is then gone. */
  readonly isBodyUsed?: boolean;
  /** Resolves to the next bytes of the body, or to nothing at its end. */
  read(): Promise<Uint8Array | undefined>;
  /** Says that the rest of the body is not wanted. */
  stopReading(): void;
  /** Calls the listener if the client leaves, or has left, without its answer. */
  onGone(listener: () => void): void;
}

export interface HttpAnswer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string | null;
}

export type CallHandler = (call: IncomingCall) => Promise<HttpAnswer>;

const HANDLERS = /* @__PURE__ */ new WeakMap<object, CallHandler>();

/** Makes a standard `fetch` handler. */
export function fetchOver(handle: CallHandler): (request: Request) => Promise<Response> {
  const fetch = async (request: Request, host?: unknown) => {
    allowLongPoll(request, host);
    const { body, ...init } = await handle(callOf(request));
    return new Response(body, init);
  };
  HANDLERS.set(fetch, handle);
  return fetch;
}

/** What lies under a function that `fetchOver` made. It is undefined for any other, such as an app's wrapper. */
export function handlerUnder(fetch: object): CallHandler | undefined {
  return HANDLERS.get(fetch);
}

function callOf(request: Request): IncomingCall {
  const { method, headers, signal } = request;
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  return {
    isBodyUsed: request.bodyUsed,
    method,
    headers,
    request,
    read: async () => (await (reader ??= request.body?.getReader())?.read())?.value,
    stopReading: () => void reader?.cancel().catch(() => undefined),
    onGone: (listener) => (signal.aborted ? listener() : signal.addEventListener('abort', listener)),
  };
}

/** Bun drops a request that has been quiet for ten seconds, unless its server is told otherwise. We have our own limits. */
function allowLongPoll(request: Request, host: unknown): void {
  const server = Object(host) as { timeout?: unknown };
  if ('Bun' in globalThis && typeof server.timeout === 'function') server.timeout(request, 0);
}
