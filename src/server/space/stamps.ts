// Which node changed when. Each change of a node takes the next number of the space's counter as its stamp, and only the
// latest stamp of a node is kept. So a pull costs by the nodes that it gives, whatever the size and age of the space.
//
//   run          key and uid   payload
//   stamps       the stamp     uid:varint
//   tombstones   the stamp     type:text key:text
//   stampOf      0, the node   stamp:varint
//
// Tombstones have a run of their own, so that a first download does not have to step over them.

import type { ByteReader } from '../../base/bytes.js';
import type { NodeKey } from '../../contract/sync-data.js';
import type { Graph } from '../../graph/graph.js';
import { databaseRun } from '../../graph/run-names.js';
import { BatchWriter, type Draft } from '../../mutation/draft.js';
import type { PostingPosition } from '../../posting/directory.js';
import type { Span, SpanPiece } from '../../posting/run-cursor.js';
import { toUids } from '../../posting/uids.js';

const STAMPS_RUN = databaseRun('space.stamps');
const TOMBSTONES_RUN = databaseRun('space.tombstones');
const STAMP_OF_RUN = databaseRun('space.stampOf');

/** A busy space outgrows 32 bits, so a stamp is split over the key and the uid of its posting. */
const STAMPS_PER_KEY = 2 ** 31;

export interface NodeStamp {
  readonly stamp: number;
  /** It is 0 for the tombstone of a node that this database never had. */
  readonly uid: number;
  /** The name of the node, if this is the stamp of its removal. */
  readonly tombstone?: NodeKey;
}

export function positionOfStamp(stamp: number): PostingPosition<number> {
  return { key: Math.floor(stamp / STAMPS_PER_KEY), uid: stamp % STAMPS_PER_KEY };
}

/** Stores stamps, in ascending order, in the place of the earlier ones of their nodes. */
export async function writeStamps(draft: Draft, stamps: readonly NodeStamp[]): Promise<void> {
  const batch = new BatchWriter();
  const [live, stampOf] = [batch.run<number>(STAMPS_RUN), batch.run<number>(STAMP_OF_RUN)];
  const latest = new Map(stamps.map((entry) => [entry.uid, entry]));
  const uids = toUids([...latest.keys()]);
  await draft.graph.run<number>(STAMP_OF_RUN).find(0, uids, (i, segment, at) => {
    const { key, uid } = positionOfStamp(segment.reader(at).varint());
    live.delete(key, uid);
    stampOf.delete(0, uids[i]);
  });
  for (const entry of stamps) {
    const { key, uid } = positionOfStamp(entry.stamp);
    if (entry.tombstone) {
      const payload = batch.run(TOMBSTONES_RUN).set(key, uid);
      payload.text(entry.tombstone.type);
      payload.text(entry.tombstone.key);
    } else if (latest.get(entry.uid) === entry) {
      live.set(key, uid).varint(entry.uid);
      stampOf.set(0, entry.uid).varint(entry.stamp);
    }
  }
  draft.apply(batch.finish());
}

/** Forgets every stamp and tombstone. */
export function clearStamps(draft: Draft): void {
  draft.clearRuns((run) => run === STAMPS_RUN || run === TOMBSTONES_RUN || run === STAMP_OF_RUN);
}

/** A place in the order of stamps. A first download leaves out the tombstones from before it began. */
export interface StampRange {
  readonly after: number;
  readonly tombstonesAfter: number;
}

/** The first `count` stamps of a range, in order. */
export async function readStamps(graph: Graph, range: StampRange, count: number): Promise<NodeStamp[]> {
  const live = await readByStamp(graph, STAMPS_RUN, range.after, count, (stamp, payload) => ({
    stamp,
    uid: payload.varint(),
  }));
  const removed = await readByStamp(graph, TOMBSTONES_RUN, tombstoneStart(range), count, (stamp, payload) => ({
    stamp,
    uid: 0,
    tombstone: { type: payload.text(), key: payload.text() },
  }));
  return removed.length ? [...live, ...removed].sort((a, b) => a.stamp - b.stamp).slice(0, count) : live;
}

export async function countStamps(graph: Graph, range: StampRange): Promise<number> {
  const count = async (run: string, after: number) => (await graph.run<number>(run).cursor()).count(spanAfter(after));
  return (await count(STAMPS_RUN, range.after)) + (await count(TOMBSTONES_RUN, tombstoneStart(range)));
}

/** Decodes the first `count` postings after a stamp, of a run whose postings lie at the positions of stamps. */
export async function readByStamp<T>(
  graph: Graph,
  run: string,
  after: number,
  count: number,
  decode: (stamp: number, payload: ByteReader) => T,
): Promise<T[]> {
  const cursor = await graph.run<number>(run).cursor();
  const found: T[] = [];
  for (let span: Span<number> | undefined = spanAfter(after); span && found.length < count;) {
    const { postings, rest }: SpanPiece<number> = await cursor.take(span, false, count - found.length);
    span = rest;
    if (!postings) continue;
    const { segment, from, to } = postings;
    for (let at = from; at < to && found.length < count; at++) {
      found.push(decode(segment.keys[segment.keyIndexAt(at)] * STAMPS_PER_KEY + segment.uids[at], segment.reader(at)));
    }
  }
  return found;
}

function spanAfter(stamp: number): Span<number> {
  return { from: positionOfStamp(stamp + 1), to: undefined };
}

function tombstoneStart({ after, tombstonesAfter }: StampRange): number {
  return Math.max(after, tombstonesAfter);
}
