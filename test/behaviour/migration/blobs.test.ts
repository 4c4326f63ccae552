import { binary, blob, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';

const tea = new File(['tea'], 'tea.txt');
const wrap = (m) => m.each('T', ['f'], ({ f }) => ({ f: new Blob([f]) }));
const spread = (m) => m.each('T', ['f'], ({ f }) => ({ f: null, all: [f, new Blob(['jam'])] }));
const viaOther = async (m) => {
  await m.each('T', ['f'], ({ f }) => ({ f: null, other: f }));
  await m.each('T', ['other'], ({ other }) => ({ next: other }));
  await m.drop('T.other');
};

/** The values of the one node, with each file as its text. */
async function contentsOf(db, g) {
  const { uid: _, ...row } = await db.query(g.T.first());
  const values = Object.values(row).flatMap((value) => value ?? []);
  return Promise.all(values.map(async (value) => (value.hash ? (await db.blob(value)).text() : value)));
}

test.each([
  ['made from bytes', binary(), new TextEncoder().encode('tea'), { f: blob() }, wrap, ['tea'], 1],
  ['made from text', string('exact'), 'tea', { f: blob() }, wrap, ['tea'], 1],
  ['renamed', blob(), tea, { file: blob() }, (m) => m.rename('T.f', 'T.file'), ['tea'], 1],
  ['moved into a list', blob(), tea, { f: blob(), all: blob().list() }, spread, ['jam', 'tea'], 2],
  ['moved through a field of no schema', blob(), tea, { f: blob(), next: blob() }, viaOther, ['tea'], 1],
  ['narrowed from a list', blob().list(), [tea], { f: blob() }, () => {}, ['tea'], 1],
  ['filled in', string(), 'a', { f: string(), file: blob() }, (m) => m.fill('T.file', tea), ['a', 'tea'], 1],
  [
    'replaced by its name',
    blob(),
    tea,
    { f: string() },
    (m) => m.each('T', ['f'], ({ f }) => ({ f: f.name })),
    ['tea.txt'],
    0,
  ],
  ['dropped', blob(), tea, { name: string() }, (m) => m.drop('T.f'), [], 0],
])('a blob field is %s, in place and in a backup', async (_, field, value, fields, step, contents, count) => {
  const [v1, v2] = [schema({ T: { f: field } }), schema({ T: fields })];
  const open = storedDatabase();
  const { db: first } = await open({ schema: v1 });
  await first.mutate(v1.T.insert({ f: value }));
  const backup = await new Response(first.export({ format: 'backup' })).blob();
  await first.close();

  const second = { schema: v2, version: 2, migrations: { 2: step } };
  const [{ db: migrated }, { db: restored }] = [await open(second), await storedDatabase()(second)];
  await restored.import(backup);
  for (const db of [migrated, restored]) {
    await db.compact();
    expect((await contentsOf(db, v2)).sort()).toEqual(contents);
    expect([(await db.usage()).blobs.count, (await db.check()).problems]).toEqual([count, []]);
  }
});
