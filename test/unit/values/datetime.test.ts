import { expect, test } from 'vitest';
import { formatDateTime, parseDateTime } from '../../../src/values/datetime.js';
import { seeded } from '../../support/random.js';

test('an instant is formatted as Date formats it, less the zeros that end its fraction', () => {
  const { next } = seeded(1);
  const [first, last] = [Date.parse('0000-01-01T00:00:00Z'), Date.parse('9999-12-31T23:59:59.999Z')];
  const edges = [first, last, -1, 0, Date.parse('2000-02-29T00:00:00Z'), Date.parse('1900-03-01T00:00:00.010Z')];
  for (const time of [...edges, ...Array.from({ length: 5000 }, () => Math.floor(first + next() * (last - first)))]) {
    const text = new Date(time).toISOString();
    expect(formatDateTime(parseDateTime(text))).toBe(text.replace(/\.?0*Z$/, 'Z'));
  }
});

test.each(['0000-01-01T00:00:00+14:00', '2031-04-09T07:05:00.000000001-03:30'])(
  '%s keeps its offset and digits',
  (text) => {
    expect(formatDateTime(parseDateTime(text))).toBe(text);
  },
);
