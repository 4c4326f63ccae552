// The integrity check. Two sound vector indexes of the same values differ, so it cannot compare with a rebuilt one.

import { formatUid } from '../../values/value.js';
import type { Index } from '../contract.js';
import { readHeader } from './header.js';
import type { AnnMethod } from './method.js';
import { vectorsOf } from './metric.js';
import { metricOf } from './options.js';
import { quantize } from './quantization.js';

function fingerprint(code: Uint8Array): number {
  let hash = 0;
  for (const byte of code) hash = (Math.imul(hash, 0x01000193) ^ byte) + 1;
  return hash;
}

/** Checks that the index holds the code of every vector, under its node, and nothing else. */
export async function verify(method: AnnMethod, index: Index): Promise<string[]> {
  const header = await readHeader(index);
  const indexed = new Map<number, Set<number>>();
  const problems = await method.inspect(index, header, (uid, code) => {
    indexed.set(uid, (indexed.get(uid) ?? new Set<number>()).add(fingerprint(code)));
  });
  let count = 0;
  for await (const { uids, values } of index.column.scan()) {
    uids.forEach((uid, i) => {
      const expected = new Set(vectorsOf(values[i]).map((vector) => fingerprint(quantize(vector, metricOf(index)))));
      const found = indexed.get(uid);
      if (found?.size !== expected.size || [...expected].some((print) => !found.has(print))) {
        problems.push(`the vector of ${formatUid(uid)} is missing or out of date`);
      }
      indexed.delete(uid);
      count += values[i].length;
    });
  }
  for (const uid of indexed.keys()) problems.push(`${formatUid(uid)} is indexed but has no vector`);
  if (count !== header.count) problems.push(`it counts ${header.count} vectors, but there are ${count}`);
  return problems;
}

/** Checks a run that lists, for each node, the places that hold its vectors. Empties `locations`. */
export async function verifyLocations(index: Index, run: string, locations: Set<string>): Promise<string[]> {
  const problems: string[] = [];
  await eachPosting(index, run, (uid, place) => {
    if (!locations.delete(`${uid} ${place}`))
      problems.push(`${formatUid(uid)} is listed at ${place}, but is not there`);
  });
  if (locations.size) problems.push(`${locations.size} vectors are not listed under their nodes`);
  return problems;
}

export async function eachPosting(
  index: Index,
  run: string,
  visit: (key: number, uid: number, payload: Uint8Array) => void,
): Promise<void> {
  for await (const { segment, from, to, firstKey } of index.run<number>(run).scan()) {
    for (let posting = from, list = firstKey; posting < to; posting++) {
      if (posting === segment.starts[list + 1]) list++;
      visit(segment.keys[list], segment.uids[posting], segment.payload(posting));
    }
  }
}
