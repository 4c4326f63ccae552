import * as pocket from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { expect, test } from 'vitest';
import { compareCalls } from './differential.mjs';

const url = process.env.DGRAPH_URL;
const CALLS_PER_SEED = 400;
const SEEDS = Math.ceil(Number(process.env.POCKETGRAPH_CALLS ?? 4000) / CALLS_PER_SEED);

const erase = async () => (await connect({ url })).drop({ all: true });

test.each(Array.from({ length: SEEDS }, (_, i) => i + 1))(
  'random calls give what open gives, seed %i',
  async (seed) => {
    await erase();
    const { calls, refused, differences } = await compareCalls(pocket, connect, url, seed, CALLS_PER_SEED);
    expect(differences).toEqual([]);
    expect(refused / calls).toBeLessThan(0.03);
  },
);

const { schema, string, int, many, password } = pocket;
const g = schema({ User: { email: string().unique(), n: int(), secret: password(), knows: many('User') } });

test('upserts of one key at once all count', async () => {
  await erase();
  const db = await connect({ url, schema: g });
  for (const email of ['a', 'b', 'c']) {
    const upsert = () => db.mutate(g.User.upsert('email', { email, n: { increment: 1 } }));
    expect(new Set(await Promise.all(Array.from({ length: 8 }, upsert))).size).toBe(1);
  }
  expect(await db.query(g.User.query({ select: { n: true } }))).toEqual([{ n: 8 }, { n: 8 }, { n: 8 }]);
  await db.mutate(g.User.update({ email: 'a' }, { secret: 'sesame' }));
  const check = g.User.get({ email: 'a' }, { select: { ok: { checkpwd: 'secret', text: 'sesame' } } });
  expect(await db.query(check)).toEqual({ ok: true });
});

test('the empty text has its groups', async () => {
  await erase();
  const { Word } = schema({ Word: { text: string('fulltext'), kind: string(), n: int(), near: many('Word') } });
  const words = ['', '', 'a', null].flatMap((text) => ['', 'b'].map((kind, n) => ({ text, kind, n, near: [{ n }] })));
  const dbs = [await connect({ url }), await pocket.open({ name: 'words', storage: 'memory' })];
  await dbs[0].alter('Word.text: string @index(fulltext) .');
  for (const db of dbs) await db.mutate(Word.insert(words));
  const select = { size: 'count', sum: { sum: 'n' }, mean: { avg: 'n' }, last: { max: 'kind' } };
  for (const by of ['text', ['text', 'kind'], ['n', 'kind'], ['text', 'near']]) {
    const answers = await Promise.all(dbs.map((db) => db.query(Word.aggregate({ by, select }))));
    const [got, wanted] = answers.map((groups) => groups.map((group) => ({ ...group, near: undefined })));
    expect(got).toEqual(wanted);
  }
});

test('languages that a transaction has cleared do not come back', async () => {
  await erase();
  const { Book, ...books } = schema({ Book: { title: string('exact').lang() } });
  const db = await connect({ url, schema: books });
  const uid = await db.mutate(Book.insert({ title: { '': 'Dune', sv: 'Arrakis', fr: '', de: '_STAR_ALL' } }));
  await db.mutate([Book.update(uid, { title: null }), Book.update(uid, { title: 'New' })]);
  expect(await db.query(Book.get(uid, { select: { title: { lang: '*' } } }))).toEqual({ title: { '': 'New' } });
});

test("bulk upserts and removals stay inside the server's limits", async () => {
  await erase();
  const db = await connect({ url, schema: g });
  const rows = Array.from({ length: 1500 }, (_, i) => ({ email: `${i}`, knows: [{ n: 1 }] }));
  await db.mutate(g.User.upsert('email', rows));
  expect(await db.mutate(g.User.remove({ n: 1 }))).toBe(1500);
  expect(await db.query(g.User.count({ where: { knows: { count: 0 } } }))).toBe(1500);
});
