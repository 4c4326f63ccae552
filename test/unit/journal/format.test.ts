import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FORMAT_VERSION } from '../../../src/storage/envelope.js';
import { openStore } from '../../support/engine.js';
import { recordsOf, storeWith } from '../../support/faulty-store.js';
import { fixtureOf, readFixture, writeFixture } from '../../support/fixtures.js';
import { fill, fillFormat2, readsFormat2, readsWhole } from '../../support/saved-database.js';

// A new format's fixture is made once, with POCKETGRAPH_SAVE_FIXTURE=1. An existing one is never replaced.
if (process.env.POCKETGRAPH_SAVE_FIXTURE && !existsSync(fixtureOf(FORMAT_VERSION))) {
  const { db, store } = await openStore();
  await fillFormat2(db);
  await fill(db);
  writeFixture(FORMAT_VERSION, await recordsOf(store));
  await db.close();
}

const FORMATS = Array.from({ length: FORMAT_VERSION }, (_, i) => i + 1);

it.each(FORMATS)('opens the fixture of format %i whole', async (format) => {
  const records = readFixture(format);
  const [[, head]] = records.meta;
  expect(head[0]).toBe(format);
  const { db } = await openStore(await storeWith(records));
  const pairs = [...(format >= 2 ? await readsFormat2(db) : []), ...(await readsWhole(db))];
  for (const [actual, expected] of pairs) expect(actual).toEqual(expected);
  await db.close();
});
