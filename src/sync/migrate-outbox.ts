// Brings the outbox along when the synced schema changes. Each record keeps its place and its name, so a receipt that
// the server gave it in the old version still covers it.
//
// Renames carry over. A step cannot be run again on a pending value, so where a record changed a field that a step read,
// the record gets what the step has left on this device instead.

import type { NodeKey, SyncChange, SyncedField } from '../contract/sync-data.js';
import type { PushedWrite } from '../contract/sync-protocol.js';
import type { Graph } from '../graph/graph.js';
import { toUids } from '../posting/uids.js';
import { addWholeField } from './fact-intents.js';
import { holdBlobs, OUTBOX_BLOBS_RUN, releaseBlobs } from './held-blobs.js';
import { Intents } from './intents.js';
import { findKeys, findUids, nodeId } from './node-keys.js';
import { changesOf, removeRecords, replaceRecords, scanOutbox, writeOf, type OutboxRecord } from './outbox.js';
import { packChanges } from './pack.js';
import type { BulkOutbox } from './queue-bulk.js';
import { indexSchema } from './schema-index.js';
import type { FieldMapping, SchemaMapping } from './schema-mapping.js';

const RECORDS_PER_BATCH = 500;

type ChangeToField = Extract<SyncChange, { field: string }>;

/** A node that the old changes name. `uid` is 0 if it is not on this device any more. */
interface MigratedNode {
  readonly name: NodeKey | undefined;
  readonly uid: number;
}

/** `before` has the outbox and the data in the old schema. */
export async function migrateOutbox(outbox: BulkOutbox, before: Graph, mapping: SchemaMapping): Promise<void> {
  const createdAt = new Map<string, number>();
  for await (const record of scanOutbox(before)) {
    for (const change of changesOf(record)) if (change.op === 'create') createdAt.set(nodeId(change), record.position);
  }
  const migration = new OutboxMigration(outbox, before, mapping, createdAt);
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
    /** By its old name, the position of the last record that makes a node. */
    private readonly createdAt: ReadonlyMap<string, number>,
  ) {}

  async migrate(records: readonly OutboxRecord[]): Promise<void> {
    const { draft } = this.outbox;
    const old = records.map(changesOf);
    await this.lookUp(old.flat());
    const migrated: SyncChange[][] = [];
    for (const [i, { position }] of records.entries()) migrated.push(await this.migrateChanges(old[i], position));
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
    // These changed only what the app has since dropped, or keeps on the device.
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

  private async migrateChanges(changes: readonly SyncChange[], position: number): Promise<SyncChange[]> {
    const { mapping } = this;
    const carried: SyncChange[] = [];
    const results = new StepResults();
    for (const change of changes) {
      const { name, uid = 0 } = this.nodes.get(nodeId(change)) ?? {};
      if (!name) continue;
      if ('field' in change) {
        const field = mapping.field(change.type, change.field);
        for (const renamed of this.renamed(change, name, field)) carried.push(renamed);
        if (change.op === 'increment' && field.to?.list) results.want(uid, [field.to], false);
        results.want(uid, field.results, 'isDefault' in change && change.isDefault === true);
        continue;
      }
      carried.push({ op: change.op, ...name });
      // The steps have run on the server before this node gets there.
      if (change.op === 'create')
        results.want(uid, mapping.writtenIn(indexSchema(mapping.next.schema).type(name.type)), true);
    }
    return [...carried, ...(await this.changesOfResults(results, position))];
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

  /** Gives the wanted fields what they hold on this device. */
  private async changesOfResults(results: StepResults, position: number): Promise<readonly SyncChange[]> {
    if (!results.fields.size) return [];
    const { graph } = this.outbox.draft;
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
        for (const [target, node] of await this.unknownToServer(targets, position)) {
          if (results.made.has(target)) continue;
          results.made.add(target);
          intents.create(target, node.type);
          results.want(target, indexSchema(schema).type(node.type).fields, true);
        }
      }
    }
    return (await intents.named(graph, graph, schema, { keepsLocalEdges: true, isBlind: true })).changes;
  }

  /** Those of the nodes that a step has made on this device, or that only a later record makes. */
  private async unknownToServer(uids: Uint32Array, position: number): Promise<[number, NodeKey][]> {
    if (!uids.length) return [];
    const old = await findKeys(this.before, this.mapping.old.schema, uids);
    const current = await findKeys(this.outbox.draft.graph, this.mapping.next.schema, uids);
    return [...current].filter(([uid]) => {
      const node = old.get(uid);
      return !node || (this.createdAt.get(nodeId(node)) ?? 0) > position;
    });
  }
}

/** The fields in which one record has to bring the steps' results. */
class StepResults {
  /** For each node and field, whether the result counts as a default, which goes only to a node that the record makes. */
  readonly fields = new Map<number, Map<SyncedField, boolean>>();
  /** The targets of those results that the record has to make. */
  readonly made = new Set<number>();

  want(uid: number, fields: readonly SyncedField[], isDefault: boolean): void {
    if (!uid || !fields.length) return;
    const own = this.fields.get(uid) ?? new Map<SyncedField, boolean>();
    for (const field of fields) own.set(field, isDefault && own.get(field) !== false);
    this.fields.set(uid, own);
  }
}

function nodesNamedBy(change: SyncChange): NodeKey[] {
  const named = [change, 'value' in change ? change.value : null, 'before' in change ? change.before : null];
  return named.filter((node) => node !== null && typeof node === 'object');
}
