// Records which slots the latest writes changed. A copy in memory moves between snapshots by forgetting only those.
//
//   (version mod 32, 0) → stamp:varint parent:varint count:varint gap:varint{count}

import type { Index, IndexWriter } from '../../contract.js';
import { CHANGE_LOG, readSlots, writeSlots } from './layout.js';

const LENGTH = 32;
/** A write of more slots is not logged. Every copy but the writer's own is then loaded afresh. */
const MAX_SLOTS = 4096;

/** One write, which led from the state `parent` to the state `stamp`. */
export interface GraphChange {
  readonly stamp: number;
  readonly parent: number;
  readonly slots: Uint32Array;
}

/** A state of the graph, and the steps that led to it, latest first. */
export interface History {
  readonly stamp: number;
  readonly changes: readonly GraphChange[];
}

export async function readHistory(index: Index, stamp: number): Promise<History> {
  const stored = new Map<number, GraphChange>();
  await index.run<number>(CHANGE_LOG).readRanges([{}], (_, { segment, from, to }) => {
    for (let posting = from; posting < to; posting++) {
      const reader = segment.reader(posting);
      const change = { stamp: reader.varint(), parent: reader.varint(), slots: readSlots(reader, reader.varint()) };
      stored.set(change.stamp, change);
    }
  });
  const changes: GraphChange[] = [];
  for (let change = stored.get(stamp); change; change = stored.get(change.parent)) changes.push(change);
  return { stamp, changes };
}

export function appendChange(out: IndexWriter, version: number, history: History, change: GraphChange): History {
  if (!change.parent || change.slots.length > MAX_SLOTS) {
    out.clear(CHANGE_LOG);
    return { stamp: change.stamp, changes: [] };
  }
  const payload = out.run<number>(CHANGE_LOG).set(version % LENGTH, 0);
  payload.varint(change.stamp);
  payload.varint(change.parent);
  writeSlots(payload, change.slots);
  return { stamp: change.stamp, changes: [change, ...history.changes.slice(0, LENGTH - 1)] };
}

/** The steps back from `a` to the latest state that both passed through, and on to `b`; undefined if none is known. */
export function changesBetween(a: History, b: History): GraphChange[] | undefined {
  const [statesOfA, statesOfB] = [a, b].map(({ stamp, changes }) => [stamp, ...changes.map((change) => change.parent)]);
  const back = statesOfA.findIndex((stamp) => statesOfB.includes(stamp));
  if (back < 0) return undefined;
  return [...a.changes.slice(0, back), ...b.changes.slice(0, statesOfB.indexOf(statesOfA[back]))];
}
