// The server as HTTP sees it. Every answer is JSON that no cache may keep, and no failure gets past it.

import { GraphError, hasCode } from '../../base/errors.js';
import { SYNC_PROTOCOL, type SyncRefusal, type SyncReply, type SyncRequest } from '../../contract/sync-protocol.js';
import type { ServerLimits } from '../limits.js';
import type { HttpAnswer, IncomingCall } from './call.js';
import { checkSyncRequest, nonceOf } from './check-request.js';
import { corsHeaders, type AllowedOrigins } from './cors.js';
import { parseBoundedJson } from './parse-json.js';
import { Refused, tooBusy } from './refusal.js';
import { BodyReader, type RequestBody } from './request-body.js';

/** How a request arrived. */
export interface RequestContext {
  readonly http: Request;
  /** The size of its body. */
  readonly bytes: number;
  /** Fires when nobody wants the answer any more. */
  readonly signal: AbortSignal;
}

export interface SyncEndpointOptions {
  readonly limits: ServerLimits;
  readonly origins: AllowedOrigins | undefined;
  readonly onError: (error: unknown) => void;
  /** Carries out a request whose shape is right. */
  readonly answer: (request: SyncRequest, context: RequestContext) => Promise<SyncReply>;
}

const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };

export class SyncEndpoint {
  private readonly bodies: BodyReader;
  private readonly running = new Map<AbortController, Promise<unknown>>();
  private closedBy: Refused | undefined;

  constructor(private readonly options: SyncEndpointOptions) {
    this.bodies = new BodyReader(options.limits);
  }

  async handle(call: IncomingCall): Promise<HttpAnswer> {
    const headers = { ...HEADERS, ...corsHeaders(call, this.options.origins, this.options.onError) };
    if (call.method === 'OPTIONS') return { status: 204, headers, body: null };
    const controller = new AbortController();
    call.onGone(() => controller.abort(new Refused('unavailable', 'The device has gone.')));
    const answering = this.answer(call, controller.signal);
    this.running.set(controller, answering);
    const { status, body } = await answering;
    this.running.delete(controller);
    const allow = status === 405 && { allow: 'POST, OPTIONS' };
    return {
      status,
      headers: { ...headers, ...allow, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
  }

  /** Refuses new requests and those that are only waiting, and lets the others finish. */
  async close(): Promise<void> {
    this.closedBy ??= new Refused('unavailable', 'The server is closing.');
    for (const controller of this.running.keys()) controller.abort(this.closedBy);
    await Promise.all(this.running.values());
  }

  private async answer(
    call: IncomingCall,
    signal: AbortSignal,
  ): Promise<{ status: number; body: SyncReply | SyncRefusal }> {
    let body: RequestBody | undefined;
    let nonce: string | undefined;
    try {
      this.admit(call, signal);
      body = await this.bodies.read(call, signal);
      const parsed = parseBoundedJson(body.bytes);
      nonce = nonceOf(parsed);
      const context = { http: call.request, bytes: body.bytes.length, signal };
      return { status: 200, body: await this.options.answer(checkSyncRequest(parsed), context) };
    } catch (error) {
      const { status, code, message } = this.refusalFor(error);
      return { status, body: { protocol: SYNC_PROTOCOL, nonce, error: { code, message } } };
    } finally {
      body?.release();
    }
  }

  private admit({ method, headers, isBodyUsed }: IncomingCall, signal: AbortSignal): void {
    const { requests } = this.options.limits;
    signal.throwIfAborted();
    if (this.closedBy) throw this.closedBy;
    if (method !== 'POST')
      throw new Refused(
        'invalid-argument',
        'This is a pocketgraph sync server. It takes only POST, which a redirect may have turned into GET.',
        405,
      );
    // A page on another site cannot send this type unless the server allows it, so cookies are safe to use for logins.
    if (!/^application\/json\s*(?:;|$)/i.test(headers.get('content-type') ?? '')) {
      throw new Refused('invalid-argument', 'The content-type must be application/json.', 415);
    }
    if (isBodyUsed)
      throw new GraphError('internal', 'The body of a request was read before it reached fetch. Read a clone.');
    if (this.running.size >= requests) throw tooBusy('Too many requests are open', 'requests', requests);
  }

  private refusalFor(error: unknown): Refused {
    if (error instanceof Refused) return error;
    if (hasCode(error, 'outdated', 'diverged', 'invalid-argument')) {
      return new Refused(error.code as Refused['code'], error.message);
    }
    this.options.onError(error);
    return new Refused(
      'unavailable',
      'The server could not finish the request, and its log says why. No write was rejected.',
    );
  }
}
