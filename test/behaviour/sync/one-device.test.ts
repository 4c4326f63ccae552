// With nobody else writing, sync must make no difference: the server has to do with each write just what the device did.

import { float, int, many, one, open, schema, string } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';
import { seeded } from '../../support/random.js';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const g = schema({
  Tag: { name: string().key() },
  Note: {
    name: string().key(),
    body: string().lang(),
    slug: string().unique(),
    likes: int().default(3),
    words: string().list(),
    topic: one('Tag').onDelete('cascade'),
    tags: many('Tag').facets({ rank: int() }),
    steps: many('Tag').ordered(),
  },
});

function randomWrite({ pick, int, chance }) {
  const name = () => pick([...'abcd']);
  const names = () => [...new Set(Array.from({ length: int(4) }, name))];
  const tag = (own = name()) => ({ $upsert: { name: own } });
  const patches = [
    () => ({ body: pick([null, name(), { de: name() }]) }),
    () => ({ likes: { increment: 1 } }),
    () => ({ words: pick([names(), { add: names(), remove: names() }]) }),
    () => ({ topic: tag() }),
    () => ({ tags: names().map((own) => ({ ...tag(own), ...(chance(0.5) && { $rank: int(3) }) })) }),
    () => ({ steps: pick([names().map((own) => tag(own)), { add: [tag()] }]) }),
  ];
  if (chance(0.2)) return g.Note.upsert('name', [{ name: name(), slug: pick([null, name()]) }]);
  if (chance(0.2)) return pick([g.Note, g.Tag]).remove({ name: name() });
  return g.Note.update(chance(0.3) ? {} : { name: name() }, pick(patches)());
}

async function notesIn(db) {
  const [order, select] = [[['name', 'asc']], { name: true }];
  const values = { name: true, body: true, slug: true, likes: true, words: true };
  const edges = { topic: { select }, tags: { select: { ...select, $rank: true }, order }, steps: { select } };
  const notes = await db.query(g.Note.query({ select: { ...values, ...edges }, order }));
  return JSON.stringify(notes, (key, value) => (key === 'uid' ? undefined : key === 'words' ? value.sort() : value));
}

test.each([1, 2])('a device shows what a database without sync would (seed %i)', async (seed) => {
  const random = seeded(seed);
  const server = await startServer({ schema: g });
  const [db, plain] = [await server.device(), await open({ name: 'plain', storage: 'memory', schema: g })];
  onTestFinished(() => plain.close());
  for (let step = 0; step < 100; step++) {
    const writes = Array.from({ length: 1 + random.int(3) }, () => randomWrite(random));
    const [own, expected] = await Promise.allSettled([db.mutate(writes), plain.mutate(writes)]);
    expect(own.reason?.code).toBe(expected.reason?.code);
    if (step % 4) continue;
    await db.sync.settled();
    expect(await notesIn(db)).toBe(await notesIn(plain));
  }
  await expectConverged(server, [db]);
  expect(await problemsOf(db)).toEqual([]);
});

test('keys that look alike stay apart, and a field may have any name', async () => {
  const odd = schema({
    Word: { key: string().key().collate() },
    Use: { number: int().key(), constructor: string(), value: one('Word') },
  });
  const keys = ['', ' ', 'a', 'A', 'á', '\0', '\ud800', '__proto__', 'x'.repeat(5000), 'x'.repeat(5001)];
  const server = await startServer({ schema: odd });
  const devices = [await server.device({ user: '__proto__' }), await server.device()];
  const words = await devices[0].mutate(odd.Word.insert(keys.map((key) => ({ key }))));
  await devices[0].mutate(odd.Use.insert(words.map((value, i) => ({ number: -i, constructor: '', value }))));
  await expectConverged(server, devices);
  const query = odd.Use.query({ select: { value: { select: { key: true } } }, order: [['number', 'desc']] });
  expect((await devices[1].query(query)).map(({ value }) => value.key)).toEqual(keys);
});

test('an infinity, which no answer shows, is not rejected', async () => {
  const odd = schema({ Point: { name: string().key(), size: float() } });
  const server = await startServer({ schema: odd });
  const devices = [await server.device(), await server.device()];
  const uid = await devices[0].mutate(odd.Point.insert({ name: 'a' }));
  await devices[0].mutate({ set: { uid, 'Point.size': -Infinity } });
  await expectConverged(server, devices);
  const query = '{ q(func: has(Point.size)) { Point.name } }';
  expect(await devices[1].query(query)).toEqual({ q: [{ 'Point.name': 'a' }] });
});
