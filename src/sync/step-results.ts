// What a migration's steps make of each pending write. The migrated data shows that only for the last write to change
// what a step read. For an earlier one, the steps are rehearsed on a copy of the node as that write left it.

import type { NodeKey, NodeRecord, SyncChange, SyncedField } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import { toUids } from '../posting/uids.js';
import { findUids, nodeId } from './node-keys.js';
import { changesOf, scanOutbox } from './outbox.js';
import { readRecords } from './read-records.js';
import type { SchemaMapping } from './schema-mapping.js';

/** A node, by its old name, whose results one record has to carry. */
export interface ResultRequest {
  readonly node: NodeKey;
  /** Its uid before the migration, or 0 if the device does not show it. */
  uid: number;
  /** The results that later records have a part in. */
  readonly superseded: Set<SyncedField>;
  /** What stands for the node in the rehearsal. */
  copy?: NodeCopy;
  /** True if the record no longer applies on this device, so that the data shows nothing of it. */
  isHidden?: boolean;
}

export interface NodeCopy {
  /** 0 if the record has left no such node. */
  readonly uid: number;
  /** A second copy, of the node as it is shown. Where its results are not the node's, the copies cannot be trusted. */
  readonly control: number;
}

/** By the position of a record, and then by `nodeId`. */
export type ResultRequests = ReadonlyMap<number, ReadonlyMap<string, ResultRequest>>;

/** Gives the requests the copies that they need, and resolves to the graph in which the steps have run on those. */
export type Rehearse = (requests: ResultRequests, mapping: SchemaMapping) => Promise<Graph | undefined>;

/** Where a result can be read. A `uid` of 0 says that there is none to carry. */
export interface ResultSource {
  readonly uid: number;
  /** Absent for the migrated data. */
  readonly rehearsed?: Graph;
}

export class StepResults {
  private constructor(
    private readonly requests: ResultRequests,
    private readonly rehearsed: Graph | undefined,
    private readonly controls: ReadonlyMap<number, NodeRecord | undefined>,
    private readonly originals: ReadonlyMap<number, NodeRecord | undefined>,
  ) {}

  static async of(before: Graph, after: Graph, mapping: SchemaMapping, rehearse?: Rehearse): Promise<StepResults> {
    const requests = await requestsOf(before, mapping);
    const rehearsed = requests.size ? await rehearse?.(requests, mapping) : undefined;
    const copied = rehearsed ? allOf(requests).filter(({ copy }) => copy?.control) : [];
    const read = async (graph: Graph, nodes: number[]) => {
      const uids = toUids(nodes);
      return new Map((await readRecords(graph, mapping.next.schema, uids)).map((record, i) => [uids[i], record]));
    };
    const [controls, originals] = [copied.map(({ copy }) => copy?.control ?? 0), copied.map(({ uid }) => uid)];
    return new StepResults(requests, rehearsed, await read(rehearsed ?? after, controls), await read(after, originals));
  }

  /** Undefined if nothing tells what the steps make of the node as the record at `position` left it. */
  sourceOf(position: number, node: NodeKey, field: SyncedField): ResultSource | undefined {
    const { rehearsed } = this;
    const request = this.requests.get(position)?.get(nodeId(node));
    if (!request) return undefined;
    const { uid, superseded, copy, isHidden } = request;
    if (uid && !isHidden && !superseded.has(field)) return { uid };
    if (copy?.uid === 0) return { uid: 0 };
    if (!copy || !rehearsed) return undefined;
    const isTrusted =
      !uid || factsIn(this.controls.get(copy.control), field) === factsIn(this.originals.get(uid), field);
    return isTrusted ? { uid: copy.uid, rehearsed } : undefined;
  }
}

/** The fields in which the steps' results take the place of a change, or come with it. */
export function resultsOf(change: SyncChange, mapping: SchemaMapping): readonly SyncedField[] {
  const type = mapping.type(change.type);
  if (!type || change.op === 'remove') return [];
  // The steps have run on the server before a new node gets there.
  if (!('field' in change)) return mapping.writtenIn(type);
  const { to, results } = mapping.field(change.type, change.field);
  return change.op === 'increment' && to?.list ? [...results, to] : results;
}

export function allOf(requests: ResultRequests): ResultRequest[] {
  return [...requests.values()].flatMap((own) => [...own.values()]);
}

async function requestsOf(before: Graph, mapping: SchemaMapping): Promise<ResultRequests> {
  const requests = new Map<number, Map<string, ResultRequest>>();
  const lastChanged = new Map<string, Map<SyncedField, number>>();
  for await (const record of scanOutbox(before)) {
    const own = new Map<string, ResultRequest>();
    for (const change of changesOf(record)) {
      const fields = resultsOf(change, mapping);
      if (!fields.length) continue;
      const id = nodeId(change);
      own.set(id, { node: { type: change.type, key: change.key }, uid: 0, superseded: new Set() });
      const last = lastChanged.get(id) ?? new Map<SyncedField, number>();
      for (const field of fields) last.set(field, record.position);
      lastChanged.set(id, last);
    }
    if (own.size) requests.set(record.position, own);
  }
  for (const [position, own] of requests) {
    for (const [id, { superseded }] of own)
      for (const [field, last] of lastChanged.get(id) ?? []) if (last > position) superseded.add(field);
  }
  const all = allOf(requests);
  const nodes = all.map(({ node }) => node);
  for (const [i, uid] of (await findUids(before, mapping.old.schema, nodes)).entries()) all[i].uid = uid;
  return requests;
}

/** Edges come in the order of their uids, which means nothing. */
function factsIn(record: NodeRecord | undefined, { name, type }: SyncedField): string {
  const facts = record?.fields && Object.hasOwn(record.fields, name) ? record.fields[name] : [];
  const texts = facts.map((fact) => JSON.stringify(fact));
  return String(type === 'uid' ? texts.sort() : texts);
}
