// The commit protocol. Tabs share nothing but the store, and no tab leads. A tab prepares commits on the version that it
// knows. Then, in one storage transaction, it reads the head, and writes a log entry and a new head only if the head is
// still that version's. Otherwise it catches up from the log and prepares the commits again.
//
// Invariants:
// 1. The database is the manifest's blocks, plus the log entries from the manifest's watermark up to `head.commit`.
// 2. Commit numbers have no gaps, and `head.generation` rises with every new manifest.
// 3. Every write transaction reads the head first. So it notices a cleared database and a newer format.
// 4. Nothing is acknowledged, or visible in `current`, until its storage transaction has completed.
// 5. A write whose connection broke is never sent blindly again. The id of the entry after its base shows its outcome.
//
// Locks are taken in this order, and any may be skipped:
// 1. `TransactionRunner.retryMutex` orders the reruns of this tab's transactions.
// 2. `Writer.lock` orders this tab's commits. Only its holder asks for writer priority over other tabs.
// 3. `Checkpointer.exclusively` is held by whoever in this tab is about to replace the manifest.
// 4. `Journal.mutex` guards `current` and `tail`. No block is read under it, since a missing block starts a catch-up.
// 5. A storage transaction is the only lock that tabs share. It awaits nothing but its own requests.
//
// flush-job.ts has the protocol for replacing the manifest, and leases.ts the one for keeping and deleting blocks.

import { Listeners, Mutex } from '../base/async.js';
import type { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { blobKeys, blobsStoredBy } from '../graph/blobs.js';
import type { GraphState } from '../graph/graph.js';
import { FORMAT_VERSION } from '../storage/envelope.js';
import { TABLES, type Store, type TableName, type WriteTransaction } from '../storage/store.js';
import { outcomeUnknown, storageCleared } from './errors.js';
import { readLeaseTable, writeLeaseTable, type StagedBlobs } from './lease-table.js';
import { applyCommit, encodeEntry, writeEntry, type Commit, type LogEntry } from './log.js';
import type { Manifest } from './manifest.js';
import { mustWait, randomId, readHead, writeHead, type FreeUids, type Head } from './meta.js';
import { loadState, versionOf, type StoredState } from './stored-state.js';
import { UidAllocator } from './uid-allocator.js';
import { tryUpgrade } from './upgrade.js';
import { nextVersion, replay, type Generation, type Transition, type Version } from './version.js';

export interface JournalOptions {
  readonly parts: Parts;
  readonly cacheBytes: number;
  readonly readOnly: boolean;
}

/** A commit with the state that it leads to. */
export interface PreparedCommit extends Commit {
  readonly state: GraphState;
}

/**
 * After `conflict`, the work was done on an old version, and the journal has caught up. After `wait`, another tab has
 * writer priority.
 */
export type CommitOutcome = 'done' | 'conflict' | 'wait';

/** A conditional write that moves the head. */
export interface HeadUpdate {
  readonly base: Version;
  readonly tables: readonly TableName[];
  /** The id of the log entry that it writes, if it commits anything. Otherwise other commits do not matter to it. */
  readonly entryId?: number;
  /** Issues the writes and returns the new head. Returning undefined gives up with `conflict`. */
  write(tx: WriteTransaction, head: Head): Head | undefined | Promise<Head | undefined>;
  /** Updates this tab's state once the transaction has committed. */
  onSuccess(head: Head): void;
}

/** This tab's view of the stored database, and the only way to move its head. */
export class Journal {
  current: Version;
  /** The log entries above the watermark. */
  tail: LogEntry[] = [];
  /** Their size together. */
  tailBytes = 0;
  readonly uids: UidAllocator;
  /** Identifies this tab when it holds writer priority. */
  readonly owner = randomId();
  readonly transitions = new Listeners<Transition>();
  /** Fires after this tab has moved the head. */
  readonly written = new Listeners<void>();
  /** Fires after this tab has moved on to another manifest. */
  readonly installed = new Listeners<void>();
  /** Fires when the last reader of an outdated generation has finished. */
  readonly released = new Listeners<void>();
  /** Once set, every write fails with it. Writers look after catching up, so none lands on another version of the app. */
  refusal: GraphError | undefined;
  private readonly mutex = new Mutex();
  private readonly superseded = new Set<Generation>();
  /** The log entry that may or may not be stored, since the connection failed while it was being written. */
  private inDoubtEntryId: number | undefined;
  private lastEntryId = randomId();

  private constructor(
    readonly store: Store,
    private readonly options: JournalOptions,
    state: StoredState,
  ) {
    this.current = this.startFrom(state);
    this.uids = new UidAllocator(state.head.uids);
  }

  static async open(store: Store, options: JournalOptions): Promise<{ journal: Journal; created: boolean }> {
    const { state, created } = await loadState(store, options.readOnly, options.parts);
    return { journal: new Journal(store, options, state), created };
  }

  /** The oldest generation that anything in this tab still reads. */
  get oldestRead(): number {
    const read = [...this.superseded, this.current.generation].filter(({ readers }) => readers > 0);
    return Math.min(...read.map(({ number }) => number));
  }

  /** Keeps this tab's own checkpoints from deleting a version's blocks until `unpin`. */
  pin({ generation }: Version): void {
    if (generation.readers++ === 0 && generation !== this.current.generation) this.superseded.add(generation);
  }

  unpin({ generation }: Version): void {
    if (--generation.readers === 0 && this.superseded.delete(generation)) this.released.emit();
  }

  newEntryId(): number {
    return ++this.lastEntryId;
  }

  /** Catches up with whatever other tabs have stored. */
  catchUp(onStart?: () => void): Promise<Version> {
    return this.mutex.run(() => {
      onStart?.();
      return this.catchUpLocked();
    });
  }

  /** Moves a database of an older format to the current one. Every write starts with this. */
  async upgradeFormat(): Promise<void> {
    if (this.current.generation.format === FORMAT_VERSION) return;
    await tryUpgrade(this.store, this.current);
    await this.catchUp();
    if (this.current.generation.format === FORMAT_VERSION) this.written.emit();
    else await this.upgradeFormat();
  }

  /** Logs commits that were prepared on `base`, if nothing else has been committed since. */
  append(base: Version, prepared: readonly PreparedCommit[], blobs?: StagedBlobs): Promise<CommitOutcome> {
    const commits = prepared.map(({ catalogChange, batch, origin }) => ({ catalogChange, batch, origin }));
    const last = base.commit + commits.length;
    const [id, nextUid] = [this.newEntryId(), this.uids.free.next];
    const entry = { id, first: base.commit + 1, last, nextUid, isBulk: false, commits };
    const content = encodeEntry(entry);
    return this.compareAndSwap({
      base,
      tables: blobs ? TABLES : ['meta', 'log'],
      entryId: entry.id,
      write: async (tx, head) => {
        if (blobs) {
          const leaseTable = await readLeaseTable(tx);
          blobs.handOver(tx, leaseTable, blobKeys(commits.flatMap(({ batch }) => blobsStoredBy(batch))));
          writeLeaseTable(tx, leaseTable, head.format);
        }
        writeEntry(tx, head.id, last, content);
        return { ...head, commit: last, uids: this.uids.free, turn: undefined };
      },
      onSuccess: () => {
        this.extendTail({ ...entry, bytes: content.length });
        const sameBlocks = this.current.generation === base.generation;
        for (const commit of prepared) this.advanceByCommit(commit, true, sameBlocks ? commit.state : undefined);
      },
    });
  }

  /** For writes that changed nothing on `base`: checks that it is the latest, and stores any uids that they gave out. */
  async confirmLatest(base: Version, withUids: boolean): Promise<CommitOutcome> {
    if (!withUids || sameUids(this.uids.free, base.uids))
      return sameCommit(await this.catchUp(), base) ? 'done' : 'conflict';
    return this.compareAndSwap({
      base,
      tables: ['meta'],
      write: (_, head) => (isAt(head, base) ? { ...head, uids: this.uids.free } : undefined),
      onSuccess: () => undefined,
    });
  }

  /**
   * Tells other tabs, without a commit, of the uids that `use` takes from this tab's allocator. It runs inside the
   * transaction, so that no stream of commits can keep getting in first. Only its last run counts.
   */
  async storeUids(use: () => void): Promise<void> {
    await this.compareAndSwap({
      base: this.current,
      tables: ['meta'],
      write: (_, head) => {
        this.uids.onObserved(head.uids);
        use();
        return { ...head, uids: this.uids.free };
      },
      onSuccess: () => undefined,
    });
  }

  /** Runs a conditional write exactly once, however often the connection fails. */
  async compareAndSwap(update: HeadUpdate): Promise<CommitOutcome> {
    await this.upgradeFormat();
    return this.mutex.run(async () => {
      const { base, entryId } = update;
      let sent = false;
      let found: FreeUids | undefined;
      let outcome: Head | 'conflict' | 'wait';
      try {
        outcome = await this.store.write(update.tables, async (tx) => {
          const head = await readHead(tx);
          if (head?.id !== base.generation.databaseId) return 'conflict';
          if (entryId !== undefined) {
            if (!isAt(head, base)) return 'conflict';
            if (mustWait(head, this.owner)) return 'wait';
          }
          const next = await update.write(tx, head);
          if (!next) return 'conflict';
          writeHead(tx, next);
          found = head.uids;
          sent = true;
          return next;
        });
      } catch (error) {
        // After a lost connection, even an attempt that failed cleanly may have come after one that got through.
        if (sent && (await this.wasCommitted(update, error))) return 'done';
        throw error;
      }
      if (outcome === 'wait') return outcome;
      if (outcome === 'conflict') return (await this.wasCommitted(update, undefined, sent)) ? 'done' : outcome;
      if (outcome.uids !== found) {
        this.uids.onStored(outcome.uids);
        this.current = { ...this.current, uids: outcome.uids };
      }
      update.onSuccess(outcome);
      this.written.emit();
      return 'done';
    });
  }

  /** Moves on to a manifest. Entries above its watermark stay over it. */
  install(head: Head, manifest: Manifest, transitions?: (before: Version, after: Version) => Transition[]): void {
    const before = this.current;
    if (before.generation.readers) this.superseded.add(before.generation);
    const generation = { ...before.generation, number: head.generation, format: head.format, manifest, readers: 0 };
    this.setTail(this.tail.filter((entry) => entry.last > manifest.watermark));
    this.current = replay(generation, this.tail, before.uids);
    for (const transition of transitions?.(before, this.current) ?? []) this.transitions.emit(transition);
    this.installed.emit();
  }

  /** Catches up, and finds out whether an entry that may have been `sent` is among the stored ones. */
  private async wasCommitted({ base, entryId }: HeadUpdate, failure: unknown, sent = true): Promise<boolean> {
    const inDoubt = sent && entryId !== undefined;
    this.inDoubtEntryId = inDoubt ? entryId : undefined;
    try {
      await this.catchUpLocked();
    } catch (error) {
      throw inDoubt ? outcomeUnknown(failure ?? error) : (failure ?? error);
    }
    const { databaseId, manifest } = this.current.generation;
    if (databaseId !== base.generation.databaseId) throw storageCleared();
    if (!inDoubt || this.current.commit === base.commit) return false;
    const successor = [...manifest.recent, ...this.tail].find(({ first }) => first === base.commit + 1);
    if (!successor) throw outcomeUnknown(failure);
    if (successor.id === entryId) this.written.emit();
    return successor.id === entryId;
  }

  private async catchUpLocked(): Promise<Version> {
    const { state } = await loadState(this.store, this.options.readOnly, this.options.parts, this.current);
    const { head, manifest, entries } = state;
    if (head.id !== this.current.generation.databaseId) return this.reset(state);
    this.uids.onObserved(head.uids);
    if (!sameUids(head.uids, this.current.uids)) this.current = { ...this.current, uids: head.uids };

    const known = this.current.commit;
    const unseen = entries.filter(({ last }) => last > known);
    if (head.generation !== this.current.generation.number) {
      // The last entries under the watermark are kept for a while, so that commits can be followed across a checkpoint.
      const covered = unseen.filter(({ last }) => last <= manifest.watermark);
      while (covered[0]?.first === this.current.commit + 1 && !covered[0].isBulk)
        this.applyEntries(covered.splice(0, 1));
      this.install(head, manifest, (before, after) => gapTransitions(before, after, covered));
    }
    this.applyEntries(unseen.filter(({ last }) => last > manifest.watermark));
    return this.current;
  }

  private applyEntries(entries: readonly LogEntry[]): void {
    for (const entry of entries) {
      this.extendTail(entry);
      for (const commit of entry.commits) this.advanceByCommit(commit, entry.id === this.inDoubtEntryId);
    }
  }

  private setTail(entries: readonly LogEntry[]): void {
    [this.tail, this.tailBytes] = [[], 0];
    for (const entry of entries) this.extendTail(entry);
  }

  private extendTail(entry: LogEntry): void {
    this.tail.push(entry);
    this.tailBytes += entry.bytes;
  }

  private advanceByCommit(commit: Commit, local: boolean, state = applyCommit(this.current, commit)): void {
    const before = this.current;
    this.current = nextVersion(before, state);
    this.transitions.emit({ before, after: this.current, local, batch: commit.batch, origin: commit.origin });
  }

  private reset(state: StoredState): Version {
    const before = this.current;
    this.superseded.clear();
    this.uids.reset(state.head.uids);
    this.current = this.startFrom(state);
    const gap = before.generation.databaseId ? 'cleared' : 'missed';
    this.transitions.emit({ before, after: this.current, local: false, gap, batch: [] });
    this.installed.emit();
    return this.current;
  }

  private startFrom(state: StoredState): Version {
    this.setTail(state.entries);
    return versionOf(state, this.store, this.options.cacheBytes, () => this.catchUp());
  }
}

/** Makes one transition for the commits that cannot be replayed. `entries` are those of them that the log still has. */
function gapTransitions(before: Version, after: Version, entries: readonly LogEntry[]): Transition[] {
  if (after.commit === before.commit) return [];
  const complete = entries[0]?.first === before.commit + 1;
  const batch = entries.flatMap((entry) => entry.commits.flatMap((commit) => commit.batch));
  return [{ before, after, local: false, gap: complete ? 'bulk' : 'missed', batch }];
}

export function sameCommit(a: Version, b: Version): boolean {
  return a.commit === b.commit && a.generation.databaseId === b.generation.databaseId;
}

function isAt(head: Head, base: Version): boolean {
  return head.commit === base.commit && sameUids(head.uids, base.uids);
}

function sameUids(a: FreeUids, b: FreeUids): boolean {
  return a.next === b.next && a.ceiling === b.ceiling;
}
