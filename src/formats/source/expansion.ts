import { recordLimitsOf, oversized } from './bounds.js';
import type { Limits } from '../../base/limits.js';

/** No ordinary file grows more than this by its abbreviations: a name of three characters may stand for 300. */
const MAX_GROWTH = 100;

/** Refuses a file whose entities, prefixes or defaults make it stand for far more text than it has. */
export class ExpansionGuard {
  private allowance: number;

  constructor(private readonly limits: Limits) {
    this.allowance = recordLimitsOf(limits).syntax;
  }

  /** Notes that this many more characters of the file have been read. */
  read(characters: number): void {
    // What is not used cannot be saved up beyond the size of one record, which is what memory is sure to hold.
    this.allowance = Math.min(this.allowance + MAX_GROWTH * characters, recordLimitsOf(this.limits).record);
  }

  /** Notes that an abbreviation on `line` stood for this many characters. */
  expand(characters: number, line: number): void {
    if ((this.allowance -= characters) >= 0) return;
    throw oversized(this.limits, "The file's entities, prefixes or defaults stand for too much text", line);
  }
}
