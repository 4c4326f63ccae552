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
  return IDENTIFIER.test(withUsualSigns(cell)) || /^\+?\d+(?: \d+)+$|^\d+(?:\.\d{3}){3}$/.test(cell);
}

/** The number in plain spelling, such as `-1234.5`, or undefined when the cell is not one. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (PLAIN_INT.test(cell)) return cell;
  const parts = SPELLINGS[mark].exec(withUsualSigns(cell));
  if (!parts) return undefined;
  const [, sign, whole, fraction = '', exponent = ''] = parts;
  if (!whole && !fraction) return undefined;
  return `${sign}${whole.replace(/\D/g, '') || 0}${fraction && `.${fraction}`}${exponent}`;
}

/** Whether a cell is a number or a date, give or take a currency or a percent sign. */
export function resemblesNumber(cell: string): boolean {
  return /^[\p{Sc}(+\u2212-]{0,2} ?\d[\d.,/-]*\s?[\p{Sc}%)]?$/u.test(cell);
}

/** Full-width digits, the typographic minus, and the accountant's (1.50) and 1.50- for an amount below zero. */
function withUsualSigns(cell: string): string {
  if (/^[\d.,]*$/.test(cell)) return cell;
  return cell
    .replace(/[\uff01-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^\u2212/, '-')
    .replace(/^\((\d+[.,][\d.,]+)\)$|^(\d+[.,][\d.,]+)-$/, '-$1$2');
}
