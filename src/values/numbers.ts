// Ints, floats and vectors, to and from text.

export const MIN_INT = -(2n ** 63n);
export const MAX_INT = 2n ** 63n - 1n;

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const INFINITY = /^[+-]?inf(?:inity)?$/i;

/** The one form that an int has in memory, or undefined when it needs more than 64 bits. */
export function normalizeInt(whole: number | bigint): number | bigint | undefined {
  // Adding zero turns -0 into 0.
  if (Number.isSafeInteger(Number(whole))) return Number(whole) + 0;
  return whole >= MIN_INT && whole <= MAX_INT ? BigInt(whole) : undefined;
}

export function parseInt64(text: string): number | bigint | undefined {
  if (!INTEGER.test(text)) return undefined;
  const rounded = Number(text);
  return normalizeInt(Number.isSafeInteger(rounded) || Math.abs(rounded) > 2 ** 64 ? rounded : BigInt(text));
}

export function isDecimalText(text: string): boolean {
  return DECIMAL.test(text);
}

/** An infinity has to be spelled as one: digits that overflow are refused, and so is NaN. */
export function parseFloat64(text: string): number | undefined {
  if (INFINITY.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  const number = DECIMAL.test(text) ? Number(text) : NaN;
  return Number.isFinite(number) ? number : undefined;
}

/** The shortest digits, as Dgraph spells them: `2.5`, `3E+07`, `+Inf`. */
export function formatFloat(number: number): string {
  if (!Number.isFinite(number)) return number > 0 ? '+Inf' : '-Inf';
  if (number === 0) return Object.is(number, -0) ? '-0' : '0';
  const size = Math.abs(number);
  if (size >= 1e-4 && size < 1e6) return String(number);
  const [digits, exponent] = number.toExponential().split('e');
  return `${digits}E${exponent[0]}${exponent.slice(1).padStart(2, '0')}`;
}

/** The double with the fewest digits that rounds to this float32: 0.1 rather than 0.10000000149011612. */
export function shortestFloat32(number: number): number {
  // Six digits always survive a normal float32, so any shorter spelling shows there as trailing zeros.
  for (let digits = 6; digits < 9; digits++) {
    const short = Number(number.toPrecision(digits));
    if (Math.fround(short) === number) return short;
  }
  return Number(number.toPrecision(9));
}

/** `[0.5, -2]` or `[0.5 -2]`. Blank text is the empty vector. */
export function parseVector(text: string): Float32Array | undefined {
  const trimmed = text.trim() || '[]';
  if (!trimmed.startsWith('[') || !trimmed.endsWith(']')) return undefined;
  const numbers = jsonArray(trimmed) ?? looseNumbers(trimmed.slice(1, -1).trim());
  const vector = new Float32Array(numbers.length);
  for (let i = 0; i < numbers.length; i++) {
    const number = numbers[i];
    if (typeof number !== 'number' || !Number.isFinite(Math.fround(number))) return undefined;
    vector[i] = number;
  }
  return vector;
}

/** Most vectors are spelled as JSON, which the platform parses much faster. */
function jsonArray(bracketed: string): unknown[] | undefined {
  try {
    return JSON.parse(bracketed) as unknown[];
  } catch {
    return undefined;
  }
}

function looseNumbers(body: string): number[] {
  const items = body ? body.split(body.includes(',') ? ',' : /\s+/) : [];
  return items.map((item) => (DECIMAL.test(item.trim()) ? Number(item) : NaN));
}

export function formatVector(vector: Float32Array): string {
  return `[${Array.from(vector, shortestFloat32).join(',')}]`;
}
