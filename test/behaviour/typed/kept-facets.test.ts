import { describe, expect, test } from 'vitest';
import { bool, datetime, float, int, many, one, reverse, schema, string } from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';

const facets = { w: float(), note: string(), since: datetime(), ok: bool() };
const g = schema({
  N: {
    k: string().unique(),
    title: string().lang(),
    tags: string('exact').list(),
    scores: int().list(),
    days: datetime().list(),
    kids: many('N').facets(facets),
    parents: reverse('N', 'kids'),
    boss: one('N').facets(facets),
    staff: reverse('N', 'boss'),
  },
});
const ALL = { $w: 1.5, $note: 'first', $since: new Date('2031-04-09T07:05:00.250Z'), $ok: false };
const NONE = { $w: null, $note: null, $since: null, $ok: null };
const select = { uid: true, $w: true, $note: true, $since: true, $ok: true };

async function setUp(place) {
  const db = await openAt(place, { schema: g });
  const [y, z] = await db.mutate(g.N.insert([{ k: 'y' }, { k: 'z' }]));
  const x = await db.mutate(g.N.insert({ k: 'x', kids: [{ uid: y, ...ALL }], boss: { uid: y, ...ALL } }));
  const edges = async (uid, field) =>
    [(await db.query(g.N.get(uid, { select: { [field]: { select } } })))[field]].flat();
  const dql = async (fields) => (await db.query(`{ q(func: uid(${x})) { ${fields} } }`)).q[0];
  return { db, x, y, z, edges, dql };
}

describe.each(PLACES)('a typed write on a %s database', (place) => {
  test.each([
    ['add', (x, y) => g.N.update(x, { kids: { add: [y] }, boss: y })],
    ['add of { uid }', (x, y) => g.N.update(x, { kids: { add: [{ uid: y, $w: undefined }] }, boss: { uid: y } })],
    ['an array', (x, y) => g.N.update(x, { kids: [y] })],
    ['a filter as target', (_, y) => g.N.update({ k: 'x' }, { kids: [y], boss: y })],
    ['link', (x, y) => g.N.link(x, 'kids', y)],
    ['link of a single edge', (x, y) => g.N.link(x, 'boss', y)],
    ['upsert', (_, y) => g.N.upsert('k', { k: 'x', kids: [y], boss: y })],
    ['add to reverse edges', (x, y) => g.N.update(y, { parents: { add: [x] }, staff: { add: [x] } })],
    ['an array of reverse edges', (x, y) => g.N.update(y, { parents: [x], staff: [{ uid: x }] })],
    ['link of a reverse edge', (x, y) => g.N.link(y, 'parents', x)],
    ['upsert of reverse edges', (x) => g.N.upsert('k', { k: 'y', parents: [x], staff: [x] })],
  ])('keeps the facets of an edge that is set again by %s', async (_, write) => {
    const { db, x, y, edges } = await setUp(place);
    await db.mutate(write(x, y));
    for (const field of ['kids', 'boss']) expect(await edges(x, field)).toEqual([{ uid: y, ...ALL }]);
    for (const field of ['parents', 'staff']) expect(await edges(y, field)).toEqual([{ uid: x, ...ALL }]);
  });

  test('changes the facets that it names, removes those that are null, and keeps the rest', async () => {
    const { db, x, y, z, edges } = await setUp(place);
    await db.mutate(
      g.N.link(x, 'kids', [
        { uid: y, $w: 2, $note: null },
        { uid: z, $ok: true, $note: null },
      ]),
    );
    await db.mutate(g.N.link(y, 'staff', { uid: x, $ok: true, $since: null }));
    expect(await edges(x, 'kids')).toEqual([
      { uid: y, ...ALL, $w: 2, $note: null },
      { uid: z, ...NONE, $ok: true },
    ]);
    expect(await edges(x, 'boss')).toEqual([{ uid: y, ...ALL, $ok: true, $since: null }]);
  });

  test('keeps the own facets of each node that it matches', async () => {
    const { db, x, y, z, edges } = await setUp(place);
    await db.mutate(g.N.link(z, 'kids', { uid: y, $w: 9 }));
    await db.mutate(g.N.link({}, 'kids', { uid: y, $ok: true }));
    expect(await edges(y, 'parents')).toEqual([
      { uid: y, ...NONE, $ok: true },
      { uid: z, ...NONE, $w: 9, $ok: true },
      { uid: x, ...ALL, $ok: true },
    ]);
  });

  test('does not carry facets over to another edge, or back to one that was removed', async () => {
    const { db, x, y, z, edges } = await setUp(place);
    await db.mutate(g.N.update(x, { boss: z, kids: { remove: [y], add: [y] } }));
    expect(await edges(x, 'boss')).toEqual([{ uid: z, ...NONE }]);
    expect(await edges(x, 'kids')).toEqual([{ uid: y, ...NONE }]);
  });

  test('still takes away the edges that an array leaves out', async () => {
    const { db, x, y, z, edges } = await setUp(place);
    await db.mutate(g.N.link(z, 'kids', y));
    await db.mutate(g.N.update(y, { parents: [x, { k: 'new' }] }));
    expect(await edges(z, 'kids')).toEqual([]);
    expect(await edges(y, 'parents')).toMatchObject([{ uid: x, ...ALL }, NONE]);
    await db.mutate(g.N.update(x, { kids: [z] }));
    expect(await edges(x, 'kids')).toEqual([{ uid: z, ...NONE }]);
  });

  test('keeps facets that the schema does not declare', async () => {
    const { db, x, y, dql } = await setUp(place);
    await db.mutate(`{ set { <${x}> <N.kids> <${y}> (by="import") . } }`);
    await db.mutate(g.N.link(x, 'kids', { uid: y, $w: 3 }));
    expect(await dql('N.kids @facets { uid }')).toEqual({
      'N.kids': [{ uid: y, 'N.kids|by': 'import', 'N.kids|w': 3 }],
    });
  });

  test.each([
    ['add', (values) => ({ add: values })],
    ['an array', (values) => values],
  ])('keeps the facets of list values that are set again by %s', async (_, patch) => {
    const { db, x, dql } = await setUp(place);
    await db.mutate(`{ set { <${x}> <N.tags> "a" (by="Ada") . <${x}> <N.scores> "7" (n=1) .
      <${x}> <N.days> "2031-04-09T00:00:00Z" (n=2) . } }`);
    await db.mutate(
      g.N.update(x, { tags: patch(['a', 'b']), scores: patch([7]), days: patch([new Date('2031-04-09')]) }),
    );
    expect(await dql('t: N.tags @facets s: N.scores @facets d: N.days @facets')).toEqual({
      t: ['a', 'b'],
      't|by': { 0: 'Ada' },
      s: [7],
      's|n': { 0: 1 },
      d: ['2031-04-09T00:00:00Z'],
      'd|n': { 0: 2 },
    });
  });

  test('keeps facets that an earlier write of its transaction set', async () => {
    const { db, x, z, edges } = await setUp(place);
    await db.transaction(async (tx) => {
      await tx.mutate(g.N.link(x, 'boss', { uid: z, $w: 4 }));
      await tx.mutate(g.N.link(x, 'boss', { uid: z, $note: 'second' }));
    });
    expect(await edges(x, 'boss')).toEqual([{ uid: z, ...NONE, $w: 4, $note: 'second' }]);
  });

  test('leaves DQL as it was: a set replaces all the facets, unless it has keepFacets', async () => {
    const { db, x, y, edges } = await setUp(place);
    await db.mutate({ set: { uid: x, 'N.kids': { uid: y, 'N.kids|w': 2, 'N.kids|ok': null } }, keepFacets: true });
    expect(await edges(x, 'kids')).toEqual([{ uid: y, ...ALL, $w: 2, $ok: null }]);
    await db.mutate({ set: { uid: x, 'N.kids': { uid: y } } });
    await db.mutate(`{ set { <${x}> <N.boss> <${y}> (w=2) . } }`);
    expect(await edges(x, 'kids')).toEqual([{ uid: y, ...NONE }]);
    expect(await edges(x, 'boss')).toEqual([{ uid: y, ...NONE, $w: 2 }]);
  });
});

test('a single value keeps its facets while it stays the same, in each language', async () => {
  const { db, x, dql } = await setUp('local');
  await db.mutate(
    `{ set { <${x}> <N.title> "Tea" (n=1) . <${x}> <N.title> "Thé"@fr (n=2) . <${x}> <N.k> "x" (n=3) . } }`,
  );
  await db.mutate(g.N.upsert('k', { k: 'x', title: { '': 'Coffee', fr: 'Thé' } }));
  expect(await dql('t: N.title @facets f: N.title@fr @facets k: N.k @facets')).toEqual({
    t: 'Coffee',
    f: 'Thé',
    'f|n': 2,
    k: 'x',
    'k|n': 3,
  });
});

test('setting again what is there changes no fact', async () => {
  const { db, x, y } = await setUp('local');
  const changes = [];
  db.changes((event) => changes.push(...event.changes));
  await db.mutate(g.N.update(x, { kids: [y], boss: y }));
  expect(await db.check()).toMatchObject({ ok: true });
  await db.close();
  expect(changes).toEqual([]);
});

test('a facet that another write sets while a transaction is open is kept', async () => {
  const { db, x, y, edges } = await setUp('local');
  let other;
  await db.transaction(async (tx) => {
    await tx.mutate(g.N.link(x, 'kids', { uid: y, $w: 5 }));
    await (other ??= db.mutate(g.N.link(x, 'kids', { uid: y, $note: 'meanwhile' })));
  });
  expect(await edges(x, 'kids')).toEqual([{ uid: y, ...ALL, $w: 5, $note: 'meanwhile' }]);
});
