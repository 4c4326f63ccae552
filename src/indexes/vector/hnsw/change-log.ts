// Which slots the latest writes changed, so that a copy in memory can move between snapshots by forgetting only those.
//
//   (version mod 32, 0) → stamp:varint parent:varint count:varint gap:varint{count}

import type { Index, IndexWriter } from '../../contract.js';
import { JOURNAL, readSlots, writeSlots } from './layout.js';

const LENGTH = 32;
/** A larger write is left out. Copies that did not make it are then loaded afresh. */
const MOST_SLOTS = 4096;

/** One write, which led from the state `parent` to the state `stamp`. */
export interface Step {
  readonly stamp: number;
  readonly parent: number;
  readonly slots: Uint32Array;
}

/** A state of the graph, and the steps that led to it, latest first. */
export interface History {
  readonly stamp: number;
  readonly steps: readonly Step[];
}

export async function readHistory(index: Index, stamp: number): Promise<History> {
  const stored = new Map<number, Step>();
  await index.run<number>(JOURNAL).readRanges([{}], (_, { segment, from, to }) => {
    for (let posting = from; posting < to; posting++) {
      const reader = segment.reader(posting);
      const step = { stamp: reader.varint(), parent: reader.varint(), slots: readSlots(reader, reader.varint()) };
      stored.set(step.stamp, step);
    }
  });
  const steps: Step[] = [];
  for (let step = stored.get(stamp); step; step = stored.get(step.parent)) steps.push(step);
  return { stamp, steps };
}

export function record(out: IndexWriter, version: number, history: History, step: Step): History {
  if (!step.parent || step.slots.length > MOST_SLOTS) {
    out.clear(JOURNAL);
    return { stamp: step.stamp, steps: [] };
  }
  const payload = out.run<number>(JOURNAL).set(version % LENGTH, 0);
  payload.varint(step.stamp);
  payload.varint(step.parent);
  writeSlots(payload, step.slots);
  return { stamp: step.stamp, steps: [step, ...history.steps.slice(0, LENGTH - 1)] };
}

/** The steps back from `a` to the latest state that both passed through, and on to `b`; undefined if none is known. */
export function stepsBetween(a: History, b: History): Step[] | undefined {
  const [statesOfA, statesOfB] = [a, b].map(({ stamp, steps }) => [stamp, ...steps.map((step) => step.parent)]);
  const back = statesOfA.findIndex((stamp) => statesOfB.includes(stamp));
  if (back < 0) return undefined;
  return [...a.steps.slice(0, back), ...b.steps.slice(0, statesOfB.indexOf(statesOfA[back]))];
}
