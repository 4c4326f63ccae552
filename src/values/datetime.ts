import type { DateTime } from './value.js';

const DATE = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:([T ])(\d\d):(\d\d):(\d\d)(?:[.,](\d+))?(.*))?)?)?$/;
const ZONE = /^(?:Z?|([+-])(\d\d):(\d\d))$/;
const NAMED_ZONE = /^ ([+-])(\d\d)(\d\d) (?:[A-Za-z]{2,6}|(?:GMT)?[+-]\d{1,4})$/;

/** The calendar repeats every 400 years, which gets around `Date.UTC` reading the years 0 to 99 as 1900 to 1999. */
const SECONDS_IN_400_YEARS = 146_097 * 86_400;
/** RFC 3339 can spell the years 0000 to 9999. */
const FIRST_SECOND = -62_167_219_200;
const LAST_SECOND = 253_402_300_799;

/** Reads `2031`, `2031-04`, `2031-04-09`, RFC 3339 with or without its zone, and `2031-04-09 07:05:00 +0200 CEST`. */
export function parseDateTime(text: string): DateTime | undefined {
  const match = DATE.exec(text);
  if (!match) return undefined;
  const [, year, month = 1, day = 1, separator, hour = 0, minute = 0, second = 0, fraction = '', zone = ''] = match;
  const midnight = startOfDay(+year, +month, +day);
  const offset = parseOffset(zone, separator === ' ' ? NAMED_ZONE : ZONE);
  if (midnight === undefined || offset === undefined || +hour > 23 || +minute > 59 || +second > 59) return undefined;
  const seconds = midnight + +hour * 3600 + (+minute - offset) * 60 + +second;
  return { seconds, nanos: Number(fraction.slice(0, 9).padEnd(9, '0')), offset };
}

function startOfDay(year: number, month: number, day: number): number | undefined {
  const start = Date.UTC(year + 400, month - 1, day);
  const exists = month >= 1 && month <= 12 && day >= 1 && start < Date.UTC(year + 400, month, 1);
  return exists ? start / 1000 - SECONDS_IN_400_YEARS : undefined;
}

function parseOffset(zone: string, form: RegExp): number | undefined {
  const match = form.exec(zone);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0] = match;
  if (+hours > 23 || +minutes > 59) return undefined;
  const offset = +hours * 60 + +minutes;
  return sign === '-' ? 0 - offset : offset;
}

/** RFC 3339 with the stored offset, and no trailing zeros in the fraction. */
export function formatDateTime({ seconds, nanos, offset }: DateTime): string {
  const clock = formatClock(seconds + offset * 60, nanos, offset === 0);
  if (!offset) return clock;
  const [hours, minutes] = [Math.abs(offset) / 60, Math.abs(offset) % 60].map((count) =>
    String(Math.floor(count)).padStart(2, '0'),
  );
  return `${clock}${offset < 0 ? '-' : '+'}${hours}:${minutes}`;
}

/** The characters of the text that is being formatted. The digits are filled in for each value. */
const characters = /* @__PURE__ */ Array.from('0000-00-00T00:00:00', (character) => character.charCodeAt(0));
const ZERO = 0x30;
const POINT = 0x2e;
const ZULU = 0x5a;

/** `toISOString` takes several times as long, which a list with a date in each row feels. */
function formatClock(seconds: number, nanos: number, isUtc: boolean): string {
  const days = Math.floor(seconds / 86_400);
  const time = (seconds - days * 86_400) | 0;
  // Howard Hinnant's civil_from_days, in years that start on 1 March. Adding 400 years keeps every term positive.
  const shifted = (days + 719_468 + 146_097) | 0;
  const dayOfEra = shifted % 146_097;
  const yearOfEra =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const month = ((5 * dayOfYear + 2) / 153) | 0;
  putDigits(0, 4, yearOfEra + (((shifted / 146_097) | 0) - 1) * 400 + Number(month >= 10));
  putDigits(5, 2, ((month + 2) % 12) + 1);
  putDigits(8, 2, dayOfYear - (((153 * month + 2) / 5) | 0) + 1);
  putDigits(11, 2, (time / 3600) | 0);
  putDigits(14, 2, ((time / 60) | 0) % 60);
  putDigits(17, 2, time % 60);
  let length = 19;
  if (nanos) characters[length++] = POINT;
  for (let rest = nanos | 0, unit = 100_000_000; rest; rest %= unit, unit = (unit / 10) | 0) {
    characters[length++] = ZERO + ((rest / unit) | 0);
  }
  if (isUtc) characters[length++] = ZULU;
  return String.fromCharCode.apply(null, characters.slice(0, length));
}

function putDigits(start: number, count: number, number: number): void {
  for (let at = start + count - 1; at >= start; at--, number = (number / 10) | 0) characters[at] = ZERO + (number % 10);
}

/** The instant in UTC, or undefined outside the years 0000 to 9999. `nanos` may be negative or a whole second. */
export function fromUnixTime(wholeSeconds: number, nanos: number): DateTime | undefined {
  const carry = Math.floor(nanos / 1e9);
  const seconds = wholeSeconds + carry + 0;
  if (!(seconds >= FIRST_SECOND && seconds <= LAST_SECOND)) return undefined;
  return { seconds, nanos: nanos - carry * 1e9, offset: 0 };
}
