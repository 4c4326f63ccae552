// The question to put when an import finds that a file can be read in more than one way.

import type { ImportAmbiguity, ImportOptions } from 'pocketgraph';
import type { Question } from './question.js';

const DOUBTS: Record<ImportAmbiguity['option'], string> = {
  decimal: 'has numbers that do not show whether their mark sets off thousands or decimals.',
  dateOrder: 'has dates that do not show whether the day or the month comes first.',
  firstYear: 'has years of only two digits.',
  types: 'has a cell that would be lost or changed unless the column is text.',
  encoding: 'does not say which encoding it has. Choose the one that reads properly.',
};

const LABELS: Partial<Record<string, string>> = {
  '.': 'Decimal point, as in 1,234.5',
  ',': 'Decimal comma, as in 1.234,5',
  dmy: 'Day first',
  mdy: 'Month first',
};

const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** Each answer is the options with which to import the file again. */
export function questionAbout(
  name: string,
  ambiguity: ImportAmbiguity,
  options: ImportOptions,
): Question<ImportOptions> {
  const { option, header, samples } = ambiguity;
  const isDate = option === 'dateOrder' || option === 'firstYear';
  // The day is shown as the file has it, whatever its time zone.
  const readable = (value: string) => (isDate ? DATE.format(new Date(value.slice(0, 10))) : value);
  const choices = ambiguity.choices.map(({ value, preview }) => ({
    label: labelOf(value),
    details: preview.map((read, i) => (option === 'encoding' ? read : `${samples[i]} → ${readable(read)}`)),
    answer: { ...options, [option]: value },
  }));
  if (header !== undefined && option !== 'types') {
    const types = { ...options.types, [header]: 'string' } as const;
    choices.push({ label: labelOf(types), details: samples, answer: { ...options, types } });
  }
  const subject = header === undefined ? 'The file' : `The column “${header}”`;
  return { title: `How should ${name} be read?`, text: `${subject} ${DOUBTS[option]}`, choices };
}

function labelOf(value: ImportAmbiguity['choices'][number]['value']): string {
  if (typeof value === 'number') return `${value} to ${value + 99}`;
  return typeof value === 'string' ? (LABELS[value] ?? value) : 'Keep it as text';
}
