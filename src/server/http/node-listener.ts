// Puts a sync server behind Node's `http` module.

import { unref } from '../../base/async.js';
import { handlerUnder, type HttpAnswer, type IncomingCall } from './call.js';

/** What is used of an `http.IncomingMessage`. */
export interface NodeHttpRequest extends AsyncIterable<Uint8Array> {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly rawHeaders: readonly string[];
  readonly readableEnded: boolean;
  /** What a body parser, such as Express's, has made of the request. */
  readonly body?: unknown;
  destroy(): unknown;
}

/** What is used of an `http.ServerResponse`. */
export interface NodeHttpResponse {
  readonly writableEnded: boolean;
  readonly destroyed?: boolean;
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: Uint8Array): unknown;
  once(event: 'close', listener: () => void): unknown;
}

interface FetchHandler {
  readonly fetch: (request: Request) => Promise<Response>;
}

/** For how long the rest of a refused body is still taken in. */
const DISCARD_MS = 30_000;

/** Makes a listener for `http.createServer`, or a route for Express, out of a sync server. */
export function nodeListener(server: FetchHandler): (request: NodeHttpRequest, response: NodeHttpResponse) => void {
  return (request, response) => void respond(server, request, response).catch(() => request.destroy());
}

async function respond(server: FetchHandler, incoming: NodeHttpRequest, outgoing: NodeHttpResponse): Promise<void> {
  const chunks = incoming.readableEnded ? [parsedBody(incoming)].values() : incoming[Symbol.asyncIterator]();
  const read = async () => (await chunks.next()).value as Uint8Array | undefined;
  const onGone = (listener: () => void) =>
    outgoing.destroyed ? listener() : outgoing.once('close', () => outgoing.writableEnded || listener());
  const request = withoutBody(incoming);
  const call = request && { method: request.method, headers: request.headers, request, read, stopReading() {}, onGone };
  const handle = handlerUnder(server.fetch) ?? ((call) => throughFetch(server, call));
  const { status, headers, body } = call ? await handle(call) : { status: 400, headers: {}, body: null };
  const bytes = new TextEncoder().encode(body ?? '');
  outgoing.writeHead(status, body === null ? headers : { ...headers, 'content-length': `${bytes.length}` });
  outgoing.end(bytes);
  if (incoming.readableEnded) return;
  // To close the connection now would keep a client that is still sending from seeing the answer.
  const timer = unref(setTimeout(() => incoming.destroy(), DISCARD_MS));
  try {
    while (await read());
  } finally {
    clearTimeout(timer);
  }
}

/** Undefined if the method, the address or a header is one that a `Request` cannot have. */
function withoutBody({ method, url = '/', rawHeaders }: NodeHttpRequest): Request | undefined {
  const headers: [name: string, value: string][] = [];
  for (let i = 0; i < rawHeaders.length; i += 2) headers.push([rawHeaders[i], rawHeaders[i + 1]]);
  const [, host = 'localhost'] = headers.find(([name]) => /^(?:host|:authority)$/i.test(name)) ?? [];
  try {
    // HTTP/2 has pseudo-headers, such as `:path`.
    return new Request(new URL(url, `http://${host}`), {
      method,
      headers: headers.filter(([name]) => name[0] !== ':'),
    });
  } catch {
    return undefined;
  }
}

function parsedBody({ body }: NodeHttpRequest): Uint8Array {
  if (ArrayBuffer.isView(body)) return body as Uint8Array;
  return new TextEncoder().encode(typeof body === 'string' ? body : JSON.stringify(body));
}

/** Answers with a `fetch` that the app has put around the server's own. */
async function throughFetch(server: FetchHandler, call: IncomingCall): Promise<HttpAnswer> {
  const gone = new AbortController();
  call.onGone(() => gone.abort());
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    const chunk = await call.read();
    if (chunk) controller.enqueue(chunk);
    else controller.close();
  };
  const hasBody = call.method !== 'GET' && call.method !== 'HEAD';
  const init = {
    body: hasBody ? new ReadableStream({ pull }, { highWaterMark: 0 }) : null,
    signal: gone.signal,
    duplex: 'half',
  };
  const response = await server.fetch(new Request(call.request, init));
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: response.body && (await response.text()),
  };
}
