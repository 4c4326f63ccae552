import { describe, expect, test } from 'vitest';
import { databaseOf } from './database.js';
import { library } from './library.js';

const db = await library();
const q = async (text) => (await db.query(text)).q;
const titles = async (head) => (await q(`{ q(${head} { title } }`)).map(({ title }) => title);

describe('functions', () => {
  test.each([
    ['func: uid(4, 0x1, 0x1ffffffff))', ['Dune', 'Odyssey']],
    ['func: has(~cites))', ['Emma', 'Persuasion', 'Odyssey']],
    ['func: has(title@pt))', ['Dune']],
    ['func: has(title@.), first: 1, offset: 3)', ['Odyssey']],
    ['func: has(title), offset: 3)', ['Odyssey']],
    ['func: has(title), first: -2, offset: 3)', ['Persuasion', 'Odyssey']],
    ['func: has(title), offset: -5, first: 1)', ['Dune']],
    ['func: has(cites), first: 0)', ['Dune', 'Emma', 'Persuasion']],
    ['func: has(cites), first: 1, after: 0xffffffffff)', []],
    ['func: has(title), first: 1, after: 0xffffffff)', []],
    ['func: has(nothing))', []],
    ['func: regexp(title@., /^Zeb/))', ['Emma']],
    ['func: lt(count(cites), 2))', ['Emma', 'Persuasion']],
    ['func: between(count(~cites), 2, 9))', ['Odyssey']],
    ['func: has(title)) @filter(between(count(cites), 0, 1) AND NOT NOT has(year))', ['Emma', 'Persuasion']],
    ['func: has(title)) @filter(uid_in(~cites, [1, 9]))', ['Emma', 'Persuasion']],
    ['func: has(title)) @filter(lt(lent, true))', []],
    ['func: has(title)) @filter(NOT gt(price, 5))', ['Emma', 'Persuasion', 'Odyssey']],
  ])('%s', async (head, expected) => expect(await titles(head)).toEqual(expected));

  test.each([
    ['{ q(func: eq(count(cites), 0)) { uid } }', 'invalid-query', /count of 0/],
    ['{ q(func: gt(count(author), 1)) { uid } }', 'missing-index', /author: uid @reverse @count \./],
    ['{ q(func: uid(1)) { ~tags } }', 'invalid-query', /only an edge/],
    ['{ q(func: uid(99)) { cites { ~owns { uid } } } }', 'missing-index', /owns: \[uid\] @reverse \./],
    ['{ q(func: uid(1)) { name@en } }', 'invalid-query', /@lang/],
    ['{ q(func: uid_in(cites, 1)) { uid } }', 'invalid-query', /root/],
    ['{ q(func: eq(cites, 1)) { uid } }', 'invalid-query', /uid_in/],
    ['{ q(func: has(none), first: 1) @filter(anyofterms(name, "x")) { uid } }', 'missing-index', /term/],
    ['{ q(func: uid(1), orderasc: tags) { uid } }', 'invalid-query', /list/],
    ['{ q(func: uid(1)) { title title: year } }', 'invalid-query', /alias/],
    ['{ q(func: uid(1)) @recurse(loop: true) { cites } }', 'invalid-query', /depth/],
  ])('refuses %s', async (text, code, message) => {
    await expect(db.query(text)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

describe('order', () => {
  test.each([
    ['orderdesc: price', ['Dune', 'Emma', 'Persuasion', 'Odyssey']],
    ['orderasc: price', ['Emma', 'Dune', 'Persuasion', 'Odyssey']],
    ['orderasc: price, orderasc: title', ['Emma', 'Dune', 'Odyssey', 'Persuasion']],
    ['orderasc: title@sv', ['Emma', 'Persuasion', 'Dune', 'Odyssey']],
    ['orderasc: name, orderdesc: title@sv', ['Dune', 'Persuasion', 'Emma', 'Odyssey']],
    ['orderasc: year, first: -2', ['Dune', 'Odyssey']],
  ])('%s', async (order, expected) => expect(await titles(`func: has(title), ${order})`)).toEqual(expected));

  test('untagged text is in code point order', async () => {
    const texts = await databaseOf('t: string .', '<1> <t> "😀" .\n<2> <t> "\uffee" .\n<3> <t> "a" .\n<4> <t> "B" .');
    const { q: sorted } = await texts.query('{ q(func: has(t), orderasc: t) { t } }');
    expect(sorted.map(({ t }) => t)).toEqual(['B', 'a', '\uffee', '😀']);
  });
});

describe('output', () => {
  test('languages', async () => {
    expect(await q('{ q(func: uid(1, 4)) { title@fr:pt  any: title@fr:.  title@en } }')).toEqual([
      { 'title@fr:pt': 'Duna', any: 'Dune' },
      { any: 'Odyssey' },
    ]);
    expect(await q('{ q(func: uid(1)) { title@* } }')).toEqual([
      { title: 'Dune', 'title@pt': 'Duna', 'title@sv': 'Öken' },
    ]);
  });

  test('count(uid) comes first in a block and last under an edge, which it makes an array', async () => {
    expect(await q('{ q(func: uid(2, 4)) { count(uid) author { name n: count(uid) } } }')).toEqual([
      { count: 2 },
      { author: [{ name: 'Jane' }, { n: 1 }] },
    ]);
    expect(await q('{ q(func: has(nothing)) { count(uid) } }')).toEqual([{ count: 0 }]);
  });

  test('empty nodes are dropped after paging, facets and all', async () => {
    expect(await q('{ q(func: uid(1)) { cites(offset: 1) @facets { price } author } }')).toEqual([]);
  });

  test('facets take their three shapes', async () => {
    expect(await q('{ q(func: uid(1)) { title @facets tags @facets author @facets(as_: role) { name } } }')).toEqual([
      {
        title: 'Dune',
        'title|source': 'spine',
        tags: ['old', 'rare'],
        'tags|by': { 1: 'ana' },
        author: { name: 'Frank', as_: 'sole' },
      },
    ]);
    expect(await q('{ q(func: uid(4)) { by: ~cites @facets(orderdesc: page) { title } } }')).toEqual([
      {
        by: [
          { title: 'Persuasion', 'by|page': 2 },
          { title: 'Emma', 'by|page': 1 },
        ],
      },
    ]);
  });

  test.each([
    ['gt(page, 4.5)', ['Emma']],
    ['gt(page, 4.5) OR ge(page, 5)', ['Emma']],
    ['eq(page, "twelve")', []],
    ['NOT eq(note, "see also")', ['Persuasion']],
    ['allofterms(note, "Also see") OR le(page, 4)', ['Emma', 'Persuasion']],
  ])('the facet filter %s', async (filter, expected) => {
    const [book] = await q(`{ q(func: uid(1)) { uid cites @facets(${filter}) { title } } }`);
    expect((book.cites ?? []).map(({ title }) => title)).toEqual(expected);
  });

  test('a facet filter picks among values', async () => {
    expect(await q('{ q(func: uid(1)) { tags @facets(eq(by, "ana")) } }')).toEqual([{ tags: ['rare'] }]);
  });

  test('names that Object.prototype has are plain data', async () => {
    const odd = await databaseOf(
      '<__proto__>: [string] .\nconstructor: [uid] .',
      '<1> <__proto__> "a" (__proto__=1) .\n<1> <constructor> <1> (toString=2) .\n<1> <valueOf> "b" .',
    );
    const data = await odd.query(`{
      __proto__(func: uid(1)) { __proto__ @facets  constructor @facets(__proto__: toString) { toString as valueOf } }
      flat(func: uid(toString)) @normalize { __proto__: valueOf  constructor { __proto__: valueOf  constructor: uid } }
      groups(func: uid(1)) @groupby(__proto__) { constructor: count(uid) }
      all() { __proto__: max(val(toString)) }
    }`);
    expect(JSON.stringify(data)).toBe(
      '{"__proto__":[{"__proto__":["a"],"__proto__|__proto__":{"0":1},"constructor":[{"valueOf":"b","__proto__":2}]}],' +
        '"flat":[{"__proto__":["b","b"],"constructor":"0x1"}],' +
        '"groups":[{"@groupby":[{"__proto__":"a","constructor":1}]}],"all":[{"__proto__":"b"}]}',
    );
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
});

describe('expand', () => {
  test('each node gets the fields of its own types, with languages and facets, and edges only with a selection', async () => {
    expect(await q('{ q(func: uid(2, 4, 10)) { expand(_all_) } }')).toEqual([
      { title: 'Emma', 'title@sv': 'Zebra', year: 1815, tags: ['old'] },
      { name: 'Frank' },
    ]);
    expect(await q('{ q(func: uid(10)) { expand(_all_) { year } } }')).toEqual([
      { name: 'Frank', '~author': [{ year: 1965, '~author|role': 'sole' }] },
    ]);
  });

  test('takes named types, names from a variable, and a type filter', async () => {
    expect(await q('{ q(func: uid(4, 10)) { expand(Book) } }')).toEqual([{ title: 'Odyssey' }, { year: 1920 }]);
    expect(await q('{ q(func: uid(2)) { expand(_all_) @filter(type(Person)) { uid } } }')).toEqual([
      { author: { uid: '0xb' } },
    ]);
    const named = await databaseOf('', '<1> <field> "size" .\n<2> <size> "9" .\n<2> <other> "x" .');
    const text = '{ var(func: uid(1)) { f as field } q(func: uid(2)) { expand(val(f)) } }';
    expect(await named.query(text)).toEqual({ q: [{ size: '9' }] });
  });

  test('under @cascade, a node needs only the fields of its own types', async () => {
    const text = '{ q(func: uid(2, 3, 11)) @cascade(year, tags, name) { uid expand(_all_) } }';
    expect((await q(text)).map(({ uid }) => uid)).toEqual(['0x2', '0xb']);
  });
});

describe('passwords', () => {
  test('can be checked', async () => {
    const text = '{ q(func: uid(10, 11)) { checkpwd(pin, "sandworm") no: checkpwd(pin, "sandworms") } }';
    expect(await q(text)).toEqual([
      { 'checkpwd(pin)': true, no: false },
      { 'checkpwd(pin)': false, no: false },
    ]);
  });

  test.each([
    '{ q(func: uid(10)) { pin  a: pin @facets  b: pin@.  c: pin@* } }',
    '{ q(func: uid(10)) @recurse { pin } }',
    '{ q(func: uid(10)) @normalize { p: pin } }',
    '{ q(func: uid(10)) { p as pin  val(p)  m: math(p) } }',
    '{ var(func: uid(10)) { p as pin } q(func: ge(val(p), "$")) { uid } }',
    '{ q(func: uid(10)) @groupby(pin) { count(uid) } }',
  ])('give nothing to %s', async (text) => expect((await q(text)) ?? []).toEqual([]));

  test('give nothing to an aggregate or an upsert', async () => {
    expect(await q('{ q(func: uid(10)) @groupby(name) { max(pin) } }')).toEqual([{ '@groupby': [{ name: 'Frank' }] }]);
    await db.mutate({ query: '{ u as var(func: uid(10)) { p as pin } }', setNquads: 'uid(u) <copy> val(p) .' });
    expect(await q('{ q(func: has(copy)) { copy } }')).toEqual([]);
  });

  test.each([
    '{ q(func: uid(10)) @filter(ge(pin, "$2b")) { uid } }',
    '{ q(func: uid(10)) @filter(regexp(pin, /2b/)) { uid } }',
    '{ q(func: uid(10), orderasc: pin) { uid } }',
    '{ q(func: uid(10)) { h: highlight(pin, "2b") } }',
    '{ q(func: bm25([title, pin], "2b")) { uid } }',
  ])('refuse %s', (text) => expect(db.query(text)).rejects.toMatchObject({ code: 'invalid-query' }));
});

test('an undeclared predicate counts 0, unless its count is all that is selected', async () => {
  expect(await q('{ q(func: uid(1)) { year count(none) } }')).toEqual([{ year: 1965, 'count(none)': 0 }]);
  expect(await q('{ var(func: uid(1)) { n as count(none) } q(func: uid(n)) { n: val(n) } }')).toEqual([{ n: 0 }]);
  expect(await q('{ q(func: uid(1)) { count(none) } }')).toEqual([]);
});

test('a query with $variables needs a name', async () => {
  const asking = db.query('query($n: int = 1) { q(func: has(year), first: $n) { year } }');
  await expect(asking).rejects.toMatchObject({ code: 'syntax', column: 6 });
});

describe('the schema query', () => {
  test('gives the fields asked for, sorted, and leaves out what is false', async () => {
    expect(await db.query('schema(pred: [year, cites, none]) { type index tokenizer reverse }')).toEqual({
      schema: [
        { predicate: 'cites', type: 'uid', reverse: true },
        { predicate: 'year', type: 'int', index: true, tokenizer: ['int'] },
      ],
    });
    expect(await db.query('schema(type: Person) {}')).toEqual({
      types: [{ name: 'Person', fields: [{ name: 'name' }, { name: 'pin' }, { name: '~author' }] }],
    });
  });

  test('shows a vector index with its options, and @unique with @upsert', async () => {
    const other = await databaseOf('v: float32vector @index(hnsw(metric: "cosine")) .\nid: int @index(int) @unique .');
    expect((await other.query('schema {}')).schema).toEqual([
      { predicate: 'dgraph.type', type: 'string', index: true, tokenizer: ['exact'], list: true },
      { predicate: 'id', type: 'int', index: true, tokenizer: ['int'], upsert: true, unique: true },
      {
        predicate: 'v',
        type: 'float32vector',
        tokenizer: ['hnsw("metric":"cosine")'],
        index_specs: [{ name: 'hnsw', options: [{ key: 'metric', value: 'cosine' }] }],
      },
    ]);
  });
});

test('under @normalize, an alias collects vectors whole, and lists by their elements', async () => {
  const chain = await databaseOf(
    'v: float32vector .\nmore: [float32vector] .\nn: [int] .\nnext: uid .',
    `<0x1> <v> "[1, 2]" .\n<0x1> <n> "1" .\n<0x1> <next> <0x2> .
     <0x2> <v> "[3, 4]" .\n<0x2> <n> "2" .\n<0x2> <n> "3" .\n<0x2> <next> <0x3> .
     <0x3> <more> "[5, 6]" .`,
  );
  const { q: rows } = await chain.query(
    '{ q(func: uid(1)) @normalize { v: v  n: n  alone: v  next { v: v  n: n  next { v: more } } } }',
  );
  expect(JSON.stringify(rows)).toBe('[{"v":[[1,2],[3,4],[5,6]],"n":[1,2,3],"alone":[1,2]}]');
});
