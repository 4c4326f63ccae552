// Random filters, orders and pages against a plain evaluation over arrays.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bool, datetime, float, int, many, one, reverse, schema, string } from 'pocketgraph';
import { openTyped, refusal } from './support.js';

const g = schema({
  Item: {
    name: string('exact').lang(),
    size: int(),
    price: float().unindexed(),
    seen: datetime(),
    level: int().default(1),
    done: bool().default(false),
    text: string('fulltext'),
    parent: one('Item'),
    children: reverse('Item', 'parent'),
    links: many('Item'),
  },
});

const VALUES = {
  name: fc.constantFrom('', 'a', 'B', 'null', 'ä'),
  size: fc.integer({ min: -1, max: 2 }),
  price: fc.constantFrom(0.1, 0.25, 1e21, -3),
  seen: fc.constantFrom(new Date(0), new Date(1), new Date(-1e12)),
  level: fc.integer({ min: 0, max: 2 }),
  done: fc.boolean(),
};

/** Written as DQL, so that nodes can lack a field that has a default. */
async function populate(count) {
  const handle = await openTyped(g);
  const index = fc.nat(count - 1);
  const shape = fc.record(
    { ...VALUES, parent: index, links: fc.uniqueArray(index, { maxLength: 3 }) },
    { requiredKeys: ['links'] },
  );
  const items = fc.sample(shape, { seed: 7, numRuns: count }).map((item) => ({ ...item }));
  const uids = await handle.write(g.Item.insert(items.map(() => ({}))));
  await handle.db.mutate({
    delete: uids.map((uid) => ({ uid, 'Item.level': null, 'Item.done': null })),
    set: items.map(({ parent, links, ...values }, i) => ({
      uid: uids[i],
      ...Object.fromEntries(Object.entries(values).map(([key, value]) => [`Item.${key}`, value])),
      'Item.parent': parent === undefined ? null : { uid: uids[parent] },
      'Item.links': links.map((link) => ({ uid: uids[link] })),
    })),
  });
  items.forEach((item, i) =>
    Object.assign(item, { uid: uids[i], parent: items[item.parent], links: item.links.map((link) => items[link]) }),
  );
  for (const item of items) item.children = items.filter(({ parent }) => parent === item);
  return { ...handle, items, uids };
}

const DEFAULTS = { level: 1, done: false };
const same = (a, b) => a?.valueOf() === b.valueOf();
const OPERATORS = {
  eq: same,
  ne: (a, b) => !same(a, b),
  in: (a, list) => list.some((b) => same(a, b)),
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  between: (a, [low, high]) => a >= low && a <= high,
};

function matches(item, where) {
  if (typeof where === 'string') return item.uid === where;
  return Object.entries(where).every(([key, condition]) => {
    if (key === 'and') return condition.every((part) => matches(item, part));
    if (key === 'or') return condition.some((part) => matches(item, part));
    if (key === 'not') return !matches(item, condition);
    if (key === 'uid') return condition.includes(item.uid);
    if (condition === null) return item[key] === undefined;
    if (key === 'parent') return item.parent !== undefined && matches(item.parent, condition);
    const [[name, operand]] = Object.entries(condition);
    if (name === 'count') return item[key].length >= operand.ge;
    if (name === 'none') return !item[key].some((other) => matches(other, operand));
    if (name === 'some' || name === 'every') return item[key][name]((other) => matches(other, operand));
    return OPERATORS[name](item[key] ?? DEFAULTS[key], operand);
  });
}

function filters(uids) {
  const single = (key, value) => fc.record({ [key]: value });
  const uid = fc.constantFrom(...uids);
  const operators = (value) =>
    fc.oneof(
      fc.constant(null),
      ...['eq', 'ne', 'lt', 'le', 'gt', 'ge'].map((name) => single(name, value)),
      single('in', fc.array(value, { maxLength: 3 })),
      single('between', fc.tuple(value, value)),
    );
  const merged = (parts) => Object.assign({}, ...parts);
  return fc.letrec((tie) => {
    const target = fc.oneof(uid, tie('where'), tie('where'));
    const quantifier = fc.oneof(
      ...['some', 'none', 'every'].map((name) => single(name, target)),
      single('count', single('ge', fc.nat(2))),
    );
    const leaf = fc.oneof(
      ...['name', 'size', 'seen', 'level'].map((key) => single(key, operators(VALUES[key]))),
      single('done', single('eq', fc.boolean())),
      single('uid', fc.array(uid)),
    );
    const branch = fc.oneof(
      ...['and', 'or'].map((key) => single(key, fc.array(tie('where'), { maxLength: 3 }))),
      single('not', tie('where')),
      single('parent', fc.option(target)),
      ...['children', 'links'].map((key) => single(key, quantifier)),
    );
    return {
      part: fc.oneof({ maxDepth: 3 }, leaf, branch, branch),
      where: fc.array(tie('part'), { maxLength: 2 }).map(merged),
    };
  }).where;
}

const uidsOf = (nodes) => nodes.map(({ uid }) => uid);

test('a filter finds the same nodes as a scan, at the root and on an edge', async () => {
  const { read, items, uids } = await populate(40);
  const property = fc.asyncProperty(filters(uids), async (where) => {
    const found = await read(g.Item.query({ where, select: { uid: true, links: { where, select: { uid: true } } } }));
    const passing = (nodes) => items.filter((item) => nodes.includes(item) && matches(item, where));
    expect(found).toEqual(
      passing(items).map(({ uid, links }) => ({ uid, links: passing(links).map(({ uid }) => ({ uid })) })),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 250 });
});

const direction = fc.constantFrom('asc', 'desc');
const orders = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.uniqueArray(fc.tuple(fc.constantFrom('name', 'size', 'price', 'seen', 'level'), direction), {
      maxLength: 3,
      selector: ([key]) => key,
    }),
  },
  { weight: 1, arbitrary: fc.tuple(fc.tuple(fc.constantFrom('links', 'children'), direction)) },
);

function sorted(items, order) {
  const keyOf = (value) => (Array.isArray(value) ? value.length : value);
  return items.toSorted((a, b) => {
    for (const [key, way] of order) {
      const [x, y] = [keyOf(a[key]), keyOf(b[key])];
      const sign =
        x === undefined || y === undefined
          ? (x === undefined) - (y === undefined)
          : ((x > y) - (x < y)) * (way === 'asc' ? 1 : -1);
      if (sign) return sign;
    }
    return 0;
  });
}

async function allPages(read, options, between = async () => {}) {
  const nodes = [];
  let after = null;
  do {
    const page = await read(g.Item.page({ ...options, after }));
    expect(page.next ? page.nodes.length === options.first : page.nodes.length <= options.first).toBe(true);
    expect(page.nodes.length > 0 || !after).toBe(true);
    nodes.push(...page.nodes);
    after = page.next;
    await between(page.nodes);
  } while (after);
  return nodes;
}

test('pages joined are the sorted whole, under any order, with ties and missing values', async () => {
  const { read, items, uids } = await populate(60);
  const where = fc.oneof(fc.constant({}), filters(uids));
  const property = fc.asyncProperty(where, orders, fc.integer({ min: 1, max: 20 }), async (where, order, first) => {
    const expected = sorted(
      items.filter((item) => matches(item, where)),
      order,
    );
    expect(uidsOf(await allPages(read, { where, order, first, select: { uid: true } }))).toEqual(uidsOf(expected));
  });
  await fc.assert(property, { seed: 2, numRuns: 70 });
});

test('a cursor holds its place when the nodes before it, and its own, are removed', async () => {
  const { read, write, items } = await populate(2500);
  const order = [
    ['size', 'desc'],
    ['name', 'asc'],
  ];
  const found = await allPages(read, { order, first: 400, select: { uid: true } }, (nodes) =>
    write(g.Item.remove({ uid: uidsOf(nodes) })),
  );
  expect(uidsOf(found)).toEqual(uidsOf(sorted(items, order)));
});

test('a cursor keeps nanoseconds, and pages by collation and by score', async () => {
  const { db, read, write } = await openTyped(g);
  const names = ['z', 'ä', 'a', 'A', 'ö'];
  const uids = await write(
    g.Item.insert(names.map((sv, i) => ({ name: { sv }, text: `tea ${'milk '.repeat(4 - i)}` }))),
  );
  await db.mutate({ set: uids.map((uid, i) => ({ uid, 'Item.seen': `2030-01-01T00:00:00.00000000${5 - i}+02:00` })) });
  const pages = async (options) =>
    uidsOf(await allPages(read, { ...options, first: 2 })).map((uid) => uids.indexOf(uid));
  expect(await pages({ order: [['seen', 'asc']] })).toEqual([4, 3, 2, 1, 0]);
  expect(await pages({ order: [['name', 'asc', 'sv']] })).toEqual([2, 3, 0, 1, 4]);
  expect(await pages({ search: { bm25: 'tea', in: 'text' } })).toEqual([4, 3, 2, 1, 0]);

  const { next } = await read(g.Item.page({ order: [['seen', 'asc']], first: 1 }));
  for (const after of [next, 'nonsense', '[]', 5]) {
    expect(refusal(() => g.Item.page({ order: [['seen', 'desc']], first: 1, after }))).toContain(
      'the same type and order',
    );
  }
});
