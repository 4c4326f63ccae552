// The geo index has two runs for each cube face. Keys are positions of level 16 cells along the face's Hilbert curve.
//
//   run "p0".."p5": key = the cell of a point           payload := geometry{1..}   The node's points in that cell.
//   run "s0".."s5": key = where a covering cell starts   payload := level:byte      For all other geometries.
//
// A point carries its coordinates, so a search never looks it up. No ancestors are stored: the cells inside a cell are
// one range of keys, and those around it start at no more than 16 others.

import { ByteReader, ByteWriter, sameBytes } from '../../base/bytes.js';
import type { Coroutine } from '../../base/coroutine.js';
import type { PostingWriter } from '../../posting/posting-writer.js';
import type { Slice } from '../../posting/run.js';
import type { Segment, SegmentRange } from '../../posting/segment.js';
import { toUids, UidBuffer, type Uids } from '../../posting/uids.js';
import { readPoint, startsPoint, writeGeometry } from '../../values/geo/codec.js';
import type { Geometry, Position } from '../../values/geo/geojson.js';
import { toVector } from '../../values/geo/sphere.js';
import type { Value } from '../../values/value.js';
import type { Index, IndexWriter, ValueChanges } from '../contract.js';
import { FACES, firstLeaf, LEAF_LEVEL, leafAt, leavesIn, type FaceRanges } from './cells.js';
import { coverRegion } from './covering.js';
import { Shape } from './shape.js';

/** The runs of points by face, then the runs of shapes. */
const RUNS = ['p0', 'p1', 'p2', 'p3', 'p4', 'p5', 's0', 's1', 's2', 's3', 's4', 's5'];
const KEYS = 2 ** 32;

/** The bytes that most points take when encoded. */
const POINT_BYTES = 9;

/** This many points are handled between two checks of the time slice. */
const POINTS_PER_YIELD = 256;
const ARCS_PER_YIELD = 65_536;

/** Every point is read into this array, since making one for each would cost more than testing it. */
const visited: Position = [0.5, 0.5];

export function geometriesOf(values: readonly Value[]): Geometry[] {
  return values.filter((value) => value.type === 'geo').map(({ value }) => value);
}

export async function updatePostings(index: Index, changes: ValueChanges, out: IndexWriter): Promise<void> {
  const { task } = index.column;
  const faces: PostingWriter<number>[] = [];
  const expected = changes.length >> 1;
  const addPoint = (uid: number, position: Position) => {
    const leaf = leafAt(toVector(position));
    return (faces[leaf.face] ??= out.run(RUNS[leaf.face], expected, expected * POINT_BYTES)).set(firstLeaf(leaf), uid);
  };
  // Nearly all of a large write is new single points, which need no comparing.
  if (changes.encoded && areAllPoints(changes.encoded)) {
    for (let from = 0; from < changes.length; from += POINTS_PER_YIELD) {
      copyPoints({ segment: changes.encoded, from, to: Math.min(from + POINTS_PER_YIELD, changes.length) }, addPoint);
      if (task.shouldYield) await task.yield();
    }
    return;
  }
  let points = 0;
  for (const { uid, before, after } of changes) {
    const first = after.at(0);
    if (before.length === 0 && after.length === 1 && first?.type === 'geo' && first.value.type === 'Point') {
      writeGeometry(addPoint(uid, first.value.coordinates), first.value);
      if (++points % POINTS_PER_YIELD) continue;
    } else {
      writeDifference(
        uid,
        await task.runCoroutine(postingsOf(before)),
        await task.runCoroutine(postingsOf(after)),
        out,
      );
    }
    if (task.shouldYield) await task.yield();
  }
}

function areAllPoints(values: Segment<number>): boolean {
  for (let i = 0; i < values.size; i++) if (!startsPoint(values.bytes[values.payloadStart(i) + 1])) return false;
  return true;
}

function copyPoints(
  { segment, from, to }: SegmentRange<number>,
  addPoint: (uid: number, position: Position) => ByteWriter,
): void {
  const reader = new ByteReader(segment.bytes);
  for (let i = from; i < to; i++) {
    const start = (reader.at = segment.payloadStart(i) + 1);
    addPoint(segment.uids[i], readPoint(reader, visited)).raw(segment.bytes, start, reader.at);
  }
}

/** Payloads by slot, which is the number of the run times `KEYS`, plus the key. */
type Postings = Map<number, ByteWriter>;

function* postingsOf(values: readonly Value[]): Coroutine<Postings> {
  const postings: Postings = new Map();
  const payload = (slot: number): ByteWriter => {
    const writer = postings.get(slot) ?? new ByteWriter(32);
    postings.set(slot, writer);
    return writer;
  };
  for (const geometry of geometriesOf(values)) {
    if (geometry.type === 'Point') {
      const leaf = leafAt(toVector(geometry.coordinates));
      writeGeometry(payload(leaf.face * KEYS + firstLeaf(leaf)), geometry);
      continue;
    }
    for (const cell of yield* coverRegion(new Shape(geometry))) {
      const level = payload((FACES + cell.face) * KEYS + firstLeaf(cell));
      // Of the cells that start at one key, the largest holds the others.
      if (level.length === 0) level.byte(cell.level);
      else level.bytes[0] = Math.min(level.bytes[0], cell.level);
    }
  }
  return postings;
}

function writeDifference(uid: number, before: Postings, after: Postings, out: IndexWriter): void {
  const runOf = (slot: number) => out.run<number>(RUNS[Math.floor(slot / KEYS)]);
  for (const slot of before.keys()) if (!after.has(slot)) runOf(slot).delete(slot % KEYS, uid);
  for (const [slot, writer] of after) {
    const old = before.get(slot)?.finish();
    const payload = writer.finish();
    if (!old || !sameBytes(old, payload))
      runOf(slot)
        .set(slot % KEYS, uid)
        .raw(payload);
  }
}

/** `position` lasts only during the visit. */
export type PointVisitor = (uid: number, position: Position) => void;

/** `cost` is about how many edges one visit may look at. */
export async function visitPoints(
  index: Index,
  area: readonly FaceRanges[],
  visit: PointVisitor,
  cost = 1,
): Promise<void> {
  const { task } = index.column;
  const slices: Slice<number>[] = [];
  for (const { face, ranges } of area) {
    await index.run<number>(RUNS[face]).readRanges(ranges, (_, slice) => slices.push(slice));
  }
  const perYield = Math.min(POINTS_PER_YIELD, Math.ceil(ARCS_PER_YIELD / cost));
  let sinceYield = 0;
  for (const slice of slices) {
    for (let from = slice.from; from < slice.to; from += perYield) {
      const to = Math.min(from + perYield, slice.to);
      visitSlice(slice, from, to, visit);
      if ((sinceYield += to - from) < perYield) continue;
      sinceYield = 0;
      if (task.shouldYield) await task.yield();
    }
  }
}

/** Up to `count` points from each side of a place along the curve. Most of them, though not all, are close to it. */
export async function samplePoints(index: Index, place: Position, count: number, visit: PointVisitor): Promise<void> {
  const leaf = leafAt(toVector(place));
  const key = firstLeaf(leaf);
  const run = index.run<number>(RUNS[leaf.face]);
  const { value: ahead } = await run.scan({ from: key }).next();
  if (ahead) visitSlice(ahead, ahead.from, Math.min(ahead.from + count, ahead.to), visit);
  const { value: behind } = await run.scan({ to: key, excludeTo: true }, true).next();
  if (behind) visitSlice(behind, Math.max(behind.to - count, behind.from), behind.to, visit);
}

function visitSlice({ segment }: Slice<number>, from: number, to: number, visit: PointVisitor): void {
  const reader = new ByteReader(segment.bytes, segment.payloadStart(from));
  for (let posting = from; posting < to; posting++) {
    const end = segment.payloadStart(posting + 1);
    while (reader.at < end) visit(segment.uids[posting], readPoint(reader, visited));
  }
}

/** The nodes with a geometry, other than a point, whose covering overlaps the area. */
export async function findShapes(index: Index, area: readonly FaceRanges[]): Promise<Uids> {
  const found = new UidBuffer();
  for (const { face, ranges } of area) {
    const run = index.run<number>(RUNS[FACES + face]);
    // An empty run is still read, so that a transaction notices when another puts the first shape in it.
    const empty = run.size === 0;
    await run.readRanges(empty ? [{}] : ranges, (_, { segment, from, to }) => found.append(segment.uids, from, to));
    if (empty) continue;
    const keys = toUids(ranges.flatMap(({ from }) => startsAround(from)));
    await run.read(keys, (i, segment, first, end) => {
      const next = ranges.find(({ from }) => from >= keys[i])?.from ?? KEYS;
      for (let posting = first; posting < end; posting++) {
        const level = segment.bytes[segment.payloadStart(posting)];
        if (keys[i] + leavesIn(level) > next) found.push(segment.uids[posting]);
      }
    });
  }
  return found.toSet();
}

/** Where the larger cells that hold a leaf begin. */
function startsAround(leaf: number): number[] {
  return Array.from({ length: LEAF_LEVEL }, (_, level) => leaf - (leaf % leavesIn(level)));
}
