import { describe, expect, test } from 'vitest';
import { bigfloat, float, int, int64, many, one, reverse, schema, string } from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';
import { refusal } from './support.js';

const g = schema({
  Tag: {
    name: string().unique(),
    uses: int(),
    level: int().default(10),
    big: int64(),
    weight: float().unindexed(),
    price: bigfloat(),
    counts: int().list(),
    parent: one('Tag'),
    children: reverse('Tag', 'parent'),
    related: many('Tag').facets({ why: string() }),
  },
});
const { Tag } = g;

describe.each(PLACES)('on a %s database', (place) => {
  const start = async () => {
    const db = await openAt(place, { schema: g });
    const all = async (field) =>
      Object.fromEntries(
        (await db.query(Tag.query({ select: { name: true, [field]: true } }))).map((tag) => [tag.name, tag[field]]),
      );
    return { db, all };
  };

  test('several writes give their results, and each sees the earlier ones', async () => {
    const { db, all } = await start();
    const [tea, updated, again, renamed, gone, removed, fresh] = await db.mutate([
      Tag.insert({ name: 'tea', uses: 1 }),
      Tag.update({ uses: { ge: 1 } }, { uses: { increment: 1 } }),
      Tag.upsert('name', { name: 'tea', uses: { increment: 1 } }),
      Tag.update({ name: 'tea' }, { name: 'chai' }),
      Tag.upsert('name', { name: 'tea', uses: 7 }),
      Tag.remove({ name: 'tea' }),
      Tag.upsert('name', [{ name: 'tea' }]),
    ]);
    expect([updated, again, renamed, removed]).toEqual([1, tea, 1, 1]);
    expect(new Set([tea, gone, ...fresh]).size).toBe(3);
    expect(await all('uses')).toEqual({ chai: 3, tea: null });
    expect(await db.mutate([])).toEqual([]);
  });

  test('none of them applies if one fails', async () => {
    const { db, all } = await start();
    const tea = await db.mutate(Tag.insert({ name: 'tea', uses: 1 }));
    const failing = [Tag.insert({ name: 'new' }), Tag.remove(tea), Tag.update(tea, { uses: 2 })];
    await expect(db.mutate(failing)).rejects.toMatchObject({
      code: 'not-found',
      message: `Tag.update: there is no Tag ${tea}. Nothing was written.`,
    });
    await expect(db.mutate([Tag.remove(tea), { set: { a: 1 } }])).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(db.mutate([Tag.remove(tea)], { signal: AbortSignal.abort() })).rejects.toMatchObject({
      code: 'aborted',
    });
    expect(await all('uses')).toEqual({ tea: 1 });
  });

  test('in a transaction, a failed batch never commits in part', async () => {
    const { db, all } = await start();
    const outcome = db.transaction(async (tx) => {
      await tx.mutate([Tag.insert({ name: 'a' }), Tag.update({ name: 'a' }, { uses: 1 })]);
      await tx.mutate([Tag.insert({ name: 'b' }), Tag.update('0xfff', {})]).catch(() => {});
    });
    // A server cannot take back one call of a transaction.
    if (place === 'remote')
      await expect(outcome).rejects.toMatchObject({ code: 'unsupported', cause: { code: 'not-found' } });
    else await outcome;
    expect(await all('uses')).toEqual(place === 'remote' ? {} : { a: 1 });
  });

  test('an increment starts from the stored number, the default or zero', async () => {
    const { db, all } = await start();
    await db.mutate(Tag.insert([{ name: 'a', uses: 5, level: 1, big: 2n ** 60n, weight: 0.5 }, { name: 'b' }]));
    await db.mutate({ set: { 'dgraph.type': 'Tag', 'Tag.name': 'c' } });
    const patch = {
      uses: { increment: -2 },
      level: { increment: 1 },
      big: { increment: 1n },
      weight: { increment: 2 },
    };
    expect(await db.mutate(Tag.update({}, patch))).toBe(3);
    expect(await all('uses')).toEqual({ a: 3, b: -2, c: -2 });
    expect(await all('level')).toEqual({ a: 2, b: 11, c: 11 });
    expect(await all('big')).toEqual({ a: 2n ** 60n + 1n, b: 1n, c: 1n });
    expect(await all('weight')).toEqual({ a: 2.5, b: 2, c: 2 });
  });

  test('every increment of an upsert counts', async () => {
    const { db, all } = await start();
    await db.mutate(
      Tag.insert([
        { name: 'a', uses: 5 },
        { name: 'c', uses: 5 },
        { name: 'd', uses: 5 },
      ]),
    );
    const up = (name) => ({ name, uses: { increment: 1 } });
    const rows = [
      up('a'),
      up('b'),
      up('a'),
      up('b'),
      { name: 'c', uses: 20 },
      up('c'),
      { name: 'd', uses: null },
      up('d'),
    ];
    await db.mutate(Tag.upsert('name', rows));
    expect(await all('uses')).toEqual({ a: 7, b: 2, c: 21, d: 1 });
  });

  test('increments that race all count', async () => {
    const { db, all } = await start();
    const uid = await db.mutate(Tag.insert({ name: 'a' }));
    const write = Tag.update(uid, { uses: { increment: 1 } });
    await Promise.all([db.mutate(write), db.transaction((tx) => tx.mutate(write)), db.mutate([write, write])]);
    expect(await all('uses')).toEqual({ a: 4 });
  });

  test.each([
    ['uses', Number.MAX_SAFE_INTEGER - 1, 1],
    ['uses', 1 - Number.MAX_SAFE_INTEGER, -1],
    ['big', 2n ** 63n - 2n, 1n],
    ['weight', 0.5e308, 1e308],
  ])('an increment of %s from %s is refused once it overflows', async (field, value, increment) => {
    const { db, all } = await start();
    const uid = await db.mutate(Tag.insert({ name: 'a', [field]: value }));
    await db.mutate(Tag.update(uid, { [field]: { increment } }));
    const overflowing = Tag.update(uid, { name: 'b', [field]: { increment } });
    await expect(db.mutate(overflowing)).rejects.toMatchObject({
      code: 'invalid-value',
      message: expect.stringContaining('out of its range'),
    });
    expect(await all(field)).toEqual({ a: value + increment });
  });

  test('an increment of a bigfloat is exact, or unsupported by a server', async () => {
    const { db, all } = await start();
    const uid = await db.mutate(Tag.insert({ name: 'a', price: '0.1' }));
    const writing = db.mutate([Tag.update(uid, { name: 'b' }), Tag.update(uid, { price: { increment: '0.2' } })]);
    if (place === 'remote') await expect(writing).rejects.toMatchObject({ code: 'unsupported' });
    else await writing;
    expect(await all('price')).toEqual(place === 'remote' ? { a: '0.1' } : { b: '0.3' });
  });

  test('a write still has a request and a decoder, and a copy runs as they say', async () => {
    const { db } = await start();
    const write = Tag.upsert('name', [{ name: 'a', children: [{ name: 'b' }] }, { name: 'c' }]);
    const uids = write.decode(await db.mutate(structuredClone(write.request)));
    expect(await db.mutate(write.request).catch(() => 'b is taken')).toBe('b is taken');
    expect(await db.query(Tag.get({ name: 'b' }, { select: { parent: { select: { uid: true } } } }))).toEqual({
      parent: { uid: uids[0] },
    });
    const update = Tag.update({}, { uses: 1 });
    expect(await db.mutate({ ...update, decode: (outcome) => `${update.decode(outcome)} tags` })).toBe('3 tags');
  });
});

test('several writes are one commit, whose constraints are checked at its end', async () => {
  const db = await openAt('local', { schema: g });
  const [a, b] = await db.mutate(Tag.insert([{ name: 'a' }, { name: 'b' }]));
  const { commit } = await db.usage();
  await db.mutate([Tag.update(a, { name: 'b' }), Tag.update({ uses: 1 }, {}), Tag.update(b, { name: 'a' })]);
  expect([(await db.usage()).commit, (await db.query(Tag.get({ name: 'a' }))).uid]).toEqual([commit + 1, b]);
});

test('an edge that one write of a batch takes away has no facets when the next sets it again', async () => {
  const db = await openAt('local', { schema: g });
  const a = await db.mutate(Tag.insert({ name: 'a' }));
  const b = await db.mutate(Tag.insert({ related: [{ uid: a, $why: 'old' }] }));
  await db.mutate([Tag.update(b, { related: null }), Tag.link(b, 'related', a)]);
  const found = await db.query(Tag.get(b, { select: { related: { select: { $why: true } } } }));
  expect(found.related).toEqual([{ $why: null }]);
});

describe('a later write of a batch', () => {
  const app = schema(
    {
      Project: { name: string() },
      Issue: { key: string().unique(), status: string(), rank: int(), project: one('Project').onDelete('cascade') },
    },
    { Issue: { indexes: [['project', 'rank']] } },
  );
  const start = async () => {
    const db = await openAt('local', { schema: app });
    const project = await db.mutate(app.Project.insert({}));
    await db.mutate(
      app.Issue.insert(Array.from({ length: 300 }, (_, i) => ({ key: `k${i}`, rank: i % 100, project }))),
    );
    await db.mutate(app.Issue.insert(Array.from({ length: 300 }, () => ({ rank: 7 }))));
    return { db, project };
  };

  test('finds through a compound index what an earlier one changed', async () => {
    const { db, project } = await start();
    const where = { project, rank: 7 };
    expect(JSON.stringify(await db.explain(app.Issue.query({ where })))).toContain('Issue(Issue.project, Issue.rank)');
    const results = await db.mutate([
      app.Issue.insert(where),
      app.Issue.update({ key: 'k8' }, { rank: 7 }),
      app.Issue.update(where, { status: 'seen', rank: 1000 }),
      app.Issue.remove(where),
    ]);
    expect(results.slice(2)).toEqual([5, 0]);
    expect((await db.check()).problems).toEqual([]);
  });

  test('does not find what an earlier one removed by a cascade', async () => {
    const { db, project } = await start();
    const [, updated, made] = await db.mutate([
      app.Project.remove(project),
      app.Issue.update({ key: 'k1' }, { rank: 1 }),
      app.Issue.upsert('key', { key: 'k2', status: 'new' }),
    ]);
    expect(updated).toBe(0);
    expect(await db.query(app.Issue.query({ where: { key: { has: true } } }))).toEqual([
      { uid: made, key: 'k2', status: 'new', rank: null },
    ]);
  });
});

test('a write works through a proxy, as a framework makes one', async () => {
  const db = await openAt('local', { schema: g });
  const { reactive } = await import('vue');
  expect(await db.mutate(reactive([Tag.insert({ name: 'a' })]))).toEqual(['0x1']);
});

test.each([
  [() => Tag.update('0x1', { uses: { increment: 0.5 } }), 'Tag.update.uses.increment: expected a whole number'],
  [() => Tag.update('0x1', { uses: {} }), 'Tag.update.uses.increment: expected a whole number, not undefined'],
  [() => Tag.update('0x1', { uses: { decrement: 1 } }), 'Tag.update.uses: expected one of increment'],
  [() => Tag.update('0x1', { name: { increment: 1 } }), 'Tag.update.name: expected a string'],
  [() => Tag.update('0x1', { counts: { increment: 1 } }), 'Tag.update.counts: expected one of add, remove'],
  [() => Tag.insert({ uses: { increment: 1 } }), 'Tag.insert.uses: expected a whole number'],
])('refuses a wrong increment: %#', (build, message) => {
  expect(refusal(build)).toContain(message);
});
