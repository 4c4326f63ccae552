import { createRequire } from 'node:module';
import { feature } from 'topojson-client';
import { expect, test } from 'vitest';
import { Oracle } from '../../support/geo-oracle.js';
import { literal, placesOf } from './places.js';
import { ShapeMaker } from '../../support/geo-shapes.js';

const atlas = createRequire(import.meta.url)('world-atlas/countries-50m.json');
const countries = Object.fromEntries(
  feature(atlas, atlas.objects.countries).features.map(({ properties, geometry }) => [properties.name, geometry]),
);

const PLACES = [
  ['Moscow', [37.62, 55.75], 'Russia'],
  ['Chukotka, east of 180', [-177, 67], 'Russia'],
  ['Chukotka, on 180', [180, 67], 'Russia'],
  ['Kaliningrad', [20.9, 54.7], 'Russia'],
  ['Viti Levu', [178, -17.8], 'Fiji'],
  ['Labasa', [179.38, -16.5], 'Fiji'],
  ['Maseru', [27.6, -29.4], 'Lesotho'],
  ['Bloemfontein', [26.21, -29.12], 'South Africa'],
  ['Vostok Station', [106.84, -78.46], 'Antarctica'],
  ['the ice on 180', [180, -88], 'Antarctica'],
  ['Denver', [-104.99, 39.74], 'United States of America'],
  ['Nuuk’s hinterland', [-48, 65], 'Greenland'],
  ['the Pacific', [-140, 0]],
  ['the North Pole', [0, 90]],
];

test('the countries of the world, as they come, hold the places that they should', async () => {
  const { find } = await placesOf(countries);
  for (const [name, position, country] of PLACES) {
    expect(await find(`contains(loc, ${literal(position)})`), name).toEqual(country ? [country] : []);
  }
  expect(await find(`intersects(loc, ${literal(countries.Lesotho)})`)).toEqual(['Lesotho', 'South Africa']);
  expect(await find(`within(loc, ${literal(countries['South Africa'])})`)).toEqual([]);
  expect(await find(`contains(loc, ${literal(countries.Fiji.coordinates.slice(1))})`)).toEqual(['Fiji']);

  const oracles = Object.entries(countries).map(([name, geometry]) => [name, new Oracle(geometry)]);
  const maker = new ShapeMaker(7);
  for (let i = 0; i < 150; i++) {
    const position = maker.near(maker.pick(PLACES)[1], maker.pick([0.01, 0.05, 0.5]));
    const expected = oracles.filter(([, oracle]) => oracle.holds(position)).map(([name]) => name);
    expect(await find(`contains(loc, ${literal(position)})`), String(position)).toEqual(expected);
  }
});
