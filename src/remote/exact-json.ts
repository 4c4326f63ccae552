// Dgraph writes 64-bit ints and bigfloats as bare JSON numbers, which `JSON.parse` would round.

import { canonicalInt } from '../dql/canonical.js';

/** Too many digits for a double, or an exponent near the end of its range. */
const LONG_NUMBER = /[\d.]{16}|\de[+-]\d{3}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** An int beyond 2^53 becomes a `bigint`, and any other number that a double would change a decimal string. */
export function parseExactJson(text: string): unknown {
  if (!LONG_NUMBER.test(text)) return JSON.parse(text);
  // The mark is random and chosen now, so no stored string can have been made to start with it.
  const mark = `int${Math.random()}:`;
  let marked = false;
  const quoted = text.replace(STRING_OR_NUMBER, (token) => {
    if (token[0] === '"' || !LONG_NUMBER.test(token)) return token;
    if (canonicalInt(token) === undefined) return survivesDouble(token) ? token : `"${token}"`;
    if (Number.isSafeInteger(Number(token))) return token;
    marked = true;
    return `"${mark}${token}"`;
  });
  if (!marked) return JSON.parse(quoted);
  return JSON.parse(quoted, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}

function survivesDouble(token: string): boolean {
  return significantDigits(token) === significantDigits(String(Number(token)));
}

function significantDigits(number: string): string {
  return number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
}
