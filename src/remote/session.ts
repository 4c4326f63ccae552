// The calls that share one Dgraph transaction.

import { Mutex } from '../base/async.js';
import { GraphError, hasCode, messageOf } from '../base/errors.js';
import type { OperationList, OperationOutcome, OperationsResult } from '../contract/operations.js';
import type {
  Answer,
  CallOptions,
  MutateOptions,
  MutateRequest,
  MutateResult,
  QueryRequest,
  Session,
} from '../contract/service.js';
import { checkVariables } from '../dql/variables.js';
import { checkScope } from '../scope/check.js';
import { toTree, usingAllVariables } from './read/adapt-query.js';
import { answerTyped } from './read/answer-typed.js';
import { refuseCrashingMath } from './read/check-math.js';
import { refusalOf } from './refusals.js';
import type { DgraphTransaction } from './transaction.js';
import { unsupported } from './unsupported.js';
import { restateStoredFacets } from './write/keep-facets.js';
import { prepareWrite } from './write/mutation.js';
import { planWrite } from './write/plan-write.js';
import { requestsFor, typedRefusal } from './write/requests.js';

/** A uid in the body of a mutation, in either format. */
const NAMED_UID = /(?<=<|"uid":")0x[1-9a-f][\da-f]{0,15}(?=[>"])/g;

export class RemoteSession implements Session {
  /** Calls go out one at a time, in order, since each needs what the replies before it brought. */
  private readonly mutex = new Mutex();
  private ended = false;
  /** Why the transaction can no longer commit. The server may hold part of a write that failed. */
  private failure: unknown;

  constructor(
    private readonly transaction: DgraphTransaction,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** The failure, if running the transaction again may mend it. */
  get conflict(): GraphError | undefined {
    return hasCode(this.failure, 'conflict') ? this.failure : undefined;
  }

  query({ query, vars, scope, types, binary, signal = this.signal }: QueryRequest): Promise<Answer> {
    return this.enqueue(async () => {
      // A typed query decodes the server's base64 itself.
      if (binary === 'bytes' && !types) throw bytesUnsupported();
      const view = this.transaction.view(signal);
      const tree = toTree(query, vars);
      checkVariables(tree);
      if (scope) await checkScope(tree, scope, view.read);
      // Only the bridge to a worker looks at `size` and `hasBigInt`. These are the values that are always safe.
      const answer = { size: 0, hasBigInt: true };
      if (types && typeof query !== 'string' && query.kind === 'query') {
        if (this.failure) throw this.failure;
        return { ...answer, data: await answerTyped(view, query, types) };
      }
      await refuseCrashingMath(view, tree);
      return { ...answer, data: await view.read(tree) };
    });
  }

  mutate(
    request: string | MutateRequest,
    { signal = this.signal, returnChanges, binary }: MutateOptions = {},
  ): Promise<MutateResult> {
    return this.enqueue(async () => {
      if (returnChanges) throw unsupported('returnChanges', "Use the server's change data capture.");
      if (binary === 'bytes') throw bytesUnsupported();
      const view = this.transaction.view(signal);
      const complete = await restateStoredFacets(request, (lookup) => view.read(usingAllVariables(lookup)));
      const { body, query } = await prepareWrite(complete, view);
      if (!body) return { uids: {}, ...(query && { data: await view.read(usingAllVariables(query)) }) };
      try {
        const { uids, queries } = await this.transaction.mutate(body, signal);
        view.written.addFromDql([...Object.values(uids ?? {}), ...(body().text.match(NAMED_UID) ?? [])]);
        return { uids: uids ?? {}, ...(query && { data: queries ?? {} }) };
      } catch (error) {
        this.failure ??= error;
        throw error;
      }
    });
  }

  runOperations(
    lists: readonly OperationList[],
    { signal = this.signal }: CallOptions = {},
  ): Promise<OperationsResult> {
    return this.enqueue(async () => {
      if (this.failure) throw this.failure;
      const { transaction } = this;
      const outcomes: OperationOutcome[] = [];
      let isPartlyApplied = false;
      try {
        for (const [i, list] of lists.entries()) {
          const { outcome, changes } = await planWrite(transaction, list, signal);
          for (const text of requestsFor(changes)) {
            await transaction.mutateRepeatably(text, signal).catch((error: unknown) => {
              // Dgraph looks for duplicates before it applies anything.
              isPartlyApplied ||= !refusalOf(error, 'duplicate');
              throw typedRefusal(error, list, changes, lists.slice(i + 1));
            });
            isPartlyApplied = true;
          }
          for (const { predicate, subject } of changes) transaction.written.add(predicate, subject);
          outcomes.push(outcome);
        }
        return { outcomes };
      } catch (error) {
        if (isPartlyApplied) this.failure = hasCode(error, 'conflict') ? error : cannotGoOn(error);
        throw error;
      }
    });
  }

  /** Waits for the calls already made. `beforehand` can still stop the commit by throwing. */
  commit(beforehand: () => void): Promise<void> {
    return this.end(async () => {
      if (this.failure) throw this.failure;
      await this.transaction.commit(beforehand);
    });
  }

  /** Never fails. */
  abort(): Promise<void> {
    return this.end(() => this.transaction.abort());
  }

  private end(work: () => Promise<void>): Promise<void> {
    this.ended = true;
    return this.mutex.run(work);
  }

  private async enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.ended) throw new GraphError('closed', 'The transaction has ended. Await its calls inside the callback.');
    return this.mutex.run(work);
  }
}

function cannotGoOn(cause: unknown): GraphError {
  const message = `Dgraph cannot take back part of a transaction, so none of it was written: ${messageOf(cause)}`;
  return new GraphError('unsupported', message, { cause });
}

function bytesUnsupported(): GraphError {
  return unsupported("binary: 'bytes'", 'Leave it out: the text that the server gives can be written back as it is.');
}
