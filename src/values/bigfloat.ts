import { Decimal } from 'decimal.js';
import { isDecimalText } from './numbers.js';

/** Enough significant digits to tell any two 200-bit mantissas apart. */
const DIGITS = 62;
/** Bounds the work of one operation: `1e99999 % 7` is a long division with that many digits. */
const MAX_BIGFLOAT_EXPONENT = 99_999;

let configured: Decimal.Constructor | undefined;

/** The constructor of every bigfloat. Arithmetic on its instances keeps 62 digits, and `mod` has the dividend's sign. */
function bigFloatClass(): Decimal.Constructor {
  return (configured ??= Decimal.clone({
    defaults: true,
    precision: DIGITS,
    rounding: Decimal.ROUND_HALF_EVEN,
    maxE: MAX_BIGFLOAT_EXPONENT,
    minE: -MAX_BIGFLOAT_EXPONENT,
    toExpPos: DIGITS,
  }));
}

/** A number, or text already known to be one. A float counts as its shortest decimal, so 0.1 stays 0.1. */
export function bigFloat(number: number | bigint | string | Decimal): Decimal {
  return new (bigFloatClass())(number).toSignificantDigits();
}

/** Undefined when the text is not a decimal number, or is too large or too small to keep. */
export function parseBigFloat(text: string): Decimal | undefined {
  if (!isDecimalText(text)) return undefined;
  const number = bigFloat(text);
  const vanished = number.isZero() && /^[^eE]*[1-9]/.test(text);
  return number.isFinite() && !vanished ? number : undefined;
}
