// Bigfloats are read, compared and converted without a library. decimal.js, which does their arithmetic, must agree.

import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareDecimals, isWholeBigFloat, parseBigFloat } from '../../../src/values/bigfloat.js';
import { tryConvert } from '../../../src/values/convert.js';
import { fromUnixTime } from '../../../src/values/datetime.js';
import { MAX_INT, MIN_INT, normalizeInt } from '../../../src/values/numbers.js';

const Model = Decimal.clone({ precision: 62, rounding: Decimal.ROUND_HALF_EVEN, toExpPos: 62 });
const model = (text) => new Model(text).toSignificantDigits();

// Few different digits make ties, carries and runs of zeros common.
const digits = (maxLength) => fc.string({ unit: fc.constantFrom(...'000599914'), maxLength, size: 'max' });
const texts = fc
  .tuple(fc.constantFrom('', '-', '+'), digits(12), digits(70), fc.option(fc.integer({ min: -70, max: 70 })))
  .map(([sign, whole, fraction, power]) => `${sign}${whole || '0'}.${fraction}${power === null ? '' : `e${power}`}`);
const holds = (...args) => fc.assert(fc.property(...args), { seed: 3, numRuns: 2000 });

test('text is rounded to 62 digits and spelled in one way', () => {
  holds(texts, (text) => parseBigFloat(text) === model(text).toString());
  expect(parseBigFloat('9'.repeat(63))).toBe('1e+63');
  expect(['-0.0', '.5E1', '0e999999999'].map(parseBigFloat)).toEqual(['0', '5', '0']);
  for (const text of ['1e100000', '1e-100000', `9.${'9'.repeat(70)}e99999`, `1e${'9'.repeat(400)}`, 'NaN', '']) {
    expect(parseBigFloat(text)).toBeUndefined();
  }
});

test('a bigfloat compares with bigfloats, ints and floats', () => {
  holds(texts, texts, digits(3), (a, b, tail) => {
    const near = parseBigFloat(a.replace(/(e.*)?$/, `${tail}$1`));
    for (const other of [parseBigFloat(b), near, Number(a), Infinity, -Infinity]) {
      expect(compareDecimals(parseBigFloat(a), other)).toBe(model(a).comparedTo(other));
    }
  });
  expect([compareDecimals('1e+400', Infinity), compareDecimals('1e-400', 0)]).toEqual([-1, 1]);
  expect(compareDecimals(2n ** 60n + 1n, String(2n ** 60n))).toBe(1);
});

test('a bigfloat converts to an int and to a datetime', () => {
  holds(texts, (text) => {
    const [value, number] = [{ type: 'bigfloat', value: parseBigFloat(text) }, model(text)];
    expect(isWholeBigFloat(value.value)).toBe(number.isInteger());
    expect(tryConvert(value, 'int').value).toBe(normalizeInt(BigInt(number.trunc().clamp(MIN_INT, MAX_INT).toFixed())));
    const instant = number.toDecimalPlaces(9);
    const nanos = instant.minus(instant.floor()).times(1e9).toNumber();
    expect(tryConvert(value, 'datetime')?.value).toEqual(fromUnixTime(instant.floor().toNumber() + 0, nanos + 0));
  });
});
