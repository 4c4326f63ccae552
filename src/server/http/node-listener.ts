// Puts a `fetch` handler behind Node's `http` module.

import { unref } from '../../base/async.js';

/** What is used of an `http.IncomingMessage`. */
export interface NodeRequest extends AsyncIterable<Uint8Array> {
  readonly method?: string | undefined;
  readonly url?: string | undefined;
  readonly rawHeaders: readonly string[];
  readonly readableEnded: boolean;
  /** What a body parser, such as Express's, has made of the request. */
  readonly body?: unknown;
  destroy(): unknown;
}

/** What is used of an `http.ServerResponse`. */
export interface NodeResponse {
  readonly writableEnded: boolean;
  writeHead(status: number, headers: Record<string, string>): unknown;
  end(body: Uint8Array): unknown;
  once(event: 'close', listener: () => void): unknown;
}

interface FetchHandler {
  fetch(request: Request): Promise<Response>;
}

/** For how long the rest of a refused body is still taken in. */
const DISCARD_MS = 30_000;

/** Makes a listener for `http.createServer`, or a route for Express, out of a sync server. */
export function nodeListener(server: FetchHandler): (request: NodeRequest, response: NodeResponse) => void {
  return (request, response) => void respond(server, request, response).catch(() => request.destroy());
}

async function respond(server: FetchHandler, incoming: NodeRequest, outgoing: NodeResponse): Promise<void> {
  const gone = new AbortController();
  outgoing.once('close', () => outgoing.writableEnded || gone.abort());
  const chunks = incoming[Symbol.asyncIterator]();
  const request = toRequest(incoming, chunks, gone.signal);
  const response = request ? await server.fetch(request) : new Response(null, { status: 400 });
  const body = new Uint8Array(await response.arrayBuffer());
  outgoing.writeHead(response.status, { ...Object.fromEntries(response.headers), 'content-length': `${body.length}` });
  outgoing.end(body);
  if (incoming.readableEnded) return;
  // To close the connection now would keep a client that is still sending from seeing the answer.
  const timer = unref(setTimeout(() => incoming.destroy(), DISCARD_MS));
  try {
    while (!(await chunks.next()).done);
  } finally {
    clearTimeout(timer);
  }
}

/** Undefined if the method, the address or a header is one that a `Request` cannot have. */
function toRequest(incoming: NodeRequest, chunks: AsyncIterator<Uint8Array>, signal: AbortSignal): Request | undefined {
  const { method = 'GET', url = '/', rawHeaders } = incoming;
  try {
    const headers = new Headers();
    for (let i = 0; i < rawHeaders.length; i += 2) {
      // HTTP/2 has pseudo-headers, such as `:path`.
      if (!rawHeaders[i].startsWith(':')) headers.append(rawHeaders[i], rawHeaders[i + 1]);
    }
    const body = method === 'GET' || method === 'HEAD' ? null : bodyOf(incoming, chunks);
    const init = { method, headers, body, signal, duplex: 'half' };
    return new Request(new URL(url, `http://${headers.get('host') ?? 'localhost'}`), init);
  } catch {
    return undefined;
  }
}

function bodyOf({ readableEnded, body }: NodeRequest, chunks: AsyncIterator<Uint8Array>): BodyInit {
  if (readableEnded)
    return typeof body === 'string' || ArrayBuffer.isView(body) ? (body as BodyInit) : JSON.stringify(body);
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>) => {
    const next = await chunks.next();
    if (next.done) controller.close();
    else controller.enqueue(next.value);
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}
