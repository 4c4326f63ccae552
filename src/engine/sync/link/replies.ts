// Reads what came back for a request. Anything may have answered: the server, a proxy's cache, or a login page.

import { GraphError, type ErrorCode } from '../../../base/errors.js';
import type { TransportReply } from '../../../contract/sync-link.js';
import { SYNC_PROTOCOL, type SyncRefusal, type SyncReply } from '../../../contract/sync-protocol.js';
import { isPlainObject } from '../../../mutation/json-facets.js';

type Test = (value: unknown) => boolean;

const REFUSAL_CODES: Record<SyncRefusal['error']['code'], ErrorCode> = {
  forbidden: 'forbidden',
  outdated: 'outdated',
  diverged: 'diverged',
  'invalid-argument': 'remote',
  'limit-exceeded': 'remote',
  unavailable: 'remote',
};

const isText: Test = (value) => typeof value === 'string';
const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;

function optional(test: Test): Test {
  return (value) => value === undefined || test(value);
}

function either(...tests: Test[]): Test {
  return (value) => tests.some((test) => test(value));
}

function exactly(...choices: unknown[]): Test {
  return (value) => choices.includes(value);
}

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && value.every(test);
}

function mapOf(test: Test): Test {
  return (value) => isPlainObject(value) && Object.values(value).every(test);
}

/** Other members are allowed, so that a later server may add some. */
function shape(members: Record<string, Test>): Test {
  const tests = Object.entries(members);
  return (value) => isPlainObject(value) && tests.every(([name, test]) => test(value[name]));
}

const NODE_KEY = { type: isText, key: isText };
const isValue = either(isText, shape(NODE_KEY));
const isFacetType = exactly('string', 'int', 'float', 'bool', 'datetime');
const isFacet: Test = (value) =>
  Array.isArray(value) && value.length === 2 && isFacetType(value[0]) && isText(value[1]);
const isFact = either(isValue, shape({ value: isValue, lang: optional(isText), facets: optional(mapOf(isFacet)) }));
const areNodes = listOf(shape({ ...NODE_KEY, fields: optional(mapOf(listOf(isFact))) }));
const areChanges = listOf(shape({ ...NODE_KEY, op: isText }));
const isVerdict = shape({ number: isCount, code: isText, message: isText, lost: optional(areChanges) });
const areReceipts = mapOf(shape({ number: isCount, verdicts: listOf(isVerdict) }));
const isAbsent = exactly(undefined);

const isReply = shape({
  protocol: exactly(SYNC_PROTOCOL),
  user: isText,
  uploaded: optional(listOf(isCount)),
  pushed: optional(isCount),
  missing: optional(listOf(shape({ kind: exactly('file', 'write'), hash: isText }))),
  pull: either(
    isAbsent,
    shape({ cursor: isText, next: isAbsent, receipts: areReceipts, nodes: areNodes }),
    shape({ next: isText, cursor: isAbsent, done: isCount, total: isCount, nodes: areNodes }),
  ),
  download: either(exactly(undefined, null), shape({ size: isCount, bytes: isText })),
});

const isRefusal = shape({ error: shape({ code: exactly(...Object.keys(REFUSAL_CODES)), message: isText }) });

/** Gives the server's reply to the request with this nonce, or throws the reason why there is none. */
export function parseReply({ status, body }: TransportReply, nonce: string): SyncReply {
  const json = parseObject(body);
  if (json?.nonce !== nonce) throw foreignAnswer(status, body);
  if (status === 200 && isReply(json)) return json as unknown as SyncReply;
  if (status === 200 || !isRefusal(json)) throw badReply('is malformed');
  const { code, message } = (json as unknown as SyncRefusal).error;
  // A busy server has not failed, so whoever waits for it goes on waiting.
  throw new GraphError(status === 429 ? 'network' : REFUSAL_CODES[code], message);
}

export function badReply(fault: string, code: ErrorCode = 'remote'): GraphError {
  return new GraphError(code, `The sync server's reply ${fault}.`);
}

/** An answer that does not repeat the nonce can never stop sync for good. */
function foreignAnswer(status: number, body: string): GraphError {
  if (status === 401 || status === 403) {
    return new GraphError('forbidden', `The login was refused with the status ${status}.`);
  }
  if (status === 408 || status === 429 || status >= 500) {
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
    return isPlainObject(json) ? json : undefined;
  } catch {
    return undefined;
  }
}
