// The protocol for replacing the manifest, which checkpoints, large commits and bulk writes share. A job takes a lease,
// and stages new blocks under it in as many transactions as it needs. One last transaction publishes them.
//
// Invariants:
// 1. Blocks never change. A job writes only under keys of its own.
// 2. A manifest is published only over the one that it was made from, and only after all of its blocks are stored.
// 3. The publishing transaction also ends the lease and retires the replaced blocks.
// 4. A checkpoint changes no data, so commits made meanwhile stay in the log over it. Any other publication is a commit,
//    and needs the head's commit to be its base's.
//
// Retired blocks, and log entries under the watermark, are then deleted in short transactions. A job that is cut off leaves
// only such garbage, or staged blocks. Garbage collection and the next checkpoint remove them.

import type { Task } from '../base/task.js';
import { BLOBS_RUN } from '../graph/blobs.js';
import type { GraphState } from '../graph/graph.js';
import type { StoredRun } from '../posting/directory.js';
import { flushRun } from '../posting/flush.js';
import type { ReadContext } from '../posting/run.js';
import type { RunState, Snapshot } from '../posting/snapshot.js';
import { unlessCorrupt } from '../storage/envelope.js';
import { TABLES } from '../storage/store.js';
import { ownedBlobKeys, recordKeys } from './block-keys.js';
import type { CommitOutcome, Journal, PreparedCommit } from './journal.js';
import { deleteRetired, keysIn, readLeaseTable, toRanges, writeLeaseTable, type StagedBlobs } from './lease-table.js';
import type { Lease, LeaseManager } from './leases.js';
import { deleteLogThrough, encodeEntry, writeEntry, type LogEntry } from './log.js';
import { encodeManifest, writeManifest, type Manifest } from './manifest.js';
import { readHead } from './meta.js';
import { StagingArea } from './staging.js';
import { batchOfRunNames, nextVersion, type Generation, type Transition, type Version } from './version.js';

/** A checkpoint leaves this much of the log in place, for tabs that are a moment behind. */
const KEPT_ENTRIES = 32;
const KEPT_BYTES = 128_000;
/** One transaction deletes about this much of the log, so that no write waits long behind it. */
const TRIM_STEP_BYTES = 500_000;
/** The manifest remembers the ids of this many entries, for a writer that lost its connection. */
const RECENT_IDS = 256;

/** What a job makes visible. */
export type Publication =
  /** The base as it is, with the log merged into blocks. `trim` keeps nothing of that log. */
  | { readonly kind: 'checkpoint'; readonly trim: boolean }
  /** Commits too large for the log. */
  | { readonly kind: 'commits'; readonly commits: readonly PreparedCommit[] }
  /** One commit that leads to `state`, in which these runs mean something else than in the base. */
  | { readonly kind: 'bulk'; readonly state: GraphState; readonly runs: Iterable<string> };

/** Writes blocks that nobody sees until one change of the manifest publishes them all. */
export class FlushJob {
  private readonly access: ReadContext;
  private readonly staging: StagingArea;
  /** The results of `flushAhead`, by the state that was flushed. They are used if the run has not changed since. */
  private readonly flushedAhead = new WeakMap<RunState, RunState>();
  /** Set if publishing retired more blocks than its own transaction could delete. */
  private leftGarbage = false;
  /** After publishing, the commits up to which the log is still to be deleted, one transaction for each. */
  private trimStepsLeft: readonly number[] = [];

  private constructor(
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
    private readonly lease: Lease,
    private readonly generation: Generation,
    task: Task,
    isGentle: (() => boolean) | undefined,
  ) {
    this.access = { cache: generation.cache, task };
    this.staging = new StagingArea(lease, generation.databaseId, this.access, isGentle);
  }

  /** A job keeps every version from now on readable, until its `end`. While it `isGentle`, its transactions are short. */
  static async start(journal: Journal, leases: LeaseManager, task: Task, isGentle?: () => boolean): Promise<FlushJob> {
    await journal.upgradeFormat();
    const version = journal.current;
    return new FlushJob(journal, leases, await leases.acquire(version, 'job'), version.generation, task, isGentle);
  }

  static async run<T>(
    journal: Journal,
    leases: LeaseManager,
    task: Task,
    work: (job: FlushJob) => Promise<T>,
    isGentle?: () => boolean,
  ): Promise<T> {
    const job = await FlushJob.start(journal, leases, task, isGentle);
    try {
      return await work(job);
    } finally {
      await job.end();
    }
  }

  /** Removes whatever was not published. It never fails, since garbage collection cleans up later. */
  async end(): Promise<void> {
    const { staging, lease } = this;
    await staging.stop();
    if (this.leases.held.has(lease))
      for (let id = staging.firstKey; id < staging.nextKey; id++) this.access.cache.evict(id);
    await lease.release();
    await this.deleteGarbage().catch(() => undefined);
  }

  private async deleteGarbage(): Promise<void> {
    const { databaseId } = this.generation;
    if (this.leftGarbage) await this.leases.revoke(databaseId, () => false);
    for (const commit of this.trimStepsLeft) {
      await this.journal.store.write(['meta', 'log'], async (tx) => {
        if ((await readHead(tx))?.id === databaseId) deleteLogThrough(tx, commit);
      });
    }
  }

  /** Starts to flush a snapshot that is still growing. Its blocks are stored while the work goes on. */
  async flushAhead(snapshot: Snapshot): Promise<void> {
    for (const state of snapshot.dirty.values()) this.flushedAhead.set(state, await this.flushedState(state));
    this.staging.startWriting();
  }

  /**
   * The snapshot with the layers of these runs merged into staged blocks. With `final`, the given snapshot is not read
   * again, so the staged blocks that only it used are deleted.
   */
  async flush(snapshot: Snapshot, runs: Iterable<string>, final = false): Promise<Snapshot> {
    const flushed = new Map<string, RunState>();
    for (const run of runs) {
      const state = snapshot.state(run);
      if (state.layers.length) flushed.set(run, await this.flushedState(state));
    }
    if (final) {
      const { firstKey, nextKey } = this.staging;
      const live = await this.keysOf([...flushed.values()].map(({ stored }) => stored));
      const replaced = await this.keysOf([...flushed.keys()].map((run) => snapshot.state(run).stored));
      const dead = [...replaced].filter((key) => key >= firstKey && key < nextKey && !live.has(key));
      for (const key of dead) this.access.cache.evict(key);
      this.staging.discard(dead);
    }
    this.staging.startWriting();
    return snapshot.replace(flushed);
  }

  /** Stores the manifest that follows `base`, unless another has been stored since. */
  async publish(base: Version, publication: Publication, blobs?: StagedBlobs): Promise<CommitOutcome> {
    const { journal } = this;
    const entry = entryOf(base, publication, journal);
    const logged = journal.tail.filter(({ last }) => last <= base.commit);
    const manifest = await this.manifestAfter(base, stateOf(base, publication), entry ? [...logged, entry] : logged);
    const { live, dead, unused } = await this.classifyKeys(base.generation.manifest, logged, manifest);
    const trim = publication.kind === 'checkpoint' && publication.trim;
    let laterTrims: number[] = [];
    const content = encodeManifest(manifest);
    await this.staging.drain();

    return journal.compareAndSwap({
      base,
      tables: TABLES,
      entryId: entry?.id,
      write: async (tx, head) => {
        if (head.generation !== base.generation.number) return undefined;
        const generation = head.generation + 1;
        const leaseTable = await readLeaseTable(tx);
        this.lease.removeFrom(leaseTable);
        blobs?.handOver(tx, leaseTable, live);
        // A long job can bring back blocks of its base that other checkpoints have retired since.
        for (const list of leaseTable.retired) list.keys = toRanges(keysIn(list.keys).filter((key) => !live.has(key)));
        leaseTable.retired.push({ generation, keys: toRanges(dead) });
        this.leftGarbage = deleteRetired(tx, leaseTable, journal.oldestRead);
        for (const range of toRanges(unused)) tx.delete('blocks', ...range);
        writeLeaseTable(tx, leaseTable, head.format);
        writeManifest(tx, content);
        const listed = this.leases.listedByFeeds(leaseTable);
        laterTrims = trimSteps(logged, trim ? base.commit : Math.min(listed, lastCommitToTrim(logged, base.commit)));
        deleteLogThrough(tx, laterTrims.splice(0, 1)[0]);
        if (!entry) return { ...head, generation };
        // Commits that skip the log are logged as well, under the watermark, if another tab's feed has to list them.
        const isListed = publication.kind === 'commits' && listed < Infinity;
        const stored = isListed ? { ...entry, isBulk: false, commits: publication.commits } : entry;
        writeEntry(tx, head.id, entry.last, encodeEntry(stored));
        return { ...head, generation, commit: entry.last, uids: journal.uids.free, turn: undefined };
      },
      onSuccess: (head) => {
        this.lease.detach();
        this.trimStepsLeft = laterTrims;
        for (const key of [...dead, ...unused]) this.access.cache.evict(key);
        journal.install(head, manifest, (before, after) => transitionsOf(before, after, publication, entry));
      },
    });
  }

  private async flushedState(state: RunState): Promise<RunState> {
    return this.flushedAhead.get(state) ?? { stored: await flushRun(state, this.access, this.staging), layers: [] };
  }

  private async manifestAfter(base: Version, state: GraphState, entries: readonly LogEntry[]): Promise<Manifest> {
    const snapshot = await this.flush(state.snapshot, state.snapshot.dirty.keys());
    const runs = new Map<string, StoredRun>();
    for (const [run, { stored }] of snapshot.runs()) if (stored) runs.set(run, stored);
    const recent = [...base.generation.manifest.recent, ...entries.map(({ first, id }) => ({ first, id }))];
    const watermark = entries.at(-1)?.last ?? base.commit;
    const [{ databaseId }, nextUid] = [base.generation, this.journal.uids.free.next];
    return { watermark, catalog: state.catalog, recent: recent.slice(-RECENT_IDS), runs, databaseId, nextUid };
  }

  /** Among the runs that differ: the keys in use now, those no longer in use, and those staged in vain. */
  private async classifyKeys(before: Manifest, logged: readonly LogEntry[], after: Manifest) {
    const only = (these: Manifest, those: Manifest) =>
      [...these.runs].flatMap(([name, run]) => (those.runs.get(name)?.ref.id === run.ref.id ? [] : [run]));
    const live = await this.keysOf(only(after, before));
    const owned = await this.keysOf(only(before, after), true);
    const isBlobLogged = logged.some(({ commits }) =>
      commits.some(({ batch }) => batch.some(({ run }) => run === BLOBS_RUN)),
    );
    if (isBlobLogged || before.runs.get(BLOBS_RUN) !== after.runs.get(BLOBS_RUN)) {
      for (const key of await ownedBlobKeys(after, [], this.access)) live.add(key);
      for (const key of (await unlessCorrupt(() => ownedBlobKeys(before, logged, this.access))) ?? []) owned.add(key);
    }
    const dead = [...owned].filter((key) => !live.has(key));
    const unused = keysIn([[this.staging.firstKey, this.staging.nextKey - 1]]).filter((key) => !live.has(key));
    return { live, dead, unused };
  }

  private async keysOf(runs: readonly (StoredRun | undefined)[], tolerant = false): Promise<Set<number>> {
    const keys = new Set<number>();
    for (const run of runs) {
      if (!run) continue;
      keys.add(run.ref.id);
      const read = () => recordKeys(run, this.access);
      // Damage must not prevent dropping or rebuilding a run. `compact` finds the blocks that this leaves behind.
      for (const key of (await (tolerant ? unlessCorrupt(read) : read())) ?? []) keys.add(key);
    }
    return keys;
  }
}

function stateOf(base: Version, publication: Publication): GraphState {
  if (publication.kind === 'bulk') return publication.state;
  return (publication.kind === 'commits' && publication.commits.at(-1)?.state) || base;
}

function entryOf(base: Version, publication: Publication, journal: Journal): LogEntry | undefined {
  if (publication.kind === 'checkpoint') return undefined;
  const isOne = publication.kind === 'bulk';
  const runs = isOne ? publication.runs : publication.commits.flatMap(({ batch }) => batch.map(({ run }) => run));
  const last = base.commit + (isOne ? 1 : publication.commits.length);
  const commits = [{ batch: batchOfRunNames(runs) }];
  const [id, nextUid] = [journal.newEntryId(), journal.uids.free.next];
  return { id, first: base.commit + 1, last, nextUid, isBulk: true, commits, bytes: 0 };
}

function transitionsOf(
  first: Version,
  last: Version,
  publication: Publication,
  entry: LogEntry | undefined,
): Transition[] {
  if (publication.kind === 'commits') {
    let after = first;
    return publication.commits.map(({ state, batch, origin }, i, { length }) => {
      const before = after;
      after = i + 1 < length ? nextVersion(before, state) : last;
      return { before, after, local: true, batch, origin };
    });
  }
  return entry ? [{ before: first, after: last, local: true, gap: 'bulk', batch: entry.commits[0].batch }] : [];
}

/** Divides the deleting of the log up to commit `through` into steps, and gives the last commit of each. */
function trimSteps(entries: readonly LogEntry[], through: number): number[] {
  const steps: number[] = [];
  let stepBytes = 0;
  for (const { first, last, bytes } of entries) {
    if (last > through) break;
    if (stepBytes > 0 && stepBytes + bytes > TRIM_STEP_BYTES) {
      steps.push(first - 1);
      stepBytes = 0;
    }
    stepBytes += bytes;
  }
  return [...steps, through];
}

/** The last commit whose log entry is deleted. Later entries stay, within `KEPT_ENTRIES` and `KEPT_BYTES`. */
function lastCommitToTrim(entries: readonly LogEntry[], watermark: number): number {
  let bytes = 0;
  for (const entry of entries.slice(-KEPT_ENTRIES).reverse()) {
    if ((bytes += entry.bytes) > KEPT_BYTES) break;
    watermark = entry.first - 1;
  }
  return watermark;
}
