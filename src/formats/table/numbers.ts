// Numbers as spreadsheets spell them.

export type DecimalMark = '.' | ',';

const PLAIN_INT = /^-?(?:0|[1-9]\d*)$/;
/** Only an identifier has a leading zero, and only a phone number a plus sign before a long row of digits. */
const IDENTIFIER = /^(?:[+-]?0\d|\+\d{7,}$)/;

/** Thousands may be set apart by the other mark, an apostrophe or a space. Indian lakhs come in twos. */
const SPELLINGS = {
  '.': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[,'’ \u00a0\u202f]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?([eE][+-]?\d+)?$/,
  ',': /^([+-]?)(\d*|[1-9]\d{0,2}(?:[.'’ \u00a0\u202f]\d{3})+)(?:,(\d+))?([eE][+-]?\d+)?$/,
};

export function looksLikeIdentifier(cell: string): boolean {
  // Digits that are grouped by plain spaces, with no fraction, are more often a phone number than an amount.
  return IDENTIFIER.test(cell) || /^\+?\d+(?: \d+)+$|^\d+(?:\.\d{3}){3}$/.test(cell);
}

/** The number in plain spelling, such as `-1234.5`, or undefined when the cell is not one. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (PLAIN_INT.test(cell)) return cell;
  const parts = SPELLINGS[mark].exec(cell.replace(/^\u2212/, '-'));
  if (!parts) return undefined;
  const [, sign, whole, fraction = '', exponent = ''] = parts;
  if (!whole && !fraction) return undefined;
  return `${sign}${whole.replace(/\D/g, '') || 0}${fraction && `.${fraction}`}${exponent}`;
}
