// The one spelling that a tree has for a uid, a number or a pattern. Each function gives undefined for other text.

import { parseUid } from '../values/uid.js';
import type { Argument, Expression } from './tree.js';

const CANONICAL_UID = /^0x[1-9a-f][\da-f]{0,15}$/;
const INTEGER = /^([+-]?)(0x[\da-f]{1,40}|\d{1,40})$/i;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** No double needs a longer shift of its decimal point. */
const MAX_EXPONENT = 400;

export const DIRECTIVES = ['filter', 'facets', 'cascade', 'normalize', 'groupby', 'recurse', 'ignorereflex'] as const;

/** After `@`, the name of a directive is never a language. */
export function isLanguageTag(text: string): boolean {
  return /^[a-z][\w-]*$/i.test(text) && !DIRECTIVES.some((name) => name === text.toLowerCase());
}

/** Spells a uid in lower-case hex. The text may be hex or decimal, of up to 64 bits. */
export function canonicalUid(text: string): string | undefined {
  if (CANONICAL_UID.test(text)) return text;
  // The number is rounded, so it only rules out the texts that are far too long to be worth reading exactly.
  if ((parseUid(text) ?? Infinity) > 2 ** 64) return undefined;
  const uid = BigInt(text);
  return uid >> 64n ? undefined : `0x${uid.toString(16)}`;
}

/** Spells an int in decimal. The text may be hex or decimal, and must fit a signed 64-bit integer. */
export function canonicalInt(text: string): string | undefined {
  const parts = INTEGER.exec(text);
  if (!parts) return undefined;
  const int = parts[1] === '-' ? -BigInt(parts[2]) : BigInt(parts[2]);
  return BigInt.asIntN(64, int) === int ? String(int) : undefined;
}

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text) && Number.isFinite(Number(text));
}

/** Spells a float with every digit and a point. It has no exponent, since Dgraph cannot read one in `math`. */
export function canonicalFloat(text: string): string | undefined {
  const parts = DECIMAL.exec(text);
  if (!parts || !Number.isFinite(Number(text))) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = parts;
  if (Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const split = Math.max(1, point);
  return `${sign === '-' ? '-' : ''}${digits.slice(0, split).replace(/^0+(?=\d)/, '')}.${digits.slice(split) || '0'}`;
}

/** Reads a number as an int if it parses as one, and otherwise as a float. */
export function numberConstant(text: string): Expression | undefined {
  const int = canonicalInt(text);
  if (int !== undefined) return { kind: 'int', value: int };
  const float = canonicalFloat(text);
  return float === undefined ? undefined : { kind: 'float', value: float };
}

/** Whether the text is numbers in brackets, separated by commas or by spaces. */
export function isVector(text: string): boolean {
  const trimmed = text.trim();
  if (!trimmed.startsWith('[') || !trimmed.endsWith(']')) return false;
  const inner = trimmed.slice(1, -1).trim();
  return !inner || inner.split(inner.includes(',') ? ',' : /\s+/).every((part) => isDecimal(part.trim()));
}

/** A pattern with its slashes unescaped. It cannot end in half an escape. */
export function canonicalPattern(pattern: string): string | undefined {
  let whole = true;
  const plain = pattern.replace(/\\[^]?/g, (escape) => {
    whole &&= escape.length === 2;
    return escape === '\\/' ? '/' : escape;
  });
  return whole ? plain : undefined;
}

/** Reads `/pattern/` or `/pattern/i`. */
export function regexpArgument(text: string): Argument | undefined {
  const end = text.lastIndexOf('/');
  const flags = text.slice(end + 1);
  if (text[0] !== '/' || end < 1 || (flags && flags !== 'i')) return undefined;
  const pattern = canonicalPattern(text.slice(1, end));
  if (pattern === undefined) return undefined;
  return flags ? { kind: 'regexp', pattern, ignoreCase: true } : { kind: 'regexp', pattern };
}

/** What a vector search starts from: a node if the text is a uid, else coordinates or a vector. */
export function targetArgument(text: string): Argument {
  const uid = text[0] === '[' ? undefined : canonicalUid(text);
  return uid === undefined ? { kind: 'literal', value: text } : { kind: 'uids', uids: [uid] };
}
