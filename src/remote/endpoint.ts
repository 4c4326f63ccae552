// One call of Dgraph's HTTP API, with each way that it can fail turned into a GraphError.

import { sleep } from '../base/async.js';
import { abortError, GraphError, messageOf } from '../base/errors.js';
import { alternatives } from '../base/wording.js';
import type { Data } from '../contract/service.js';
import { parseExactJson } from './exact-json.js';
import { refusalIn, type DgraphError } from './refusals.js';

export interface EndpointOptions {
  /** Where the server answers, such as `"https://graph.example.com"`. There is no default. */
  url: string | URL;
  /** Sent as `X-Dgraph-AccessToken`. A function is asked before each request, and again with `expired` if need be. */
  accessToken?: string | ((reason?: { expired: true }) => string | Promise<string>);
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
  /** A shorter timeout than the connection's, in milliseconds. */
  readonly timeout?: number;
}

export interface HttpReply {
  readonly data?: Data | null;
  readonly code?: string;
  readonly errors?: readonly DgraphError[];
  readonly extensions?: {
    readonly txn?: { start_ts?: number | bigint; hash?: string; keys?: string[]; preds?: string[] };
  };
}

const DEFAULT_TIMEOUT = 60_000;
/** A timer set for longer than this fires at once. */
const MAX_TIMER = 2 ** 31 - 1;
const MAX_PAUSE_MS = 500;
/** The value of a header may be a secret if it is at least this long. */
const MIN_SECRET_LENGTH = 8;

/** A call to which Dgraph gave no answer of its own, so that it may have been carried out. */
const unanswered = new WeakSet<object>();

export function mayHaveRun(error: unknown): boolean {
  return unanswered.has(error as object);
}

/** Waits before the next attempt, for a random time that doubles up to a maximum. */
export function pauseBeforeRetry(attempts: number): Promise<void> {
  return sleep(Math.random() * Math.min(2 ** attempts, MAX_PAUSE_MS));
}

export function jsonBody(value: unknown): HttpBody {
  return { type: 'application/json', text: JSON.stringify(value) };
}

/** Refuses any option that is neither an endpoint's nor one of `others`. `taker` names the call in that error. */
export function endpointFor(options: EndpointOptions, taker: string, others: readonly string[]): Endpoint {
  const known = ['url', ...others, 'accessToken', 'authToken', 'headers', 'timeout'];
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new GraphError('invalid-argument', `${taker} takes ${alternatives(known)}, not ${unknown}.`);
  return new Endpoint({ ...options });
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

  /** Sends the call again while the server is busy, until the timeout, and once with a new token. */
  async send(call: HttpCall): Promise<HttpReply> {
    const timeout = Math.min(this.timeout, call.timeout ?? Infinity);
    const deadline = Date.now() + timeout;
    let mayRenew = typeof this.options.accessToken === 'function';
    for (let attempts = 1, expired = false; ; attempts++) {
      const headers = await this.headersFor(call, expired);
      const { status, text } = await this.exchange(call, headers, timeout);
      const reply = parseReply(text);
      const errors: readonly DgraphError[] = Array.isArray(reply?.errors) ? reply.errors : [];
      // Only the reply to an abort has no `data`.
      if (status === 200 && !errors.length && (reply?.data ?? reply?.code)) return reply;
      expired = mayRenew && Boolean(refusalIn(errors, 'expired'));
      if (expired) mayRenew = false;
      else if (refusalIn(errors, 'busy') && Date.now() < deadline) await pauseBeforeRetry(attempts);
      else throw this.refusal(call, status, text, errors, headers);
    }
  }

  private refusal(call: HttpCall, status: number, text: string, errors: readonly DgraphError[], headers: Headers) {
    const hide = (message: string) => withoutSecrets(message, headers);
    const cause = errors.map((error) => ({ ...error, message: hide(String(error?.message)) }));
    const start = JSON.stringify(hide(text).slice(0, 200));
    const message = errors.length
      ? `Dgraph refused the request: ${cause.map((error) => error.message).join(' ')}`
      : `${this.place(call)} gave status ${status} and no Dgraph reply: ${start}. Check the url and the tokens.`;
    const code = refusalIn(errors, 'aborted') ? 'conflict' : 'remote';
    const error = new GraphError(code, message, errors.length ? { cause } : {});
    const isLost = status === 200 && (!errors.length || refusalIn(errors, 'interrupted'));
    if (isLost || status === 408 || status >= 499) unanswered.add(error);
    return error;
  }

  private async exchange(call: HttpCall, headers: Headers, timeout: number): Promise<{ status: number; text: string }> {
    const { signal, body } = call;
    if (signal?.aborted) throw abortError(signal);
    const controller = new AbortController();
    const stop = () => controller.abort();
    const timer = timeout <= MAX_TIMER ? setTimeout(stop, timeout) : undefined;
    signal?.addEventListener('abort', stop);
    try {
      // Following a redirect would hand the tokens to whoever it names.
      const init = { method: 'POST', headers, body: body?.text, signal: controller.signal, redirect: 'error' } as const;
      const response = await fetch(this.urlOf(call), init);
      return { status: response.status, text: await response.text() };
    } catch (cause) {
      const error = signal?.aborted ? abortError(signal) : this.failure(call, controller.signal.aborted, cause);
      unanswered.add(error);
      throw error;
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

  private async headersFor({ path, body }: HttpCall, expired: boolean): Promise<Headers> {
    const { accessToken, authToken } = this.options;
    try {
      const headers = new Headers(this.options.headers);
      const reason = expired ? [{ expired }] : [];
      const token = typeof accessToken === 'function' ? await accessToken(...reason) : accessToken;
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

/** Dgraph and proxies quote the tokens that they refuse. */
function withoutSecrets(text: string, headers: Headers): string {
  for (const [name, value] of headers) {
    const secret = value.replace(/^(?:Bearer|Basic) /i, '');
    if (name === 'content-type' || !secret) continue;
    if (secret.length >= MIN_SECRET_LENGTH) text = text.replaceAll(secret, '…');
    else if (name.startsWith('x-dgraph-')) text = text.replaceAll(`[${secret}]`, '[…]');
  }
  return text;
}

export function unknownOutcome(cause: unknown, advice: string): GraphError {
  const message = `${messageOf(cause)} The change was applied whole or not at all. ${advice}`;
  return new GraphError('outcome-unknown', message, { cause });
}
