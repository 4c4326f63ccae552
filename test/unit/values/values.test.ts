import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ByteReader, ByteWriter } from '../../../src/base/bytes.js';
import { Parts } from '../../../src/base/parts.js';
import { checkPassword, passwordsPart } from '../../../src/parts/passwords.js';
import { readBody, TYPE_IDS, writeBody } from '../../../src/values/codec.js';
import { compareValues, sameValue, valueKey } from '../../../src/values/compare.js';
import { convert, fromLiteral, fromText, toText, tryConvert } from '../../../src/values/convert.js';
import { fromJs } from '../../../src/values/input.js';
import { toOutput } from '../../../src/values/output.js';
import { parseUid } from '../../../src/values/uid.js';
import { awkwardText, values } from '../../support/arbitraries.js';

const holds = (...args) => fc.assert(fc.property(...args), { seed: 7, numRuns: 200 });
const encode = (value) => {
  const out = new ByteWriter();
  writeBody(out, value);
  return out.finish();
};

describe.each(Object.entries(values))('%s', (type, arbitrary) => {
  test('survives the codec, which finds its end', () => {
    holds(arbitrary, (value) => {
      const reader = new ByteReader(Uint8Array.of(9, ...encode(value), 200), 1);
      expect(readBody(reader, TYPE_IDS[type])).toEqual(value);
      expect(reader.byte()).toBe(200);
    });
  });

  test('survives as a literal and as binary', () => {
    holds(arbitrary, (value) => {
      expect(valueKey(fromLiteral(toText(value), type))).toBe(valueKey(value));
      expect(convert(convert(value, 'binary'), type)).toEqual(value);
    });
  });

  test('has equal keys exactly when it is the same value', () => {
    holds(arbitrary, arbitrary, (a, b) => {
      expect(valueKey(a) === valueKey(b)).toBe(sameValue(a, b));
      expect(Math.sign(compareValues(a, b)) + Math.sign(compareValues(b, a))).toBe(0);
    });
  });
});

test.each([
  ['int', 2, '-1', '01'],
  ['int', 2, '9223372036854775807', 'feffffffffffffffff01'],
  ['float', 3, '2.5', '0000000000000440'],
  ['bool', 4, 'true', '01'],
  ['datetime', 5, '1970-01-01T00:02:00.005+00:01', '780805'],
  ['string', 9, 'é', '02c3a9'],
  ['bigfloat', 11, '1.50', '03312e35'],
  ['float32vector', 12, '[1]', '010000803f'],
])('the stored form of a %s (%i) %s is frozen', (type, id, text, hex) => {
  expect([TYPE_IDS[type], Buffer.from(encode(fromText(text, type))).toString('hex')]).toEqual([id, hex]);
});

test.each([
  ['string', '+12', 'int', '12'],
  ['string', '2.9', 'int', undefined],
  ['string', ' 2', 'int', undefined],
  ['string', '0x10', 'int', undefined],
  ['string', '9223372036854775808', 'int', undefined],
  ['string', 'NaN', 'float', undefined],
  ['string', '', 'float', undefined],
  ['string', '1e999', 'float', undefined],
  ['string', '-inf', 'float', '-Inf'],
  ['string', '1e-999999', 'bigfloat', undefined],
  ['string', 'yes', 'bool', undefined],
  ['string', 'T', 'bool', 'true'],
  ['string', '[0.1 -2]', 'float32vector', '[0.1,-2]'],
  ['string', ' ', 'float32vector', '[]'],
  ['string', '[1, 2 3]', 'float32vector', undefined],
  ['string', '[+1, .5]', 'float32vector', '[1,0.5]'],
  ['string', '[1, "2", null]', 'float32vector', undefined],
  ['string', '[1,]', 'float32vector', undefined],
  ['string', '[1e39]', 'float32vector', undefined],
  ['string', '0x1', 'uid', undefined],
  ['int', '86400', 'datetime', '1970-01-02T00:00:00Z'],
  ['int', '9007199254740993', 'bigfloat', '9007199254740993'],
  ['int', '9007199254740993', 'datetime', undefined],
  ['int', '3', 'float32vector', '[3]'],
  ['int', '123456', 'password', undefined],
  ['float', '-2.9', 'int', '-2'],
  ['float', '1e19', 'int', undefined],
  ['float', '1e18', 'int', '1000000000000000000'],
  ['float', '30000000', 'string', '3E+07'],
  ['float', '0.00001', 'string', '1E-05'],
  ['float', '-1.1', 'datetime', '1969-12-31T23:59:58.9Z'],
  ['bigfloat', '-1e30', 'int', '-9223372036854775808'],
  ['bigfloat', '10.0000000000000000000123', 'string', '10.0000000000000000000123'],
  ['bigfloat', '1', 'float32vector', undefined],
  ['bool', 'true', 'float', '1'],
  ['bool', 'true', 'datetime', undefined],
  ['datetime', '1970-01-01T00:00:01.5Z', 'int', '1'],
  ['datetime', '1970-01-01T00:00:01.5Z', 'bigfloat', '1.5'],
  ['datetime', '2031', 'bool', undefined],
  ['geo', "{'type':'Point','coordinates':[1,2]}", 'string', "{'type':'Point','coordinates':[1,2]}"],
  ['float32vector', '[1]', 'default', undefined],
  ['binary', 'abc', 'int', undefined],
])('the %s %j as %s is %j', (from, text, to, expected) => {
  const converted = tryConvert(fromText(text, from), to);
  expect(converted && toText(converted)).toBe(expected);
});

test.each([
  ['2031', '2031-01-01T00:00:00Z'],
  ['0004-02', '0004-02-01T00:00:00Z'],
  ['2032-02-29', '2032-02-29T00:00:00Z'],
  ['2031-04-09T07:05:00.250', '2031-04-09T07:05:00.25Z'],
  ['2031-04-09T07:05:00.000000001-00:30', '2031-04-09T07:05:00.000000001-00:30'],
  ['2031-04-09 07:05:00 +0200 CEST', '2031-04-09T07:05:00+02:00'],
  ...['31', '2031-02-29', '2031-13', '2031-04-09T07:05', '2031-04-09t07:05:00z', '2031-04-09T24:00:00'].map((text) => [
    text,
    undefined,
  ]),
])('the datetime %s is %s', (text, expected) => {
  const value = tryConvert({ type: 'string', value: text }, 'datetime');
  expect(value && toOutput(value)).toBe(expected);
});

test('text is in the order of its UTF-8 bytes', () => {
  holds(awkwardText, awkwardText, (a, b) => {
    expect(Math.sign(compareValues(fromJs(a), fromJs(b)))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
  });
});

test('numbers compare exactly across types, and datetimes by instant', () => {
  expect(compareValues(fromJs(2n ** 53n + 1n), fromJs(2 ** 53))).toBe(1);
  expect(compareValues(fromText('1.0000000000000000000001', 'bigfloat'), fromJs(1))).toBe(1);
  expect(sameValue(fromText('2031-01-01T02:00:00+02:00', 'datetime'), fromText('2031', 'datetime'))).toBe(true);
});

test('a password is hashed, checked, and never shown', () => {
  const hashed = (value) => convert({ type: 'string', value }, 'password', new Parts([passwordsPart]));
  const password = hashed('secret');
  expect([checkPassword(password.value, 'secret'), checkPassword(password.value, 'Secret')]).toEqual([true, false]);
  expect(toOutput(password)).toBeUndefined();
  expect(() => hashed('short')).toThrow(/^This value .* 6 to 72 bytes/);
  expect(() => hashed('é'.repeat(37))).toThrow(/6 to 72 bytes/);
  expect(() => fromLiteral('secret', 'password')).toThrow(/bcrypt hash/);
});

test('JavaScript values go in and come out', () => {
  const through = (input) => toOutput(fromJs(input));
  expect([5n, 2n ** 60n, 1.5, Infinity].map(through)).toEqual([5, 2n ** 60n, 1.5, undefined]);
  expect(through(new Date(-1))).toBe('1969-12-31T23:59:59.999Z');
  expect(through(Uint8Array.of(255, 0))).toBe('/wA=');
  expect(through(Float32Array.of(0.1))).toEqual([0.1]);
  expect([null, [1], { name: 'a' }].map(fromJs)).toEqual([undefined, undefined, undefined]);
  for (const bad of [NaN, 2n ** 63n, new Date(NaN), Float32Array.of(NaN)]) {
    expect(() => fromJs(bad)).toThrow(expect.objectContaining({ code: 'invalid-value' }));
  }
});

test('a uid is hex or decimal', () => {
  expect(['0x2A', '010', '0', '-1', '0x', '1e3', ''].map(parseUid)).toEqual([42, 10, 0, ...Array(4).fill(undefined)]);
});

test('vectors that are read one after another keep their own numbers', () => {
  const vectors = [3, 0, 5000, 4000, 20_000, 1].map((length, i) => new Float32Array(length).fill(i));
  const read = vectors.map((value) =>
    readBody(new ByteReader(encode({ type: 'float32vector', value })), TYPE_IDS.float32vector),
  );
  expect(read.map(({ value }) => value.join())).toEqual(vectors.map((vector) => vector.join()));
});
