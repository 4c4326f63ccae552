// Where the day, week, month or year of an instant starts, in a time zone. All times here are milliseconds since 1970.
// A "wall time" is what the zone's clocks show, counted as if it were UTC.

import { GraphError } from '../base/errors.js';

const DAY = 86_400_000;

/** Gives the function that finds the start of an instant's period. It remembers what it has asked `Intl`, which is slow. */
export function periodStarts(unit: 'day' | 'week' | 'month' | 'year', timeZone: string): (time: number) => number {
  const offsetAt = offsetsIn(timeZone);
  const offsetOnDay = remembering((day) => offsetAt(day * DAY));
  // Where clocks change, midnight may be skipped or come twice. The period starts when the clocks first reach it.
  const instantOf = remembering((midnight) => {
    const candidates = [midnight - offsetAt(midnight - DAY), midnight - offsetAt(midnight + DAY)];
    return Math.min(...candidates.filter((time) => time + offsetAt(time) >= midnight));
  });
  const startOnDay = remembering((wallDay) => {
    const date = new Date(wallDay * DAY);
    if (unit === 'week') date.setUTCDate(date.getUTCDate() - ((date.getUTCDay() + 6) % 7));
    else if (unit !== 'day') date.setUTCMonth(unit === 'year' ? 0 : date.getUTCMonth(), 1);
    return instantOf(date.getTime());
  });
  return (time) => {
    const day = Math.floor(time / DAY);
    const offset = offsetOnDay(day) === offsetOnDay(day + 1) ? offsetOnDay(day) : offsetAt(time);
    return startOnDay(Math.floor((time + offset) / DAY));
  };
}

/** Gives the function that tells how far the zone's clocks are ahead of UTC at an instant. It refuses an unknown zone. */
function offsetsIn(timeZone: string): (time: number) => number {
  if (timeZone === 'UTC') return () => 0;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch (cause) {
    const message = `${JSON.stringify(timeZone)} is not a time zone such as "Europe/Paris".`;
    throw new GraphError('invalid-argument', message, { cause });
  }
  return (time) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(\D)(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
    return (sign === '+' ? 1000 : -1000) * (+hours * 3600 + +minutes * 60 + +seconds);
  };
}

function remembering(compute: (input: number) => number): (input: number) => number {
  const known = new Map<number, number>();
  return (input) => {
    let result = known.get(input);
    if (result === undefined) known.set(input, (result = compute(input)));
    return result;
  };
}
