import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkScope, parseQuery } from 'pocketgraph/dql';
import { open } from 'pocketgraph';

const SCHEMA = `name: string @index(exact, term, word) . rank: int @index(int) . holds: [uid] @reverse @count .
  owner: uid @reverse . place: geo @index(geo) . vector: float32vector @index(hnsw) . note: string .
  type Thing { name rank holds <~owner> }`;

/** A tenant: a user who holds a folder that holds a file, and who owns a draft. */
const tenant = (first, word) =>
  ['user', 'folder', 'file', 'draft'].map((kind, i) => ({
    uid: `0x${first + i}`,
    'dgraph.type': 'Thing',
    name: `${word} ${kind}`,
    rank: first + i,
    place: { type: 'Point', coordinates: [first + i, 0] },
    vector: new Float32Array([first + i, 1]),
    ...(i < 2 && { holds: [{ uid: `0x${first + i + 1}`, 'holds|proof': '0x5', 'holds|weight': 1 }], note: '0x5' }),
    ...(i === 3 && { owner: { uid: `0x${first}` } }),
  }));

let db, alone, me;
beforeAll(async () => {
  [db, alone] = await Promise.all(['both', 'alone'].map((name) => open({ name, storage: 'memory', schema: SCHEMA })));
  await db.mutate({ set: [...tenant(1, 'my'), ...tenant(5, 'secret')] });
  await alone.mutate({ set: tenant(1, 'my') });
  me = db.scoped('0x1');
});
afterAll(() => Promise.all([db.close(), alone.close()]));

const forbidden = (promise, message = /./) =>
  expect(promise).rejects.toMatchObject({ code: 'forbidden', message: expect.stringMatching(message) });
const withProof = (uid, proof) => me.query(`{ q(func: uid(${uid})) { name } }`, {}, { proofs: { [uid]: proof } });

describe('queries', () => {
  test('what can be reached is answered, through variables and aggregates too', async () => {
    const query = `query q($me: string) { var(func: uid($me)) { holds { f as holds { r as rank } } d as ~owner }
      q(func: uid(f, d)) { name } all() { top: max(val(r)) } }`;
    expect(await me.query(query, { $me: '1' })).toEqual({
      q: [{ name: 'my file' }, { name: 'my draft' }],
      all: [{ top: 3 }],
    });
  });

  test.each([
    ['another root', '{ q(func: uid(5)) { name } }', /0x5 is not the identity/],
    ['a second root uid', '{ q(func: uid(1, 5)) { name } }', /0x5/],
    ['a uid that is the identity in 32 bits', '{ q(func: uid(0x100000001)) { name } }', /0x100000001/],
    ['a literal beside a variable', '{ a as var(func: uid(1)) q(func: uid(a, 5)) { name } }', /0x5/],
    ['a second block', '{ a(func: uid(1)) { name } b(func: has(name)) { name } }', /starts from has/],
    ['a var block', '{ a as var(func: type(Thing)) q(func: uid(1)) @filter(uid(a)) { name } }', /starts from type/],
    ['a total', '{ var(func: uid(5)) { r as rank } all() { sum(val(r)) } }', /0x5/],
    ['a value as the key', '{ var(func: uid(1)) { r as rank } q(func: ge(rank, val(r))) { name } }', /starts from ge/],
    ['a path from outside', '{ shortest(from: 5, to: 1) { holds } }', /0x5/],
    ['a path to outside', '{ shortest(from: 1, to: uid(5)) { holds } }', /0x5/],
    ['the schema', 'schema {}', /schema/],
    ['the schema in braces', '{ schema(type: Thing) {} }', /schema/],
    ['the vector of another', '{ q(func: uid(1)) { holds @filter(nearest(vector, 1, 0x5)) { name } } }', /0x5/],
    ['the same in quotes', '{ q(func: uid(1)) { count(holds @filter(NOT nearest(vector, 1, "5"))) } }', /0x5/],
    ['the distance to another', '{ q(func: uid(1)) { expand(_all_) { distance(place, uid(5)) } } }', /0x5/],
    ['a rank among everybody', '{ q(func: uid(1)) @filter(similar_to(vector, 1, "[5, 1]")) { uid } }', /similar_to/],
    ['an unknown function', '{ q(func: uid(1)) @filter(anyof(name, plugin, "x")) { uid } }', /anyof/],
  ])('%s is refused', (_, query, message) => forbidden(me.query(query), message));

  test('a $variable is checked at each call, and so is a tree', async () => {
    const query = 'query q($id: string) { q(func: uid($id)) { name } }';
    expect(await me.query(query, { $id: '0x1' })).toEqual({ q: [{ name: 'my user' }] });
    await forbidden(me.query(query, { $id: '[0x1, 0x5]' }));
    await forbidden(me.query(parseQuery(query, { $id: '0x5' })));
  });

  test('a permitted query has the same answer whether or not the other tenant exists', async () => {
    const test = fc.constantFrom(
      'uid(5, 6, 2)',
      'uid(a)',
      'has(~holds)',
      'type(Thing)',
      'uid_in(holds, [2, 6])',
      'uid_in(~holds, 5)',
      'anyofterms(name, "secret file")',
      'bm25(name, "secret folder")',
      'ge(rank, 3)',
      'eq(count(holds), 1)',
      'nearest(vector, 1, [6, 1])',
      'nearest(place, 2, [6, 0])',
      'near(place, [5, 0], 250000)',
      'gt(len(a), 3)',
    );
    const filter = fc.oneof(
      test,
      fc.tuple(test, fc.constantFrom('AND', 'OR', 'AND NOT', 'OR NOT'), test).map((parts) => parts.join(' ')),
    );
    const rest = fc.constantFrom(
      (f) => `q(func: uid(a), orderdesc: rank, first: 2) @filter(${f}) { uid name }`,
      (f) => `q(func: uid(a), first: 1) @filter(${f}) { expand(_all_) { name } }`,
      (f) => `q(func: uid(a), after: 4) @filter(${f}) { count(uid) }`,
      (f) => `q(func: uid(a)) { holds @filter(${f}) { name } count(~holds @filter(${f})) }`,
      (f) => `var(func: uid(a)) { b as ~holds @filter(${f}) } q(func: uid(b)) { name }`,
      (f) => `var(func: uid(a)) @filter(${f}) { n as count(uid) } q(func: uid(n)) { uid name }`,
      (f) => `var(func: uid(a)) @filter(${f}) { r as rank } all() { s as sum(val(r)) } q(func: uid(s)) { uid name }`,
      (f) => `var(func: uid(a)) @filter(${f}) @groupby(holds) { n as count(uid) } q(func: uid(n)) { name }`,
      (f) => `b as var(func: uid(a), first: -1) shortest(from: 1, to: uid(b)) { holds ~owner @filter(${f}) }`,
    );
    const property = fc.asyncProperty(rest, filter, async (make, chosen) => {
      const query = `{ var(func: uid(1)) @recurse { h as holds o as ~owner } a as var(func: uid(1, h, o)) ${make(chosen)} }`;
      expect(await me.query(query)).toEqual(await alone.query(query));
    });
    await fc.assert(property, { seed: 1, numRuns: 250 });
  });

  test('a reverse edge from a shared node leads to everybody who shares it', async () => {
    const shared = await open({ name: 'shared', storage: 'memory', schema: SCHEMA });
    await shared.mutate({ setNquads: '<1> <holds> <9> .\n<5> <holds> <9> .' });
    const { q } = await shared.scoped('0x1').query('{ q(func: uid(1)) { holds { ~holds { uid } } } }');
    expect(q[0].holds[0]['~holds']).toEqual([{ uid: '0x1' }, { uid: '0x5' }]);
    await shared.close();
  });
});

describe('proofs', () => {
  const from = (root, fields) => `{ proof(func: ${root}) { ${fields} } }`;
  const FOLDER = from('uid(1)', 'proof: holds @filter(uid(2)) { proof: uid }');

  test.each([
    ['0x2', FOLDER, 'my folder'],
    ['2', parseQuery(FOLDER), 'my folder'],
    ['0x3', from('uid(1)', 'holds { holds { uid } }'), 'my file'],
    ['0x4', from('uid(1)', 'proof: ~owner { proof: uid }'), 'my draft'],
  ])('a path to %s permits it', async (uid, proof, name) =>
    expect(await withProof(uid, proof)).toEqual({ q: [{ name }] }),
  );

  test.each([
    ['a path to another node', FOLDER],
    ['a filter that names the node', from('uid(1)', 'proof: holds @filter(uid(5) OR uid(2)) { proof: uid }')],
    ['another root', from('uid(5)', 'proof: uid')],
    ['a second root', from('uid(1, 8)', 'proof: owner { proof: uid }')],
    ['no root', from('uid()', 'proof: owner { proof: uid }')],
    ['a root function', from('has(owner)', 'proof: owner { proof: uid }')],
    ['stored text', from('uid(1)', 'proof: note')],
    ['stored text below an edge', from('uid(1)', 'proof: holds { proof: note }')],
    ['stored text posing as an edge', from('uid(1)', 'proof: note { proof: uid }')],
    ['a facet', from('uid(1)', 'proof: holds @facets(proof: proof) { uid }')],
    ['a second field', from('uid(1)', 'proof: holds { uid proof: note }')],
    ['a second block', '{ a as var(func: uid(8)) proof(func: uid(a)) { proof: owner { proof: uid } } }'],
    ['a variable', from('uid(1, a)', 'proof: a as holds { proof: uid }')],
    ['a path block', '{ shortest(from: 1, to: 1) { proof: holds { proof: uid } } }'],
    ['flattening', from('uid(1)', 'proof: holds @normalize { proof: uid }')],
    ['a filter that reads another node', from('uid(1)', 'holds @filter(nearest(vector, 1, 5)) { uid }')],
    ['the schema', 'schema {}'],
    ['text that does not parse', '{ proof('],
    ['a tree that injects', { kind: 'query', blocks: [{ name: 'proof', first: '1) x(func: uid(5)' }] }],
    ['nothing', null],
  ])('%s proves nothing', (_, proof) => forbidden(withProof('0x5', proof), /the proof for 0x5/));

  test('every root needs its own proof', () =>
    forbidden(me.query('{ q(func: uid(2, 6)) { name } }', {}, { proofs: { '0x2': FOLDER } }), /0x6/));

  test('a live query is refused once its proof stops holding', async () => {
    const own = await open({ name: 'live', storage: 'memory', schema: SCHEMA });
    await own.mutate({ set: tenant(1, 'my') });
    const seen = [];
    const options = { proofs: { '0x2': FOLDER }, onError: ({ code }) => seen.push(code) };
    own.scoped('0x1').live('{ q(func: uid(2)) { name } }', ({ q }) => seen.push(q[0].name), options);
    await expect.poll(() => seen).toEqual(['my folder']);
    await own.mutate({ delNquads: '<1> <holds> <2> .' });
    await expect.poll(() => seen).toEqual(['my folder', 'forbidden']);
    await own.close();
  });
});

describe('for a server', () => {
  const run = (proof) => db.query(proof);
  const rootedAt = (uids) => ({
    kind: 'query',
    blocks: [
      { name: 'q', func: { kind: 'call', name: 'uid', args: uids.map((uid) => ({ kind: 'uids', uids: [uid] })) } },
    ],
  });

  test('the tree is validated, and only needed proofs run', async () => {
    await checkScope(rootedAt(['0X01']), { identity: '1', proofs: { '0x5': 'nonsense' } }, run);
    await expect(checkScope(rootedAt(['0x1', '0x5']), { identity: '0x1' }, run)).rejects.toThrow(/wrong arguments/);
  });

  test.each([undefined, '', '0x0', 'me'])('the identity cannot be %j', (identity) =>
    expect(checkScope(rootedAt(['0x0']), { identity }, run)).rejects.toMatchObject({ code: 'invalid-argument' }),
  );

  test('a failure to run a proof is not taken for a refusal, nor for a yes', async () => {
    const scope = { identity: '0x1', proofs: { '0x2': '{ p(func: uid(1)) { holds { uid } } }' } };
    await expect(checkScope(rootedAt(['0x2']), scope, () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  });
});
