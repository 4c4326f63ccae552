// The map's geography: Natural Earth's countries, in a Mercator projection.

import { geoContains, geoMercator, geoPath } from 'd3-geo';
import type { Geometry, LngLat } from 'pocketgraph';
import { feature } from 'topojson-client';
import worldUrl from 'world-atlas/countries-50m.json?url';
import type { Point } from '../widgets/viewport.js';

type Topology = Parameters<typeof feature>[0];

export interface Country {
  path: string;
  contains: (place: LngLat) => boolean;
}

const WIDTH = 1000;
const projection = geoMercator().scale(WIDTH / (2 * Math.PI));

export const pathOf = geoPath(projection).digits(2);

export const project = ({ lng, lat }: LngLat): Point => projection([lng, lat]) ?? [0, 0];

export const WORLD_BOUNDS: [Point, Point] = [project({ lng: -180, lat: 80 }), project({ lng: 180, lat: -60 })];

export function unproject(point: Point): LngLat {
  const [lng, lat] = (projection.invert?.(point) ?? [0, 0]).map((degrees) => Number(degrees.toFixed(2)));
  return { lng, lat };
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
