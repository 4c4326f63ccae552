import { expect, test } from 'vitest';
import { parseSchema } from 'pocketgraph/dql';
import { bool, datetime, geo, int, many, one, reverse, schema, string, vector } from 'pocketgraph';
import { storedDatabase } from '../../support/stored-database.js';
import { openTyped, refusal } from './support.js';

test('declares a predicate for each field, and a type for each node type', () => {
  const g = schema({
    Person: {
      name: string('exact', { index: 'word', fold: 'none' }).lang(),
      email: string().unique().predicate('email'),
      born: datetime('year'),
      rank: int().unindexed(),
      home: geo(),
      posts: reverse('Post', 'author'),
    },
    Post: { name: int().list(), vec: vector(3, { metric: 'cosine' }), author: one('Person'), cites: many('Post') },
  });
  expect(g.$tree).toStrictEqual(
    parseSchema(`
      Person.name: string @index(exact, word(fold: "none")) @lang .
      email: string @index(hash) @upsert @unique .
      Person.born: datetime @index(year) .
      Person.rank: int .
      Person.home: geo @index(geo) .
      Post.name: [int] @index(int) .
      Post.vec: float32vector @index(hnsw(metric: "cosine", dimensions: "3")) .
      Post.author: uid @reverse .
      Post.cites: [uid] .
      type Person { Person.name email Person.born Person.rank Person.home }
      type Post { Post.name Post.vec Post.author Post.cites }`),
  );
});

test('types that share a predicate keep their nodes apart', async () => {
  const owner = one('User').predicate('owner');
  const g = schema({
    User: { cats: reverse('Cat', 'owner'), dogs: reverse('Dog', 'owner') },
    Cat: { name: string('exact').predicate('name'), owner },
    Dog: { name: string('exact', 'term').predicate('name'), owner },
  });
  const { read, write } = await openTyped(g);
  const [both] = await write(g.User.insert([{ cats: [{ name: 'Rex' }], dogs: [{ name: 'Rex' }] }, { dogs: [{}] }]));
  expect(await read(g.Cat.count({ where: { name: 'Rex' } }))).toBe(1);
  expect(await read(g.User.query({ where: { cats: { some: {} } } }))).toEqual([{ uid: both }]);
  await write(g.User.update(both, { cats: [] }));
  const select = { cats: true, dogs: { select: { name: true } }, n: { count: 'cats' } };
  expect(await read(g.User.get(both, { select }))).toEqual({ cats: [], dogs: [{ name: 'Rex' }], n: 0 });
});

test('counts, orders and paths over a shared predicate leave out the other types', async () => {
  const likes = many('User').predicate('likes');
  const g = schema({ User: { likes, fans: reverse('User', 'likes') }, Bot: { likes } });
  const { read, write } = await openTyped(g);
  const [a, b, c] = await write(g.User.insert([{}, {}, {}]));
  await write(g.User.link(a, 'likes', c));
  await write(g.Bot.insert([{ likes: [a, b] }, { likes: [a] }]));
  const uids = async (options) => (await read(g.User.query(options))).map(({ uid }) => uid);
  expect(await uids({ where: { fans: { count: 0 } } })).toEqual([a, b]);
  expect(await uids({ where: { fans: { count: { ge: 1, lt: 3 } } } })).toEqual([c]);
  const order = [['fans', 'desc']];
  expect(await uids({ order })).toEqual([c, a, b]);
  let after = null;
  for (const uid of [c, a, b]) {
    const { nodes, next } = await read(g.User.page({ order, first: 1, after }));
    expect(nodes).toEqual([{ uid }]);
    after = next;
  }
  expect(after).toBeNull();
  const via = ['likes', 'fans'];
  expect(await uids({ where: { $reachable: { from: b, via } } })).toEqual([]);
  expect(await read(g.User.path({ from: a, to: b, via }))).toBeNull();
  expect(await read(g.User.path({ from: c, to: a, via }))).toEqual({ nodes: [{ uid: c }, { uid: a }], weight: 1 });
});

test('all languages can be selected beside a key that is the name of their predicate', async () => {
  const g = schema({ Book: { title: string().lang().predicate('title') } });
  const { read, write } = await openTyped(g);
  const book = await write(g.Book.insert({ title: { '': 'Tea', fr: 'Thé' } }));
  const select = { title: { lang: 'fr' }, titles: { field: 'title', lang: '*' } };
  expect(await read(g.Book.get(book, { select }))).toEqual({ title: 'Thé', titles: { '': 'Tea', fr: 'Thé' } });
});

test('a later schema indexes the data that is there, keeps what it leaves out, and loses nothing', async () => {
  const before = schema({ Note: { text: string('exact'), tags: string().list() } });
  const connect = storedDatabase();
  const { db: first } = await connect({ schema: before });
  await first.mutate(before.Note.insert({ text: 'running late', tags: ['a', 'b'] }));
  await first.close();

  const after = schema({ Note: { text: string('fulltext'), done: bool().default(false) } });
  const { db } = await connect({ schema: after });
  const where = { text: { anyoftext: 'run' }, done: false };
  expect(await db.query(after.Note.query({ where, select: { done: true } }))).toEqual([{ done: false }]);
  expect(await db.query(before.Note.count({ where: { text: 'running late', tags: { has: true } } }))).toBe(1);
  const lossy = schema({ Note: { tags: string() } });
  await expect(connect({ schema: lossy })).rejects.toMatchObject({ code: 'invalid-schema' });
});

test('names that mean something to JavaScript or to DQL are just names', async () => {
  const names = [
    'constructor',
    'toString',
    'then',
    'count',
    'as',
    'val',
    'first',
    'type',
    'größe',
    'a-b',
    '_0',
    '_uid',
  ];
  const g = schema({ Größe: Object.fromEntries(names.map((name) => [name, string('exact')])) });
  const { read, write } = await openTyped(g);
  const full = Object.fromEntries(names.map((name) => [name, `${name}!`]));
  const [a, b] = await write(g.Größe.insert([full, {}]));
  const empty = Object.fromEntries(names.map((name) => [name, null]));
  expect(await read(g.Größe.query())).toEqual([
    { uid: a, ...full },
    { uid: b, ...empty },
  ]);
  expect(await read(g.Größe.count({ where: full }))).toBe(1);
});

test.each([
  [{ A: { b: one('B') } }, 'A.b: there is no type B'],
  [{ A: { b: reverse('A', 'c') } }, "A.c has to be one('A') or many('A')"],
  [{ A: { b: reverse('B', 'c') }, B: { c: one('B') } }, "B.c has to be one('A') or many('A')"],
  [{ A: { uid: string() } }, 'A.uid: that name is reserved'],
  [{ A: { ['__proto__']: string() } }, 'that name is reserved'],
  [{ $tree: {} }, 'starts with a letter'],
  [{ A: { b: string } }, 'A.b: expected a field such as string()'],
  [{ A: { b: int().default('1') } }, 'A.b.default: expected a whole number, not "1"'],
  [{ A: { b: int().list().required() } }, 'a list takes no default() or required()'],
  [{ A: { b: many('A').facets({ c: int().required() }) } }, 'a facet takes no modifier'],
  [{ A: { b: int().predicate('p') }, B: { b: string().predicate('p') } }, 'another field is stored as p'],
])('refuses a wrong schema: %#', (shape, message) => {
  expect(refusal(() => schema(shape))).toContain(message);
});
