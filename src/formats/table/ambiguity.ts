// The options that would decide how a column is read, with a preview of each choice.

import type { ImportAmbiguity } from '../../base/errors.js';
import { isNumericType } from '../../values/compare.js';
import { toText } from '../../values/convert.js';
import type { ValueType } from '../../values/value.js';
import { readCell, type Convention } from './cells.js';

/** The last century, the hundred years around 2000, and this century. */
const FIRST_YEARS = [1900, 1950, 2000];

/** The choices for a cell such as 1,234 or 03/04/2031, which has a different value in each interpretation. */
export function conventionAmbiguity(
  header: string,
  cell: string,
  interpretations: readonly { type: ValueType; convention: Convention | undefined }[],
): ImportAmbiguity {
  const choices = interpretations.flatMap(({ type, convention }) =>
    convention ? [{ value: convention, preview: [preview(cell, type, convention)] }] : [],
  );
  return { option: isNumericType(interpretations[0].type) ? 'decimal' : 'dateOrder', header, samples: [cell], choices };
}

/** The choices for dates with two-digit years. The lowest and the highest year show best how the choices differ. */
export function centuryAmbiguity(
  header: string,
  cells: readonly string[],
  convention: Convention | undefined,
): ImportAmbiguity {
  const dates = cells.map((cell) => ({ cell, date: preview(cell, 'datetime', convention) }));
  const lowest = dates.reduce((a, b) => (b.date < a.date ? b : a));
  const highest = dates.reduce((a, b) => (b.date > a.date ? b : a));
  const samples = [...new Set([lowest.cell, highest.cell])];
  const choices = FIRST_YEARS.map((value) => ({
    value,
    preview: samples.map((cell) => preview(cell, 'datetime', convention, value)),
  }));
  return { option: 'firstYear', header, samples, choices };
}

/** The one choice for a cell that only text can hold. It keeps the `types` that were already given. */
export function textAmbiguity(header: string, cell: string, types: Record<string, string> = {}): ImportAmbiguity {
  const choices = [{ value: { ...types, [header]: 'string' }, preview: [cell] }];
  return { option: 'types', header, samples: [cell], choices };
}

function preview(cell: string, type: ValueType, convention: Convention | undefined, firstYear?: number): string {
  const value = readCell(cell, { type, guessed: false, convention, firstYear });
  return value ? toText(value) : cell;
}
