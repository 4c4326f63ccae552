// The databases in test/fixtures, one for each storage format, as the records that `storeWith` takes.

import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';

export const fixtureOf = (format) => new URL(`../fixtures/format-${format}.json.gz`, import.meta.url);

const mapRecords = (tables, convert) =>
  Object.fromEntries(
    Object.entries(tables).map(([table, records]) => [table, records.map(([key, value]) => [key, convert(value)])]),
  );

export function readFixture(format) {
  const hex = JSON.parse(gunzipSync(readFileSync(fixtureOf(format))).toString());
  return mapRecords(hex, (text) => new Uint8Array(Buffer.from(text, 'hex')));
}

export function writeFixture(format, records) {
  const hex = mapRecords(records, (bytes) => Buffer.from(bytes).toString('hex'));
  writeFileSync(fixtureOf(format), gzipSync(JSON.stringify(hex), { level: 9 }));
}
