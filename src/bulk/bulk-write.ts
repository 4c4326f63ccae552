import { GraphError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import { BLOBS_RUN, blobsOf, type StoredBlob } from '../graph/blobs.js';
import type { Graph } from '../graph/graph.js';
import { parseRunName } from '../graph/run-names.js';
import type { BlobJob } from '../journal/blob-job.js';
import type { Checkpointer } from '../journal/checkpointer.js';
import { storageCleared } from '../journal/errors.js';
import { FlushJob } from '../journal/flush-job.js';
import type { Journal } from '../journal/journal.js';
import type { IdRange } from '../journal/lease-table.js';
import type { LeaseManager } from '../journal/leases.js';
import { anyInUse } from '../journal/uids-in-use.js';
import { graphOf, type Version } from '../journal/version.js';
import { acquirePriority, commitWithRetry } from '../journal/writer-priority.js';
import type { Writer } from '../journal/writer.js';
import { isBlobIndexRun, rebuildBlobList } from '../mutation/blob-list.js';
import { Draft } from '../mutation/draft.js';
import { layerFootprint } from '../posting/snapshot.js';
import { unlessCorrupt } from '../storage/envelope.js';
import { AppendedRuns } from './appended-runs.js';
import { rebase, type Rebased } from './rebase.js';

/** The fraction of the budget that a run may hold before it is spilled, if it only grows at its end. */
const EARLY_SPILL_FRACTION = 1 / 100;
/** The runs are measured again after one change for every so many runs, or once this fraction of the budget is new. */
const RUNS_PER_CHANGE = 16;
const UNMEASURED_FRACTION = 1 / 16;
/** The fraction of the budget that each run of an amendment may hold. */
const AMENDED_FRACTION = 1 / 16;

/** What a bulk write needs of the open database. */
export interface BulkContext {
  readonly journal: Journal;
  readonly leases: LeaseManager;
  readonly checkpointer: Checkpointer;
  readonly writer: Writer;
  readonly tuning: { readonly spillBytes: number };
}

/** Makes a bulk write exclusive: other tabs' writes wait `while` it asks them to, and it is never merged with theirs. */
export interface Exclusivity {
  readonly while: () => boolean;
}

/** Adds to a draft that leads on from `latest`. It has to call `spill` now and then, if it adds much. */
export type Amendment = (draft: Draft, latest: Graph, spill: () => Promise<void>) => Promise<void>;

/**
 * A long write, such as an import or an index build. It works on a draft of its own, whose postings move into staged
 * blocks as they pile up, while other writes go on. One commit publishes it, merged with theirs.
 */
export class BulkWrite {
  readonly draft: Draft;
  /** Set when the draft replaces everything, so that what others commit meanwhile is replaced too. */
  replacesAll = false;
  /** The uids of the job's own nodes, which must not become one with any that others commit meanwhile. */
  readonly ownUids: IdRange[] = [];
  /** Stages the blobs that the job brings, if it has any. */
  blobs?: BlobJob;
  /** Runs under the writer's lock once the job has been merged with the others' commits, each time that is tried. */
  amend?: Amendment;
  private readonly changedRuns = new Set<string>();
  private readonly appended = new AppendedRuns();
  /** What has been written since `spill` last measured every run. */
  private sinceMeasured = { changes: 0, bytes: 0 };
  private instantChange: ((draft: Draft) => void) | undefined;

  private constructor(
    private readonly core: BulkContext,
    private readonly job: FlushJob,
    private readonly base: Version,
    task: Task,
    private unlockWriter: (() => void) | undefined,
    private readonly isExclusive: boolean,
  ) {
    this.draft = new Draft(graphOf(base, task));
  }

  /** Runs `work` after the writes asked for so far. Later ones wait for it, unless it calls `releaseWriter`. */
  static async run<T>(
    core: BulkContext,
    task: Task,
    work: (bulk: BulkWrite) => Promise<T>,
    exclusivity?: Exclusivity,
  ): Promise<T> {
    const { journal, leases, writer } = core;
    const unlockWriter = await writer.lock();
    const { databaseId } = journal.current.generation;
    let releasePriority: (() => Promise<void>) | undefined;
    try {
      task.throwIfAborted();
      if (exclusivity) releasePriority = await acquirePriority(journal, exclusivity.while);
      return await FlushJob.run(journal, leases, task, async (job) => {
        const base = await journal.catchUp();
        if (journal.refusal) throw journal.refusal;
        const bulk = new BulkWrite(core, job, base, task, unlockWriter, exclusivity !== undefined);
        try {
          const result = await work(bulk);
          await bulk.publish();
          return result;
        } finally {
          bulk.releaseWriter();
          await bulk.blobs?.end();
        }
      });
    } catch (error) {
      throw journal.current.generation.databaseId === databaseId ? error : storageCleared();
    } finally {
      if (releasePriority) await releasePriority();
      unlockWriter();
    }
  }

  /** Makes a change that takes no time. It is not merged with what others commit meanwhile, but made again after it. */
  applyInstantChange(change: (draft: Draft) => void): void {
    change(this.draft);
    this.instantChange = change;
  }

  /** The blobs that the job may refer to, by hash. Its lease keeps those of its base, even if others free them. */
  async availableBlobs(): Promise<Map<string, StoredBlob>> {
    const stored = (await unlessCorrupt(() => blobsOf(this.draft.graph.at(this.base)))) ?? [];
    return new Map([...stored, ...(this.blobs?.staged.values() ?? [])].map((blob) => [blob.hash, blob]));
  }

  releaseWriter(): void {
    this.unlockWriter?.();
    this.unlockWriter = undefined;
  }

  /** Call this between steps of the work. It keeps the draft within its memory, and lets other tasks run. */
  async spillAndYield(building = false): Promise<void> {
    await this.spill(this.core.tuning.spillBytes, building);
    await this.draft.graph.task.yield();
  }

  /**
   * Stages the runs that have grown at their end, and once the layers pass `budget`, the largest until half of it is
   * free. That deletes the staged blocks that it replaces, so the facts stay as they are while an index is `building`
   * from them.
   */
  private async spill(budget: number, building = false): Promise<void> {
    const { draft, changedRuns, appended, sinceMeasured } = this;
    for (const change of draft.batch.splice(0)) {
      changedRuns.add(change.run);
      appended.note(change);
      sinceMeasured.changes++;
      sinceMeasured.bytes += change.segment?.footprint ?? 0;
    }
    // Measuring thousands of runs after each small step would take quadratic time.
    if (
      sinceMeasured.changes * RUNS_PER_CHANGE < changedRuns.size &&
      sinceMeasured.bytes < budget * UNMEASURED_FRACTION
    )
      return;
    this.sinceMeasured = { changes: 0, bytes: 0 };
    const { snapshot } = draft.state;
    const sizes = [...changedRuns]
      .filter((run) => !(building && parseRunName(run).isData))
      .map((run) => ({ run, bytes: layerFootprint(snapshot.state(run)) }));
    let held = sizes.reduce((sum, { bytes }) => sum + bytes, 0);
    const kept = held > budget ? budget / 2 : held;
    const runs: string[] = [];
    for (const { run, bytes } of sizes.sort((a, b) => b.bytes - a.bytes)) {
      const isFinished = appended.has(run) && bytes > budget * EARLY_SPILL_FRACTION;
      if (!isFinished && held <= kept) continue;
      runs.push(run);
      held -= bytes;
    }
    if (runs.length) draft.setState({ snapshot: await this.job.flush(snapshot, runs, true) });
  }

  private async publish(): Promise<void> {
    const { journal, writer, checkpointer } = this.core;
    const { draft, base, changedRuns } = this;
    await this.spill(0);
    if (!changedRuns.size && draft.catalog === base.catalog) return;
    this.unlockWriter ??= await writer.lock();
    await checkpointer.exclusively(() =>
      commitWithRetry(journal, async () => {
        const latest = await journal.catchUp();
        if (latest.generation.databaseId !== base.generation.databaseId) throw storageCleared();
        if (journal.refusal) throw journal.refusal;
        const { state, runs } = await this.amended(await this.withBlobList(await this.merge(latest)), latest);
        draft.graph.task.throwIfAborted();
        return this.job.publish(latest, { kind: 'bulk', state, runs }, this.blobs);
      }),
    );
  }

  private async withBlobList({ state, runs }: Rebased): Promise<Rebased> {
    if (!runs.some(isBlobIndexRun)) return { state, runs };
    const draft = new Draft(this.draft.graph.at(state), await this.availableBlobs());
    // A restore thereby replaces damaged blobs with its own.
    if (this.replacesAll) draft.clearRuns((run) => run === BLOBS_RUN);
    await rebuildBlobList(draft);
    return { state: draft.state, runs };
  }

  private async amended(merged: Rebased, latest: Version): Promise<Rebased> {
    if (!this.amend) return merged;
    const { task } = this.draft.graph;
    const draft = new Draft(this.draft.graph.at(merged.state));
    const own = new Set<string>();
    const spill = async () => {
      for (const { run } of draft.batch.splice(0)) own.add(run);
      const { snapshot } = draft.state;
      const large = [...own].filter(
        (run) => layerFootprint(snapshot.state(run)) > this.core.tuning.spillBytes * AMENDED_FRACTION,
      );
      if (large.length) draft.setState({ snapshot: await this.job.flush(snapshot, large, true) });
      if (task.shouldYield) await task.yield();
    };
    await this.amend(draft, draft.graph.at(latest), spill);
    await spill();
    return { state: draft.state, runs: [...merged.runs, ...own] };
  }

  private async merge(latest: Version): Promise<Rebased> {
    if (this.isExclusive) {
      if (latest.commit === this.base.commit) return { state: this.draft.state, runs: [...this.changedRuns] };
      throw new GraphError('conflict', 'Another tab wrote meanwhile, so nothing was written. Try again.');
    }
    const mayConflict = latest.commit !== this.base.commit && !this.replacesAll;
    if (mayConflict && (await anyInUse(this.draft.graph.at(latest), this.ownUids))) throw uidsTaken();
    if (!this.instantChange) return rebase(this.draft, this.changedRuns, this.base, latest, this.replacesAll);
    const again = new Draft(this.draft.graph.at(latest));
    this.instantChange(again);
    return { state: again.state, runs: again.batch.map(({ run }) => run) };
  }
}

export function uidsTaken(): GraphError {
  return new GraphError('conflict', 'Nodes made meanwhile took uids of the import, so nothing was written. Try again.');
}
