import { Mutex } from '../../base/async.js';
import { ByteWriter, sameBytes } from '../../base/bytes.js';
import { GraphError, hasCode } from '../../base/errors.js';
import { stableIds } from '../../base/new-id.js';
import type { Task } from '../../base/task.js';
import type { OperationList, OperationsResult } from '../../contract/operations.js';
import type {
  Answer,
  MutateOptions,
  MutateRequest,
  MutateResult,
  QueryRequest,
  Session,
  WriteOptions,
} from '../../contract/service.js';
import { locateInMutation, locateInQuery } from '../../dql/locate.js';
import { Graph } from '../../graph/graph.js';
import { GraphReads } from '../../graph/reads.js';
import type { BlobJob } from '../../journal/blob-job.js';
import { isStaleSnapshot } from '../../journal/errors.js';
import type { PreparedCommit } from '../../journal/journal.js';
import { toRanges } from '../../journal/lease-table.js';
import type { Lease } from '../../journal/leases.js';
import { writeBatch } from '../../journal/log.js';
import type { TentativeUids } from '../../journal/uid-allocator.js';
import { anyInUse } from '../../journal/uids-in-use.js';
import { affects, graphOf, type Transition, type Version } from '../../journal/version.js';
import type { WriteTask } from '../../journal/writer.js';
import { applyEdits } from '../../mutation/apply.js';
import { Draft } from '../../mutation/draft.js';
import type { Edits } from '../../mutation/edits.js';
import { finishWrite } from '../../mutation/finish.js';
import { WriteContext } from '../../mutation/write-context.js';
import type { Batch } from '../../posting/snapshot.js';
import { queueWrites, WriteCapture } from '../../sync/capture.js';
import type { BlobHolder, Core } from '../core.js';
import { answerQuery } from '../read/answer-query.js';
import { executeWrite, tentativeSource, type PreparedWrite } from '../write/execute.js';
import { prepareRequest } from '../write/parse-request.js';
import { prepareOperations } from '../write/prepare-operations.js';

/** A transaction that lasts this long takes a lease, so that other tabs' checkpoints leave its blocks alone. */
const LEASE_AFTER_MS = 100;
/** Past this many commits by others, it is assumed that one of them conflicts. */
const MAX_TRANSITIONS = 20_000;

interface AppliedWrite {
  readonly edits: readonly Edits[];
  readonly capture?: WriteCapture | undefined;
}

/** One run of a transaction's callback: a snapshot, private writes over it, and the set of all that was read. */
export class TransactionAttempt implements Session {
  /** Set when a call found the snapshot stale. The callback runs again, even if it caught that error. */
  isStale = false;
  /** Stages the blobs of all the writes, once one has any. */
  blobs?: BlobJob;
  /** The callback's writes so far. Each is made on a draft of its own, and merged into this one if it succeeds. */
  private readonly draft: Draft;
  /** If others commit meanwhile, the writes are applied again to the latest state. */
  private readonly writes: AppliedWrite[] = [];
  /** The transaction's own, or else the first that one of its writes gives. */
  private origin: string | undefined;
  private readonly reads = new GraphReads();
  private readonly idOf = stableIds();
  private readonly tentative: TentativeUids = { uids: [], conflicted: false };
  private readonly concurrent: Transition[] = [];
  private readonly calls = new Mutex();
  private ended = false;
  private lateFailure: unknown;
  private lease: Promise<Lease | undefined> | undefined;
  private readonly leaseTimer: ReturnType<typeof setTimeout>;
  private readonly stopListening: () => void;
  private readonly holdsBlob: BlobHolder = (_, readFrom) => readFrom(this.graph(this.core.task()));

  constructor(
    private readonly core: Core,
    readonly base: Version,
    private readonly signal: AbortSignal | undefined,
    private readonly checkWritable: () => void,
    private readonly options: WriteOptions,
  ) {
    this.origin = options.origin;
    const { journal, leases } = core;
    this.draft = new Draft(graphOf(base, core.task()));
    journal.pin(base);
    core.blobHolders.add(this.holdsBlob);
    journal.uids.tentative.add(this.tentative);
    this.stopListening = journal.transitions.add(
      (transition) => this.concurrent.length <= MAX_TRANSITIONS && this.concurrent.push(transition),
    );
    this.leaseTimer = setTimeout(() => (this.lease = leases.tryAcquire(base)), LEASE_AFTER_MS);
  }

  query(request: QueryRequest): Promise<Answer> {
    const { query, vars, scope, signal } = request;
    const { queryCache, limits, rebuilt } = this.core;
    return this.call(signal, async (task) => {
      try {
        const tree = queryCache.treeOf(query, vars);
        const version = { ...this.base, ...this.draft.state };
        const state = rebuilt.areNeededBy(version, this.core.parts)
          ? await rebuilt.overlay(version, this.core.parts)
          : this.draft.state;
        const result = await answerQuery(this.graph(task, this.reads).at(state), tree, scope, request);
        return queryCache.withSpellingWarnings(result, request, tree, this.draft.state.catalog);
      } catch (error) {
        throw locateInQuery(error, query, limits);
      }
    });
  }

  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult> {
    const { queryCache, limits } = this.core;
    return this.call(options?.signal, (task) =>
      this.write(task, () => prepareRequest(request, queryCache, limits, options), options).catch((error: unknown) => {
        throw locateInMutation(error, request, limits);
      }),
    );
  }

  runOperations(lists: readonly OperationList[], options?: WriteOptions): Promise<OperationsResult> {
    return this.call(options?.signal, (task) =>
      this.write(task, () => prepareOperations(lists, this.core, task, this), options),
    );
  }

  private async write<Result extends object>(
    task: Task,
    prepare: () => PreparedWrite<Result>,
    options?: MutateOptions,
  ): Promise<Result> {
    this.checkWritable();
    const uids = tentativeSource(this.core.journal.uids, this.tentative);
    const context = new WriteContext(
      new Draft(this.graph(task), this.draft.unlistedBlobs),
      uids,
      this.reads,
      this.idOf,
    );
    const capture = WriteCapture.of(this.draft, options?.ifUnchanged ?? this.options.ifUnchanged);
    try {
      const result = await executeWrite(context, prepare(), options, capture);
      this.draft.merge(context.draft);
      this.writes.push({ edits: context.applied, capture });
      this.origin ??= options?.origin;
      return result;
    } catch (error) {
      // The callback may act on the refusal, and then it matters what the refusal was based on.
      await reapply(new Draft(this.graph(task, this.reads)), { edits: context.applied }).catch(() => undefined);
      throw error;
    }
  }

  /** Takes no more calls, and waits for those that the callback left running. Returns what there is to commit. */
  async finish(): Promise<WriteTask<boolean> | undefined> {
    this.ended = true;
    await this.calls.run(() => Promise.resolve());
    if (this.lateFailure !== undefined) throw this.lateFailure;
    // Setting the value that is here changes nothing, except perhaps on the server.
    const isQueued = this.writes.some(({ capture }) => capture?.result.changes.length);
    if (this.draft.state === this.base && !this.tentative.uids.length && !isQueued) return undefined;
    // The commit gets a task of its own, since closing stops a callback but finishes a commit.
    const task = this.core.task(this.signal);
    const write = { task, origin: this.origin, blobs: this.blobs, execute: this.commitTo.bind(this) };
    return this.core.recorder?.record(write, this.tentative.uids) ?? write;
  }

  dispose(): void {
    this.ended = true;
    clearTimeout(this.leaseTimer);
    this.stopListening();
    this.core.blobHolders.delete(this.holdsBlob);
    void this.blobs?.end();
    this.core.journal.uids.tentative.delete(this.tentative);
    this.core.journal.unpin(this.base);
    void this.lease?.then((lease) => lease?.release());
  }

  /** Puts the writes into `draft`. Returns false, leaving it as it was, if something that the callback saw has changed. */
  private async commitTo(draft: Draft, latest: Version, earlier: readonly PreparedCommit[]): Promise<boolean> {
    const before = draft.graph;
    if (draft.catalog.synced !== this.base.catalog.synced || !(await this.mergeInto(draft, latest, earlier)))
      return false;
    const captures = this.writes.flatMap(({ capture }) => capture ?? []);
    if (!captures.length) return true;
    // A blob that one write has stored and a later one has replaced is still named by the record.
    for (const [hash, blob] of this.draft.unlistedBlobs) draft.unlistedBlobs.set(hash, blob);
    await queueWrites(draft, before, captures, this.core.writeIds);
    return true;
  }

  private async mergeInto(draft: Draft, latest: Version, earlier: readonly PreparedCommit[]): Promise<boolean> {
    if (this.tentative.conflicted || this.concurrent.length > MAX_TRANSITIONS) return false;
    if (this.concurrent.some((transition) => affects(transition, this.reads))) return false;
    if (earlier.some(({ batch, state }) => this.reads.affectedBy(batch, latest.catalog, state.catalog))) return false;
    const mayBeRestored = this.concurrent.some(({ gap }) => gap);
    if (mayBeRestored && (await anyInUse(draft.graph, toRanges(this.tentative.uids)))) return false;
    if (!this.concurrent.length && !earlier.length) {
      draft.merge(this.draft);
      return true;
    }
    const again = new Draft(draft.graph, new Map(this.blobs?.staged));
    try {
      for (const write of this.writes) await reapply(again, write, this.idOf);
    } catch (error) {
      // When the callback runs again, it gets this refusal itself and can handle it.
      if (hasCode(error, 'not-unique', 'invalid-value', 'invalid-mutation', 'not-found')) return false;
      throw error;
    }
    // The writes may do something else by now, as `S * *` does once the node has another type.
    if (!sameBytes(this.encodeChangesRead(this.draft.batch), this.encodeChangesRead(again.batch))) return false;
    draft.merge(again);
    return true;
  }

  /** The changes that the callback may have seen, as bytes to compare. */
  private encodeChangesRead(batch: Batch): Uint8Array {
    const out = new ByteWriter();
    const seen = batch.filter((change) => this.reads.overlaps(change));
    writeBatch(out, seen);
    return out.finish();
  }

  private graph(task: Task, reads?: GraphReads): Graph {
    return new Graph(this.draft.state, this.base.generation.cache, task, reads);
  }

  /** Calls run one at a time, in the order they were made. */
  private call<T>(signal: AbortSignal | undefined, work: (task: Task) => Promise<T>): Promise<T> {
    if (this.ended) {
      return Promise.reject(
        new GraphError('closed', 'The transaction has ended. Await its calls inside the callback.'),
      );
    }
    return this.calls.run(async () => {
      try {
        return await work(this.core.task(signal ?? this.signal));
      } catch (error) {
        if (isStaleSnapshot(error)) this.isStale = true;
        if (this.ended) this.lateFailure ??= error;
        throw error;
      }
    });
  }
}

async function reapply(draft: Draft, { edits, capture }: AppliedWrite, idOf?: (uid: number) => string): Promise<void> {
  const [before, own] = [draft.graph, new Draft(draft.graph, draft.unlistedBlobs)];
  for (const one of edits) await applyEdits(own, one);
  await (capture ? capture.finish(own, before, { idOf }) : finishWrite(own, { idOf }));
  draft.merge(own);
}
