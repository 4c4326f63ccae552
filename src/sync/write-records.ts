// Makes a database agree with records, by writing only what differs. It touches no fact that does not sync, and runs no
// rule: the records already show what the rules did where they were written.

import type { NodeKey, NodeRecord, SyncedField, SyncedSchema, SyncFact, SyncValue } from '../contract/sync-data.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { Edits } from '../mutation/edits.js';
import { forEachEdgeInto } from '../mutation/removal.js';
import { UNTAGGED } from '../mutation/statements.js';
import type { WriteContext } from '../mutation/write-context.js';
import { toUids, type Uids } from '../posting/uids.js';
import type { Fact, Value } from '../values/value.js';
import { checkLanguage, checkValueKind, visitFacts } from './field-facts.js';
import { findKeys, findUids, nodeId } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { fromSyncFacets, fromSyncText, toSyncText } from './values.js';

export interface RecordWriteOptions {
  /** The uid for a node that has to be made. Without one, it gets a new uid. */
  readonly uidOf?: (node: NodeKey) => number | undefined;
}

export interface NumberedNode {
  readonly uid: number;
  readonly node: NodeKey;
}

export interface WrittenRecords {
  /** The uid of each record's node, or 0 for a tombstone that has removed nothing. */
  readonly uids: Uint32Array;
  readonly made: NumberedNode[];
  readonly removed: NumberedNode[];
}

/** A node that the records are about, or that one of their edges leads to. */
interface NamedNode {
  readonly node: NodeKey;
  record: NodeRecord | undefined;
  /** Where that record is among those given. */
  row: number;
  uid: number;
  isNew: boolean;
}

interface TaggedFact extends Fact {
  readonly lang: string;
}

const NO_FACTS: readonly never[] = [];

/**
 * Applies the edits, which the caller has to finish. Of several records of one node, the last counts. A target that is not
 * there yet is made with only its type and key, so records may come in any order and in several calls.
 */
export async function writeRecords(
  context: WriteContext,
  schema: SyncedSchema,
  records: readonly NodeRecord[],
  { uidOf }: RecordWriteOptions = {},
): Promise<WrittenRecords> {
  const writer = new RecordWriter(context, schema);
  const own = records.map((record, row) => Object.assign(writer.name(record), { record, row }));
  const nodes = writer.nameTargets();
  const made = await writer.findOrMake(nodes, uidOf);
  const removed = nodes.filter((named) => named.uid && isTombstone(named));
  await writer.writeFields(nodes.filter(({ uid, record }) => uid && record));
  await writer.remove(removed);
  await context.apply(writer.edits);
  return { uids: Uint32Array.from(own, ({ uid, record }) => (record ? uid : 0)), made, removed };
}

/**
 * Makes a new node of each record, beside any that has the same key, and returns the first of their consecutive uids. An edge
 * to a node that is not there is left out.
 */
export async function writeCopies(context: WriteContext, schema: SyncedSchema, records: readonly NodeRecord[]) {
  if (!records.length) return 0;
  const writer = new RecordWriter(context, schema);
  const facts = records.flatMap(({ fields = {} }) => Object.values(fields).flat());
  const targets = facts.map(syncValueOf).filter((value) => typeof value !== 'string');
  for (const [i, uid] of (await findUids(context.graph, schema, targets)).entries())
    Object.assign(writer.name(targets[i]), uid ? { uid } : { record: { ...targets[i] } });
  const copies = records.map((record, row): NamedNode => ({ node: record, record, row, uid: 0, isNew: false }));
  writer.make(copies);
  await writer.writeFields(copies);
  await context.apply(writer.edits);
  return copies[0].uid;
}

class RecordWriter {
  readonly edits = new Edits();
  private readonly nodes = new Map<string, NamedNode>();
  private readonly graph: Graph;

  constructor(
    private readonly context: WriteContext,
    private readonly schema: SyncedSchema,
  ) {
    this.graph = context.graph;
  }

  name(node: NodeKey): NamedNode {
    const id = nodeId(node);
    let named = this.nodes.get(id);
    if (!named) {
      named = { node: { type: node.type, key: node.key }, record: undefined, row: -1, uid: 0, isNew: false };
      this.nodes.set(id, named);
    }
    return named;
  }

  /** Adds the targets of the records' edges, and returns all the nodes. */
  nameTargets(): NamedNode[] {
    const index = indexSchema(this.schema);
    for (const { record, row } of this.nodes.values()) {
      if (!record?.fields) continue;
      for (const name in record.fields) {
        const field = index.field(record.type, name);
        for (const fact of record.fields[name]) {
          const value = syncValueOf(fact);
          checkValueKind(field, value);
          if (typeof value === 'string') continue;
          const target = this.name(value);
          // An edge that is newer than its target's tombstone shows that the key was made again. Its record is still to come.
          if (isTombstone(target) && target.row < row) target.record = undefined;
        }
      }
    }
    return [...this.nodes.values()];
  }

  /** Gives each node its uid, and returns those that it had to make. */
  async findOrMake(nodes: readonly NamedNode[], uidOf: RecordWriteOptions['uidOf']): Promise<NumberedNode[]> {
    const { schema } = this;
    const keys = nodes.map(({ node }) => node);
    for (const [row, uid] of (await findUids(this.graph, schema, keys)).entries()) nodes[row].uid = uid;
    const made = nodes.filter((named) => !named.uid && !isTombstone(named));
    for (const named of made) named.uid = uidOf?.(named.node) ?? 0;
    this.make(made);
    return made;
  }

  /** Writes the type and key of each node, and gives a new uid to those that have none. */
  make(made: readonly NamedNode[]): void {
    const { edits, schema } = this;
    const unnumbered = made.filter(({ uid }) => !uid);
    if (unnumbered.length) {
      const first = this.context.uids.allocate(unnumbered.length);
      edits.fresh = { first, last: first + unnumbered.length - 1 };
      for (const [i, named] of unnumbered.entries()) Object.assign(named, { uid: first + i, isNew: true });
    }
    const index = indexSchema(schema);
    for (const { uid, node } of made) {
      const { key } = index.type(node.type);
      edits.of(TYPE_PREDICATE).sets.addString(uid, node.type, undefined);
      edits.of(key.predicate).set(uid, fromSyncText(node.key, key.type));
    }
  }

  async writeFields(nodes: readonly NamedNode[]): Promise<void> {
    const { graph } = this;
    for (const type of this.schema.types) {
      const own = nodes.filter(({ node }) => node.type === type.name).sort((a, b) => a.uid - b.uid);
      if (!own.length) continue;
      const known = toUids(own.filter(({ isNew }) => !isNew).map(({ uid }) => uid));
      for (const field of type.fields) {
        const stored = await this.storedFacts(field, known);
        for (const { uid, record } of own) {
          const wanted = this.wantedFacts(field, record?.fields);
          const held = stored.get(uid) ?? NO_FACTS;
          if (held.length && field.type === 'uid') this.replaceEdges(field, uid, held, wanted);
          else if (held.length) this.replaceValues(field, uid, held, wanted);
          else this.set(field, uid, wanted);
        }
        if (graph.task.shouldYield) await graph.task.yield();
      }
    }
  }

  /** Takes from nodes whose fields are gone what is left: their names, and the synced edges that lead to them. */
  async remove(nodes: readonly NamedNode[]): Promise<void> {
    if (!nodes.length) return;
    const { edits, graph } = this;
    const index = indexSchema(this.schema);
    for (const { uid, node } of nodes) {
      edits.of(TYPE_PREDICATE).delete(uid);
      edits.of(index.type(node.type).key.predicate).delete(uid);
    }
    const uids = toUids(nodes.map(({ uid }) => uid));
    for (const name of index.predicates) {
      const predicate = graph.predicate(name);
      if (predicate?.type !== 'uid') continue;
      await forEachEdgeInto(graph, predicate, uids, (source, target) => edits.of(name).delete(source, target));
    }
  }

  /** What each node has in the field, without the edges to nodes that do not sync, which no record can show. */
  private async storedFacts(field: SyncedField, uids: Uids): Promise<Map<number, TaggedFact[]>> {
    const stored = new Map<number, TaggedFact[]>();
    if (!uids.length) return stored;
    const found: [uid: number, fact: TaggedFact][] = [];
    await visitFacts(this.graph, field, uids, (row, fact, lang) => found.push([uids[row], { ...fact, lang }]));
    const targets = field.type === 'uid' && toUids(found.map(([, fact]) => targetOf(fact)));
    const synced = targets && (await findKeys(this.graph, this.schema, targets));
    for (const [uid, fact] of found) {
      if (synced && !synced.has(targetOf(fact))) continue;
      if (!stored.get(uid)?.push(fact)) stored.set(uid, [fact]);
    }
    return stored;
  }

  private wantedFacts(field: SyncedField, fields: NodeRecord['fields']): readonly TaggedFact[] {
    if (!fields || !Object.hasOwn(fields, field.name)) return NO_FACTS;
    const wanted: TaggedFact[] = [];
    for (const fact of fields[field.name]) {
      const given = syncValueOf(fact);
      const value = typeof given === 'string' ? fromSyncText(given, field.type) : this.edgeTo(given);
      const details = typeof fact !== 'string' && 'value' in fact ? fact : undefined;
      checkLanguage(field, details?.lang);
      if (value) wanted.push({ value, lang: details?.lang ?? '', facets: fromSyncFacets(details?.facets) });
    }
    return wanted;
  }

  /** Undefined if the target has a tombstone. The record is then from before the removal. */
  private edgeTo(target: NodeKey): Value | undefined {
    const named = this.name(target);
    return isTombstone(named) ? undefined : { type: 'uid', value: named.uid };
  }

  private replaceEdges(field: SyncedField, uid: number, held: readonly TaggedFact[], wanted: readonly TaggedFact[]) {
    const leaving = new Map(held.map((fact) => [targetOf(fact), fact]));
    const changed = wanted.filter((fact) => {
      const old = leaving.get(targetOf(fact));
      leaving.delete(targetOf(fact));
      return !old || !sameFact(old, fact);
    });
    for (const target of leaving.keys()) this.edits.of(field.predicate).delete(uid, target);
    this.set(field, uid, changed);
  }

  /** The values of one language are stored together and in order, so they are replaced together. */
  private replaceValues(field: SyncedField, uid: number, held: readonly TaggedFact[], wanted: readonly TaggedFact[]) {
    for (const lang of new Set([...held, ...wanted].map((fact) => fact.lang))) {
      const [before, after] = [held, wanted].map((facts) => facts.filter((fact) => fact.lang === lang));
      if (before.length === after.length && before.every((fact, i) => sameFact(fact, after[i]))) continue;
      if (field.list || !after.length) this.edits.of(field.predicate).delete(uid, undefined, lang || UNTAGGED);
      this.set(field, uid, after);
    }
  }

  private set({ predicate }: SyncedField, uid: number, facts: readonly TaggedFact[]): void {
    for (const { value, lang, facets } of facts) this.edits.of(predicate).set(uid, value, lang, facets);
  }
}

/** The value of a fact, without its language and facets. */
export function syncValueOf(fact: SyncFact): SyncValue {
  return typeof fact !== 'string' && 'value' in fact ? fact.value : fact;
}

function isTombstone({ record }: NamedNode): boolean {
  return record !== undefined && !record.fields;
}

function targetOf({ value }: Fact): number {
  return value.value as number;
}

function sameFact({ value, facets = NO_FACTS }: Fact, other: Fact): boolean {
  const others = other.facets ?? NO_FACTS;
  const sameFacets = facets.every(([key, facet], i) => key === others[i]?.[0] && isIdentical(facet, others[i][1]));
  return sameFacets && facets.length === others.length && isIdentical(value, other.value);
}

/** Unlike in a query, one instant in two time zones is two values here, and so are 0 and -0. */
function isIdentical(a: Value, b: Value): boolean {
  if (a.type !== b.type) return false;
  return typeof a.value === 'object' ? toSyncText(a) === toSyncText(b) : Object.is(a.value, b.value);
}
