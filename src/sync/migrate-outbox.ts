// Brings the outbox along when the synced schema changes. Each record keeps its place and its name, so a receipt that
// the server gave it in the old version still covers it.
//
// Renames carry over. Where a record changed a field that a step read, it gets the step's result on the node as that record
// left it. What cannot be carried over in either way is stored as a problem.

import type { NodeKey, SyncChange, SyncedField } from '../contract/sync-data.js';
import type { PushedWrite } from '../contract/sync-protocol.js';
import type { Graph } from '../graph/graph.js';
import { toUids } from '../posting/uids.js';
import { addWholeField } from './fact-intents.js';
import { holdBlobs, OUTBOX_BLOBS_RUN, releaseBlobs } from './held-blobs.js';
import { Intents } from './intents.js';
import { findKeys, findUids, nodeId, nodesNamedBy } from './node-keys.js';
import { changesOf, removeRecords, replaceRecords, scanOutbox, writeOf, type OutboxRecord } from './outbox.js';
import { packChanges } from './pack.js';
import { addProblems, type NewProblem } from './problems.js';
import type { BulkOutbox } from './queue-bulk.js';
import { indexSchema } from './schema-index.js';
import type { FieldMapping, SchemaMapping } from './schema-mapping.js';
import { resultsOf, StepResults, type Rehearse } from './step-results.js';

const RECORDS_PER_BATCH = 500;
const UNMIGRATED =
  'These changes were pending when the app was upgraded, and could not be carried over to its new schema.';

type ChangeToField = Extract<SyncChange, { field: string }>;

/** A node that the old changes name. `uid` is 0 if it is not on this device any more. */
interface MigratedNode {
  readonly name: NodeKey | undefined;
  readonly uid: number;
}

interface MigratedChanges {
  readonly carried: readonly SyncChange[];
  /** The old changes that have to be reported. */
  readonly lost: readonly SyncChange[];
}

/** `before` has the outbox and the data in the old schema. */
export async function migrateOutbox(
  outbox: BulkOutbox,
  before: Graph,
  mapping: SchemaMapping,
  rehearse?: Rehearse,
): Promise<void> {
  const createdAt = new Map<string, number>();
  for await (const record of scanOutbox(before)) {
    for (const change of changesOf(record)) if (change.op === 'create') createdAt.set(nodeId(change), record.position);
  }
  const results = await StepResults.of(before, outbox.draft.graph, mapping, rehearse);
  const migration = new OutboxMigration(outbox, before, mapping, results, createdAt);
  const batch: OutboxRecord[] = [];
  for await (const record of scanOutbox(before)) {
    if (batch.push(record) === RECORDS_PER_BATCH) await migration.migrate(batch.splice(0));
  }
  await migration.migrate(batch);
}

class OutboxMigration {
  /** The nodes of the present batch, by their old names. */
  private readonly nodes = new Map<string, MigratedNode>();

  constructor(
    private readonly outbox: BulkOutbox,
    private readonly before: Graph,
    private readonly mapping: SchemaMapping,
    private readonly results: StepResults,
    /** By its old name, the position of the last record that makes a node. */
    private readonly createdAt: ReadonlyMap<string, number>,
  ) {}

  async migrate(records: readonly OutboxRecord[]): Promise<void> {
    const { draft } = this.outbox;
    const old = records.map(changesOf);
    await this.lookUp(old.flat());
    const migrated: (readonly SyncChange[])[] = [];
    const problems: NewProblem[] = [];
    for (const [i, { position }] of records.entries()) {
      const { carried, lost } = await this.migrateChanges(old[i], position);
      migrated.push(carried);
      if (lost.length) problems.push({ code: 'unmigrated', message: UNMIGRATED, changes: lost });
    }
    // A problem takes hold of its blobs before its write lets go of them.
    await addProblems(draft, problems, this.mapping.old.catalog);
    const writes = new Map<number, PushedWrite>();
    await releaseBlobs(
      draft,
      OUTBOX_BLOBS_RUN,
      records.map(({ position }) => position),
    );
    for (const [i, record] of records.entries()) {
      if (migrated[i].length) writes.set(record.position, { ...writeOf(record), changes: packChanges(migrated[i]) });
      await holdBlobs(draft, OUTBOX_BLOBS_RUN, record.position, migrated[i]);
    }
    replaceRecords(draft, writes);
    await removeRecords(
      draft,
      records.filter(({ position }) => !writes.has(position)),
    );
    await this.outbox.spill();
  }

  private async lookUp(changes: readonly SyncChange[]): Promise<void> {
    const { mapping, nodes } = this;
    const named = [...new Map(changes.flatMap(nodesNamedBy).map((node) => [nodeId(node), node])).values()];
    const uids = await findUids(this.before, mapping.old.schema, named);
    const keys = await findKeys(this.outbox.draft.graph, mapping.next.schema, toUids(uids));
    nodes.clear();
    for (const [i, node] of named.entries()) {
      const [type, current] = [mapping.type(node.type), keys.get(uids[i])];
      const name = type && (current ?? { type: type.name, key: node.key });
      nodes.set(nodeId(node), { name, uid: current ? uids[i] : 0 });
    }
  }

  private async migrateChanges(changes: readonly SyncChange[], position: number): Promise<MigratedChanges> {
    const { mapping } = this;
    const { graph } = this.outbox.draft;
    const carried: SyncChange[] = [];
    const lost = new Set<SyncChange>();
    const wanted = new Map<Graph, WantedFields>();
    for (const change of changes) {
      const { name, uid = 0 } = this.nodes.get(nodeId(change)) ?? {};
      if (!name) continue;
      if ('field' in change) {
        const mapped = mapping.field(change.type, change.field);
        carried.push(...this.renamed(change, name, mapped));
        if (mapping.isUntraced(mapped)) lost.add(change);
      } else carried.push({ op: change.op, ...name });
      const isDefault = change.op === 'create' || ('isDefault' in change && change.isDefault === true);
      for (const field of resultsOf(change, mapping)) {
        let source = this.results.sourceOf(position, change, field);
        if (!source && 'field' in change) lost.add(change);
        // The server would reject a new node without it, and every later write to that node too.
        if (change.op === 'create' && field.required) source ??= { uid };
        if (!source) continue;
        const from = source.rehearsed ?? graph;
        const own = wanted.get(from) ?? new WantedFields();
        own.want(source.uid, field, isDefault);
        wanted.set(from, own);
      }
    }
    for (const [from, own] of wanted)
      for (const change of await this.changesOfResults(from, own, position)) carried.push(change);
    return { carried, lost: carried.length ? [...lost] : changes };
  }

  /** The same change in the new schema, if it still has a meaning there. */
  private renamed(change: ChangeToField, node: NodeKey, { from, to }: FieldMapping): SyncChange[] {
    if (!to || (change.lang && !to.lang)) return [];
    const nameOf = (other: NodeKey) => this.nodes.get(nodeId(other))?.name;
    const place = { ...node, field: to.name };
    if (change.op === 'increment') return to.list ? [] : [{ ...change, ...place }];
    if (change.op === 'move') {
      const [value, before = null] = [nameOf(change.value), change.before && nameOf(change.before)];
      return to.ordered && value ? [{ ...change, ...place, value, before }] : [];
    }
    // A digest is of the value's text, which differs between types.
    const unseen = (to.type !== from.type || to.list) && { saw: undefined };
    if (change.op === 'clear') return [{ ...change, ...place, ...unseen }];
    const value = typeof change.value === 'string' ? change.value : nameOf(change.value);
    if (value === undefined) return [];
    const renamed = { ...change, ...place, ...unseen, value };
    if (change.op !== 'set' || !to.list) return [renamed];
    return [...(change.isDefault ? [] : [{ op: 'clear' as const, ...place }]), { ...renamed, op: 'add' }];
  }

  /** Gives the wanted fields what they hold in the graph. */
  private async changesOfResults(
    graph: Graph,
    results: WantedFields,
    position: number,
  ): Promise<readonly SyncChange[]> {
    const { schema } = this.mapping.next;
    const intents = new Intents();
    // The loop also visits the nodes that it adds.
    for (const [uid, fields] of results.fields) {
      for (const [field, isDefault] of fields) {
        const { predicate, list, type } = field;
        if (!isDefault && list) intents.change({ op: 'clear', uid, predicate }, type === 'uid');
        const facts = await addWholeField(intents, graph, field, Uint32Array.of(uid), isDefault);
        if (!isDefault && !list && !facts.some(({ lang }) => !lang))
          intents.change({ op: 'clear', uid, predicate }, type === 'uid');
        const targets = toUids(facts.flatMap(({ value }) => (value.type === 'uid' ? value.value : [])));
        for (const [target, node] of await this.unknownToServer(graph, targets, position)) {
          if (results.made.has(target)) continue;
          results.made.add(target);
          intents.create(target, node.type);
          for (const own of indexSchema(schema).type(node.type).fields) results.want(target, own, true);
        }
      }
    }
    return (await intents.named(graph, graph, schema, { keepsLocalEdges: true, isBlind: true })).changes;
  }

  /** Those of the nodes that a step has made on this device, or that only a later record makes. */
  private async unknownToServer(graph: Graph, uids: Uint32Array, position: number): Promise<[number, NodeKey][]> {
    if (!uids.length) return [];
    const old = await findKeys(this.before, this.mapping.old.schema, uids);
    const current = await findKeys(graph, this.mapping.next.schema, uids);
    return [...current].filter(([uid]) => {
      const node = old.get(uid);
      return !node || (this.createdAt.get(nodeId(node)) ?? 0) > position;
    });
  }
}

/** The fields of one graph in which a record has to bring the steps' results. */
class WantedFields {
  /** For each node and field, whether the result counts as a default, which goes only to a node that the record makes. */
  readonly fields = new Map<number, Map<SyncedField, boolean>>();
  /** The targets of those results that the record has to make. */
  readonly made = new Set<number>();

  want(uid: number, field: SyncedField, isDefault: boolean): void {
    if (!uid) return;
    const own = this.fields.get(uid) ?? new Map<SyncedField, boolean>();
    this.fields.set(uid, own.set(field, isDefault && own.get(field) !== false));
  }
}
