// Dates as people and spreadsheets spell them. Nothing here depends on the device's locale or time zone.

import { parseDateTime } from '../../values/datetime.js';
import type { DateTime } from '../../values/value.js';

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december';
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)([.,]\d+)?)?\s?(?:([ap])\.?m\.?)? ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-]\d\d)(?::?(\d\d))?)?$/i;

const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const EITHER_FIRST = /^(\d\d?)(?:\/(\d\d?)\/(\d{4}|\d\d)|-(\d\d?)-(\d{4}))$/;
/** Nobody writes the month first with dots. The short form is padded, which tells it from a version number. */
const DOTTED = /^(?:(\d\d?)\. ?(\d\d?)\. ?(\d{4})|(\d\d)\.(\d\d)\.(\d\d))$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})$/i;

type DateParts = readonly [year: string, month: string, day: string];

/** A time with no zone is in UTC. A year of two digits lies in the hundred from `firstYear`. */
export function readDate(cell: string, order: DateOrder, firstYear = 2000): DateTime | undefined {
  const [date, time] = splitTime(cell);
  const parts = dateParts(date, order);
  if (!parts || time === undefined) return undefined;
  const [year, month, day] = parts;
  const fullYear = year.length > 2 ? year : String(firstYear + ((+year - (firstYear % 100) + 100) % 100));
  return parseDateTime(`${fullYear.padStart(4, '0')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time}`);
}

export function hasShortYear(cell: string): boolean {
  return dateParts(splitTime(cell)[0], 'dmy')?.[0].length === 2;
}

/** The date as written, and the time as RFC 3339 has it: `''` if there is none, undefined if it is impossible. */
function splitTime(cell: string): [date: string, time: string | undefined] {
  const parts = cell.length < 80 ? TIME.exec(cell) : null;
  if (!parts) return [cell, ''];
  const [, hour, minute, second = '00', fraction = '', half = '', zoneHours = '+00', zoneMinutes = '00'] = parts;
  const hours = half ? (+hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +hour;
  const time = `T${String(hours).padStart(2, '0')}:${minute}:${second}${fraction}${zoneHours}:${zoneMinutes}`;
  return [cell.slice(0, parts.index), half && +hour > 12 ? undefined : time];
}

function dateParts(written: string, order: DateOrder): DateParts | undefined {
  const date = written.replace(WEEKDAY, '');
  let parts = YEAR_FIRST.exec(date);
  if (parts) return [parts[1], parts[3], parts[4]];
  if ((parts = EITHER_FIRST.exec(date))) {
    const [first, second, year] = parts.slice(1).filter(Boolean);
    return order === 'dmy' ? [year, second, first] : [year, first, second];
  }
  if ((parts = DOTTED.exec(date))) {
    const [day, month, year] = parts.slice(1).filter(Boolean);
    return [year, month, day];
  }
  if ((parts = DAY_THEN_NAME.exec(date))) return [parts[3], monthNumber(parts[2]), parts[1]];
  parts = NAME_THEN_DAY.exec(date);
  return parts ? [parts[3], monthNumber(parts[1]), parts[2]] : undefined;
}

/** `'0'`, which no date has, for a word that is not an English month or the start of one. */
function monthNumber(name: string): string {
  return String(MONTHS.split(' ').findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}
