import { Mutex } from '../../base/async.js';
import { GraphError } from '../../base/errors.js';
import type { OperationList, OperationsResult } from '../../contract/operations.js';
import type {
  Answer,
  MutateOptions,
  MutateRequest,
  MutateResult,
  QueryRequest,
  Session,
} from '../../contract/service.js';
import { locateInMutation, locateInQuery } from '../../dql/locate.js';
import type { Core } from '../../engine/core.js';
import { answerQuery } from '../../engine/read/answer-query.js';
import { executeWrite, type PreparedWrite } from '../../engine/write/execute.js';
import { prepareRequest } from '../../engine/write/parse-request.js';
import { prepareOperations } from '../../engine/write/prepare-operations.js';
import { Graph } from '../../graph/graph.js';
import { isStaleSnapshot } from '../../journal/errors.js';
import { Draft } from '../../mutation/draft.js';
import { WriteContext } from '../../mutation/write-context.js';
import { withFilesStored, type SpaceFiles } from './blobs.js';

/** All the writes of a space wait for the app's callback, so it is given up once it has made no call for this long. */
const MAX_IDLE_MS = 10_000;

/** Answers the calls of `onWrite`, or of one of the server's own writes, from a draft, one at a time. */
export class SpaceSession implements Session {
  private readonly calls = new Mutex();
  private ended = false;
  /** A failure that the callback has not seen, or that it must not get over. */
  private failure: { readonly error: unknown } | undefined;
  private idleTimer: ReturnType<typeof setTimeout> | undefined;
  private giveUp: (error: GraphError) => void = () => {};

  constructor(
    private readonly core: Core,
    private readonly draft: Draft,
    private readonly files: SpaceFiles | undefined,
  ) {}

  /** Runs the callback, and waits for the calls that it left running. If this throws, the draft has to be dropped. */
  async run<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const abandoned = new Promise<never>((_, reject) => (this.giveUp = reject));
    this.startIdleTimer();
    const [outcome] = await Promise.allSettled([Promise.race([work(this), abandoned])]);
    this.ended = true;
    await this.calls.run(() => Promise.resolve());
    clearTimeout(this.idleTimer);
    if (this.failure) throw this.failure.error;
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  }

  query(request: QueryRequest): Promise<Answer> {
    const { queryCache, limits } = this.core;
    return this.call(async () => {
      try {
        const tree = queryCache.treeOf(request.query, request.vars);
        return await answerQuery(this.graph(request.signal), tree, undefined, request);
      } catch (error) {
        throw locateInQuery(error, request.query, limits);
      }
    });
  }

  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult> {
    const { queryCache, limits } = this.core;
    return this.call(async () => {
      try {
        return await this.write(prepareRequest(request, queryCache, limits, options), options);
      } catch (error) {
        throw locateInMutation(error, request, limits);
      }
    });
  }

  runOperations(lists: readonly OperationList[], options?: MutateOptions): Promise<OperationsResult> {
    return this.call(async () => {
      const task = this.core.task(options?.signal);
      const withRefs = await withFilesStored(lists, this.files, task);
      return this.write(prepareOperations(withRefs, this.core, task, {}), options);
    });
  }

  private async write<Result extends object>(write: PreparedWrite<Result>, options?: MutateOptions): Promise<Result> {
    const context = new WriteContext(new Draft(this.graph(options?.signal)), this.core.journal.uids);
    const result = await executeWrite(context, write, options);
    this.draft.merge(context.draft);
    return result;
  }

  /** Each call is a task of its own, with its own limits. */
  private graph(signal: AbortSignal | undefined): Graph {
    return new Graph(this.draft.state, this.draft.graph.cache, this.core.task(signal));
  }

  private call<T>(work: () => Promise<T>): Promise<T> {
    if (this.ended)
      return Promise.reject(
        new GraphError('closed', 'The transaction has ended. Await its calls inside the callback.'),
      );
    return this.calls.run(async () => {
      clearTimeout(this.idleTimer);
      try {
        return await work();
      } catch (error) {
        if (this.ended || isStaleSnapshot(error)) this.failure ??= { error };
        throw error;
      } finally {
        this.startIdleTimer();
      }
    });
  }

  private startIdleTimer(): void {
    this.idleTimer = setTimeout(() => {
      const problem = `The callback held up its space for ${MAX_IDLE_MS / 1000} seconds without a call, so nothing was written`;
      this.giveUp(new GraphError('timeout', `${problem}. Does it write through the space rather than tx?`));
    }, MAX_IDLE_MS);
  }
}
