import { GraphError } from '../base/errors.js';
import type { Schema } from '../dql/schema-tree.js';
import { holdsBlobs } from '../contract/blob.js';
import { factsWithoutBlob } from '../graph/blob-content.js';
import { isNew, type Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { BlobJob } from '../journal/blob-job.js';
import type { Journal } from '../journal/journal.js';
import type { LeaseManager } from '../journal/leases.js';
import type { UidAllocator } from '../journal/uid-allocator.js';
import { alterSchema, dropAll } from '../mutation/alter.js';
import { applyEdits } from '../mutation/apply.js';
import { Edits } from '../mutation/edits.js';
import { checkLossless, missingSchema } from '../mutation/ensure.js';
import { finishWrite } from '../mutation/finish.js';
import { uidsTaken, type BulkWrite } from './bulk-write.js';
import type { BackupMigration, BatchOptions, ImportingApp, Loader } from './loader.js';

/** Writes an import into a bulk job, and keeps its uids apart from those that others take meanwhile. */
export class BulkLoader implements Loader {
  highestKept = 0;
  /** The reserved uids that are still unused. */
  private next = 0;
  private end = 0;
  private used = 0;
  /** Where the import left the allocator, and the first uid that anyone else has taken since it began. */
  private lastAllocatorPosition: number;
  private firstForeignUid = Infinity;
  /** Predicates with an id from here on are the import's own. */
  private readonly firstOwnId: number;
  private readonly mayLackKey = new Set<string>();

  constructor(
    private readonly bulk: BulkWrite,
    private readonly journal: Journal,
    private readonly leases: LeaseManager,
    private readonly wasEmpty: boolean,
    private readonly app: ImportingApp,
  ) {
    this.firstOwnId = bulk.draft.catalog.nextId;
    // Open transactions have taken uids for nodes that they have not committed yet.
    const { free, tentative } = journal.uids;
    this.lastAllocatorPosition = Math.min(free.next, ...[...tentative].map(({ uids }) => uids.at(0) ?? Infinity));
  }

  get graph(): Graph {
    return this.bulk.draft.graph;
  }

  get untouched(): boolean {
    return this.wasEmpty && this.lastAllocatorPosition === this.journal.uids.free.next;
  }

  newUid(): number {
    if (this.next === this.end) throw new GraphError('internal', 'The import used more uids than it reserved.');
    this.used++;
    return this.next++;
  }

  async reserve(count: number): Promise<void> {
    if (this.end - this.next >= count) return;
    const size = Math.max(count, this.used);
    let first = 0;
    await this.storeUids((uids) => (first = uids.allocate(size)));
    if (first !== this.end) this.next = first;
    this.end = first + size;
    this.bulk.ownUids.push([first, this.end - 1]);
  }

  async keepUids(highest: number, each: Uint32Array): Promise<void> {
    const isHigher = highest > this.highestKept;
    if (!isHigher && highest < this.journal.uids.free.next) return;
    const room = this.end - this.next;
    const isReserved = (uid: number) => uid >= this.next && uid < this.end;
    if (isHigher ? highest >= this.next : each.some(isReserved)) this.next = this.end;
    this.highestKept = highest;
    await this.storeUids((uids) => {
      // A very high uid leaves the lower ones free, so each of those that is used has to be noted.
      if (!uids.markUsedUpTo(highest)) for (const uid of [highest, ...each]) uids.markUsed(uid);
    });
    await this.reserve(room);
  }

  async alter(schema: Schema, inferred?: readonly string[]): Promise<void> {
    await alterSchema(this.bulk.draft, schema, { spill: () => this.bulk.spillAndYield(true) }, inferred);
  }

  allowMissingKeys(types: readonly string[]): void {
    for (const type of types) this.mayLackKey.add(type);
  }

  async addBlobs(blobs: readonly Blob[]): Promise<void> {
    await (this.bulk.blobs ??= new BlobJob(this.journal, this.leases)).add(blobs, this.graph.task);
  }

  /** Deletes the references to blobs that neither the database nor the file has, and returns how many there were. */
  async dropMissingBlobs(): Promise<number> {
    // A sync server may have the bytes. If not, it rejects the nodes that name them.
    if (this.graph.state.catalog.synced || !this.graph.predicates().some(holdsBlobs)) return 0;
    const facts = await factsWithoutBlob(this.graph, await this.bulk.availableBlobs());
    const edits = new Edits();
    for (const { predicate, uid, value, lang } of facts) edits.of(predicate).delete(uid, value, lang);
    await applyEdits(this.bulk.draft, edits);
    return facts.length;
  }

  dropAll(): Promise<void> {
    dropAll(this.bulk.draft);
    this.bulk.replacesAll = true;
    return Promise.resolve();
  }

  admitBackup(version: number): BackupMigration | undefined {
    const { draft } = this.bulk;
    const { appVersion } = draft.catalog;
    const { migrate } = this.app;
    if (version === appVersion) return undefined;
    if (migrate && version < appVersion) return migrate;
    if (migrate || !isNew(draft.catalog)) {
      const problem = `The backup is in version ${version} of the app, and the database in version ${appVersion}.`;
      const advice = `Restore it through a handle that is opened with version ${Math.max(version, appVersion)}.`;
      throw new GraphError('outdated', `${problem} ${advice}`);
    }
    draft.setState({ catalog: draft.catalog.with({ appVersion: version }) });
    return undefined;
  }

  async ensureSchema(): Promise<void> {
    for (const schema of this.app.schemas) {
      const missing = missingSchema(this.graph, schema, 'Restoring');
      await checkLossless(this.graph, missing, 'Restoring');
      await this.alter(missing);
    }
  }

  async write(edits: Edits, { verbatim, singleValued, keepsBoth, onReplaced }: BatchOptions): Promise<void> {
    const { draft, ownUids } = this.bulk;
    const widens = ({ id }: Predicate) => id >= this.firstOwnId;
    const becomesList = (predicate: Predicate, subject: number, again: boolean) => {
      if (predicate.inferred && (widens(predicate) ? !singleValued.has(predicate.name) : keepsBoth(predicate.name)))
        return true;
      // If the import made the node, the value that is replaced came from an earlier batch.
      if (again || ownUids.some(([from, to]) => subject >= from && subject <= to)) onReplaced(predicate.name);
      return false;
    };
    await applyEdits(draft, edits, { verbatim, widens, becomesList: verbatim ? undefined : becomesList });
    await finishWrite(draft, { isPartial: true, mayLackKey: this.mayLackKey });
    await this.bulk.spillAndYield();
  }

  /** Checks the constraints that a batch left broken. It has to follow the last `write`. */
  finish(): Promise<void> {
    return finishWrite(this.bulk.draft);
  }

  /** Refuses to go on once a uid that the file may name has gone to another node, since the two would become one. */
  private storeUids(use: (uids: UidAllocator) => void): Promise<void> {
    const { uids } = this.journal;
    return this.journal.storeUids(() => {
      if (uids.free.next !== this.lastAllocatorPosition)
        this.firstForeignUid = Math.min(this.firstForeignUid, this.lastAllocatorPosition);
      if (this.firstForeignUid <= this.highestKept && !this.bulk.replacesAll) throw uidsTaken();
      use(uids);
      this.lastAllocatorPosition = uids.free.next;
    });
  }
}
