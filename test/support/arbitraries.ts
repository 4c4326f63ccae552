import fc from 'fast-check';
import { fromText } from '../../src/values/convert.js';

export { toText } from '../../src/values/convert.js';

const HASH = '$2b$04$9ZLkD2b1oVq1m8c6cN0yVeqQ3F0kq0gkq8m2yq7q8bqf7m6o0u5yS';
const of = (type, content) => content.map((value) => ({ type, value }));
const spelled = (type, text) => text.map((spelling) => fromText(spelling, type));

/** Text that is awkward to order, escape and encode. */
export const awkwardText = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'ab "\\\n\r\t\0,<é\uffff\ue000😀'), maxLength: 6 }),
  fc.string({ unit: 'binary', maxLength: 40 }),
);

/** Values of each scalar type. */
export const values = {
  default: of('default', awkwardText),
  string: of('string', awkwardText),
  binary: of('binary', fc.uint8Array()),
  int: spelled(
    'int',
    fc.oneof(fc.integer({ min: -3, max: 3 }), fc.maxSafeInteger(), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)).map(String),
  ),
  float: of('float', fc.oneof(fc.constantFrom(0, -0, 3, 2.5, -2.5), fc.double({ noNaN: true }))),
  bool: of('bool', fc.boolean()),
  datetime: of(
    'datetime',
    fc.record(
      {
        seconds: fc.oneof(fc.integer({ min: -7200, max: 7200 }), fc.integer({ min: -62e9, max: 253e9 })),
        nanos: fc.oneof(fc.constantFrom(0, 25e7), fc.nat(999_999_999)),
        offset: fc.oneof(fc.constant(0), fc.integer({ min: -1439, max: 1439 })),
      },
      { noNullPrototype: true },
    ),
  ),
  geo: of(
    'geo',
    fc
      .tuple(fc.integer({ min: -1800, max: 1800 }), fc.integer({ min: -900, max: 900 }))
      .map(([lng, lat]) => ({ type: 'Point', coordinates: [lng / 10, lat / 10] })),
  ),
  password: of('password', fc.constant(HASH)),
  bigfloat: spelled(
    'bigfloat',
    fc
      .tuple(fc.oneof(fc.bigInt(-20n, 20n), fc.bigInt(-(10n ** 60n), 10n ** 60n)), fc.integer({ min: -70, max: 70 }))
      .map(([digits, exponent]) => `${digits}e${exponent}`),
  ),
  float32vector: of('float32vector', fc.float32Array({ noNaN: true, noDefaultInfinity: true })),
};
