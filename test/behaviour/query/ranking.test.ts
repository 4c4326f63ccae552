import { expect, test } from 'vitest';
import { databaseOf, lines, uidsOf } from './database.js';

// The higher the uid, the more often the text says "tea", and the farther the vector is from the origin.
const db = await databaseOf(
  'body: string @index(fulltext) @lang .\nat: float32vector @index(hnsw) .\nn: int @index(int) .\nto: [uid] .',
  lines(6, (i) => {
    const body = `${'tea '.repeat(i)}${'cake '.repeat(6 - i)}`;
    return `<${i}> <body> "${body}" .\n<${i}> <at> "[${i}, 0]" .\n<${i}> <n> "${i % 2}" .`;
  }) + '\n<7> <body> "tea"@en .\n<2> <to> <1> .\n<3> <to> <1> .',
);
const found = async (head, fields = 'uid') => uidsOf((await db.query(`{ q(${head} { ${fields} } }`)).q);

test.each([
  ['func: bm25(body, "tea"))', [6, 5, 4, 3, 2, 1]],
  ['func: bm25(body, "tea"), first: 2, offset: 1)', [5, 4]],
  ['func: bm25(body, "tea"), first: -2)', [2, 1]],
  ['func: bm25(body, "tea"), first: 2) @filter(eq(n, 1))', [5, 3]],
  ['func: bm25(body, "tea"), first: 3, orderdesc: n)', [1, 3, 5]],
  ['func: bm25(body, "tea"), after: 0x4)', [6, 5]],
  ['func: nearest(at, 2, "[9, 0]"))', [6, 5]],
  ['func: nearest(at, 2, "[9, 0]")) @filter(eq(n, 1))', [5, 3]],
  ['func: similar_to(at, 2, "[9, 0]")) @filter(eq(n, 1))', [5]],
  ['func: has(at), first: 1) @filter(nearest(at, 2, "[9, 0]") AND eq(n, 1))', [3]],
])('%s', async (head, expected) => expect(await found(head)).toEqual(expected));

test('nearest in the filter of nearest chooses among all the nodes, not among the first candidates', async () => {
  const many = await databaseOf(
    'e: float32vector @index(hnsw) .\nloc: geo @index(geo) .',
    lines(
      1000,
      (i) => `<${i}> <e> "[${i}, 1]" .\n<${i}> <loc> "{'type':'Point','coordinates':[${(1000 - i) / 100},0]}" .`,
    ),
  );
  const data = await many.query(`{
    a(func: nearest(e, 3, [0, 1])) @filter(nearest(loc, 50, [0, 0])) { uid }
    b(func: nearest(loc, 3, [0, 0])) @filter(nearest(e, 50, [0, 1])) { uid }
    c(func: nearest(e, 2, [0, 1])) @filter(NOT nearest(e, 3, [0, 1])) { uid }
  }`);
  expect([data.a, data.b, data.c].map((list) => uidsOf(list))).toEqual([
    [951, 952, 953],
    [50, 49, 48],
    [4, 5],
  ]);
});

test('nearest on an edge chooses for each parent', async () => {
  const tree = await databaseOf(
    'at: float32vector @index(hnsw) .\nto: [uid] @reverse .',
    lines(9, (i) => `<${i}> <at> "[${i}]" .`) +
      '\n' +
      [
        [1, 3],
        [1, 4],
        [2, 4],
        [2, 5],
        [3, 8],
        [3, 9],
        [4, 9],
      ]
        .map(([a, b]) => `<${a}> <to> <${b}> .`)
        .join('\n'),
  );
  const edge = 'to @filter(nearest(at, 1, [0]))';
  const data = await tree.query(`{
    q(func: uid(1, 2)) { ${edge} { uid } n: count(${edge}) }
    var(func: uid(1, 2)) { chosen as ${edge} }
    all(func: uid(chosen)) { uid }
    route as shortest(from: 1, to: 9) { ${edge} }
    path(func: uid(route)) { uid }
  }`);
  expect(data.q.map(({ to, n }) => [uidsOf(to), n])).toEqual([
    [[3], 1],
    [[4], 1],
  ]);
  expect([uidsOf(data.all), uidsOf(data.path)]).toEqual([[3, 4], []]);
});

test('@. searches every language', async () => {
  expect((await found('func: bm25(body@., "tea"))')).toSorted()).toEqual([1, 2, 3, 4, 5, 6, 7]);
});

test('@cascade prunes before the page of a ranking is cut', async () => {
  expect(await found('func: bm25(body, "tea"), first: 1) @cascade', 'uid to { uid }')).toEqual([3]);
});

test("the block's variable holds the scores", async () => {
  const { q } = await db.query('{ s as q(func: nearest(at, 2, "[9, 0]")) { d: val(s) half: math(s / 2) } }');
  expect(q).toEqual([
    { d: 3, half: 1.5 },
    { d: 4, half: 2 },
  ]);
});

test('fuse adds up 1 / (60 + rank), over ranked and sorted blocks alike', async () => {
  const { q } = await db.query(`{
    words as var(func: bm25(body, "tea"), first: 3)
    near as var(func: nearest(at, 2, "[3.9, 0]"))
    sorted as var(func: uid(2, 3), orderdesc: n)
    s as q(func: fuse(words, near, sorted), first: 4) @filter(NOT uid(5)) { uid score: val(s) }
  }`);
  expect(q).toEqual([
    { uid: '0x3', score: 1 / 62 + 1 / 61 },
    { uid: '0x4', score: 1 / 63 + 1 / 61 },
    { uid: '0x6', score: 1 / 61 },
    { uid: '0x2', score: 1 / 62 },
  ]);
});

test('fuse refuses a variable that has no order', async () => {
  const text = '{ a as var(func: has(n)) q(func: fuse(a)) { uid } }';
  await expect(db.query(text)).rejects.toMatchObject({
    code: 'invalid-query',
    message: expect.stringMatching(/no order/),
  });
});

test('fuse takes the uid of a ranked block as it takes the block', async () => {
  const { q } = await db.query('{ var(func: bm25(body, "tea"), first: 3) { a as uid } q(func: fuse(a)) { uid } }');
  expect(uidsOf(q)).toEqual([6, 5, 4]);
});
