// The faults of a real Dgraph v25.3.8, tested on what is sent or on its recorded replies. test/dgraph has the server itself.

import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { bigfloat, float, geo, int, many, one, open, reverse, schema, string } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { startDgraph } from '../../support/dgraph-server.js';

const g = schema({
  P: {
    name: string('exact', 'trigram'),
    email: string().unique(),
    title: string().lang(),
    n: int(),
    f: float(),
    exact: bigfloat(),
    place: geo(),
    tags: string().list(),
    boss: one('P'),
    reports: reverse('P', 'boss'),
    knows: many('P').facets({ note: string() }),
  },
});
const { P } = g;

let server, db;
beforeEach(async () => {
  server = await startDgraph();
  db = await connect({ url: server.url, schema: g });
});
afterEach(async () => {
  await db.close();
  await server.close();
});

const refusal = (message) => JSON.stringify({ errors: [{ message }], data: null });
const sent = (path) => server.requests.flatMap((request) => (request.path === path ? request.body : [])).join('\n');
const failure = (promise) => promise.then(() => undefined).catch((error) => error);

/** Answers the next request to a path in the server's place. */
function replyOnce(path, text, status = 200) {
  server.intercept = (request, response) => {
    if (request.path !== path) return false;
    server.intercept = undefined;
    return response.writeHead(status).end(text);
  };
}

describe('a write is applied once', () => {
  const writes = async (tx) => {
    await tx.mutate(P.insert({ n: 1 }));
    await tx.mutate({ set: { 'dgraph.type': 'P' } });
  };

  test.each([0, 1, 2, 3, 4, 5, 6, 7, 8])('when request %i of a transaction is delivered twice', async (position) => {
    let seen = 0;
    server.intercept = async (_request, _response, deliver) => void (seen++ === position && (await deliver()));
    await db.transaction(writes);
    expect((await db.query('{ q(func: has(dgraph.type)) { count(uid) } }')).q).toEqual([{ count: 2 }]);
  });

  test('or is unknown, when Zero forgets a commit before its copy arrives', async () => {
    server.intercept = async ({ path }, _response, deliver) => {
      if (path !== '/commit') return;
      server.intercept = undefined;
      await deliver();
      await server.forget();
    };
    expect(await failure(db.mutate({ set: { 'dgraph.type': 'P' } }))).toMatchObject({ code: 'outcome-unknown' });
    expect(await db.query(P.count())).toBe(1);
  });

  test.each([
    [504, refusal('upstream timed out')],
    [408, ''],
    [200, ''],
    [200, '{"data":{"co'],
    [200, refusal('rpc error: code = Unavailable desc = error reading from server: EOF')],
  ])('or is unknown and cannot land later, when a commit is answered with %i %s', async (status, text) => {
    replyOnce('/commit', text, status);
    expect(await failure(db.mutate({ set: { 'P.n': 1 } }))).toMatchObject({ code: 'outcome-unknown' });
    expect(server.requests.at(-1).params.abort).toBe('true');
  });
});

describe('errors', () => {
  test.each([
    'Pending transactions found. Please retry operation',
    'errIndexingInProgress. Please retry',
    'Please retry again, server is not ready to accept requests',
  ])('"%s" is tried again', async (message) => {
    replyOnce('/alter', refusal(message));
    await db.alter('later: int .');
    expect((await db.query('schema(pred: later) { type }')).schema).toHaveLength(1);
  });

  test('an expired token is renewed', async () => {
    const reasons = [];
    const renewing = await connect({ url: server.url, accessToken: (reason) => (reasons.push(reason), '') });
    const expired = 'unable to parse jwt token: token has invalid claims: token is expired';
    replyOnce('/query', refusal(`rpc error: code = Unauthenticated desc = ${expired}`));
    await renewing.query('{ q(func: uid(1)) { uid } }');
    expect(reasons).toEqual([undefined, { expired: true }]);
  });

  test('a token is in no message', async () => {
    replyOnce('/alter', refusal('Provided auth token [hunter2] does not match. Permission denied.'));
    const error = await failure((await connect({ url: server.url, authToken: 'hunter2' })).alter('x: int .'));
    expect(error.code).toBe('remote');
    expect(error.message + JSON.stringify(error.cause)).not.toContain('hunter2');
  });

  test('a duplicate is not-unique, whatever its text', async () => {
    const [uid, email] = [await db.mutate(P.insert({})), 'Transaction has been aborted. Please retry'];
    const message = `could not insert duplicate value [${email}] for predicate [P.email]`;
    replyOnce('/mutate', refusal(message));
    const expected = { code: 'not-unique', field: 'email', value: email, cause: [{ message }] };
    expect(await failure(db.mutate(P.update(uid, { email })))).toMatchObject(expected);
  });

  test('a condition on a predicate that access control hides is refused', async () => {
    const visible = ['dgraph.type', 'P.name'].map((predicate) => ({ predicate, type: 'string' }));
    replyOnce('/query', JSON.stringify({ data: { schema: visible, types: [{ name: 'dgraph.type.User' }] } }));
    const error = await failure(db.mutate(P.remove({ name: 'a', n: 1 })));
    expect(error).toMatchObject({ code: 'unsupported', message: expect.stringContaining('P.n ') });
    expect(sent('/mutate')).toBe('');
  });
});

describe('what is sent', () => {
  test('a depth is never left to @recurse', async () => {
    const from = await db.mutate(P.insert({ boss: { boss: {} } }));
    expect(await db.mutate(P.remove({ $reachable: { from, via: 'boss', depth: 1 } }))).toBe(1);
    expect(sent('/query')).not.toContain('@recurse');
  });

  test('nothing that crashes an Alpha', async () => {
    await db.mutate(P.insert([{ name: 'ada' }, { name: 'bob' }]));
    expect(await db.query(P.count({ where: { not: { name: { match: { text: 'adi', edits: 1 } } } } }))).toBe(1);
    await db.query('{ q(func: type(P)) @filter(NOT match(P.name, "ada", 1)) { uid } }');
    expect(sent('/query')).not.toMatch(/@filter.*match\(/);
    const sum = db.query('{ q(func: type(P)) { a as P.n b as P.exact c: math(a + b) } }');
    expect(await failure(sum)).toMatchObject({ code: 'unsupported' });
  });

  test('after a write in a transaction, no root that would miss it', async () => {
    await db.transaction(async (tx) => {
      await tx.mutate(P.insert({ n: 5 }));
      for (const n of [{ has: true }, { gt: 1 }]) expect(await tx.query(P.count({ where: { n } }))).toBe(1);
    });
    expect(sent('/query')).not.toMatch(/func: (has|gt)/);
  });

  test('no order by several keys, and no offset beside facets', async () => {
    const knows = [{ $note: 'a' }, { $note: '2031' }];
    const uid = await db.mutate(P.insert({ knows }));
    const order = [
      ['n', 'asc'],
      ['name', 'desc'],
    ];
    expect((await db.query(P.page({ order, first: 5 }))).nodes).toHaveLength(3);
    const second = P.get(uid, { select: { knows: { offset: 1, select: { $note: true } } } });
    expect(await db.query(second)).toEqual({ knows: [{ $note: '2031' }] });
    expect(sent('/query')).not.toMatch(/offset|orderdesc/);
  });

  test('no delete of an edge that is not there, or of the text _STAR_ALL', async () => {
    const [a, b] = await db.mutate(P.insert([{ boss: {}, tags: ['x', '_STAR_ALL'] }, {}]));
    await db.mutate([P.unlink(a, 'boss', b), P.update(a, { tags: { remove: ['_STAR_ALL'] } })]);
    expect(sent('/mutate')).not.toMatch(/delete {[^}]*(boss|_STAR_ALL)/);
    expect(await db.query(P.get(a, { select: { tags: true } }))).toEqual({ tags: ['x'] });
  });

  test('values as N-Quads, or a refusal that names the field', async () => {
    await db.mutate(P.insert({ name: '[007]', f: 1e20 }));
    expect(sent('/mutate')).toContain('"[007]"^^<xs:string>');
    const place = {
      type: 'LineString',
      coordinates: [
        [0, 0],
        [1, 1],
      ],
    };
    for (const node of [{ place }, { name: '\ud800' }, { exact: '1'.repeat(61) }]) {
      expect(await failure(db.mutate(P.insert(node)))).toMatchObject({
        code: 'unsupported',
        field: Object.keys(node)[0],
      });
    }
  });

  test('the groups of the empty text, which Dgraph leaves out', async () => {
    await db.mutate(P.insert([1, 2].map((n) => ({ name: '', n })).concat({ name: 'a', n: 5 })));
    server.intercept = async ({ body }, response, deliver) => {
      if (!body.includes('@groupby')) return false;
      const reply = JSON.parse(await deliver());
      const [holder] = Object.values(reply.data)
        .flat()
        .filter((node) => node['@groupby']);
      holder['@groupby'] = holder['@groupby'].filter((group) => !Object.values(group).includes(''));
      return response.end(JSON.stringify(reply));
    };
    expect(await db.query(P.aggregate({ by: 'name', select: { size: 'count', mean: { avg: 'n' } } }))).toEqual([
      { name: 'a', size: 1, mean: 5 },
      { name: '', size: 2, mean: 1.5 },
    ]);
  });

  test('no star for all languages, which a later untagged text would undo', async () => {
    await db.mutate(P.update(await db.mutate(P.insert({ title: { '': 'Dune', sv: 'Arrakis' } })), { title: null }));
    expect(sent('/mutate')).not.toMatch(/<P\.title> \*/);
    expect(await db.query(P.query({ select: { title: { lang: '*' } } }))).toEqual([{ title: {} }]);
  });

  test('no range that the float index cannot hold', async () => {
    await db.mutate(P.insert([{ f: 1 }, { f: 1e20 }]));
    expect(await db.query(P.count({ where: { f: { ge: 1e19 } } }))).toBe(1);
    expect(sent('/query')).not.toContain('ge(P.f');
  });

  test('one delete for each edge into a removed node', async () => {
    await db.mutate(P.insert(Array.from({ length: 50 }, () => ({ knows: [{ n: 1 }] }))));
    await db.mutate(P.remove({ n: 1 }));
    expect(
      sent('/mutate')
        .split('delete')[1]
        .match(/<P\.knows> <0x/g),
    ).toHaveLength(50);
  });
});

describe('files', () => {
  const textOf = (local, format, target?) => new Response(local.export({ format, target })).text();

  test('an export holds nothing that stops dgraph live', async () => {
    const local = await open({ name: 'out', storage: 'memory', schema: g });
    await local.mutate(
      P.insert({
        exact: '1.5',
        place: {
          type: 'LineString',
          coordinates: [
            [0, 0],
            [1, 1],
          ],
        },
      }),
    );
    expect(await textOf(local, 'rdf', 'dgraph')).toContain('<P.exact> "1.5" ');
    expect(await textOf(local, 'rdf')).toContain('<P.exact> "1.5"^^<xs:decimal> ');
    expect(await textOf(local, 'schema')).toMatch(/^# .*P\.exact.*target: 'dgraph'/m);
    expect(await textOf(local, 'schema')).toMatch(/an indexed LineString.*\n<?P.place>?: geo \./);
    await local.close();
  });

  test("a quoted boolean facet is a boolean in Dgraph's export, and text in ours", async () => {
    const [local, copy] = await Promise.all(['in', 'copy'].map((name) => open({ name, storage: 'memory' })));
    await local.import('[{"uid":"0x1","namespace":"0x0","e":[{"uid":"0x2","e|on":"false"}]}]');
    await local.mutate({ setNquads: '<0x1> <e> <0x3> (on="false") .' });
    await copy.import(await textOf(local, 'json'));
    const { q } = await copy.query('{ q(func: has(e)) { e @facets(on) { uid } } }');
    expect(q[0].e.map((edge) => edge['e|on'])).toEqual([false, 'false']);
    await Promise.all([local.close(), copy.close()]);
  });
});
