// Which plan a query gets, as `explain` shows it. test/unit/query/plans.test.ts checks that every plan is right.

import { bool, datetime, int, many, one, open, reverse, schema, string } from 'pocketgraph';
import { printQuery } from 'pocketgraph/dql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const types = {
  Shop: { name: string(), orders: reverse('Order', 'shop') },
  Tag: { name: string('exact'), orders: reverse('Order', 'tags') },
  Order: {
    state: string('exact'),
    total: int(),
    placed: datetime(),
    paid: bool(),
    buyer: string(),
    shop: one('Shop'),
    tags: many('Tag'),
    lines: reverse('Line', 'order'),
  },
  Line: { order: one('Order'), quantity: int() },
};
const ORDERS = 6000;
const newest = { order: [['placed', 'desc']], first: 10, select: { total: true } };

async function shopDatabase(options) {
  const g = schema(types, options);
  const db = await open({ name: 'shop', storage: 'memory', schema: g });
  const shops = await db.mutate(g.Shop.insert(['Öst', 'Zoo', 'Ask', 'Elm'].map((name) => ({ name }))));
  const tags = await db.mutate(g.Tag.insert([{ name: 'common' }, { name: 'rare' }]));
  const order = (i) => ({
    state: ['new', 'sent', 'lost'][i % 3],
    total: i,
    placed: new Date(i * 1000),
    paid: i % 2 === 0,
    shop: shops[i % 4],
    tags: [tags[Number(i % 1000 === 7)]],
    lines: [{ quantity: i === 5 ? 99 : i % 5 }],
  });
  await db.mutate(g.Order.insert(Array.from({ length: ORDERS }, (_, i) => order(i))));
  await db.compact();
  const planOf = async (query) => (await db.explain(query)).plan.map(({ operator, rows }) => [operator, rows]);
  return { g, db, shops, tags, planOf };
}

describe('with a compound index', () => {
  let g, db, shops, planOf;
  beforeAll(async () => {
    ({ g, db, shops, planOf } = await shopDatabase({ Order: { indexes: [['shop', 'state', 'placed']] } }));
  });
  afterAll(() => db.close());
  const where = () => ({ shop: shops[0], state: 'new' });

  test('a page walks only its own nodes, from the start, a bound or a cursor', async () => {
    expect(await planOf(g.Order.query({ where: where(), ...newest }))).toEqual([['scan', 10]]);
    const bounded = { ...where(), placed: { lt: new Date(3_000_000) } };
    expect(await planOf(g.Order.query({ where: bounded, ...newest }))).toEqual([['scan', 10]]);
    const { next } = await db.query(g.Order.page({ where: where(), ...newest, first: 300 }));
    expect(await planOf(g.Order.page({ where: where(), ...newest, after: next }))).toEqual([['scan', 11]]);
    expect(await planOf(g.Order.page({ where: where(), ...newest, before: next }))).toEqual([['scan', 11]]);
  });

  test('DQL and the page of an edge use it too, without naming the type', async () => {
    const filter = `@filter(uid_in(Order.shop, ${shops[0]}))`;
    const text = `{ q(func: eq(Order.state, "new"), orderdesc: Order.placed, first: 10) ${filter} { uid } }`;
    expect(await planOf(text)).toEqual([['scan', 10]]);
    const { plan } = await db.explain(
      g.Shop.get(shops[0], { select: { orders: { where: { state: 'new' }, ...newest } } }),
    );
    expect(plan.at(-1)).toMatchObject({ operator: 'scan', index: expect.stringContaining('Order.shop'), rows: 10 });
  });

  test('counts, counts by group and extremes come from it', async () => {
    expect(await planOf(g.Order.count({ where: where() }))).toEqual([['count', 500]]);
    const byState = g.Order.aggregate({ where: { shop: shops[0] }, by: 'state', select: { n: 'count' } });
    expect(await planOf(byState)).toEqual([['group', 3]]);
    expect(await planOf(g.Order.aggregate({ where: where(), select: { last: { max: 'placed' } } }))).toEqual([
      ['scan', 1],
    ]);
  });

  test('a commit elsewhere in the index does not make a transaction run again', async () => {
    const attemptsWith = async (placed) => {
      let attempts = 0;
      await db.transaction(async (tx) => {
        await tx.query(g.Order.query({ where: where(), ...newest }));
        if (!attempts++) await db.mutate(g.Order.insert({ ...where(), placed }));
        await tx.mutate(g.Tag.insert({ name: 'seen' }));
      });
      return attempts;
    };
    expect(await attemptsWith(new Date(5))).toBe(1);
    expect(await attemptsWith(new Date(ORDERS * 1000))).toBe(2);
  });
});

describe('without one', () => {
  let g, db, shops, tags, planOf;
  beforeAll(async () => void ({ g, db, shops, tags, planOf } = await shopDatabase()));
  afterAll(() => db.close());

  test('a broad filter is tested along the order, and explain names the index that would help', async () => {
    const { plan, suggestions } = await db.explain(
      g.Order.query({ where: { shop: shops[0], state: 'new' }, ...newest }),
    );
    expect(plan).toMatchObject([
      { operator: 'scan', estimatedRows: 120 },
      { operator: 'filter', estimatedRows: 10 },
    ]);
    expect(plan[0].rows).toBeLessThan(200);
    expect(suggestions).toMatchObject([{ type: 'Order', predicates: ['Order.shop', 'Order.state', 'Order.placed'] }]);
    expect(suggestions[0].message).toContain("indexes: [['shop', 'state', 'placed']]");
    expect((await db.explain(g.Order.query(newest))).suggestions).toEqual([]);
  });

  test('a narrow filter leads, and its few nodes are sorted', async () => {
    const query = g.Order.query({ where: { tags: { some: tags[1] } }, ...newest });
    expect(await planOf(query)).toEqual([
      ['find', 6],
      ['filter', 6],
      ['sort', 6],
    ]);
  });

  test('a scan that meets only failing nodes gives way to the other plan', async () => {
    const plan = await planOf(g.Order.query({ where: { total: { lt: 300 } }, ...newest, first: 2 }));
    expect(plan.map(([operator]) => operator)).toEqual(['scan', 'filter', 'find', 'filter', 'sort']);
    expect(plan[0][1]).toBeLessThan(ORDERS / 2);
  });

  test('related nodes are tested from the cheaper side', async () => {
    const linesTested = async (quantity) => {
      const { steps } = await db.explain(g.Order.query({ where: { lines: { some: { quantity } } }, ...newest }));
      return steps.find(({ action }) => action === 'ge(Line.quantity)');
    };
    expect((await linesTested({ ge: 1 })).uidsIn).toBeLessThan(50);
    const inward = await linesTested({ ge: 99 });
    expect([inward.uidsIn, inward.uidsOut]).toEqual([undefined, 1]);
  });

  test('counts of a whole type come from the index of the field, and leave out nodes of no type', async () => {
    const byState = g.Order.aggregate({ by: 'state', select: { n: 'count' } });
    const lost = async () => (await db.query(byState)).find(({ state }) => state === 'lost').n;
    expect(await planOf(byState)).toEqual([['group', 3]]);
    const { uids } = await db.mutate({ set: { uid: '_:stray', 'Order.state': 'lost' } });
    expect(await lost()).toBe(ORDERS / 3);
    await db.mutate({ set: { uid: uids.stray, 'dgraph.type': 'Order' } });
    expect(await lost()).toBe(ORDERS / 3 + 1);
    await db.compact();
    expect(await planOf(byState)).toEqual([['group', 3]]);
    await db.mutate({ delete: { uid: uids.stray, 'dgraph.type': null } });
    expect(await lost()).toBe(ORDERS / 3);
  });

  test('a filter of thousands of conditions is planned in one pass', async () => {
    const filter = Array.from({ length: 4000 }, (_, i) => `ge(Order.total, ${i + 1990})`).join(' AND ');
    const { q } = await db.query(
      `{ q(func: type(Order), orderasc: Order.placed, first: 1) @filter(${filter}) { Order.total } }`,
    );
    expect(q).toEqual([{ 'Order.total': 5989 }]);
  });

  test('a node that an answer holds twice is two objects, in a small answer and in a large one', async () => {
    for (const first of [5, ORDERS]) {
      const { q } = await db.query(
        `{ q(func: type(Order), first: ${first}) { uid Order.total Order.shop { Shop.name } } }`,
      );
      expect(q).toHaveLength(first);
      expect(q[4]['Order.shop']).toEqual(q[0]['Order.shop']);
      expect(q[4]['Order.shop']).not.toBe(q[0]['Order.shop']);
    }
  });

  test('sorts by a boolean, by a locale and by a field of a related node, which DQL cannot spell', async () => {
    const names = async (...key) =>
      (await db.query(g.Shop.query({ order: [['name', 'asc', ...key]] }))).map(({ name }) => name);
    expect(await names({ locale: 'sv' })).toEqual(['Ask', 'Elm', 'Zoo', 'Öst']);
    expect(await names({ locale: 'de' })).toEqual(['Ask', 'Elm', 'Öst', 'Zoo']);
    const query = g.Order.query({
      order: [
        ['shop.name', 'asc'],
        ['paid', 'desc'],
        ['total', 'desc'],
      ],
      first: 2,
      select: { total: true },
    });
    expect(await db.query(query)).toEqual([{ total: 5998 }, { total: 5994 }]);
    expect(query.decode(await db.query(query.tree))).toEqual([{ total: 5998 }, { total: 5994 }]);
    expect(() => printQuery(query.tree)).toThrow(expect.objectContaining({ code: 'unsupported' }));
  });

  test.each([
    [['tags.name', 'asc'], 'leads to many nodes'],
    [['shop.orders', 'asc'], 'is an edge'],
    [['shop.nmae', 'asc'], 'has no field nmae'],
    [['total', 'asc', { locale: 'sv' }], 'only a string field has a locale'],
    [['buyer', 'asc', { locale: 'no such' }], 'a language tag'],
  ])('refuses the sort key %j', (key, problem) => {
    expect(() => g.Order.query({ order: [key] })).toThrow(problem);
  });

  test('a scope permits related nodes only from its own, as it does in DQL', async () => {
    const shop = db.scoped(shops[0]);
    expect(await shop.query(g.Order.count({ where: { shop: shops[0] } }))).toBe(ORDERS / 4);
    const forbidden = [
      { shop: shops[1] },
      { shop: shops[0], lines: { some: { quantity: 99 } } },
      { shop: shops[0], tags: { some: tags[1] } },
    ];
    for (const where of forbidden)
      await expect(shop.query(g.Order.count({ where }))).rejects.toMatchObject({ code: 'forbidden' });
  });

  test('a selection that its caller changes is built anew, and a copy of a query runs its own tree', async () => {
    const select = { name: true };
    const before = g.Shop.get(shops[1], { select });
    Object.assign(select, { name: false, uid: true });
    const after = g.Shop.get(shops[1], { select });
    expect([await db.query(before), await db.query(after)]).toEqual([{ name: 'Zoo' }, { uid: shops[1] }]);
    const other = g.Shop.get(shops[2], { select: { name: true } });
    expect(await db.query({ ...before, tree: other.tree })).toEqual({ name: 'Ask' });
  });
});
