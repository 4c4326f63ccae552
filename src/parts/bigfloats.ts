import { Decimal } from 'decimal.js';
import type { Part } from '../base/parts.js';
import { BIGFLOAT_ARITHMETIC, BIGFLOAT_DIGITS, MAX_BIGFLOAT_EXPONENT } from '../values/bigfloat.js';

/** Its results are spelled as `parseBigFloat` spells them, and its `mod` has the dividend's sign. */
const BigFloat = Decimal.clone({
  defaults: true,
  precision: BIGFLOAT_DIGITS,
  rounding: Decimal.ROUND_HALF_EVEN,
  maxE: MAX_BIGFLOAT_EXPONENT,
  minE: -MAX_BIGFLOAT_EXPONENT,
  toExpPos: BIGFLOAT_DIGITS,
});

const METHODS = { '+': 'plus', '-': 'minus', '*': 'times', '/': 'dividedBy', '%': 'modulo' } as const;

/** `math`, `sum` and `avg` on bigfloats. */
export const bigfloatsPart: Part = {
  name: 'bigfloats',
  provides: [
    BIGFLOAT_ARITHMETIC.provide({
      name: 'decimal',
      calculate(operator, a, b) {
        const result = new BigFloat(a)[METHODS[operator]](b);
        return result.isFinite() ? result.toString() : undefined;
      },
      apply: (name, a) => new BigFloat(a)[name]().toString(),
    }),
  ],
};
