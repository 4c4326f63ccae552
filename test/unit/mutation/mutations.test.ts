import { describe, expect, it } from 'vitest';
import { openStore } from '../../support/engine.js';

async function database(schema, options) {
  const { db } = await openStore(undefined, options);
  if (schema) await db.alter(schema);
  return db;
}

const node = async (db, fields, uid = '0x1') => (await db.query(`{ q(func: uid(${uid})) { ${fields} } }`)).q[0];
const declared = async (db, name) => (await db.query(`schema(pred: [${name}]) { type list }`)).schema?.[0];
const refusal = (promise) =>
  promise.then(
    () => 'accepted',
    ({ code, message }) => `${code}: ${message}`,
  );

describe('an undeclared predicate', () => {
  it.each([
    [{ setNquads: '_:a <p> "42" .' }, 'default'],
    [{ setNquads: '_:a <p> "42"^^<xs:int> .' }, 'int'],
    [{ setNquads: '_:a <p> _:b .' }, 'uid', true],
    [{ setNquads: '_:a <p> "x" .\n_:a <p> "y" .' }, 'default', true],
    [{ set: { p: '2031-04-09' } }, 'string'],
    [{ set: { p: '[1, 2]' } }, 'float32vector'],
    [{ set: { p: new Date(0) } }, 'datetime'],
    [{ set: { p: { type: 'Point', coordinates: [1, 2] } } }, 'geo'],
    [{ set: { p: { type: 'tea' } } }, 'uid'],
    [{ set: [{ p: { n: 1 } }, { p: [{ n: 2 }] }] }, 'uid', true],
    [{ set: { p: [1, 2.5] } }, 'float', true],
  ])('takes its type from %j', async (request, type, list) => {
    const db = await database();
    await db.mutate(request);
    expect(await declared(db, 'p')).toEqual({ predicate: 'p', type, list });
  });

  it('is not declared by a delete, a null or a failed write', async () => {
    const db = await database('n: int .');
    await db.mutate({ delete: { uid: '0x1', p: 'x' }, set: { uid: '0x1', p: null, q: [], n: 1 } });
    await expect(db.mutate({ set: { p: 1, n: 'x' } })).rejects.toMatchObject({ code: 'invalid-value' });
    expect([await declared(db, 'p'), await declared(db, 'q')]).toEqual([undefined, undefined]);
  });

  it('widens from int to float, where a declared int refuses the fraction', async () => {
    const db = await database('whole: int .');
    await db.mutate({ set: { uid: '0x1', price: 10 } });
    await db.mutate({ set: { uid: '0x2', price: 2.5 } });
    expect((await db.query('{ q(func: has(price), orderasc: price) { price } }')).q).toEqual([
      { price: 2.5 },
      { price: 10 },
    ]);
    expect(await refusal(db.mutate({ set: { uid: '0x1', whole: 2.9 } }))).toMatch(
      /^invalid-value: whole of 0x1: .*fraction/,
    );
  });

  it('widens from int to float for a whole number that no int can hold', async () => {
    const db = await database();
    await db.mutate({ set: { uid: '0x1', mass: 10 } });
    await db.mutate({ set: { uid: '0x2', mass: 6e24 } });
    expect((await db.query('{ q(func: has(mass)) { mass } }')).q).toEqual([{ mass: 10 }, { mass: 6e24 }]);
  });

  it('refuses, as an int, a bigfloat beyond 64 bits', async () => {
    const db = await database('whole: int .');
    const write = (number) => db.mutate({ setNquads: `<0x1> <whole> "${number}"^^<xs:decimal> .` });
    for (const int of [2n ** 63n - 1n, -(2n ** 63n)]) {
      await write(int);
      expect(await refusal(write(int < 0 ? int - 1n : int + 1n))).toMatch(/^invalid-value: Line 1, whole: .*64 bits/);
      expect((await db.query('{ q(func: uid(1)) { whole } }')).q).toEqual([{ whole: int }]);
    }
  });
});

describe('a JSON mutation', () => {
  it('keeps text as text, and odd names as names', async () => {
    const db = await database('s: [string] .');
    const s = ['[1, 2]', 'uid(x)', 'val(x)', '', '_STAR_ALL'];
    const { uids } = await db.mutate({
      set: JSON.parse(`{ "uid": "_:__proto__", "s": ${JSON.stringify(s)}, "__proto__": 1, "namespace": 2 }`),
    });
    expect(Object.entries(uids)).toEqual([['__proto__', '0x1']]);
    await db.mutate({ delete: { uid: '0x1', s: '' }, delNquads: '<0x1> <s> "_STAR_ALL" .' });
    expect(JSON.stringify(await node(db, 's __proto__ namespace'))).toBe(
      '{"s":["[1, 2]","uid(x)","val(x)"],"__proto__":1,"namespace":2}',
    );
  });

  it('takes facets in all three shapes, and replaces them when the fact is set again', async () => {
    const db = await database('tags: [string] .\ncites: [uid] .');
    const facts = { title: 'Dune', 'title|year': '2031', tags: ['old', 'rare'], 'tags|by': { 1: 'ana' } };
    await db.mutate({ set: { uid: '0x1', ...facts, cites: [{ uid: '0x2', 'cites|at': '2031-04-09T00:00:00Z' }] } });
    const fields = 'title @facets tags @facets cites @facets @facets(gt(at, "2030")) { uid }';
    expect(await node(db, fields)).toEqual({ ...facts, cites: [{ uid: '0x2', 'cites|at': '2031-04-09T00:00:00Z' }] });
    await db.mutate({ set: { uid: '0x1', title: 'Dune', tags: 'rare', cites: { uid: '0x2' } } });
    expect(await node(db, fields)).toEqual({ title: 'Dune', tags: ['old', 'rare'] });
  });

  it.each([
    [{ set: [{}, { friend: [{ n: [[1]] }] }] }, /^invalid-mutation: set\[1\]\.friend\.n: An array inside/],
    [{ set: { uid: '0x100000000', n: 1 } }, /out of range/],
    [{ set: { uid: 'ada', n: 1 } }, /does not name a node/],
    [{ set: { n: { uid: '0x1' } } }, /holds int values/],
    [{ set: { friend: 'ada' } }, /holds edges/],
    [{ set: { 'name@en': 'x' } }, /needs @lang\. Declare: name: string @index\(exact\) @lang \.$/],
    [{ set: { 'n@en': 'x' } }, /needs @lang\. Only a string/],
    [{ set: { friend: { boss: { uid: '0x1' }, 'boss|since': 1 } } }, /set\.friend\.boss: The facet .* goes inside/],
    [{ set: { 'dgraph.secret': 1 } }, /reserved/],
    [{ set: { n: NaN } }, /NaN/],
    [{ set: { n: 1, 'n|most': Infinity } }, /"most" must be .*a finite number/],
    [{ set: { name: 'x'.repeat(2000) } }, /^limit-exceeded: .*valueSize/],
    [{ delete: { n: 1 } }, /needs a "uid"/],
    [{ sett: {} }, /has no "sett"/],
    [{ setNquads: '_:a <n> "1" .\n_:a <n> "x" .' }, /^invalid-value: Line 2, n:/],
    [{ setNquads: 'uid(v) <n> "1" .' }, /\bv\b/],
    [{ set: { n: 1 }, cond: '@if(eq(len(v), 0))' }, /\bv\b/],
  ])('refuses %j and writes nothing', async (request, message) => {
    const db = await database('n: int .\nfriend: [uid] .\nname: string @index(exact) .', {
      limits: { valueSize: 1000 },
    });
    expect(await refusal(db.mutate(request))).toMatch(message);
    expect((await db.usage()).commit).toBe(1);
  });
});

describe('uids', () => {
  it('are never given to a new node once a write has named them', async () => {
    const db = await database();
    const { uids } = await db.mutate({ setNquads: '_:a <p> _:b .\n<0x1> <p> <0x3> .' });
    expect(Object.values(uids).every((uid) => Number(uid) > 3)).toBe(true);
  });

  it('do not run out because the highest was named', async () => {
    const db = await database();
    await db.mutate({ set: { uid: '0xffffffff', n: 1 } });
    expect((await db.mutate({ set: { uid: '_:a', n: 2 } })).uids).toEqual({ a: '0x1' });
    expect(await node(db, 'n', '0xffffffff')).toEqual({ n: 1 });
  });
});

describe('deleting', () => {
  const SCHEMA =
    'name: string @index(exact) @lang .\nnote: string .\nfriend: [uid] @reverse @count .\nboss: uid .\ntype P { name friend }';
  const FIELDS = 'name name@fr note dgraph.type count(friend) count(~friend) boss { uid }';
  async function pair() {
    const db = await database(SCHEMA);
    const person = (uid, other) => ({
      uid,
      'dgraph.type': 'P',
      name: uid,
      'name@fr': 'f',
      note: 'n',
      friend: { uid: other },
      boss: { uid: other },
    });
    await db.mutate({ set: [person('0x1', '0x2'), person('0x2', '0x1')] });
    return db;
  }

  it('with two stars takes only the predicates of the node’s types', async () => {
    const db = await pair();
    await db.mutate('{ delete { <0x1> * * . } }');
    expect(await node(db, FIELDS)).toEqual({
      note: 'n',
      'count(friend)': 0,
      'count(~friend)': 1,
      boss: { uid: '0x2' },
    });
  });

  it('by remove takes everything, and the edges that point at the node', async () => {
    const db = await pair();
    await db.mutate({ query: '{ v as var(func: eq(name, "0x1")) }', remove: 'uid(v)' });
    expect(await node(db, FIELDS)).toEqual({ 'count(friend)': 0, 'count(~friend)': 0 });
    expect(await node(db, 'name friend { uid } boss { uid }', '0x2')).toEqual({ name: '0x2' });
    expect((await db.check()).problems).toEqual([]);
  });

  it('one language leaves the others and their index entries', async () => {
    const db = await pair();
    await db.mutate({ delNquads: '<0x1> <name@fr> * .' });
    expect((await db.query('{ q(func: eq(name, "0x1")) { name@* } }')).q).toEqual([{ name: '0x1' }]);
  });
});

describe('an upsert', () => {
  it('creates once and updates after, and answers from the state before', async () => {
    const db = await database('isbn: string @index(exact) .\ncopies: int .');
    const upsert = `upsert { query { hit(func: eq(isbn, "1")) { b as uid c as copies more as math(c + 1) } }
      mutation @if(eq(len(b), 0)) { set { uid(b) <isbn> "1" . uid(b) <copies> "1" . } }
      mutation @if(gt(len(b), 0)) { set { uid(b) <copies> val(more) . } } }`;
    const [first, second] = await Promise.all([db.mutate(upsert), db.mutate(upsert)]);
    expect(first).toEqual({ uids: { 'uid(b)': '0x1' }, data: { hit: [] } });
    expect(second).toEqual({ uids: {}, data: { hit: [{ uid: '0x1', copies: 1, 'val(more)': 2 }] } });
    expect(await node(db, 'copies')).toEqual({ copies: 2 });
  });
});

describe('a schema change', () => {
  it('checks @unique against existing data, and lets values be swapped', async () => {
    const db = await database();
    await db.mutate({ set: ['a', 'b', 'a'].map((name) => ({ name })) });
    const unique = 'name: string @index(hash) @unique .';
    expect(await refusal(db.alter(unique))).toMatch(/^not-unique: .*0x1 and 0x3/);
    await db.mutate({ remove: '0x3' });
    await db.alter(unique);
    await db.mutate({
      set: [
        { uid: '0x1', name: 'b' },
        { uid: '0x2', name: 'a' },
      ],
    });
    expect(await node(db, 'name')).toEqual({ name: 'b' });
  });

  it('of type keeps the stored values, hides those that do not convert, and will not index them', async () => {
    const db = await database('p: string .');
    await db.mutate({ set: [{ p: '7' }, { p: 'seven' }] });
    expect(await refusal(db.alter('p: int @index(int) .'))).toMatch(/^invalid-value: .*because of 0x2/);
    await db.alter('p: int .');
    expect((await db.query('{ q(func: uid(1, 2)) { p } }')).q).toEqual([{ p: 7 }]);
    await db.alter('p: [string] @index(exact) .');
    expect((await db.query('{ q(func: eq(p, "seven")) { p } }')).q).toEqual([{ p: ['seven'] }]);
  });

  it.each(['list: string .', 'one: uid .', 'one: password .', 'dgraph.type: string .', 'type T { missing }'])(
    'refuses %s, along with the rest of its text',
    async (line) => {
      const db = await database('list: [string] .\none: string .');
      await db.mutate({ set: { one: 'x' } });
      await expect(db.alter(`fresh: int .\n${line}`)).rejects.toHaveProperty('code');
      expect(await declared(db, 'fresh')).toBeUndefined();
    },
  );

  it('on opening only adds, and refuses what would lose data', async () => {
    const { db, service } = await openStore();
    await db.alter('name: string @index(term) @lang .\nn: float .\nm: int .\ntype T { name }');
    await db.mutate({ set: { n: 2.5, m: 3 } });
    await service.ensureSchema('name: string @index(exact) .\nm: float .\ntype T { m }');
    const { schema, types } = await db.query('schema {}');
    expect(schema.find(({ predicate }) => predicate === 'name')).toMatchObject({
      tokenizer: ['term', 'exact'],
      lang: true,
    });
    expect(types).toEqual([{ name: 'T', fields: [{ name: 'name' }, { name: 'm' }] }]);
    expect(await refusal(service.ensureSchema('n: int .'))).toMatch(/^invalid-schema: .*2\.5.*db\.alter/);
    expect(await refusal(service.ensureSchema('name: int .'))).toMatch(/would drop the index term/);
    const { commit } = await db.usage();
    await service.ensureSchema('name: string @index(exact) .');
    expect((await db.usage()).commit).toBe(commit);
  });

  it('drops a predicate, a type, the data or everything', async () => {
    const db = await database('a: int @index(int) .\nb: int .\ntype T { a }');
    const names = async () =>
      JSON.stringify(await db.query('schema { type }'))
        .match(/\b[abT]\b/g)
        ?.join('');
    await db.mutate({ set: { a: 1, b: 2, 'dgraph.type': 'T' } });
    await db.drop({ type: 'T' });
    await db.drop({ predicate: 'a' });
    expect([await names(), await node(db, 'a b dgraph.type')]).toEqual(['b', { b: 2, 'dgraph.type': ['T'] }]);
    await db.drop({ data: true });
    expect([await names(), await node(db, 'b dgraph.type')]).toEqual(['b', undefined]);
    await db.drop({ all: true });
    expect(await names()).toBeUndefined();
    await expect(db.drop({ all: true, data: true })).rejects.toMatchObject({ code: 'invalid-argument' });
    await expect(db.drop({ predicate: 'dgraph.type' })).rejects.toMatchObject({ code: 'invalid-schema' });
  });
});

describe('a declared type says what JSON means', () => {
  const here = { type: 'Point', coordinates: [1, 2] };

  it.each([1, 300])('in a write of %i objects', async (count) => {
    const db = await database('loc: geo .\nv: float32vector @index(hnsw) .\nvs: [float32vector] .');
    const write = (members) =>
      db.mutate({ set: Array.from({ length: count }, (_, i) => ({ uid: `0x${(i + 1).toString(16)}`, ...members })) });
    await write({
      loc: { ...here, bbox: [1, 2, 1, 2] },
      vs: [
        [1, 2],
        [2, 1],
      ],
    });
    await write({ vs: [] });
    expect(await node(db, 'loc vs')).toEqual({
      loc: here,
      vs: [
        [1, 2],
        [2, 1],
      ],
    });
    expect(await refusal(write({ v: [] }))).toMatch(/^invalid-value: .*\bv\b/);
    expect(await refusal(write({ vs: [[1, 'two']] }))).toMatch(/only numbers/);
    expect(await refusal(write({ loc: { type: 'Feature', geometry: here } }))).toMatch(/^invalid-value: .*"geometry"/);
  });
});

describe('a change of type', () => {
  it('leaves a list without repeats', async () => {
    const db = await database('p: [float] @count .');
    await db.mutate({ set: { uid: '0x1', p: [1.2, 1.7, 2.5] } });
    await db.alter('p: [int] @index(int) @count .');
    expect(await node(db, 'p n: count(p)')).toEqual({ p: [1, 2], n: 2 });
    expect(await db.query('{ q(func: eq(count(p), 2)) { uid } }')).toEqual({ q: [{ uid: '0x1' }] });
    await db.mutate({ delete: { uid: '0x1', p: 1 } });
    expect(await node(db, 'p n: count(p)')).toEqual({ p: [2], n: 1 });
    expect((await db.check()).problems).toEqual([]);
  });

  it('is not inferred when it would round a stored number', async () => {
    const db = await database();
    await db.mutate({ set: { uid: '0x1', exact: 2n ** 60n, odd: 2n ** 60n + 1n } });
    await db.mutate({ set: { exact: 0.5 } });
    expect(await refusal(db.mutate({ set: { odd: 0.5 } }))).toMatch(/^invalid-value: odd .*1152921504606846977/);
    expect(await refusal(db.mutate({ set: { exact: 2n ** 60n + 1n } }))).toMatch(/^invalid-value: .*stay the same/);
    expect(await node(db, 'exact odd')).toEqual({ exact: 2 ** 60, odd: 2n ** 60n + 1n });
  });
});
