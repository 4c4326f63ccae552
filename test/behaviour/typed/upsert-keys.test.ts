import { describe, expect, test, vi } from 'vitest';
import { float, int, int64, many, schema, string } from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';
import { refusal } from './support.js';

const g = schema({
  N: {
    k: string().unique(),
    id: int64().unique(),
    aliases: string().list().unique(),
    codes: int().list().unique(),
    v: int(),
    other: string(),
    level: int().default(1),
    tags: string().list(),
    title: string().lang(),
    kids: many('N').facets({ w: float(), note: string() }),
  },
});

describe.each(PLACES)('upsert on a %s database', (place) => {
  const start = async () => {
    const db = await openAt(place, { schema: g });
    return { db, all: (select) => db.query(g.N.query({ select })) };
  };

  test('makes one node of rows that share a new key, and gives its uid for each', async () => {
    const { db, all } = await start();
    const uids = await db.mutate(
      g.N.upsert('k', [
        { k: 'a', v: 1 },
        { k: 'b', v: 5 },
        { k: 'a', v: 2 },
      ]),
    );
    expect(uids[2]).toBe(uids[0]);
    expect(await all({ uid: true, k: true, v: true })).toEqual([
      { uid: uids[0], k: 'a', v: 2 },
      { uid: uids[1], k: 'b', v: 5 },
    ]);
  });

  test('takes a number and a bigint for the same key', async () => {
    const { db, all } = await start();
    await db.mutate(
      g.N.upsert('id', [
        { id: 7, v: 1 },
        { id: 7n, v: 2 },
      ]),
    );
    expect(await all({ id: true, v: true })).toEqual([{ id: 7n, v: 2 }]);
  });

  test.each([
    ['a field that is left out or undefined', () => [{ v: 1, other: 'x', level: 4 }, { v: undefined }]],
    [
      'null',
      () => [
        { v: 1, level: 4, tags: ['a'], title: { fr: 'Thé' } },
        { v: null, level: null, tags: null, title: null },
      ],
    ],
    ['lists', () => [{ tags: ['a', 'b'] }, { tags: ['c'] }, {}]],
    ['languages', () => [{ title: { fr: 'Thé', de: 'Tee' } }, { title: 'Tea' }, { title: { de: null, it: 'Tè' } }]],
    [
      'edges',
      (y, z) => [{ kids: [{ uid: y, $w: 1, $note: 'n' }, z] }, { kids: [y] }, { kids: [{ uid: y, $note: null }] }],
    ],
    ['nested nodes', () => [{ kids: [{ other: 'old' }] }, { kids: [{ other: 'new' }] }]],
  ])('treats %s as it would in one call for each row', async (_, rowsOf) => {
    const { db } = await start();
    const rows = rowsOf(...(await db.mutate(g.N.insert([{ k: 'y' }, { k: 'z' }, { k: 'stored' }]))));
    for (const row of rows) await db.mutate(g.N.upsert('k', { ...row, k: 'apart' }));
    const kids = { select: { k: true, other: true, $w: true, $note: true } };
    const select = { v: true, other: true, level: true, tags: true, title: { lang: '*' }, kids };
    const expected = await db.query(g.N.get({ k: 'apart' }, { select }));
    // A server applies the rows of one request against the facets that were stored before it.
    for (const k of place === 'local' ? ['new', 'stored'] : ['new']) {
      await db.mutate(
        g.N.upsert(
          'k',
          rows.map((row) => ({ ...row, k })),
        ),
      );
      expect(await db.query(g.N.get({ k }, { select })), k).toEqual(expected);
    }
  });

  test('finds a node by any element of a unique list', async () => {
    const { db, all } = await start();
    const uid = await db.mutate(g.N.upsert('aliases', { aliases: ['a', 'b'], v: 1 }));
    expect(await db.mutate(g.N.upsert('aliases', { aliases: ['c', 'b'], v: 2 }))).toBe(uid);
    expect(await db.mutate(g.N.upsert('aliases', { aliases: ['d'], v: 3 }))).not.toBe(uid);
    // A list is a set, in no particular order.
    const nodes = await all({ aliases: true, v: true });
    expect(nodes.map(({ aliases, v }) => ({ aliases: aliases.toSorted(), v }))).toEqual([
      { aliases: ['b', 'c'], v: 2 },
      { aliases: ['d'], v: 3 },
    ]);
  });

  test('finds a node by one element, and leaves its other elements', async () => {
    const { db, all } = await start();
    await db.mutate(g.N.insert({ codes: [1, 2] }));
    await db.mutate(
      g.N.upsert('codes', [{ codes: 2, v: 1 }, { codes: 3, v: 2 }, { codes: [4, 5] }, { codes: 5, v: 3 }]),
    );
    expect(await all({ codes: true, v: true })).toEqual([
      { codes: [1, 2], v: 1 },
      { codes: [3], v: 2 },
      { codes: [4, 5], v: 3 },
    ]);
  });

  test('makes one node of rows whose new lists overlap', async () => {
    const { db, all } = await start();
    await db.mutate(
      g.N.upsert('aliases', [{ aliases: ['a', 'b'], v: 1 }, { aliases: ['b', 'c'] }, { aliases: ['a'], v: 3 }]),
    );
    expect(await all({ aliases: true, v: true })).toEqual([
      { aliases: ['b', 'c'], v: 1 },
      { aliases: ['a'], v: 3 },
    ]);
  });

  test('writes nothing when the elements belong to two nodes', async () => {
    const { db, all } = await start();
    await db.mutate(g.N.insert([{ aliases: ['a'] }, { aliases: ['b'] }]));
    await expect(db.mutate(g.N.upsert('aliases', { aliases: ['a', 'b'], v: 1 }))).rejects.toThrow(/unique/);
    expect(await all({ aliases: true, v: true })).toEqual([
      { aliases: ['a'], v: null },
      { aliases: ['b'], v: null },
    ]);
  });
});

test('upsert names the row that has no key or a wrong value, even if a later row replaces it', () => {
  expect(refusal(() => g.N.upsert('aliases', { aliases: [] }))).toMatch(
    /^invalid-value: N.upsert.aliases: expected at least one/,
  );
  expect(refusal(() => g.N.upsert('aliases', [{ aliases: ['a'] }, {}]))).toMatch(
    /^invalid-value: N.upsert\[1\].aliases/,
  );
  expect(
    refusal(() =>
      g.N.upsert('k', [
        { k: 'a', v: 'x' },
        { k: 'a', v: 1 },
      ]),
    ),
  ).toMatch(/^invalid-value: N.upsert\[0\].v/);
  expect(
    refusal(() =>
      g.N.upsert('k', [
        { k: 'a', v: 1 },
        { k: 'a', v: 'x' },
      ]),
    ),
  ).toMatch(/^invalid-value: N.upsert\[1\].v/);
});

describe.each(PLACES)('a unique field with a default, on a %s database', (place) => {
  test.each([
    ['unique().default()', { A: { code: string().unique().default('x') } }],
    ['default().unique()', { A: { code: int().default(0).unique() } }],
    [
      'a shared predicate',
      { A: { code: string().default('x').predicate('p') }, B: { id: string().unique().predicate('p') } },
    ],
  ])('opens with a warning for %s', async (_, types) => {
    const [doubtful, warnings] = [schema(types), []];
    const db = await openAt(place, { schema: doubtful, onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toEqual([expect.stringContaining('A.code is unique() and has a default()')]);
    await db.mutate(doubtful.A.insert({}));
    expect(await db.query(doubtful.A.count())).toBe(1);
  });

  test('warns on the console without onWarning, and not of a sound schema', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    await openAt(place, { schema: g });
    await openAt(place, { schema: schema({ A: { code: string().unique().default('x') } }) });
    const { calls } = warn.mock;
    expect(calls).toEqual([[expect.stringContaining('A.code')]]);
    warn.mockRestore();
  });
});
