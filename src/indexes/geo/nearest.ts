// nearest: guesses a radius from the points close by on the curve, and widens it until enough nodes are inside.

import { difference, indexOf, intersection, NO_UIDS, toUids, union, type Uids } from '../../posting/uids.js';
import type { Position } from '../../values/geo/geojson.js';
import type { Hits, Index, Search, SearchFunction } from '../contract.js';
import { NUMBER_OPTION } from '../options.js';
import { GeoArguments, geoIndexFor } from './arguments.js';
import { rangesOf } from './cells.js';
import { coverCap, GRID_SIDE } from './covering.js';
import { MAX_DISTANCE, QueryPoint } from './query-point.js';
import { findShapes, samplePoints, visitPoints } from './postings.js';
import { MAX_NODES_WITHOUT_INDEX, visitValues } from './values.js';

/** The first radius, in metres, where no points give a better one; and the least that any later one is. */
const SMALL_RADIUS = 200;
const GROWTH = 3;
const MAX_SAMPLE = 64;

export const nearestFunction: SearchFunction = {
  name: 'nearest',
  types: ['geo'],
  best: 'lowest',
  filtersFirst: true,
  async search(search) {
    const args = new GeoArguments(search, ['10', '[2.35, 48.85]'], { maxdistance: NUMBER_OPTION });
    const bound = Number(search.options.maxdistance ?? Infinity);
    const count = Math.min(args.count(0), search.limit ?? Infinity);
    const place = args.point(1);
    const index = geoIndexFor(search);
    if (!place || count === 0 || bound < 0) return { uids: NO_UIDS, scores: [] };
    const { within } = search;
    if (!within || within.length > MAX_NODES_WITHOUT_INDEX) return searchOutward(index, search, place, count, bound);
    return (await measureAll(search, new QueryPoint(place), within, bound)).nearest(count);
  },
};

/** Nodes and their metres. A node with several values may come several times. */
class Distances {
  readonly uids: number[] = [];
  readonly metres: number[] = [];

  readonly add = (uid: number, metres: number): void => {
    this.uids.push(uid);
    this.metres.push(metres);
  };

  /** The `count` nearest nodes, ties going to the lower uid. */
  nearest(count: number): Hits {
    const { uids, metres } = this;
    // A node that comes twice takes two of the first places, so the limit may have to be raised.
    for (let places = count; ; places *= 2) {
      const limit = nthSmallest(metres, places);
      const near: number[] = [];
      for (let i = 0; i < uids.length; i++) if (metres[i] <= limit) near.push(i);
      near.sort((a, b) => uids[a] - uids[b] || metres[a] - metres[b]);
      let best = near.filter((at, i) => i === 0 || uids[at] !== uids[near[i - 1]]);
      if (best.length < count && limit < Infinity) continue;
      if (best.length > count) {
        const kept = new Set(best.toSorted((a, b) => metres[a] - metres[b]).slice(0, count));
        best = best.filter((at) => kept.has(at));
      }
      return { uids: toUids(best.map((at) => uids[at])), scores: best.map((at) => metres[at]) };
    }
  }
}

async function measureAll(
  { column, accept }: Search,
  queryPoint: QueryPoint,
  uids: Uids,
  bound: number,
): Promise<Distances> {
  const found = new Distances();
  const accepted = accept ? await accept(uids) : uids;
  await visitValues(column, accepted, (uid, geometry) => {
    const metres = queryPoint.to(geometry);
    if (metres <= bound) found.add(uid, metres);
  });
  return found;
}

async function searchOutward(
  index: Index,
  search: Search,
  place: Position,
  count: number,
  bound: number,
): Promise<Hits> {
  const queryPoint = new QueryPoint(place);
  const found = new Distances();
  // A shape is measured once, when its covering is first met, which may be rounds before the radius reaches it.
  const shapes = new Distances();
  let measured = NO_UIDS;
  let accepted = NO_UIDS;
  let inner = -1;
  let outer = await guessRadius(index, place, queryPoint, count);
  for (
    ;
    accepted.length < count && inner <= MAX_DISTANCE && inner < bound;
    outer = Math.max(outer * GROWTH, SMALL_RADIUS)
  ) {
    outer = Math.min(outer, bound);
    const ring = new Distances();
    const offer = (uid: number, metres: number) => metres > inner && metres <= outer && ring.add(uid, metres);
    const area = rangesOf(coverCap(queryPoint.cap(outer), GRID_SIDE));
    await visitPoints(index, area, (uid, position) => offer(uid, queryPoint.toPoint(position, outer)));

    const met = await findShapes(index, area);
    if (met.length > 0) {
      const fresh = await narrow(search, difference(met, measured));
      await visitValues(index.column, fresh, (uid, geometry) => shapes.add(uid, queryPoint.to(geometry)));
      measured = union(measured, met);
    }
    shapes.uids.forEach((uid, i) => offer(uid, shapes.metres[i]));

    // Usually the first circle holds enough nodes and its nearest all pass, so the others need no test.
    const best = inner < 0 ? ring.nearest(count) : undefined;
    if (best?.uids.length === count && (await narrow(search, best.uids)).length === count) {
      search.trace?.('geo', { radius: Math.min(outer, MAX_DISTANCE) });
      return best;
    }
    const passed = await narrow(search, toUids(ring.uids));
    ring.uids.forEach((uid, i) => indexOf(passed, uid) >= 0 && found.add(uid, ring.metres[i]));
    accepted = union(accepted, passed);
    inner = outer;
  }
  search.trace?.('geo', { radius: Math.min(inner, MAX_DISTANCE) });
  return found.nearest(count);
}

function narrow({ within, accept }: Search, uids: Uids): Uids | Promise<Uids> {
  const allowed = within ? intersection(uids, within) : uids;
  return accept && allowed.length > 0 ? accept(allowed) : allowed;
}

/** Any `count` points bound the distance of the nearest `count`, so without a filter one round is usually enough. */
async function guessRadius(index: Index, place: Position, queryPoint: QueryPoint, count: number): Promise<number> {
  const wanted = Math.min(count, MAX_SAMPLE);
  const sample: number[] = [];
  await samplePoints(index, place, wanted, (_, position) => sample.push(queryPoint.toPoint(position)));
  if (sample.length < wanted) return SMALL_RADIUS;
  return nthSmallest(sample, wanted) * Math.sqrt(count / wanted);
}

/** The `n`th smallest of the numbers, counting from 1, or Infinity if there are fewer. It is Hoare's quickselect. */
function nthSmallest(numbers: readonly number[], n: number): number {
  if (n > numbers.length) return Infinity;
  const items = numbers.slice();
  for (let low = 0, high = items.length - 1; low < high;) {
    const pivot = items[n - 1];
    let [i, j] = [low, high];
    while (i <= j) {
      while (items[i] < pivot) i++;
      while (items[j] > pivot) j--;
      if (i > j) break;
      const swapped = items[i];
      items[i++] = items[j];
      items[j--] = swapped;
    }
    if (j < n - 1) low = i;
    if (i > n - 1) high = j;
  }
  return items[n - 1];
}
