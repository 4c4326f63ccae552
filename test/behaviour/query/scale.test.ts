// What only shows on large graphs: early stops, pages from an index, limits and cancellation.

import { describe, expect, test } from 'vitest';
import { databaseOf, lines, uidsOf } from './database.js';

const exceeds = (name) => ({ code: 'limit-exceeded', message: expect.stringContaining(`the ${name} limit`) });

describe('2,500 nodes with ties and missing values', async () => {
  const rankOf = (i) => (i % 7 ? (i * 37) % 50 : undefined);
  const all = Array.from({ length: 2500 }, (_, i) => i + 1);
  const db = await databaseOf(
    'rank: int @index(int) .\nid: int @index(int) .\nodd: bool .\nmember: [uid] .',
    lines(2500, (i) => {
      const rank = rankOf(i) === undefined ? '' : `<${i}> <rank> "${rankOf(i)}" .`;
      return `<${i}> <id> "${i}" .\n<9000> <member> <${i}> .\n${rank}\n${i % 2 ? `<${i}> <odd> "true" .` : ''}`;
    }),
  );
  const descending = all.toSorted((a, b) => (rankOf(b) ?? -1) - (rankOf(a) ?? -1));
  const odd = descending.filter((i) => i % 2);

  test.each([
    ['q(func: has(id), orderdesc: rank, PAGE) { uid }', descending],
    ['q(func: has(id), orderdesc: rank, PAGE) @filter(has(odd)) { uid }', odd],
    ['q(func: has(id), orderdesc: rank, PAGE) @cascade { uid odd }', odd],
    [
      'var(func: uid(9000)) { m as member(orderdesc: rank, PAGE) } q(func: uid(m), orderdesc: rank) { uid }',
      descending,
    ],
  ])('the pages of %s join to the whole', async (text, expected) => {
    expect(uidsOf((await db.query(`{ ${text.replace(', PAGE', '')} }`)).q)).toEqual(expected);
    const joined = [];
    for (let offset = 0; offset < 2600; offset += 130) {
      joined.push(...uidsOf((await db.query(`{ ${text.replace('PAGE', `first: 130, offset: ${offset}`)} }`)).q));
    }
    expect(joined).toEqual(expected);
  });

  test('a sorted page comes from the index, and explain shows it', async () => {
    const { data, steps } = await db.explain('{ q(func: has(id), orderasc: rank, first: 3) { rank } }');
    expect(data).toEqual({ q: [{ rank: 0 }, { rank: 0 }, { rank: 0 }] });
    expect(steps).toContainEqual(expect.objectContaining({ path: 'q', action: 'order(rank)', index: 'int' }));
    expect(steps.find(({ action }) => action === 'sort').uidsIn).toBeLessThan(20);
  });

  test('the most selective part leads, even ahead of the root function', async () => {
    const { steps } = await db.explain('{ q(func: has(rank)) @filter(has(odd) AND eq(id, 3)) { member { id } } }');
    expect(steps.map(({ path, action, index, uidsIn, uidsOut }) => [path, action, index, uidsIn, uidsOut])).toEqual([
      ['q', 'eq(id)', 'int', undefined, 1],
      ['q', 'has(odd)', undefined, 1, 1],
      ['q', 'has(rank)', undefined, 1, 1],
      ['q', 'follow(member)', undefined, 1, 0],
      ['q.member', 'read(id)', undefined, 0, 0],
      ['q', 'output', undefined, 1, 0],
    ]);
  });
});

describe('a chain of 100,000 nodes, and a node with an edge to each', async () => {
  const LENGTH = 100_000;
  const db = await databaseOf('next: [uid] @reverse .\nall: [uid] .\nn: int .');
  await db.import(
    lines(LENGTH, (i) => `<${i}> <next> <${i + 1}> .\n<1> <all> <${i}> .\n<${i}> <n> "${(i * 7919) % LENGTH}" .`),
    { format: 'rdf' },
  );
  await db.compact();
  const blocksOf = async (text) => (await db.explain(text)).steps.reduce((sum, step) => sum + step.blocks, 0);

  test.each([
    '{ q(func: has(next), first: 2, after: 0xc350) { uid } }',
    '{ q(func: has(n), first: 2, after: 0xc350) { uid } }',
    '{ q(func: uid(1)) { all(first: 2, after: 0xc350) { uid } } }',
    '{ q(func: uid(1)) { all(first: 2, after: 0xc350) @filter(has(n)) { uid } } }',
  ])('%s stops early', async (text) => {
    expect(JSON.stringify(await db.query(text))).toContain('[{"uid":"0xc351"},{"uid":"0xc352"}]');
    expect(await blocksOf(text)).toBeLessThanOrEqual(4);
  });

  test('a node with very many edges is written whole', async () => {
    const { q } = await db.query(
      '{ q(func: uid(2)) @ignorereflex { ~next { n all { count(uid) uid } next { uid } } } }',
    );
    const [{ n, all, next }] = q[0]['~next'];
    expect([n, next, all.length, all[0], all.at(-1)]).toEqual([
      7919,
      undefined,
      LENGTH - 1,
      { uid: '0x3' },
      { count: LENGTH },
    ]);
  });

  test('a long list sorts in pieces', async () => {
    const { q } = await db.query('{ q(func: has(n), orderdesc: n, first: 20000) { n } }');
    expect(q.every(({ n }, i) => n === LENGTH - 1 - i) && q.length).toBe(20_000);
  });

  test('a var block recurses to the end, while an answer that deep is refused', async () => {
    const text = '{ var(func: uid(1)) @recurse { n as next } q(func: uid(n)) { count(uid) } }';
    expect(await db.query(text)).toEqual({ q: [{ count: LENGTH }] });
    await expect(db.query('{ q(func: uid(1)) @recurse { uid next } }')).rejects.toMatchObject(exceeds('depth'));
  });

  test('a path too long to nest is read from its variable', async () => {
    const warnings = [];
    const text = '{ p as shortest(from: 1, to: 5000) { next } q(func: uid(p), first: -1) { uid } }';
    expect(await db.query(text, {}, { onWarning: (warning) => warnings.push(warning) })).toEqual({
      q: [{ uid: '0x1388' }],
      _path_: [{ _weight_: 4999 }],
    });
    expect(warnings).toEqual([expect.stringContaining('_path_')]);
    await expect(db.query('{ shortest(from: 1, to: 5000) { next } }')).rejects.toMatchObject(exceeds('depth'));
  });
});

describe('cliques', () => {
  const clique = (size, limits) => {
    const edges = (i) => lines(size, (j) => `<${i}> <to> <${j}> .`);
    return databaseOf('to: [uid] .', lines(size, edges), { limits });
  };
  const siblings = lines(40, (i) => `e${i}: to { k${i}: uid }`);

  test.each([
    '{ q(func: uid(1)) @recurse(depth: 60, loop: true) { uid to } }',
    '{ q(func: uid(1)) @recurse(depth: 60, loop: true) @normalize { u: uid to } }',
    `{ q(func: uid(1)) { ${'to { '.repeat(60)} uid ${'} '.repeat(60)} } }`,
    `{ q(func: uid(1)) @normalize { ${siblings} } }`,
    `{ q(func: uid(1)) { to @normalize { ${siblings} } } }`,
    `{ q(func: uid(1)) @groupby(${lines(40, (i) => `k${i}: to,`).slice(0, -1)}) { count(uid) } }`,
  ])('an astronomical answer is refused: %#', async (text) => {
    await expect((await clique(2)).query(text)).rejects.toMatchObject(exceeds('resultSize'));
  });

  test('astronomically many paths that lead to little are no burden', async () => {
    const db = await clique(2);
    expect(await db.query('{ q(func: uid(1)) @recurse(depth: 60, loop: true) { to missing } }')).toEqual({ q: [] });
    expect(await db.query('{ q(func: uid(1)) @recurse(depth: 60, loop: true) @ignorereflex { uid to } }')).toEqual({
      q: [{ uid: '0x1', to: [{ uid: '0x2' }] }],
    });
  });

  test('a large answer under @normalize has every row, with its facets and counts', async () => {
    const db = await databaseOf(
      'to: [uid] .\nn: int .',
      lines(400, (i) => `<1> <to> <${i}> (w=${i}) .\n<${i * 2}> <n> "${i * 2}" .`),
    );
    const fields = 'a: to @facets(w: w) { i: n } b: to { j: n size: count(uid) }';
    const evens = Array.from({ length: 200 }, (_, i) => i * 2 + 2);
    const rows = evens.flatMap((i) => [...evens.map((j) => ({ i, w: i, j })), { i, w: i, size: 400 }]);
    const { q, r } = await db.query(`{
      q(func: uid(1)) @normalize { ${fields} }
      r(func: uid(1)) { to(first: 1) @normalize { ${fields} all: count(uid) } }
    }`);
    expect(JSON.stringify(q)).toBe(JSON.stringify(rows));
    expect(JSON.stringify(r)).toBe(JSON.stringify([{ to: [...rows, { all: 1 }] }]));
  });

  test('a hub that the answer repeats costs only what it shows, within the limit', async () => {
    const db = await databaseOf(
      'hub: uid .\nall: [uid] .\ntags: [int] .',
      lines(30_000, (i) => `<${i}> <hub> <1> .\n<1> <all> <${i}> .\n<1> <tags> "${i}" .`),
    );
    const { q } = await db.query('{ q(func: has(hub)) { hub { all { count(uid) missing } } } }');
    expect([q.length, q[0]]).toEqual([30_000, { hub: { all: [{ count: 30_000 }] } }]);
    await expect(db.query('{ q(func: has(hub)) { hub { tags } } }')).rejects.toMatchObject(exceeds('resultSize'));
  });

  test('the size of an answer is limited exactly', async () => {
    const db = await clique(3, { resultSize: 4 });
    expect((await db.query('{ q(func: uid(1)) { to { uid } } }')).q[0].to).toHaveLength(3);
    await expect(db.query('{ q(func: uid(1, 2)) { to { uid } } }')).rejects.toMatchObject(exceeds('resultSize'));
  });

  test.each([
    ['{ var(func: uid(1)) @recurse(depth: 1000000000, loop: true) { t as to } q(func: uid(t)) { uid } }', 'traversal'],
    ['{ shortest(from: 1, to: 2, minweight: 99) { to } }', 'traversal'],
    ['{ q(func: uid(1)) @recurse(depth: 14, loop: true) @ignorereflex { uid to } }', 'resultSize'],
  ])('%s stops at a limit', async (text, limit) => {
    const db = await clique(14, { traversal: 200_000, resultSize: 5000 });
    await expect(db.query(text)).rejects.toMatchObject(exceeds(limit));
  });

  test.each([
    '{ var(func: uid(1)) @recurse(depth: 1000000000, loop: true) { t as to } q(func: uid(t)) { uid } }',
    '{ shortest(from: 1, to: 2, minweight: 99) { to } }',
    '{ q(func: uid(1)) @recurse(depth: 60, loop: true) @ignorereflex @normalize { u: uid to } }',
    `{ q(func: uid(1)) @normalize { ${lines(5, (i) => `e${i}: to { k${i}: uid }`)} } }`,
    `{ q(func: uid(1)) { to(first: 1) @normalize { ${lines(5, (i) => `e${i}: to { k${i}: uid }`)} } } }`,
  ])('%s lets another query through, and can be aborted', async (text) => {
    const db = await clique(14, { traversal: Number.MAX_SAFE_INTEGER });
    const controller = new AbortController();
    const endless = db.query(text, {}, { signal: controller.signal });
    await new Promise((resolve) => setTimeout(resolve, 1));
    expect(await db.query('{ q(func: uid(1)) { count(to) } }')).toEqual({ q: [{ 'count(to)': 14 }] });
    controller.abort();
    await expect(endless).rejects.toMatchObject({ code: 'aborted' });
  });
});
