// Papa Parse makes every cell of the text that it is given. So a row that is longer than a piece of the file is
// measured first, and refused before its cells take any memory. The rules for quotes here are Papa Parse's.

import { GraphError } from '../../base/errors.js';
import type { Limits } from '../../base/limits.js';
import { MAX_CELLS, oversized, recordLimitsOf } from '../source/bounds.js';

export interface RowSyntax {
  readonly delimiter: string;
  /** False when quotes are plain characters. */
  readonly quoted: boolean;
}

const UNFINISHED = -1;
const MISQUOTED = -2;

/** The length of the first row of `text`, with its line end. `ended` says that no more text follows. */
export function measureRow(
  text: string,
  ended: boolean,
  syntax: RowSyntax,
  limits: Limits,
  line: number,
): number | 'unfinished' | 'misquoted' {
  const { delimiter, quoted } = syntax;
  const bounds = recordLimitsOf(limits);
  const find = (mark: string, from: number): number => {
    const at = text.indexOf(mark, from);
    return at < 0 ? text.length : at;
  };
  let lineEnd = -1;
  for (let start = 0, cells = 1; ; cells++) {
    if (cells > MAX_CELLS) throw tooManyCells(line);
    const inQuotes = quoted && text[start] === '"';
    const closed = inQuotes ? afterQuotes(text, start, delimiter) : start;
    if (closed === MISQUOTED || (closed === UNFINISHED && ended)) return 'misquoted';
    const from = closed === UNFINISHED ? text.length : closed;
    if (lineEnd < from) lineEnd = find('\n', from);
    const end = Math.min(find(delimiter, from), lineEnd);
    if (end - start > bounds.token || end > bounds.record) {
      throw oversized(limits, 'A record is too long, or a quote is never closed', line);
    }
    if (end === text.length) return ended ? end : 'unfinished';
    if (end === lineEnd) return end + 1;
    start = end + delimiter.length;
  }
}

/** Where the delimiter or line end stands that follows the quoted cell at `start`. */
function afterQuotes(text: string, start: number, delimiter: string): number {
  let at = text.indexOf('"', start + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  if (at < 0) return UNFINISHED;
  for (at++; at < text.length; at++) {
    // The text may end inside a delimiter of several characters.
    if (text[at] === '\n' || delimiter.startsWith(text.slice(at, at + delimiter.length))) return at;
    if (text[at].trim()) return MISQUOTED;
  }
  return at;
}

export function tooManyCells(line: number): GraphError {
  const message = `Line ${line}: the row has more than ${MAX_CELLS} cells and list elements. Check the delimiter, or split the row.`;
  return new GraphError('limit-exceeded', message, { line });
}
