import { open } from 'pocketgraph';
import { expect, onTestFinished, test, vi } from 'vitest';

async function memory(schema, set) {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory', schema });
  onTestFinished(() => db.close());
  if (set) await db.mutate({ set });
  return db;
}

/**
 * Makes a call under a clock that says a pause is due at every look, and aborts it at the 40th look. So the call is
 * aborted only if it offers that many pauses, which it cannot do between a few values.
 */
async function abortedMidway(call) {
  const controller = new AbortController();
  let looks = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => {
    if (++looks === 40) controller.abort();
    return looks * 1000;
  });
  try {
    return await call({ signal: controller.signal }).then(
      () => 'finished',
      (error) => error.code,
    );
  } finally {
    clock.mockRestore();
  }
}

function letters(count, seed = 1) {
  return Array.from({ length: count }, () =>
    String.fromCharCode(97 + ((seed = (seed * 48271) % 2147483647) % 26)),
  ).join('');
}

function star(points) {
  const ring = Array.from({ length: points }, (_, i) => {
    const [angle, radius] = [(2 * Math.PI * i) / points, i % 2 ? 0.1 : 10];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  return { type: 'Polygon', coordinates: [[...ring, ring[0]]] };
}

const GEO = 'g: geo @index(geo) .';
const byShape = (name, shape) => `{ q(func: ${name}(g, ${JSON.stringify(shape.coordinates)})) { uid } }`;

test('a pattern can be stopped inside one value, and otherwise finds its match', async () => {
  const db = await memory('s: string .', { s: `${letters(10_000)}a${letters(1000)}0` });
  const query = '{ q(func: has(s)) @filter(regexp(s, /[a-m].{1000}0/)) { uid } }';
  expect(await abortedMidway((options) => db.query(query, {}, options))).toBe('aborted');
  const answers = await Promise.all([db.query(query), db.query(query), db.query(query.replace('a-m', 'n-z'))]);
  expect(answers.map(({ q }) => q.length)).toEqual([1, 1, 0]);
});

test('a fuzzy match can be stopped inside one value, and otherwise finds its match', async () => {
  const text = letters(3000);
  const db = await memory('s: string @index(trigram) .', { s: text });
  const query = `{ q(func: match(s, "${text.slice(200)}", 500)) { uid } }`;
  expect(await abortedMidway((options) => db.query(query, {}, options))).toBe('aborted');
  expect((await db.query(query)).q).toHaveLength(1);
});

test('the indexing of one long text can be stopped, and otherwise keeps every phrase', async () => {
  const db = await memory('s: string @index(fulltext) .');
  const file = JSON.stringify({ s: `${'tea cup '.repeat(60_000)}saucer` });
  await db.import(file);
  const found = async (phrase) => (await db.query(`{ q(func: phrase(s, "${phrase}")) { uid } }`)).q.length;
  expect([await found('cup saucer'), await found('tea tea'), await found('cup cup')]).toEqual([1, 0, 0]);
  await db.alter('s: string .');
  expect(await abortedMidway((options) => db.alter('s: string @index(fulltext) .', options))).toBe('aborted');
});

test('the check of a shape in a query can be stopped', async () => {
  const db = await memory(GEO, { g: { type: 'Point', coordinates: [0, 0] } });
  expect(await abortedMidway((options) => db.query(byShape('within', star(1000)), {}, options))).toBe('aborted');
  expect((await db.query(byShape('within', star(1000)))).q).toHaveLength(1);
});

test('the check of a shape in a file can be stopped', async () => {
  const db = await memory();
  expect(await abortedMidway((options) => db.import(JSON.stringify({ g: star(1000) }), options))).toBe('aborted');
});

test('the comparison of two shapes can be stopped', async () => {
  const db = await memory(GEO, { g: star(2000) });
  const points = { type: 'MultiPoint', coordinates: Array.from({ length: 500 }, (_, i) => [i / 10_000, 0]) };
  const query = `{ q(func: uid(0x1)) @filter(contains(g, ${JSON.stringify(JSON.stringify(points))})) { uid } }`;
  expect(await abortedMidway((options) => db.query(query, {}, options))).toBe('aborted');
  expect((await db.query(query)).q).toHaveLength(1);
});

test('a large ring that crosses itself near its end is refused wherever it comes in', async () => {
  const db = await memory(GEO);
  const shape = star(1000);
  const [ring] = shape.coordinates;
  [ring[994], ring[996]] = [ring[996], ring[994]];
  const refusal = { code: 'invalid-value', message: expect.stringContaining('crosses itself') };
  await expect(db.mutate({ set: { g: shape } })).rejects.toMatchObject(refusal);
  await expect(db.mutate(`{ set { _:a <g> ${JSON.stringify(JSON.stringify(shape))} . } }`)).rejects.toMatchObject(
    refusal,
  );
  await expect(db.import(JSON.stringify({ other: shape }))).rejects.toMatchObject(refusal);
  await expect(db.query(byShape('within', shape))).rejects.toMatchObject(refusal);
  expect((await db.query('{ q(func: has(g)) { uid } }')).q).toEqual([]);
});
