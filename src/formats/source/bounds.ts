// How much of a file an import may hold at once. A small gzip file can stand for gigabytes, so each reader refuses an
// oversized record before it has it whole. The bounds grow with the `valueSize` limit.

import { DEFAULT_LIMITS, limitError, type Limits } from '../../base/limits.js';
import { atLine } from '../errors.js';

export interface RecordLimits {
  /** Characters in a cell, a token or a line, or bytes in a frame of a backup. Base64 and doubled quotes fit in it. */
  readonly token: number;
  /** Characters in a row, or in a token that has escapes, which can spell a byte with six characters. */
  readonly record: number;
  /** Characters in a schema file, or outside the strings of one line of RDF. Nearly each becomes an object. */
  readonly syntax: number;
  /** Values held for one JSON record. See `JsonParser.weight`. */
  readonly jsonValues: number;
}

/** Columns in a table's header, or attributes of one node or edge in XML. A spreadsheet has at most 16,384. */
export const MAX_COLUMNS = 100_000;
/** Cells in a row, with the empty ones, and with each element of a list. */
export const MAX_CELLS = 1_000_000;

/** Room for the names and facets around a value. */
const SLACK = 393_216;

export function recordLimitsOf({ valueSize }: Limits): RecordLimits {
  // A low limit on values says nothing of how many small ones a record has.
  const generous = Math.max(valueSize, DEFAULT_LIMITS.valueSize);
  const record = 6 * valueSize + SLACK;
  return { token: Math.min(record, 2 * generous + SLACK), record, syntax: generous / 4, jsonValues: generous / 8 };
}

/** `what` completes a sentence's start, such as "A cell is too long". */
export function oversized(limits: Limits, what: string, line: number): unknown {
  return atLine(limitError(limits, 'valueSize', what), line);
}
