import { expect, test } from 'vitest';
import { seeded } from '../../support/random.js';
import { databaseOf } from './database.js';
import { library } from './library.js';

const QUERIES = [
  '{ q(func: ge(year, 1), orderdesc: price, first: 2, offset: 1) @filter(has(title) AND NOT eq(tags, "old")) { title @facets count(cites) } }',
  '{ var(func: type(Book)) { cites @facets(f as page) { y as year  m as math(y * f + 1) } s as sum(val(m)) } q(func: uid(s), orderasc: val(s)) { val(s) } }',
  '{ q(func: has(cites)) @cascade { x as price  cites(first: 1) { t: title  k: math(cond(x > 1, x, 1)) } } all() { max(val(x)) } }',
  '{ q(func: uid(1)) @recurse(depth: 3) @normalize { t: title  c as cites  n: count(uid) } r(func: uid(c)) @filter(gt(len(c), 1)) { expand(_all_) { uid } } }',
  '{ var(func: has(year)) @groupby(author) { n as count(uid) min(price) } q(func: gt(val(n), 1)) { name checkpwd(name, "x") } }',
  '{ p as shortest(from: 1, to: 4, numpaths: 2) { cites @facets(page) author @filter(uid_in(cites, 2)) } q(func: uid(p)) { uid } }',
  '{ a as var(func: bm25(title, "dune"), first: 2) s as q(func: fuse(a)) @filter(between(count(tags), 1, 2)) { val(s) tags @facets(eq(by, "ana")) } }',
];

/** Words that can stand for each other and still parse. */
const KINDS = [
  'title title@sv title@. name year price worth added lent tags cites ~cites author pin shape missing dgraph.type',
  'eq ge gt between match regexp anyofterms bm25 near nearest',
  'min max sum avg',
  '1 2 3 4 0 -1 0.5 99999999999',
  '* + / % dot > ==',
  '@cascade @normalize @ignorereflex',
].map((words) => words.split(' '));

test('a query with words swapped gives an answer or a refusal, never an internal error', async () => {
  const db = await library();
  const random = seeded(1);
  const swap = (word) =>
    random.chance(0.15) ? random.pick(KINDS.find((kind) => kind.includes(word)) ?? [word]) : word;
  let answered = 0;
  for (let i = 0; i < 700; i++) {
    const text = QUERIES[i % QUERIES.length].replace(/[^\s(){},:]+/g, swap);
    const outcome = await db.query(text).catch((error) => error);
    if (outcome instanceof Error)
      expect(outcome.code, `${text}\n${outcome.cause?.stack}`).toMatch(/^(syntax|invalid-|missing-)/);
    else answered++;
  }
  expect(answered).toBeGreaterThan(180);
});

test('the deepest nesting that can be allowed does not overflow the stack', async () => {
  const db = await databaseOf('to: uid .', '<1> <to> <1> .', { limits: { depth: 500 } });
  const depthOf = (node) => (node ? 1 + depthOf(node.to) : 0);
  for (const text of [
    '{ q(func: uid(1)) @recurse(depth: 500, loop: true) { uid to } }',
    `{ q(func: uid(1)) @cascade { ${'to { '.repeat(495)} uid ${'} '.repeat(495)} } }`,
  ]) {
    expect(depthOf((await db.query(text)).q[0])).toBeGreaterThan(495);
  }
});

test('thousands of blocks that each wait for the next all run', async () => {
  const db = await databaseOf('');
  const blocks = Array.from({ length: 5000 }, (_, i) => `v${i} as var(func: uid(v${i + 1}))`);
  const text = `{ q(func: uid(v0)) { uid } ${blocks.join(' ')} v5000 as var(func: uid(7)) }`;
  expect(await db.query(text)).toEqual({ q: [{ uid: '0x7' }] });
});
