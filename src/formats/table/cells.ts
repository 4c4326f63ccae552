// Converts one cell to a value.

import type { Parts } from '../../base/parts.js';
import { fromBase64 } from '../../values/base64.js';
import { isNumericType } from '../../values/compare.js';
import { tryConvert } from '../../values/convert.js';
import { parseDateTime } from '../../values/datetime.js';
import { isPasswordHash } from '../../values/password.js';
import type { Value, ValueType } from '../../values/value.js';
import { readDate, type DateOrder } from './dates.js';
import { looksLikeIdentifier, plainNumber, type DecimalMark } from './numbers.js';

/** A choice that a cell such as 1,234 or 03/04/2031 leaves open. */
export type Convention = DecimalMark | DateOrder;

/** How a column's cells are read. `guessed` is set when no schema or option gave the type. */
interface CellFormat {
  readonly type: ValueType;
  readonly guessed: boolean;
  readonly convention: Convention | undefined;
  readonly firstYear: number | undefined;
  /** Needed only to hash a password. */
  readonly parts?: Parts;
}

const MISSING = /^(?:n\/?a|nan|null|none|-+|–|\?|\\N|#(?:N\/A|DIV\/0!|VALUE!|REF!|NUM!|NULL!|NAME\?))$/i;

/** Whether a cell, in a column that is not text, says that there is no value. */
export function meansMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** Whether a cell in a column of edges says that there is none. NA and None do not, since they may be names. */
export function meansNoEdge(cell: string): boolean {
  return /^(?:NULL|null|\\N|NaN|#?N\/A|n\/a|-+)$/.test(cell);
}

/** The conventions that could change the meaning of these cells. */
export function conventionsFor(type: ValueType, cells: readonly string[]): readonly Convention[] {
  if (isNumericType(type) && cells.some((cell) => /[.,]/.test(cell))) return ['.', ','];
  return type === 'datetime' && cells.some((cell) => /^\D*\d\d?[/-]\d/.test(cell)) ? ['dmy', 'mdy'] : [];
}

/** Returns the cell's value, or undefined when the cell is not of that type. */
export function readCell(cell: string, { type, guessed, convention, firstYear, parts }: CellFormat): Value | undefined {
  if (type === 'string' || type === 'default') return { type: 'string', value: cell };
  if (isNumericType(type)) return readNumber(cell, type, guessed, convention === ',' ? ',' : '.');
  if (type === 'bool') return readBool(cell.toLowerCase(), guessed);
  if (type === 'datetime') {
    // A bare year or month is a date only where a date is expected.
    const exact = guessed && cell.length < 10 ? undefined : parseDateTime(cell);
    const value = exact ?? readDate(cell, convention === 'mdy' ? 'mdy' : 'dmy', firstYear);
    return value && { type, value };
  }
  if (type === 'binary') {
    const value = fromBase64(cell);
    return value && { type, value };
  }
  return type === 'password' && isPasswordHash(cell) ? { type, value: cell } : fromCell(cell, type, parts);
}

function readNumber(cell: string, type: ValueType, guessed: boolean, mark: DecimalMark): Value | undefined {
  const plain = guessed && looksLikeIdentifier(cell) ? undefined : plainNumber(cell, mark);
  if (plain === undefined) return undefined;
  if (!guessed) return fromCell(type === 'int' ? plain.replace(/\.0+$/, '') : plain, type);
  // A float would round a long whole number.
  return type === 'float' && !/[.eE]/.test(plain) && !Number.isSafeInteger(+plain) ? undefined : fromCell(plain, type);
}

function readBool(cell: string, guessed: boolean): Value | undefined {
  const value = guessed ? cell === 'true' : /^(?:true|t|yes|y|1)$/.test(cell);
  return value || (guessed ? cell === 'false' : /^(?:false|f|no|n|0)$/.test(cell))
    ? { type: 'bool', value }
    : undefined;
}

function fromCell(value: string, type: ValueType, parts?: Parts): Value | undefined {
  return tryConvert({ type: 'string', value }, type, parts);
}
