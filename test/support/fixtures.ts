// The files in test/fixtures. For each storage format there is a database, as the records that `storeWith` takes. From
// format 2 on there is also a folder, with the files of a sync server and of one of its devices.

import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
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

export const syncFixtureOf = (format) => new URL(`../fixtures/sync-${format}.json.gz`, import.meta.url);

export function unpackFolder(fixture, folder) {
  for (const [name, hex] of Object.entries(JSON.parse(gunzipSync(readFileSync(fixture)).toString()))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), hex, 'hex');
  }
}

export function packFolder(fixture, folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'hex')]));
  writeFileSync(fixture, gzipSync(JSON.stringify(files), { level: 9 }));
}
