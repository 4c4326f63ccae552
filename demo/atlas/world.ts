// The map's geography: Natural Earth's countries, in a Mercator projection. The world repeats to the east and the west.

import { geoCircle, geoContains, geoMercator, geoPath } from 'd3-geo';
import type { Geometry, LngLat } from 'pocketgraph';
import { feature } from 'topojson-client';
import worldUrl from 'world-atlas/countries-50m.json?url';
import type { Point } from '../../inspector/widgets/viewport.js';
import type { Circle } from './schema.js';

type Topology = Parameters<typeof feature>[0];

export interface Country {
  path: string;
  contains: (place: LngLat) => boolean;
}

export const WORLD_WIDTH = 1000;
const METERS_PER_DEGREE = 111_195;

const projection = geoMercator()
  .scale(WORLD_WIDTH / (2 * Math.PI))
  .translate([0, 0]);
const pathOf = geoPath(projection).digits(2);

/** Of the copies of a point, the one that is nearest to the x of `near`. */
export const copyNear = ([x, y]: Point, near: number): Point => [
  x + WORLD_WIDTH * Math.round((near - x) / WORLD_WIDTH),
  y,
];

/** The poles are infinitely far away in this projection, so it stops short of them. */
export const project = ({ lng, lat }: LngLat): Point => projection([lng, Math.max(-85, Math.min(lat, 85))]) ?? [0, 0];

export const WHOLE_WORLD: Point[] = [project({ lng: -180, lat: 80 }), project({ lng: 180, lat: -60 })];

/** Panning ends only in the north and the south. */
export const WORLD_BOUNDS: [Point, Point] = [
  [-Infinity, project({ lng: 0, lat: 85 })[1]],
  [Infinity, project({ lng: 0, lat: -80 })[1]],
];

export function unproject(point: Point): LngLat {
  const [lng, lat] = (projection.invert?.(copyNear(point, 0)) ?? [0, 0]).map((degrees) => Number(degrees.toFixed(2)));
  return { lng, lat };
}

/** A circle's outline and bounds, drawn around the prime meridian so that the antimeridian never cuts it. */
export function ringOf({ lat, meters }: Circle) {
  const ring = geoCircle()
    .center([0, lat])
    .radius(meters / METERS_PER_DEGREE)
    .precision(2)();
  return { path: pathOf(ring) ?? '', bounds: pathOf.bounds(ring) };
}

export function lngLatOf(geometry: Geometry | null | undefined): LngLat | undefined {
  return geometry?.type === 'Point' ? { lng: geometry.coordinates[0], lat: geometry.coordinates[1] } : undefined;
}

let countries: Promise<Country[]> | undefined;

/** Without its file, the map still has its pins. */
export const loadCountries = () => (countries ??= readCountries().catch(() => []));

async function readCountries(): Promise<Country[]> {
  const world = (await (await fetch(worldUrl)).json()) as Topology;
  const shapes = feature(world, world.objects.countries);
  return ('features' in shapes ? shapes.features : [shapes]).map((shape) => ({
    path: pathOf(shape) ?? '',
    contains: ({ lng, lat }) => geoContains(shape, [lng, lat]),
  }));
}
