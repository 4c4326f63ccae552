// near, within, contains, intersects and inbox: cells propose candidates, and exact tests decide.

import type { Coroutine } from '../../base/coroutine.js';
import { intersection, NO_UIDS, UidBuffer, type Uids } from '../../posting/uids.js';
import type { Geometry, Position } from '../../values/geo/geojson.js';
import { toVector } from '../../values/geo/sphere.js';
import type { Index, Search, SearchFunction } from '../contract.js';
import { GeoArguments, geoIndexFor } from './arguments.js';
import { leafAt, rangesOf, type Cell } from './cells.js';
import { coverCap, coverRegion, GRID_SIDE } from './covering.js';
import { QueryPoint } from './query-point.js';
import { findShapes, visitPoints } from './postings.js';
import { distortionWarnings, worldBand, type Rectangle } from './rectangles.js';
import { Shape } from './shape.js';
import { MAX_NODES_WITHOUT_INDEX, visitValues } from './values.js';
import { Viewport } from './viewport.js';

/** What a function asks of a stored geometry. */
interface Condition {
  /** Every geometry that passes touches one of these. */
  cells(): Cell[] | Coroutine<Cell[]>;
  /** Absent when no point can pass. */
  point?: (position: Position) => boolean;
  /** How many edges `point` may look at. */
  pointCost?: number;
  shape(shape: Shape): boolean | Coroutine<boolean>;
}

const POINT = '[2.35, 48.85]';
const POLYGON = '[[[2, 48], [3, 48], [3, 49], [2, 48]]]';
const AREAS: Geometry['type'][] = ['Polygon', 'MultiPolygon'];
/** Degrees between a band and the caps beyond it, so that a shape may touch the band's border. */
const CLEARANCE = 1e-8;

export const matchFunctions: SearchFunction[] = [
  matching('near', [POINT, '500'], (args) => {
    const metres = args.metres(1);
    const centre = args.point(0);
    if (!centre || !metres) return undefined;
    const queryPoint = new QueryPoint(centre);
    const cap = queryPoint.cap(metres);
    return {
      cells: () => coverCap(cap, GRID_SIDE),
      point: queryPoint.testWithin(cap),
      shape: (shape) => shape.touches(cap),
    };
  }),

  matching('within', [POLYGON], async (args, search) => {
    const band = bandIn(args, search);
    if (band) return insideBand(band);
    const geometry = await args.geometry(0, AREAS);
    return geometry && touching(new Shape(geometry), (area, shape) => area.contains(shape));
  }),

  matching('intersects', [POLYGON], async (args, search) => {
    const band = bandIn(args, search);
    if (band) return touchingBox(new Viewport(-180, band.south, 180, band.north));
    const geometry = await args.geometry(0, [...AREAS, 'LineString', 'MultiLineString']);
    return geometry && touching(new Shape(geometry), (area, shape) => area.intersects(shape));
  }),

  matching('contains', [POINT], async (args, { name, warn }) => {
    distortionWarnings(name, args.rings(0)).forEach((warning) => warn(warning));
    const geometry = await args.geometry(0);
    if (!geometry) return undefined;
    const inner = new Shape(geometry);
    // Whatever holds all of it holds its first vertex.
    return { cells: () => [leafAt(inner.components[0].chains[0][0])], shape: (shape) => shape.contains(inner) };
  }),

  matching('inbox', ['[2.2, 48.8, 2.5, 48.9]'], (args) => touchingBox(args.viewport(0))),
];

/** The band that the argument draws around the world, if it does. Any other wide rectangle gets a warning. */
function bandIn(args: GeoArguments, { name, warn }: Search): Rectangle | undefined {
  const rings = args.rings(0);
  const band = worldBand(rings);
  if (!band) distortionWarnings(name, rings).forEach((warning) => warn(warning));
  return band;
}

function touchingBox(box: Viewport): Condition {
  return {
    cells: () => coverRegion(box),
    point: (position) => box.containsPoint(position),
    shape: (shape) => box.intersects(shape),
  };
}

/** A shape is inside a band when it meets neither of the polar caps beyond it. */
function insideBand({ south, north }: Rectangle): Condition {
  const caps: Viewport[] = [];
  if (south > -90) caps.push(new Viewport(-180, -90, 180, south - CLEARANCE));
  if (north < 90) caps.push(new Viewport(-180, north + CLEARANCE, 180, 90));
  return {
    ...touchingBox(new Viewport(-180, south, 180, north)),
    *shape(shape) {
      for (const cap of caps) if (yield* cap.intersects(shape)) return false;
      return true;
    },
  };
}

function touching(area: Shape, test: (area: Shape, shape: Shape) => Coroutine<boolean>): Condition {
  return {
    cells: () => coverRegion(area),
    point: (position) => area.containsPoint(toVector(position)),
    pointCost: area.size,
    shape: (shape) => test(area, shape),
  };
}

function matching(
  name: string,
  examples: string[],
  read: (args: GeoArguments, search: Search) => Condition | undefined | Promise<Condition | undefined>,
): SearchFunction {
  return {
    name,
    types: ['geo'],
    async search(search) {
      const condition = await read(new GeoArguments(search, examples), search);
      const index = geoIndexFor(search);
      return { uids: condition ? await findMatches(index, condition, search) : NO_UIDS };
    },
  };
}

async function findMatches(index: Index, condition: Condition, { within, trace }: Search): Promise<Uids> {
  const { point, pointCost } = condition;
  const found = new UidBuffer();
  let candidates = within;
  if (!candidates || candidates.length > MAX_NODES_WITHOUT_INDEX) {
    const covering = condition.cells();
    const cells = Array.isArray(covering) ? covering : await index.column.task.runCoroutine(covering);
    const area = rangesOf(cells);
    if (point) await visitPoints(index, area, (uid, position) => point(position) && found.push(uid), pointCost);
    candidates = await findShapes(index, area);
    if (within) candidates = intersection(candidates, within);
    trace?.('geo', { cells: cells.length, shapesChecked: candidates.length });
  }
  if (candidates.length > 0) {
    await visitValues(index.column, candidates, function* (uid, geometry) {
      const passes = geometry.type === 'Point' ? point?.(geometry.coordinates) : condition.shape(new Shape(geometry));
      if (typeof passes === 'object' ? yield* passes : passes) found.push(uid);
    });
  }
  return within ? intersection(found.toSet(), within) : found.toSet();
}
