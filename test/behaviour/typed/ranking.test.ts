import { describe, expect, onTestFinished, test } from 'vitest';
import { many, open, schema, string } from 'pocketgraph';
import { checkScope, printQuery } from 'pocketgraph/dql';
import { connect } from 'pocketgraph/remote';
import { startDgraph } from '../../support/dgraph-server.js';
import { seeded } from '../../support/random.js';
import { fill, g, readAll, sentence } from './notebook.js';
import { openTyped, refusal } from './support.js';

const search = { bm25: 'tea', in: 'text' };
const across = { prefix: 'te', in: { 'Page.title': 3, 'Block.text': 1 } };
const uid = { uid: true };

async function notebook(seed = 1) {
  const typed = await openTyped(g);
  await fill(typed.db, seeded(seed));
  return { ...typed, ...(await readAll(typed.db)) };
}

test('a hit of $search has its uid and type, and by default its values', async () => {
  const { db, read } = await openTyped(g);
  const [page, block] = await db.mutate([g.Page.insert({ title: 'Tea' }), g.Block.insert({ text: 'team', size: 2 })]);
  expect(await read(g.$search({ search: across }))).toEqual([
    { uid: page, $type: 'Page', title: 'Tea', stars: null },
    { uid: block, $type: 'Block', text: 'team', size: 2, place: null },
  ]);
  expect(await read(g.$search({ search: across, where: { Page: { stars: 1 } }, select: { Page: true } }))).toEqual([
    { uid: block, $type: 'Block' },
  ]);
  expect(await read(g.$search({ search: { bm25: 'tea', in: 'Page.title' }, select: { title: true } }))).toEqual([
    { uid: page, $type: 'Page', title: 'Tea' },
  ]);
});

test('types that share a predicate are searched once, and an edge to several types takes a search', async () => {
  const name = string('word').predicate('name');
  const zoo = schema({ Cat: { name }, Dog: { name }, Home: { pets: many(['Cat', 'Dog']).ordered() } });
  const { db } = await openTyped(zoo);
  const [cat, dog] = await db.mutate([zoo.Cat.insert({ name: 'old rex' }), zoo.Dog.insert({ name: 'rex' })]);
  const home = await db.mutate(zoo.Home.insert({ pets: [cat, dog] }));
  const both = { bm25: 'rex', in: { 'Cat.name': 1, 'Dog.name': 1 } };
  const select = { uid: true, $score: true };
  const hits = await db.query(zoo.$search({ search: both, select }));
  expect(hits.map((hit) => hit.uid)).toEqual([dog, cat]);
  expect(await db.query(zoo.$search({ search: { bm25: 'rex', in: 'Cat.name' }, select }))).toEqual([hits[1]]);
  expect(await db.query(zoo.Home.get(home, { select: { pets: { search: both, select } } }))).toEqual({ pets: hits });
  expect(refusal(() => zoo.$search({ search: { ...both, in: { 'Cat.name': 2, 'Dog.name': 1 } } }))).toMatch(
    /one weight/,
  );
});

test('$all keeps apart the variables and paths of its queries, at any depth', async () => {
  const { db, read, blocks } = await notebook();
  const linked = blocks.filter((block) => block.refs.some((ref) => ref.uid !== block.uid));
  const path = (from, to) => g.Block.path({ from, to, via: 'refs', weight: '$weight', select: uid });
  const paths = linked.slice(0, 8).map((block) => path(block.uid, block.refs.at(-1).uid));
  const sums = ['min', 'sum'].map((name) => g.Block.aggregate({ select: { n: { [name]: 'size' } } }));
  const each = (queries) => Promise.all(queries.map((query) => db.query(query)));
  expect(new Set((await each(paths)).map((found) => found?.weight)).size).toBeGreaterThan(2);
  expect(await db.query(g.$all({ 'a b': g.$all(paths), sums: g.$all(sums), none: g.$all({}) }))).toEqual({
    'a b': await each(paths),
    sums: await each(sums),
    none: {},
  });
  expect(await read(g.$all(sums))).toEqual(await each(sums));
});

test('nearest takes the uid of a node for its vector, and maxDistance in metres for places', async () => {
  const { db, read, blocks } = await notebook();
  const { uid: from, embedding } = blocks.find((block) => block.embedding);
  const near = (to) =>
    g.Block.query({
      search: { nearest: to, in: 'embedding' },
      first: 5,
      select: { uid: true, d: { distance: 'embedding', to } },
    });
  expect(await read(near(from))).toEqual(await read(near(embedding)));
  expect(await db.query(near(blocks.find((block) => !block.embedding).uid))).toEqual([]);

  const select = { uid: true, $score: true };
  const around = (bounds) => ({ search: { nearest: { lng: 0.5, lat: 0.5 }, in: 'place', ...bounds }, select });
  const all = await read(g.Block.query(around({ k: 1000 })));
  for (const maxDistance of [-1, 0, all[0].$score, all[7].$score, 1e9]) {
    const within = all.filter(({ $score }) => $score <= maxDistance);
    expect(await read(g.Block.query(around({ maxDistance })))).toEqual(within);
    expect(await read(g.Block.query(around({ maxDistance, k: 3 })))).toEqual(within.slice(0, 3));
    const pages = await db.query(g.Page.query({ select: { blocks: around({ maxDistance }) } }));
    expect(pages.flatMap((page) => page.blocks).every(({ $score }) => $score <= maxDistance)).toBe(true);
  }
});

test('pages follow each other under distinct and under a computed order', async () => {
  const { db } = await notebook();
  const select = { uid: true, n: { count: 'refs' }, total: { sum: '$weight', over: 'refs' } };
  for (const options of [
    { distinct: { by: 'page', first: 3 } },
    { order: [['total', 'desc']] },
    { order: [['n', 'asc']] },
  ]) {
    const nodes = [];
    let after = null;
    do {
      const page = await db.query(g.Block.page({ ...options, select, first: 7, after }));
      nodes.push(...page.nodes);
      after = page.next;
    } while (after);
    expect(nodes).toEqual(await db.query(g.Block.query({ ...options, select })));
  }
});

test('a derived edge can be searched, summed over, spread along and grouped by', async () => {
  const { db, pages, nodes, along } = await notebook();
  const cited = (page) => [...new Set(along(page, 'blocks').flatMap((block) => along(block, 'refs')))];
  const hits = await db.query(g.Block.query({ search, select: uid }));
  const select = { cited: { search, select: uid }, size: { sum: 'size', over: 'cited' } };
  expect(await db.query(g.Page.query({ select }))).toEqual(
    pages.map((page) => ({
      cited: hits.filter((hit) => cited(page).includes(nodes.get(hit.uid))),
      size: cited(page).reduce((sum, block) => sum + block.size, 0),
    })),
  );
  const [page] = pages;
  const own = { search: { bm25: page.title, in: 'Page.title' }, where: { Page: { uid: page.uid } } };
  expect(await db.query(g.$search({ ...own, spread: { via: 'Page.cited' } }))).toHaveLength(1 + cited(page).length);
  const groups = await db.query(
    g.Block.aggregate({ where: { page: page.uid }, by: 'page.cited', select: { n: 'count' } }),
  );
  expect(groups.map(({ n }) => n)).toEqual(cited(page).map(() => page.blocks.length));
});

test('$all takes the questions that span types', async () => {
  const { db, pages, blocks } = await notebook();
  const via = ['Page.cited', 'Block.page'];
  const queries = [
    g.$subgraph({ from: pages[1].uid, via, depth: 1 }),
    g.$subgraph({ from: pages[2].uid, via, depth: 2 }),
    g.$paths({ from: pages[1].uid, to: pages[2].uid, via, k: 2 }),
    g.Block.get(blocks[0].uid, { select: { uid: true, refs: { recurse: true } } }),
    g.$analyze({ via, measure: 'pageRank' }),
    g.Block.query({
      where: { $reachable: { from: blocks[0].uid, via: 'refs' } },
      select: { $depth: true },
    }),
  ];
  expect(await db.query(g.$all(queries))).toEqual(await Promise.all(queries.map((query) => db.query(query))));
});

test('a write finds its targets by facets', async () => {
  const { db, blocks } = await notebook();
  const heavy = blocks.filter(({ sees }) => sees.some(({ $weight }) => $weight === 4));
  expect(heavy.length).toBeGreaterThan(0);
  expect(await db.mutate(g.Block.remove({ sees: { some: { $weight: 4 } } }))).toBe(heavy.length);
  expect(refusal(() => g.Block.remove({ sees: { some: { $weight: {} } } }))).toMatch(/no condition/);
});

test('explain shows the spread and the thinning out', async () => {
  const { db } = await notebook();
  const { plan } = await db.explain(
    g.Block.query({ search: [search], spread: { via: 'parent' }, distinct: { by: 'page' } }),
  );
  expect(plan.map(({ operator, on }) => [operator, on])).toEqual([
    ['rank', 'fuse(bm25(Block.text))'],
    ['spread', 'Block.parent'],
    ['distinct', 'Block.page'],
  ]);
});

test('a spread around a hub costs by its edges, and stops at the limit or on a signal', async () => {
  const fillHub = async (limits) => {
    const db = await open({ name: 'hub', storage: 'memory', schema: g, limits });
    onTestFinished(() => db.close());
    await db.mutate(g.Block.insert({ text: 'tea', children: Array.from({ length: 2000 }, () => ({})) }));
    return db;
  };
  const query = g.Block.count({ search, spread: { via: ['parent', 'children'], depth: 1000, decay: 1 } });
  const db = await fillHub({ traversal: 4000 });
  expect(await db.query(query)).toBe(2001);
  await expect(db.query(query, {}, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'aborted' });
  await expect((await fillHub({ traversal: 3000 })).query(query)).rejects.toMatchObject({ code: 'limit-exceeded' });
});

describe('under a scope', () => {
  const rankings = [
    { bm25: 'tea mint graph oolong', in: 'text' },
    { prefix: 'gra', in: 'text' },
    { prefix: 'teapto', typos: true, in: 'text' },
    { fuzzy: 'grape', in: 'text' },
    [search, { nearest: [1, 1], in: 'embedding' }],
  ];

  test('no score or rank of an edge depends on the nodes of others', async () => {
    const random = seeded(3);
    const { db } = await openTyped(g);
    const blocks = (length, text) => Array.from({ length }, () => ({ text: text(), embedding: [random.next(), 1] }));
    const me = await db.mutate(
      g.Page.insert({ blocks: [...blocks(40, () => sentence(random)), { text: 'tea mint graph oolong' }] }),
    );
    const select = { uid: true, $score: true };
    const query = g.$all(
      rankings.map((ranking) => g.Page.get(me, { select: { blocks: { search: ranking, select } } })),
    );
    const [scoped, whole] = [await db.scoped(me).query(query), await db.query(query)];
    expect(scoped.map((page) => page.blocks.length)).toEqual(whole.map((page) => page.blocks.length));
    expect(scoped.every((page) => page.blocks.length)).toBe(true);

    await db.mutate(g.Page.insert({ blocks: blocks(200, () => `oolong gra teapto grapes ${sentence(random)}`) }));
    expect(await db.scoped(me).query(query)).toEqual(scoped);
    expect(await db.query(query)).not.toEqual(whole);
    await expect(checkScope(query.tree, { identity: me }, db.query)).rejects.toMatchObject({ code: 'forbidden' });
  });

  test('whatever starts from other nodes is refused, however deep it lies', async () => {
    const { db, pages, blocks } = await notebook();
    const me = pages[0].uid;
    const nearOther = { nearest: blocks[0].uid, in: 'embedding', k: 1 };
    const mine = (options) => g.Page.get(me, { select: { blocks: options } });
    const related = { where: { citedBy: { some: { size: 1 } } } };
    for (const query of [
      g.$search({ search: across }),
      g.Block.count({ search: [{ ...search, weight: 2 }] }),
      g.Block.aggregate({ by: 'page.tags', select: { n: 'count' }, first: 1 }),
      g.$all([g.Page.get(me), g.Block.count()]),
      mine({ search: nearOther }),
      mine({ search: [search, nearOther] }),
      mine({ select: { n: { sum: '$weight', over: 'refs', search: nearOther } } }),
      mine({ select: { n: { sum: '$weight', over: 'refs', ...related } } }),
      mine({ select: { d: { distance: 'embedding', to: blocks[0].uid } }, order: [['d', 'asc']] }),
    ]) {
      await expect(db.scoped(me).query(query)).rejects.toMatchObject({ code: 'forbidden' });
    }
    const sorted = mine({ select: { d: { distance: 'embedding', to: blocks[0].uid } }, order: [['d', 'asc']] }).tree;
    sorted.blocks[0].fields.at(-1).fields.pop();
    await expect(db.scoped(me).query(sorted)).rejects.toMatchObject({ code: 'forbidden' });

    const byTag = g.Block.aggregate({ where: { page: me }, by: 'page.tags', select: { n: 'count' }, first: 2 });
    expect(await db.scoped(me).query(byTag)).toEqual(await db.query(byTag));
  });
});

test('through connect, each gives the same answer or is refused before anything is sent', async () => {
  const server = await startDgraph();
  const remote = await connect({ url: server.url });
  onTestFinished(() => remote.close().then(() => server.close()));
  const n = { n: 'count' };
  const byFacet = { sees: { some: { $weight: 1 } } };
  for (const query of [
    g.$search({ search: across }),
    g.Block.count({ search }),
    g.Block.query({ search: [{ ...search, weight: 2 }] }),
    g.Block.query({ distinct: { by: 'page' } }),
    g.Block.query({ where: byFacet }),
    g.Block.query({ select: { n: { sum: '$weight', over: 'refs' } } }),
    g.Page.query({ select: { blocks: { search } } }),
    g.Block.aggregate({ by: 'page.tags', select: n }),
    g.Block.aggregate({ by: 'page', select: n, first: 1 }),
    g.$all([g.Block.path({ from: '0x1', to: '0x2', via: 'refs' })]),
  ]) {
    await expect(remote.query(query)).rejects.toMatchObject({ code: 'unsupported' });
  }
  await expect(remote.mutate(g.Block.remove(byFacet))).rejects.toMatchObject({ code: 'unsupported' });
  expect(server.requests.filter(({ path, body }) => /query|mutate/.test(path) && body !== 'schema {}')).toEqual([]);

  const { db } = await notebook();
  const select = { n: { count: 'blocks' }, size: { sum: 'size', over: 'blocks' } };
  const spelt = g.$all({ pages: g.Page.query({ select, order: [['n', 'desc']] }), total: g.Block.count() });
  expect(spelt.decode(await db.query(printQuery(spelt.tree)))).toEqual(await db.query(spelt));
});

test.each([
  [() => g.$search({ search }), /\$search.search.in: expected 'Type.field'/],
  [() => g.$search({ search: [] }), /at least one field/],
  [() => g.$search({ search: across, where: { Tag: {} } }), /expected one of Page, Block, not "Tag"/],
  [() => g.$all({ a: g.Tag.insert({}) }), /\$all.a: expected a typed query/],
  [() => g.Block.query({ search: [{ ...search, weight: 0 }] }), /search\[0\].weight: expected a number above 0/],
  [() => g.Block.query({ search: { nearest: 'ada', in: 'embedding', k: 1 } }), /expected a uid/],
  [() => g.Block.count({ search: { nearest: [1, 1], in: 'embedding' } }), /say how many/],
  [() => g.Block.query({ spread: { via: 'parent' } }), /spread: it needs a search/],
  [() => g.Block.query({ search, spread: { via: 'parent', decay: 2 } }), /decay: expected a number above 0/],
  [() => g.Block.query({ search, spread: { via: 'size' } }), /Block.size is not an edge/],
  [() => g.Block.query({ distinct: { by: 'page.tags' } }), /several of Page.tags/],
  [() => g.Block.aggregate({ select: { n: 'count' }, first: 1 }), /first: it needs groups/],
  [() => g.Block.aggregate({ by: 'size', select: { size: { select: uid } } }), /only an edge that is in by/],
  [() => g.Block.aggregate({ by: 'size', select: { n: 'count' }, order: [['m', 'asc']] }), /one of n, size, not "m"/],
  [() => g.Block.query({ order: [['n', 'asc']] }), /Block has no field n/],
  [() => g.Block.query({ select: { n: { sum: '$wait', over: 'refs' } } }), /Block.refs has no field \$wait/],
])('a mistake is named: %#', (build, message) => {
  expect(refusal(build)).toMatch(message);
});
