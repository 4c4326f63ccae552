// What Dgraph's error messages mean. They come with no usable code, and may quote the app's own text, so each pattern is
// tied to the start of a message.

import { hasCode } from '../base/errors.js';

const RPC_PREFIX = /^(?:rpc error: code = \w+ desc = )+/;

const PATTERNS = {
  aborted: /^Transaction has been aborted\. Please retry/,
  /** The request changed nothing, and the same request will work soon. */
  busy: /^(?:Pending transactions found|errIndexingInProgress|Please retry again, server is not ready|schema is already being modified)/,
  expired: /^(?:unable to parse jwt token: ?)?(?:token has invalid claims: )?token is expired/i,
  /** The Alpha lost its way to Zero or to another Alpha, which may still have acted. */
  interrupted:
    /^(?:connection error|error reading from server|context (?:canceled|deadline exceeded)|No connection exists|Unhealthy connection|transport is closing)/,
  duplicate: /^could not insert duplicate value \[(.*)\] for predicate \[(.*?)\]$/s,
  tooLong: /^value in the mutation is too large for the index/,
  missingIndex: /^(?:: )?(?:Predicate|Attribute) \S+ (?:is not indexed|does not have|doesn't have)/,
  typesForbidden: /^unauthorized to mutate following predicates:.* dgraph\.type /,
};

export type Refusal = keyof typeof PATTERNS;

/** One entry of `errors` in a reply. */
export type DgraphError = { readonly message?: unknown } | null;

export function refusalIn(errors: readonly DgraphError[], refusal: Refusal): RegExpExecArray | undefined {
  return PATTERNS[refusal].exec(String(errors[0]?.message).replace(RPC_PREFIX, '')) ?? undefined;
}

/** The match, if the error is that refusal of the server's. */
export function refusalOf(error: unknown, refusal: Refusal): RegExpExecArray | undefined {
  return hasCode(error, 'remote') && Array.isArray(error.cause) ? refusalIn(error.cause, refusal) : undefined;
}
