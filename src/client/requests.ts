// Turns the arguments of `query` and `mutate` into requests, and the replies into results.

import { asGraphError, GraphError, reworded } from '../base/errors.js';
import { toPlain } from '../base/plain.js';
import type {
  Answer,
  BinaryOptions,
  CallOptions,
  MutateOptions,
  MutateRequest,
  QueryRequest,
  Session,
  Uid,
  Variables,
  WriteOptions,
} from '../contract/service.js';
import type { Query } from '../dql/tree.js';
import {
  intentOf,
  intentTreeOf,
  isTypedQuery,
  isTypedWrite,
  type TypedQuery,
  type TypedSync,
  type TypedWrite,
} from '../typed/protocol.js';
import type { ProofOptions, QueryOptions, ScopedDatabase, Transaction } from './api.js';
import { checkObject, safeCallback, signalOf, writeOptions, wrongArgument } from './arguments.js';
import { binaryOf, withBase64 } from './binary.js';

export type AnyQuery = string | Query | TypedQuery;

/** Rejects with nothing but a `GraphError`. `call` starts at once, so that it sees its inputs as they are now. */
export async function withGraphErrors<T>(call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw asGraphError(error);
  }
}

export function queryRequest(
  query: AnyQuery,
  vars: Variables | undefined,
  options: (CallOptions & BinaryOptions & ProofOptions) | undefined,
  identity?: Uid,
): QueryRequest {
  const request: QueryRequest = { query: textOrTree(query) };
  if (vars !== undefined && vars !== null) {
    checkObject(vars, 'vars', 'an object such as { $name: "Ada" }');
    request.vars = toPlain(vars, 'vars');
  }
  if (isTypedQuery(query)) request.types = query.types;
  // A schema's own queries decode bytes as well as base64. One that the app made may count on Dgraph's form.
  if (isTypedQuery(query) ? intentTreeOf(query) : binaryOf(options)) request.binary = 'bytes';
  if (options?.signal) request.signal = signalOf(options);
  if (identity !== undefined) request.scope = { identity, proofs: toPlain(options?.proofs, 'proofs') };
  return request;
}

function textOrTree(query: AnyQuery): string | Query {
  if (typeof query === 'string') return query;
  checkObject(query, 'The query', 'DQL text, a query tree or a typed query');
  // The caller holds any other tree too, and could change it between the check and the run.
  return intentTreeOf(query) ?? toPlain(isTypedQuery(query) ? query.tree : query, 'query');
}

function resultOf(query: AnyQuery, answer: Answer, options: Pick<QueryOptions, 'onWarning'> | undefined): unknown {
  if (options?.onWarning) answer.warnings?.forEach(safeCallback(options.onWarning, 'onWarning'));
  return isTypedQuery(query) ? query.decode(answer.data) : answer.data;
}

export function queryMethod(session: Session, identity?: Uid): ScopedDatabase['query'] {
  return async <Result>(query: AnyQuery, vars?: Variables, options?: QueryOptions & ProofOptions) => {
    // This does not use `withGraphErrors`, whose two extra promises would slow the smallest queries.
    try {
      return resultOf(query, await session.query(queryRequest(query, vars, options, identity)), options) as Result;
    } catch (error) {
      throw asGraphError(error);
    }
  };
}

export function mutateMethod(session: Session, sync?: TypedSync): Transaction['mutate'] {
  return <Result>(write: string | MutateRequest | TypedWrite | readonly TypedWrite[], options?: MutateOptions) =>
    withGraphErrors(async () => {
      if (Array.isArray(write)) return (await runTyped(session, write, options, sync)) as Result;
      if (intentOf(write)) return (await runTyped(session, [write], options, sync))[0] as Result;
      const request = isTypedWrite(write) ? write.request : (write as string | MutateRequest);
      if (typeof request !== 'string') checkObject(request, 'The mutation', 'text or an object such as { set: … }');
      const call = {
        ...writeOptions(options),
        binary: binaryOf(options),
        returnChanges: Boolean(options?.returnChanges),
      };
      const uncopied = typeof request === 'string' ? undefined : session.mutateUncopied?.(request, call);
      const outcome = await (uncopied ?? session.mutate(toPlain(request, 'mutation'), call));
      if (outcome.changes && !call.binary) outcome.changes = withBase64(outcome.changes);
      return (isTypedWrite(write) ? write.decode(outcome) : outcome) as Result;
    });
}

/** `sync` is given for a handle with that option. */
export function transactionOver(session: Session, sync?: TypedSync): Transaction {
  return { query: queryMethod(session), mutate: mutateMethod(session, sync) };
}

async function runTyped(
  session: Session,
  writes: readonly unknown[],
  options: WriteOptions | undefined,
  sync?: TypedSync,
) {
  const intents = Array.from(writes, (write, i) => {
    const intent = intentOf(write);
    if (!intent) throw wrongArgument(`writes[${i}]`, 'a typed write such as g.Person.insert(…)', write);
    return intent;
  });
  const lists = intents.map(({ list }) => list);
  if (sync) for (const list of lists) sync.checkWrite(list);
  try {
    const { outcomes } = await session.runOperations(lists, writeOptions(options));
    return intents.map(({ read }, i) => read(outcomes[i]));
  } catch (error) {
    // The engine knows only predicates, and a form knows its fields by their names.
    if (!(error instanceof GraphError) || error.field === undefined) throw error;
    throw reworded(error, error.message, { field: intents[0].fieldOf(error.field) ?? error.field });
  }
}
