// Reads what came back for a request. Anything may have answered: the server, a proxy's cache, or a login page.

import { GraphError, type ErrorCode } from '../../../base/errors.js';
import { isJsonObject } from '../../../base/shapes.js';
import type { TransportReply } from '../../../contract/sync-link.js';
import { SYNC_PROTOCOL, type SyncRefusal, type SyncReply } from '../../../contract/sync-protocol.js';
import { replyShape } from './reply-shape.js';

const REFUSAL_CODES: Record<SyncRefusal['error']['code'], ErrorCode> = {
  forbidden: 'forbidden',
  outdated: 'outdated',
  diverged: 'diverged',
  'invalid-argument': 'invalid-argument',
  'limit-exceeded': 'remote',
  unavailable: 'remote',
};

/** Gives the server's reply to the request with this nonce, or throws the reason why there is none. */
export function parseReply({ status, body }: TransportReply, nonce: string): SyncReply {
  const json = parseObject(body);
  if (json?.nonce !== nonce) throw foreignAnswer(status, body, json);
  if (status !== 200) throw refusalIn(json, status);
  const fault = replyShape(json);
  if (fault) throw badReply(`is malformed: reply${fault}`);
  return json as unknown as SyncReply;
}

function refusalIn(json: object, status: number): GraphError {
  const { code, message } = Object((json as SyncRefusal).error) as SyncRefusal['error'];
  if (!Object.hasOwn(REFUSAL_CODES, code) || typeof message !== 'string') return badReply(`has the status ${status}`);
  // A busy server has not failed, so whoever waits for it goes on waiting.
  return new GraphError(status === 429 ? 'network' : REFUSAL_CODES[code], message);
}

export function badReply(fault: string): GraphError {
  return new GraphError('remote', `The sync server's reply ${fault}.`);
}

/** An answer that does not repeat the nonce can never stop sync for good. */
function foreignAnswer(status: number, body: string, json: Partial<SyncRefusal> | undefined): GraphError {
  // A server that refuses a request before it has read the nonce still says why.
  const reason = json?.protocol === SYNC_PROTOCOL && json.nonce === undefined && json.error?.message;
  const isTransient = status === 408 || status === 429 || status >= 500;
  if (typeof reason === 'string') return new GraphError(isTransient ? 'network' : 'remote', reason);
  if (status === 401 || status === 403) {
    return new GraphError('forbidden', `The login was refused with the status ${status}.`);
  }
  if (isTransient) {
    return new GraphError('network', `The sync server could not be reached: the answer has the status ${status}.`);
  }
  if (status === 200 && (body === '' || body.startsWith('{'))) {
    return new GraphError('network', 'The answer is cut off, or belongs to another request.');
  }
  return new GraphError('remote', `What answers at sync.url, with the status ${status}, is not a sync server.`);
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    const json: unknown = JSON.parse(text);
    return isJsonObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
