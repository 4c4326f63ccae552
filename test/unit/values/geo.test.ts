import { s2 } from 's2js';
import { describe, expect, test } from 'vitest';
import { ByteReader, ByteWriter } from '../../../src/base/bytes.js';
import { fromWkb, readGeometry, toWkb, writeGeometry } from '../../../src/values/geo/codec.js';
import { formatArea, formatDistance, geoArea, geoDistance } from '../../../src/values/geo/measure.js';
import { looksLikeGeometry, parseGeometry } from '../../../src/values/geo/parse.js';
import { RADIUS, s2Point } from '../../support/geo-oracle.js';
import { HOT_SPOTS, line, point, polygon, ring, ShapeMaker, square, TYPES } from '../../support/geo-shapes.js';

const invalid = (message) =>
  expect.objectContaining({ code: 'invalid-value', message: expect.stringMatching(message) });
const hex = (text) => Uint8Array.from(Buffer.from(text, 'hex'));

describe('parsing', () => {
  test('takes objects and text with either quote, copies them, and drops other members', () => {
    const input = { ...point(1, 2), bbox: [1, 2, 1, 2] };
    expect(parseGeometry(input)).toEqual(point(1, 2));
    expect(parseGeometry(input).coordinates).not.toBe(input.coordinates);
    expect(parseGeometry("{'type':'Point','coordinates':[0,-0]}")).toEqual(point(0, 0));
    expect(parseGeometry('{"type":"Point","coordinates":[1,2],"name":"l\'île"}')).toEqual(point(1, 2));
  });

  test.each([
    [point(35.7, 139.7), /swapped.*\[139.7, 35.7\]/],
    [point(500000, 4649776), /in degrees/],
    [point(181, 0), /longitude 181/],
    [point(NaN, 0), /\[NaN, 0\].*finite/],
    [point(0, 0, Infinity), /finite/],
    [point('1', '2'), /\["1", "2"\]/],
    [point(1, 2, 3, 4), /altitude/],
    [{ type: 'Point' }, /undefined/],
    [line([0, 0]), /2 or more/],
    [line([0, 0], [180, 0]), /opposite sides/],
    [polygon(), /not empty/],
    [polygon(square(0, 0, 1, 1).slice(0, 4)), /coordinates\[0\] is not closed/],
    [polygon(ring([0, 0], [1, 1])), /4 or more/],
    [polygon(ring([-1, -1], [1, 1], [1, -1], [-1, 1])), /crosses itself at \[0, 0\]/],
    [polygon(ring([-1, -1], [0, 0], [1, 1], [1, -1], [0, 0], [-1, 1])), /crosses itself at \[0, 0\]/],
    [polygon(ring([-2, 0], [2, 0], [1, 1], [0, 0], [-1, -1])), /crosses itself at \[0, 0\]/],
    [polygon(ring([179, -1], [-179, 1], [-179, -1], [179, 1])), /crosses itself/],
    [
      { type: 'MultiPolygon', coordinates: [[square(0, 0, 1, 1)], [square(0, 0, 1, 91)]] },
      /coordinates\[1\]\[0\]\[2\]/,
    ],
    [{ type: 'Feature', geometry: point(0, 0) }, /Pass its "geometry"/],
    [{ type: 'GeometryCollection', geometries: [] }, /Use one of Point/],
    ['{"type":', /not JSON/],
    [null, /expected GeoJSON/],
  ])('refuses %j with the reason', (input, reason) => {
    expect(() => parseGeometry(input)).toThrow(invalid(reason));
  });

  test.each([
    ['repeats a vertex', ring([0, 0], [0, 0], [1, 0], [1, 0], [1, 1])],
    ['has a spike', ring([0, 0], [1, 0], [2, 0], [1, 0], [1, 1])],
    ['touches itself at a vertex', ring([0, 0], [1, 1], [2, 0], [2, 2], [1, 1], [0, 2])],
    ['touches its own edge', ring([0, 0], [4, 0], [4, 2], [2, 0], [0, 2])],
    ['is slit to the pole', ring([-180, -90], [-180, -70], [-60, -70], [60, -70], [180, -70], [180, -90])],
    ['passes 180 by a rounding error', square(179, 0, 180.00000000000006, 1)],
  ])('accepts a ring that %s', (_, positions) => {
    expect(parseGeometry(polygon(positions))).toEqual(polygon(positions));
  });

  test('tells a geometry from a node', () => {
    expect(looksLikeGeometry(point(35.7, 139.7))).toBe(true);
    expect(looksLikeGeometry({ ...point(1, 2), name: 'x' })).toBe(false);
    expect(looksLikeGeometry({ type: 'Survey', coordinates: [1, 2] })).toBe(false);
  });
});

describe('bytes', () => {
  const maker = new ShapeMaker(5);
  const samples = [
    ...TYPES.map((type) => maker.geometry(type, [180, 0], 0.1)),
    point(-180, -90),
    point(180, 90),
    point(2.3522219, 48.856614),
    point(1, 2, 0),
    line([1, 2, 30.5], [3, 4]),
    { type: 'MultiPolygon', coordinates: [[square(0, 0, 9, 9), square(1, 1, 2, 2)], [square(20, 0, 21, 1)]] },
  ];

  test('every geometry comes back exactly, from the stored form and from WKB', () => {
    const out = new ByteWriter();
    for (const geometry of samples) writeGeometry(out, geometry);
    const reader = new ByteReader(out.finish());
    expect(samples.map(() => readGeometry(reader))).toEqual(samples);
    expect(reader.done).toBe(true);
    expect(samples.map((geometry) => fromWkb(toWkb(geometry)))).toEqual(samples);
  });

  test('a point with seven decimals takes nine bytes', () => {
    const out = new ByteWriter();
    writeGeometry(out, point(2.3522219, 48.856614));
    expect(out.length).toBe(9);
  });

  test('WKB is the standard one, in either byte order and with an SRID', () => {
    expect(toWkb(point(2, 4))).toEqual(hex('010100000000000000000000400000000000001040'));
    expect(fromWkb(hex('000000000140000000000000004010000000000000'))).toEqual(point(2, 4));
    expect(fromWkb(hex('0101000020e610000000000000000000400000000000001040'))).toEqual(point(2, 4));
  });

  test.each(['', '0101000000', '0107000000', '0102000000ffffffff'])('"%s" is not WKB', (text) => {
    expect(() => fromWkb(hex(text))).toThrow(invalid(/WKB/));
  });
});

describe('measures', () => {
  test('distance and area agree with the oracle, from metres to continents', () => {
    const maker = new ShapeMaker(6);
    for (let i = 0; i < 300; i++) {
      const outline = maker.ring(maker.pick(HOT_SPOTS), maker.pick([1e-5, 1e-3, 0.1, 1.2]));
      const loop = new s2.Loop(outline.slice(1).map(s2Point));
      loop.normalize();
      expect(geoArea(polygon(outline)) / (loop.area() * RADIUS ** 2)).toBeCloseTo(1, 4);
      expect(geoDistance(outline[0], outline[2])).toBeCloseTo(
        s2Point(outline[0]).distance(s2Point(outline[2])) * RADIUS,
        5,
      );
    }
  });

  test('a place can be named, an array or GeoJSON', () => {
    expect(geoDistance({ lng: 0, lat: 0 }, point(180, 0))).toBeCloseTo(Math.PI * RADIUS, 5);
    expect(geoDistance([0, 90], [77, 90])).toBeCloseTo(0, 6);
  });

  test('holes are taken off, polygons add up, and lines have no area', () => {
    const [outer, hole] = [square(0, 0, 4, 4), square(1, 1, 2, 2)];
    const rest = geoArea(polygon(outer)) - geoArea(polygon(hole));
    expect(geoArea(polygon(outer, hole))).toBeCloseTo(rest, 1);
    expect(geoArea({ type: 'MultiPolygon', coordinates: [[outer, hole], [hole]] })).toBeCloseTo(
      geoArea(polygon(outer)),
      1,
    );
    expect(geoArea(line([0, 0], [1, 1]))).toBe(0);
  });

  test('a ring is a hole only if it lies in an odd number of others', () => {
    const area = (...rings) => geoArea(polygon(...rings));
    const [land, lake, island, far] = [square(0, 0, 6, 6), square(1, 1, 5, 5), square(2, 2, 3, 3), square(9, 0, 15, 5)];
    expect(area(island, far, land, lake)).toBeCloseTo(area(land) - area(lake) + area(island) + area(far), 1);
    const touching = [land[0], [2, 1], [1, 2], land[0]];
    expect(area(land, touching)).toBeCloseTo(area(land) - area(touching), 1);
  });

  test('what is no place or geometry is refused', () => {
    const refusal = expect.objectContaining({ code: 'invalid-argument' });
    for (const place of [{ lon: 1, lat: 2 }, [35.7, 139.7], [NaN, 0], ['1', '2'], null, line([0, 0], [1, 1])])
      expect(() => geoDistance(place, [0, 0])).toThrow(refusal);
    for (const shape of [{ type: 'Feature', geometry: point(0, 0) }, undefined])
      expect(() => geoArea(shape)).toThrow(refusal);
    expect(formatDistance(geoDistance([190, 5], [-170, 5]))).toBe('0 m');
  });

  test('amounts print in the unit that suits them', () => {
    const distances = [0, 0.25, 850.4, 999.7, 12_345, 5_837_400];
    expect(distances.map((m) => formatDistance(m))).toEqual(['0 m', '0.25 m', '850 m', '1 km', '12.3 km', '5,837 km']);
    expect([640, 25_000, 105e6].map((area) => formatArea(area))).toEqual(['640 m²', '2.5 ha', '105 km²']);
    expect([30, 12_300].map((m) => formatDistance(m, { units: 'imperial' }))).toEqual(['98.4 ft', '7.64 mi']);
    expect(formatArea(25_000, { units: 'imperial', locale: 'de' })).toBe('6,18 ac');
  });
});
