// What is sent, and what happens when the server misbehaves. These need the loopback server.

import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { connect } from 'pocketgraph/remote';
import { startDgraph } from '../../support/dgraph-server.js';

const TOKENS = { accessToken: 'access', authToken: 'auth' };
const QUERY = '{ q(func: has(n)) { n } }';
const WRITE = { set: { n: 1 } };

let server, db;
beforeEach(async () => {
  server = await startDgraph(TOKENS);
  db = await connect({ url: server.url, ...TOKENS });
});
afterEach(async () => {
  await db.close();
  await server.close();
});

const fails = (call, code, message = /./) =>
  expect((async () => call())()).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
const paths = () =>
  server.requests
    .filter(({ body }) => !body.includes('witness'))
    .map(({ path, params }) => path + (params.abort ? '?abort' : ''));
const on = (path, act) => (server.intercept = (request, response) => request.path === path && (act(response), true));

test('what Dgraph cannot do is refused by name, and nothing is sent', async () => {
  const rooted = (func) => () => db.query(`{ q(func: ${func}) { uid } }`);
  const refused = [
    [rooted('bm25(p, "x")'), /bm25/],
    [rooted('nearest(p, 1, [1, 2])'), /nearest/],
    [rooted('similar_to(p, 1, "[1]", effort: 9)'), /effort/],
    [() => db.query('{ a as q(func: has(p)) r(func: uid(a, 1)) }'), /uid\(\) at the root/],
    [() => db.query('{ q(func: has(p)) { e @filter(NOT phrase(p, "x")) } }'), /phrase/],
    [() => db.query('{ q(func: has(p)) { highlight(p, "x") } }'), /highlight/],
    [() => db.mutate({ query: '{ v as var(func: prefix(p, "x")) }', delete: { uid: 'uid(v)' } }), /prefix/],
    [() => db.mutate({ ...WRITE, setNquads: '_:a <n> "1" .' }), /JSON and N-Quads/],
    [() => db.mutate({ delete: { uid: '0x1', tags: [''] } }), /every value of tags/],
    [() => db.mutate({ set: { note: 'val(x)' } }), /val\(x\)/],
    [() => db.mutate({ set: { namespace: 'x' } }), /namespace/],
    [() => db.alter('p: string @index(word) .'), /word index of p/],
    [() => db.alter('p: float32vector @index(partitioned) .'), /partitioned/],
    [() => db.alter('p: string @collate .'), /@collate of p/],
    [() => db.alter('p: string @oneof("a") .'), /@oneof of p/],
    [() => db.alter('p: uid @ondelete(cascade) .'), /@ondelete of p/],
    [() => db.alter('p: uid @acyclic .'), /@acyclic of p/],
    [() => db.alter('type T @id(p) { p }'), /key of T/],
    [() => connect({ url: server.url, schema: 'type T @unique(p, q) { p q }' }), /@unique\(p, q\) of T/],
    [() => connect({ url: server.url, schema: 'p: string @index(fulltext(stopwords: "none")) .' }), /stopwords/],
    [() => new Promise((resolve, onError) => db.live(QUERY, resolve, { onError })), /live/],
    [() => db.changes(() => {}), /changes/],
    [() => db.explain(QUERY), /explain/],
    [() => db.lookup.word('p', 'x'), /lookup/],
    [() => db.import('_:a <n> "1" .'), /dgraph live/],
    [() => db.export({ format: 'rdf' }).getReader().read(), /export/],
  ];
  for (const [call, name] of refused) await fails(call, 'unsupported', name);
  expect(server.requests).toEqual([]);
});

test('a compound index that is no rule is left out', async () => {
  await db.alter('p: int .\ntype T @index(p) { p }');
  expect(JSON.stringify(server.requests)).toContain('type T {');
});

test('bad input is refused as it would be locally, and nothing is sent', async () => {
  await fails(() => db.query('{ q('), 'syntax', /Line 1, column 5/);
  await fails(() => db.mutate({ setNquads: '_:a <n> "1" . } delete { <1> * * .' }), 'syntax');
  await fails(() => db.mutate({ ...WRITE, cond: '@if(eq(len(v), 0))' }), 'invalid-query', /v is not defined/);
  await fails(() => db.mutate({ sett: {} }), 'invalid-mutation');
  await fails(() => db.mutate({}), 'invalid-mutation');
  await fails(() => db.mutate({ set: { n: NaN } }), 'invalid-value');
  await fails(() => db.alter('{"drop_all": true}'), 'syntax');
  await fails(() => db.drop({ all: false }), 'invalid-argument');
  for (const options of [
    {},
    { url: 'localhost:8080' },
    { url: server.url, timeout: 0 },
    { url: server.url, token: 'x' },
  ]) {
    await fails(() => connect(options), 'invalid-argument');
  }
  expect(server.requests).toEqual([]);
});

test('the calls that Dgraph gets wrong are spelt another way', async () => {
  await db.query(`{ a as var(func: has(p)) { x as n }
    q(func: eq(n, [])) @filter(uid(a, 1) OR between(count(e), 1, 2) OR eq(val(x), [3, 4])) { uid } }`);
  expect(server.requests[0].body).toContain(
    'q(func: type(_none)) @filter((uid(0x1) OR uid(a)) OR (ge(count(e), 1) AND le(count(e), 2)) OR (eq(val(x), 3) OR eq(val(x), 4)))',
  );
});

test('tokens go where they belong, and a function renews one', async () => {
  await db.alter('n: int .');
  await db.query(QUERY);
  expect(server.requests.map(({ headers }) => headers['x-dgraph-authtoken'])).toEqual(['auth', undefined]);
  const tokens = ['stale', 'access'];
  const renewing = await connect({
    url: `${server.url}/`,
    accessToken: async () => tokens.shift(),
    headers: { 'x-app': 'a' },
  });
  await fails(() => renewing.query(QUERY), 'remote', /accessJwt/);
  expect(await renewing.query(QUERY)).toEqual({ q: [] });
  expect(server.requests.at(-1)).toMatchObject({ params: { ro: 'true' }, headers: { 'x-app': 'a' } });
});

test('connecting with a schema that is already there alters nothing', async () => {
  const schema = 'v: float32vector @index(hnsw(metric: "cosine", dimensions: "2")) . type T { v }';
  for (let i = 0; i < 2; i++) await connect({ url: server.url, ...TOKENS, schema });
  expect(paths()).toEqual(['/query', '/alter', '/query']);
});

describe('transactions', () => {
  test('one that only reads does not commit, and one that throws aborts', async () => {
    await db.transaction((tx) => tx.query(QUERY));
    await expect(db.transaction((tx) => tx.mutate(WRITE).then(() => Promise.reject(new Error('no'))))).rejects.toThrow(
      'no',
    );
    expect(paths()).toEqual(['/query', '/mutate', '/commit?abort']);
  });

  test('a write that the server refused cannot be swallowed and committed', async () => {
    const work = async (tx) => {
      await tx.mutate(WRITE);
      await tx.mutate({ set: { n: 'text' } }).catch(() => {});
    };
    await fails(() => db.transaction(work), 'remote');
    expect(paths().at(-1)).toBe('/commit?abort');
    expect(await db.query(QUERY)).toEqual({ q: [] });
  });

  test('a lone write is sent again after a conflict', async () => {
    on('/mutate', (response) => {
      server.intercept = undefined;
      response.end('{"errors":[{"message":"Transaction has been aborted. Please retry"}]}');
    });
    await db.mutate(WRITE);
    expect(paths()).toEqual(['/mutate', '/mutate', '/commit']);
    expect(await db.query(QUERY)).toEqual({ q: [{ n: 1 }] });
  });

  test('a write that its signal stops leaves nothing behind', async () => {
    const controller = new AbortController();
    server.intercept = () => void controller.abort();
    await fails(() => db.mutate(WRITE, { signal: controller.signal }), 'aborted');
    expect(await db.query(QUERY)).toEqual({ q: [] });
  });
});

describe('failures', () => {
  test('no answer in time', async () => {
    const hasty = await connect({ url: server.url, timeout: 30 });
    server.intercept = () => true;
    await fails(() => hasty.query(QUERY), 'timeout', /30 ms/);
    await fails(() => hasty.mutate(WRITE), 'timeout');
    await expect(hasty.alter('n: int .')).rejects.toMatchObject({
      code: 'outcome-unknown',
      cause: { code: 'timeout' },
    });
  });

  test('a lost reply to a commit is not sent again', async () => {
    on('/commit', (response) => response.destroy());
    await fails(() => db.transaction((tx) => tx.mutate(WRITE)), 'outcome-unknown');
    expect(paths()).toEqual(['/mutate', '/commit', '/commit?abort']);
  });

  test.each([
    ['a broken connection', (response) => response.destroy(), 'network'],
    ['a redirect', (response) => response.writeHead(307, { location: '/alter' }).end(), 'network'],
    ['a page from a proxy', (response) => response.writeHead(502).end('<h1>Bad gateway</h1>'), 'remote'],
    ['JSON from something else', (response) => response.end('{"ok":true}'), 'remote'],
    ['errors beside data', (response) => response.end('{"data":{},"errors":[{"message":"x"}]}'), 'remote'],
  ])('%s', async (_, act, code) => {
    on('/query', act);
    await fails(() => db.query(QUERY), code);
    expect(paths()).toEqual(['/query']);
  });

  test('closing stops reads, finishes writes, and refuses what comes after', async () => {
    server.intercept = ({ params }) => params.ro;
    const [reading, writing] = [fails(() => db.query(QUERY), 'closed'), db.mutate({ set: { uid: '_:a', n: 1 } })];
    await db.close();
    await reading;
    expect((await writing).uids).toHaveProperty('a');
    await fails(() => db.mutate(WRITE), 'closed');
  });
});
