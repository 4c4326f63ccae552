import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { FORMAT_VERSION } from '../../../src/storage/envelope.js';
import { openStore } from '../../support/engine.js';
import { recordsOf, storeWith } from '../../support/faulty-store.js';
import { fill, readsWhole } from '../../support/saved-database.js';

const FOLDER = new URL('../../fixtures/', import.meta.url);
const CURRENT = new URL(`format-${FORMAT_VERSION}.json.gz`, FOLDER);

const mapRecords = (tables, convert) =>
  Object.fromEntries(
    Object.entries(tables).map(([table, records]) => [table, records.map(([key, value]) => [key, convert(value)])]),
  );

// A new format's fixture is made once, with POCKETGRAPH_SAVE_FIXTURE=1. An existing one is never replaced.
if (process.env.POCKETGRAPH_SAVE_FIXTURE && !existsSync(CURRENT)) {
  const { db, store } = await openStore();
  await fill(db);
  const hex = mapRecords(await recordsOf(store), (bytes) => Buffer.from(bytes).toString('hex'));
  writeFileSync(CURRENT, gzipSync(JSON.stringify(hex), { level: 9 }));
  await db.close();
}

it('has a fixture of the current format', () => {
  expect(existsSync(CURRENT)).toBe(true);
});

it.each(readdirSync(FOLDER).filter((name) => name.startsWith('format-')))('opens %s whole', async (name) => {
  const hex = JSON.parse(gunzipSync(readFileSync(new URL(name, FOLDER))).toString());
  const { db } = await openStore(await storeWith(mapRecords(hex, (text) => new Uint8Array(Buffer.from(text, 'hex')))));
  for (const [actual, expected] of await readsWhole(db)) expect(actual).toEqual(expected);
  await db.close();
});
