// One call of Dgraph's HTTP API, with each way that it can fail turned into a GraphError.

import { abortError, GraphError, messageOf } from '../base/errors.js';
import type { Data } from '../contract/service.js';
import { parseExactJson } from './exact-json.js';

export interface EndpointOptions {
  /** Where the server answers, such as `"https://graph.example.com"`. There is no default. */
  url: string | URL;
  /** Sent as `X-Dgraph-AccessToken`. A function is asked before each request, so it can renew the token. */
  accessToken?: string | (() => string | Promise<string>);
  /** Sent as `X-Dgraph-AuthToken` with `alter` and `drop`, for a server started with a security token. */
  authToken?: string;
  /** More headers, as for a proxy in front of the server. */
  headers?: Readonly<Record<string, string>>;
  /** Milliseconds that one request may take. Default 60,000; `Infinity` waits for ever. */
  timeout?: number;
}

export interface HttpBody {
  readonly type: 'application/dql' | 'application/rdf' | 'application/json';
  readonly text: string;
}

export interface HttpCall {
  readonly path: 'query' | 'mutate' | 'commit' | 'alter';
  readonly params?: Readonly<Record<string, string>>;
  readonly body?: HttpBody;
  readonly signal?: AbortSignal;
  /** Set when the call changes the database for good, so that losing its reply leaves the outcome open. */
  readonly commits?: boolean;
}

export interface HttpReply {
  readonly data?: Data | null;
  readonly errors?: readonly ({ readonly message?: unknown } | null)[];
  readonly extensions?: {
    readonly txn?: { start_ts?: number | bigint; hash?: string; keys?: string[]; preds?: string[] };
  };
}

const DEFAULT_TIMEOUT = 60_000;
/** A timer set for longer than this fires at once. */
const MAX_TIMER = 2 ** 31 - 1;
const CONFLICT = 'Transaction has been aborted';

export function jsonBody(value: unknown): HttpBody {
  return { type: 'application/json', text: JSON.stringify(value) };
}

export class Endpoint {
  private readonly base: URL;
  private readonly timeout: number;

  constructor(private readonly options: EndpointOptions) {
    this.base = parseUrl(options.url);
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT;
    if (typeof this.timeout !== 'number' || !(this.timeout > 0)) {
      throw new GraphError('invalid-argument', 'timeout must be a number of milliseconds above 0.');
    }
  }

  async send(call: HttpCall): Promise<HttpReply> {
    const { status, text } = await this.exchange(call);
    const reply = parseReply(text);
    if (Array.isArray(reply?.errors) && reply.errors.length) {
      const message = reply.errors.map((error) => String(error?.message)).join(' ');
      const code = message.includes(CONFLICT) ? 'conflict' : 'remote';
      throw new GraphError(code, `Dgraph refused the request: ${message}`, { cause: reply.errors });
    }
    // Only the reply to an abort has no `data`, and nobody reads that one.
    if (status === 200 && reply && (reply.data || call.params?.abort)) return reply;
    const message = `${this.place(call)} gave status ${status} and no Dgraph reply: ${JSON.stringify(text.slice(0, 200))}.`;
    const error = new GraphError('remote', `${message} Check the url and the tokens.`);
    throw call.commits && status >= 500 ? outcomeUnknown(error) : error;
  }

  private async exchange(call: HttpCall): Promise<{ status: number; text: string }> {
    const { signal, body } = call;
    const headers = await this.headersFor(call);
    if (signal?.aborted) throw abortError(signal);
    const controller = new AbortController();
    const stop = () => controller.abort();
    const timer = this.timeout <= MAX_TIMER ? setTimeout(stop, this.timeout) : undefined;
    signal?.addEventListener('abort', stop);
    try {
      // Following a redirect would hand the tokens to whoever it names.
      const init = { method: 'POST', headers, body: body?.text, signal: controller.signal, redirect: 'error' } as const;
      const response = await fetch(this.urlOf(call), init);
      return { status: response.status, text: await response.text() };
    } catch (cause) {
      const error = signal?.aborted ? abortError(signal) : this.failure(call, controller.signal.aborted, cause);
      throw call.commits ? outcomeUnknown(error) : error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
    }
  }

  private failure(call: HttpCall, timedOut: boolean, cause: unknown): GraphError {
    const place = this.place(call);
    return timedOut
      ? new GraphError('timeout', `${place} did not answer in ${this.timeout} ms. See connect({ timeout }).`)
      : new GraphError('network', `${place} cannot be reached: ${messageOf(cause)}.`, { cause });
  }

  private async headersFor({ path, body }: HttpCall): Promise<Headers> {
    const { accessToken, authToken } = this.options;
    try {
      const headers = new Headers(this.options.headers);
      const token = typeof accessToken === 'function' ? await accessToken() : accessToken;
      if (token) headers.set('X-Dgraph-AccessToken', token);
      if (authToken && path === 'alter') headers.set('X-Dgraph-AuthToken', authToken);
      if (body) headers.set('Content-Type', body.type);
      return headers;
    } catch (cause) {
      // The cause's own message may quote a token.
      throw new GraphError('invalid-argument', 'A token or header is not valid, or accessToken() failed.', { cause });
    }
  }

  private urlOf({ path, params }: HttpCall): URL {
    const url = new URL(this.base);
    url.pathname = `${url.pathname.replace(/\/$/, '')}/${path}`;
    for (const [key, value] of Object.entries(params ?? {})) url.searchParams.set(key, value);
    if (path === 'query' && this.timeout <= MAX_TIMER) url.searchParams.set('timeout', `${Math.ceil(this.timeout)}ms`);
    return url;
  }

  /** The address without its parameters, which may hold secrets. */
  private place(call: HttpCall): string {
    const { origin, pathname } = this.urlOf(call);
    return origin + pathname;
  }
}

/** In a page, a path is taken relative to the page. */
function parseUrl(url: string | URL): URL {
  try {
    const parsed = new URL(url, typeof url === 'string' && url.startsWith('/') ? globalThis.location?.href : undefined);
    if (/^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) return parsed;
  } catch {
    // Reported below.
  }
  throw new GraphError('invalid-argument', 'url must be the http or https address of a server, without a password.');
}

function parseReply(text: string): HttpReply | undefined {
  try {
    const reply = parseExactJson(text);
    return typeof reply === 'object' && reply !== null ? reply : undefined;
  } catch {
    return undefined;
  }
}

function outcomeUnknown(cause: GraphError): GraphError {
  const message = `${cause.message} The change was applied whole or not at all: read before you write it again.`;
  return new GraphError('outcome-unknown', message, { cause });
}
