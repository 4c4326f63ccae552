// A part of a space's history in the form that needs no uids, which is how it goes to a back end and comes back.

import type { NodeRecord, SyncedSchema } from '../../contract/sync-data.js';
import type { Graph } from '../../graph/graph.js';
import type { WriteContext } from '../../mutation/write-context.js';
import { indexOf, toUids } from '../../posting/uids.js';
import { nodeId } from '../../sync/node-keys.js';
import { readRecords } from '../../sync/read-records.js';
import { writeRecords } from '../../sync/write-records.js';
import { scanEntries, writeEntries, type SpaceEntry } from './entries.js';
import { extendHistory, readCommits, readSpaceHead, type HistoryPoint } from './history.js';
import { readStamps, writeStamps, type NodeStamp } from './stamps.js';

/** How many records, entries or commits one delta of a whole space has at most. */
const DELTA_SIZE = 1000;

export interface StampedRecord {
  readonly stamp: number;
  readonly record: NodeRecord;
}

export interface SpaceDelta {
  /** In the order of their stamps, with no node twice. */
  readonly records: readonly StampedRecord[];
  readonly entries: readonly SpaceEntry[];
  readonly commits: readonly HistoryPoint[];
  /** The point that the space is at with this delta. Of a series of deltas, only the last has one. */
  readonly head?: HistoryPoint;
}

/** Holds the truth about a space that several servers share. The database of each is then only a cache. */
export interface SpaceBackend {
  /**
   * Stores a commit if the space is still at `base`, and otherwise resolves to false. It throws only if it cannot find out
   * what happened, or is sure that it stored nothing.
   */
  commit(base: HistoryPoint, delta: SpaceDelta & { readonly head: HistoryPoint }): Promise<boolean>;
  /** Brings the cache up to all that was committed before this call. */
  catchUp(): Promise<void>;
  close(): Promise<void>;
}

/** The records of stamps, in the fields and types of `schema`. Of two stamps of one node only the later counts. */
export async function readStampedRecords(
  graph: Graph,
  schema: SyncedSchema,
  stamps: readonly NodeStamp[],
  onValue?: (text: string) => void,
): Promise<StampedRecord[]> {
  const uids = toUids(stamps.filter(({ tombstone }) => !tombstone).map(({ uid }) => uid));
  const records = await readRecords(graph, schema, uids, onValue);
  const stamped: StampedRecord[] = [];
  for (const { stamp, uid, tombstone } of stamps) {
    const record = tombstone ?? records[indexOf(uids, uid)];
    if (record && (!tombstone || schema.types.some(({ name }) => name === record.type)))
      stamped.push({ stamp, record });
  }
  if (uids.length === stamps.length) return stamped;
  const latest = new Map(stamped.map(({ stamp, record }) => [nodeId(record), stamp]));
  return stamped.filter(({ stamp, record }) => latest.get(nodeId(record)) === stamp);
}

/** Everything in a database that is stamped after a counter. A node may come again in a later delta, which then counts. */
export async function* readDeltas(graph: Graph, schema: SyncedSchema, counter: number): AsyncGenerator<SpaceDelta> {
  for (let after = counter; ;) {
    const stamps = await readStamps(graph, { after, tombstonesAfter: 0 }, DELTA_SIZE);
    if (!stamps.length) break;
    yield { records: await readStampedRecords(graph, schema, stamps), entries: [], commits: [] };
    after = stamps[stamps.length - 1].stamp;
  }
  for (let after = counter; ;) {
    const commits = await readCommits(graph, after, DELTA_SIZE);
    if (!commits.length) break;
    yield { records: [], entries: [], commits };
    after = commits[commits.length - 1].counter;
  }
  const entries: SpaceEntry[] = [];
  for await (const entry of scanEntries(graph)) {
    if (entry.stamp > counter) entries.push(entry);
    if (entries.length === DELTA_SIZE) yield { records: [], entries: entries.splice(0), commits: [] };
  }
  yield { records: [], entries, commits: [], head: await readSpaceHead(graph) };
}

/** Puts a delta into a cache, with the stamps that it has. The caller finishes the write after the last of a series. */
export async function storeDelta(context: WriteContext, schema: SyncedSchema, delta: SpaceDelta): Promise<void> {
  const { draft } = context;
  const records = delta.records.map(({ record }) => record);
  const { uids } = await writeRecords(context, schema, records);
  const stamps = delta.records.map(({ stamp, record }, i) => ({
    stamp,
    uid: uids[i],
    ...(!record.fields && { tombstone: record }),
  }));
  await writeStamps(draft, stamps);
  writeEntries(draft, delta.entries);
  extendHistory(draft, delta.commits, delta.head);
}
