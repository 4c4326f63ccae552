// The calls that share one Dgraph transaction. There is no call to begin: the first reply brings the timestamp.

import { Mutex } from '../base/async.js';
import { GraphError } from '../base/errors.js';
import type { OperationList, OperationOutcome, OperationsResult } from '../contract/operations.js';
import type {
  Answer,
  CallOptions,
  Data,
  MutateOptions,
  MutateRequest,
  MutateResult,
  QueryRequest,
  Session,
  Uid,
} from '../contract/service.js';
import type { Schema } from '../dql/schema-tree.js';
import type { Query } from '../dql/tree.js';
import { checkVariables } from '../dql/variables.js';
import { checkScope } from '../scope/check.js';
import { lowerOperations } from '../typed/lower-operations.js';
import { printForDgraph, toTree } from './adapt-query.js';
import { jsonBody, type Endpoint, type HttpCall } from './endpoint.js';
import { restateStoredFacets } from './keep-facets.js';
import { usingAllVariables, prepareWrite } from './mutation.js';
import { schemaIn } from './schema.js';
import { unsupported } from './unsupported.js';

/** Whether the session only reads, commits its one write with the same call, or stays open for several. */
type Mode = 'read' | 'write' | 'transaction';

export class RemoteSession implements Session {
  /** Calls go out one at a time, in order, since each needs what the replies before it brought. */
  private readonly mutex = new Mutex();
  private readonly txnParams: { startTs?: string; hash?: string } = {};
  private readonly keys = new Set<string>();
  private readonly preds = new Set<string>();
  private wrote = false;
  private ended = false;
  /** Why the transaction can no longer commit. The server may hold part of a write that failed. */
  failure: unknown;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly mode: Mode,
    private readonly signal?: AbortSignal,
  ) {}

  query({ query, vars, scope, types, binary, signal = this.signal }: QueryRequest): Promise<Answer> {
    return this.enqueue(async () => {
      // A typed query decodes the server's base64 itself.
      if (binary === 'bytes' && !types) throw bytesUnsupported();
      const tree = toTree(query, vars);
      checkVariables(tree);
      if (scope) await checkScope(tree, scope, (proof) => this.read(proof, signal));
      // Only the bridge to a worker looks at the other two members. These are the values that are always safe.
      return { data: await this.read(tree, signal), size: 0, hasBigInt: true };
    });
  }

  mutate(
    request: string | MutateRequest,
    { signal = this.signal, returnChanges, binary }: MutateOptions = {},
  ): Promise<MutateResult> {
    return this.enqueue(async () => {
      if (returnChanges) throw unsupported('returnChanges', "Use the server's change data capture.");
      if (binary === 'bytes') throw bytesUnsupported();
      return this.write(request, signal);
    });
  }

  /** Each typed write is one upsert. Several of them need a session in the mode `transaction`. */
  runOperations(
    lists: readonly OperationList[],
    { signal = this.signal }: CallOptions = {},
  ): Promise<OperationsResult> {
    return this.enqueue(async () => {
      const outcomes: OperationOutcome[] = [];
      for (const write of lists.map(lowerOperations)) {
        try {
          outcomes.push(write.outcomeOf(await this.write(write.request, signal)));
        } catch (error) {
          // The server cannot take back only the earlier writes of this call.
          if (outcomes.length) this.failure ??= error;
          throw error;
        }
      }
      return { outcomes };
    });
  }

  /** Waits for the calls already made. `beforehand` can still stop the commit by throwing. */
  commit(beforehand: () => void): Promise<void> {
    return this.end(async () => {
      if (this.failure) throw this.failure;
      beforehand();
      const body = jsonBody({ keys: [...this.keys], preds: [...this.preds] });
      if (!this.wrote) return;
      // After this call the server has ended the transaction, or nobody knows: either way, do not abort it.
      this.wrote = false;
      await this.send({ path: 'commit', body, commits: true }, {});
    });
  }

  /** Never fails: the server drops an abandoned transaction by itself. */
  abort(): Promise<void> {
    return this.end(async () => {
      if (this.wrote && this.txnParams.startTs) await this.send({ path: 'commit' }, { abort: 'true' }).catch(() => {});
    });
  }

  private end(work: () => Promise<void>): Promise<void> {
    this.ended = true;
    return this.mutex.run(work);
  }

  private async enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.ended) throw new GraphError('closed', 'The transaction has ended. Await its calls inside the callback.');
    return this.mutex.run(work);
  }

  private async write(request: string | MutateRequest, signal: AbortSignal | undefined): Promise<MutateResult> {
    const complete = await restateStoredFacets(request, (lookup) => this.read(usingAllVariables(lookup), signal));
    const { body, query } = await prepareWrite(complete, () => readSchema(this.endpoint, signal));
    if (!body) return { uids: {}, ...(query && { data: await this.read(usingAllVariables(query), signal) }) };
    const commits = this.mode === 'write';
    try {
      this.wrote = true;
      const data = await this.send({ path: 'mutate', body, signal, commits }, commits ? { commitNow: 'true' } : {});
      const { uids, queries } = data as { uids?: Record<string, Uid> | null; queries?: Data | null };
      return { uids: uids ?? {}, ...(query && { data: queries ?? {} }) };
    } catch (error) {
      this.failure ??= error;
      throw error;
    }
  }

  private read(query: Query, signal: AbortSignal | undefined): Promise<Data> {
    const body = { type: 'application/dql', text: printForDgraph(query) } as const;
    return this.send({ path: 'query', body, signal }, this.mode === 'read' ? { ro: 'true' } : {});
  }

  private async send(call: HttpCall, params: Record<string, string>): Promise<Data> {
    const { data, extensions } = await this.endpoint.send({ ...call, params: { ...this.txnParams, ...params } });
    const { start_ts: startTs, hash, keys = [], preds = [] } = extensions?.txn ?? {};
    if (startTs) this.txnParams.startTs ??= String(startTs);
    if (hash) this.txnParams.hash = hash;
    for (const key of keys) this.keys.add(key);
    for (const pred of preds) this.preds.add(pred);
    return data ?? {};
  }
}

function bytesUnsupported(): GraphError {
  return unsupported("binary: 'bytes'", 'Leave it out: the text that the server gives can be written back as it is.');
}

/** The schema is not part of any transaction. */
export async function readSchema(endpoint: Endpoint, signal: AbortSignal | undefined): Promise<Schema> {
  const { data } = await new RemoteSession(endpoint, 'read').query({ query: { kind: 'schema' }, signal });
  return schemaIn(data);
}
