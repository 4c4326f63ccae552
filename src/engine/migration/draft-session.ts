import { Mutex } from '../../base/async.js';
import { GraphError } from '../../base/errors.js';
import type { BulkWrite } from '../../bulk/bulk-write.js';
import type { SchemaStep } from '../../contract/migration.js';
import type { OperationList, OperationsResult } from '../../contract/operations.js';
import type {
  Answer,
  MigrationSession,
  MutateOptions,
  MutateRequest,
  MutateResult,
  QueryRequest,
} from '../../contract/service.js';
import { locateInMutation, locateInQuery } from '../../dql/locate.js';
import { parseSchema } from '../../dql/parse-schema.js';
import type { Schema } from '../../dql/schema-tree.js';
import { Graph } from '../../graph/graph.js';
import { GraphReads } from '../../graph/reads.js';
import { schemaOf } from '../../graph/schema-of.js';
import { alterSchema, keepingJson } from '../../mutation/alter.js';
import type { AlterHooks } from '../../mutation/build-derived.js';
import { Draft } from '../../mutation/draft.js';
import { anticipateSchema, unlockPredicate } from '../../mutation/migration/adopt.js';
import {
  dropField,
  dropTypeWithNodes,
  renamePredicate,
  renameType,
  replacePredicate,
} from '../../mutation/migration/rename.js';
import { WriteContext } from '../../mutation/write-context.js';
import type { Lineage } from '../../sync/lineage.js';
import type { Core } from '../core.js';
import { answerQuery } from '../read/answer-query.js';
import { executeWrite, type PreparedWrite } from '../write/execute.js';
import { prepareRequest } from '../write/parse-request.js';
import { prepareOperations } from '../write/prepare-operations.js';

/** Answers a migration's calls from the draft of its bulk write, one at a time, and spills between them. */
export class DraftSession implements MigrationSession {
  private readonly calls = new Mutex();
  private ended = false;
  /** A schema step that fails may leave the draft half changed, so nothing may be published after it. */
  private failure: { readonly error: unknown } | undefined;
  /** When the page last made a call. Undefined while one is running. */
  private idleSince: number | undefined;

  constructor(
    private readonly core: Core,
    private readonly bulk: Pick<BulkWrite, 'draft' | 'blobs' | 'spillAndYield'>,
    private readonly wanted: Schema,
    private readonly hooks: AlterHooks,
    /** In a database that syncs, it is told what the steps do. */
    private readonly lineage?: Lineage,
  ) {
    this.idleSince = Date.now();
  }

  /** How long the engine has been waiting for the page's next call. */
  get idleMs(): number {
    return this.ended || this.idleSince === undefined ? 0 : Date.now() - this.idleSince;
  }

  query(request: QueryRequest): Promise<Answer> {
    const { queryCache, limits } = this.core;
    return this.call(async () => {
      const { state, cache, task } = this.bulk.draft.graph;
      const reads = this.lineage && new GraphReads();
      try {
        const tree = queryCache.treeOf(request.query, request.vars);
        const answer = await answerQuery(new Graph(state, cache, task, reads), tree, undefined, request);
        if (reads) this.lineage?.noteAccess(reads, [], state.catalog);
        return answer;
      } catch (error) {
        throw locateInQuery(error, request.query, limits);
      }
    });
  }

  mutate(request: string | MutateRequest, options?: MutateOptions): Promise<MutateResult> {
    const { queryCache, limits } = this.core;
    return this.call(() => this.write(prepareRequest(request, queryCache, limits, options), options)).catch(
      (error: unknown) => Promise.reject(locateInMutation(error, request, limits)),
    );
  }

  runOperations(lists: readonly OperationList[]): Promise<OperationsResult> {
    const { core, bulk } = this;
    return this.call(() => this.write(prepareOperations(lists, core, bulk.draft.graph.task, bulk)));
  }

  changeSchema(step: SchemaStep): Promise<Schema> {
    return this.call(async () => {
      this.lineage?.noteSchemaStep(step, this.bulk.draft.catalog);
      await this.failingWhole(() => this.apply(step));
      return schemaOf(this.bulk.draft.graph);
    });
  }

  /** Takes no more calls, and waits for the one that is running. Throws if the draft must not be published. */
  async end(): Promise<void> {
    this.ended = true;
    await this.calls.run(() => Promise.resolve());
    if (this.failure) throw this.failure.error;
  }

  private async write<Result extends object>(write: PreparedWrite<Result>, options?: MutateOptions): Promise<Result> {
    const { bulk, core } = this;
    const reads = this.lineage && new GraphReads();
    const context = new WriteContext(new Draft(bulk.draft.graph, bulk.draft.unlistedBlobs), core.journal.uids, reads);
    const result = await executeWrite(context, write, options);
    bulk.draft.merge(context.draft);
    if (reads) this.lineage?.noteAccess(reads, context.draft.batch, context.draft.catalog);
    await this.failingWhole(() => bulk.spillAndYield());
    return result;
  }

  private async apply(step: SchemaStep): Promise<void> {
    const { draft } = this.bulk;
    // These steps read no run that they write, so unlike an index build they may spill the facts too.
    const hooks = { ...this.hooks, spill: () => this.bulk.spillAndYield() };
    switch (step.kind) {
      case 'describe':
      case 'mention':
        return;
      case 'anticipate':
        return anticipateSchema(draft, this.wanted, this.hooks);
      case 'alter':
        return alterSchema(draft, keepingJson(draft.catalog, parseSchema(step.schema)), this.hooks);
      case 'unlock':
        return unlockPredicate(draft, step.predicate, this.hooks);
      case 'rename-predicate':
        return renamePredicate(draft, step.from, step.to);
      case 'rename-type':
        return renameType(draft, step.from, step.to, this.wanted, hooks);
      case 'drop-predicate':
        return dropField(draft, step.name);
      case 'drop-type':
        return dropTypeWithNodes(draft, step.name, this.wanted, hooks);
      case 'replace':
        return replacePredicate(draft, step.from, step.to);
    }
  }

  private async failingWhole(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.failure ??= { error };
      throw error;
    }
  }

  private call<T>(work: () => Promise<T>): Promise<T> {
    return this.calls.run(async () => {
      if (this.ended) throw new GraphError('closed', 'The migration has ended. Await its calls inside the step.');
      if (this.failure) throw this.failure.error;
      this.idleSince = undefined;
      try {
        return await work();
      } finally {
        this.idleSince = Date.now();
      }
    });
  }
}
