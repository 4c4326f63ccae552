import { expect, test } from 'vitest';
import { g } from './fixtures/blog.js';
import { openTyped, refusal } from './support.js';

const name = { select: { name: true } };
const uid = { select: { uid: true } };

async function people(...names) {
  const handle = await openTyped(g);
  const uids = await handle.write(g.Person.insert(names.map((one) => ({ name: one }))));
  const field = async (node, key, options = true) =>
    (await handle.read(g.Person.get(node, { select: { [key]: options } })))[key];
  const linked = async (node, edge) => (await field(node, edge, name)).map((other) => other.name);
  return { ...handle, uids, field, linked };
}

test('insert nests new and existing nodes, along edges in either direction', async () => {
  const {
    read,
    write,
    linked,
    field,
    uids: [ada, bob],
  } = await people('Ada', 'Bob');
  const cy = await write(
    g.Person.insert({
      name: 'Cy',
      age: null,
      email: undefined,
      boss: { name: 'Di', boss: ada },
      friends: [bob, { name: 'Eve', $closeness: 0.5 }],
      fans: [{ uid: ada, $closeness: 2 }],
      posts: [{ body: 'hi', cites: [{ body: 'older' }] }],
      passport: { code: 'X' },
    }),
  );
  expect(await linked(ada, 'reports')).toEqual(['Di']);
  expect(await linked(cy, 'friends')).toEqual(['Bob', 'Eve']);
  expect(await field(ada, 'friends', { select: { name: true, $closeness: true } })).toEqual([
    { name: 'Cy', $closeness: 2 },
  ]);
  expect(await field(cy, 'posts', { select: { cites: { select: { body: true } } } })).toEqual([
    { cites: [{ body: 'older' }] },
  ]);
  expect(await read(g.Passport.first({ select: { holder: uid } }))).toEqual({ holder: { uid: cy } });
  expect(await write(g.Person.insert([]))).toEqual([]);
});

test('a write holds copies, does nothing until it is run, and can be run again', async () => {
  const { read, write } = await people();
  const post = { published: new Date(5), embedding: [1, 2, 3] };
  const insert = g.Post.insert(post);
  post.published.setTime(9);
  post.embedding[0] = 9;
  expect(await read(g.Post.count())).toBe(0);
  expect(await write(insert)).not.toBe(await write(insert));
  const stored = { published: new Date(5), embedding: Float32Array.of(1, 2, 3) };
  expect(await read(g.Post.query({ select: { published: true, embedding: true } }))).toEqual([stored, stored]);
});

test('update sets, clears, replaces and edits', async () => {
  const {
    write,
    field,
    linked,
    uids: [ada, bob, cy],
  } = await people('Ada', 'Bob', 'Cy');
  expect(await write(g.Person.update(ada, { age: 3, admin: true, tags: ['a', 'b'], friends: [bob], boss: bob }))).toBe(
    1,
  );
  await write(
    g.Person.update(ada, { age: undefined, name: null, admin: null, tags: ['b', 'c'], friends: [cy], boss: cy }),
  );
  expect([await field(ada, 'age'), await field(ada, 'name'), await field(ada, 'admin')]).toEqual([3, null, false]);
  expect([await linked(ada, 'friends'), await field(ada, 'boss', uid)]).toEqual([['Cy'], { uid: cy }]);
  await write(
    g.Person.update(ada, { tags: { add: ['d'], remove: ['b'] }, friends: { add: [bob], remove: [cy] }, boss: null }),
  );
  expect((await field(ada, 'tags')).sort()).toEqual(['c', 'd']);
  expect([await linked(ada, 'friends'), await field(ada, 'boss')]).toEqual([['Bob'], null]);
  expect(await write(g.Person.update(ada, {}))).toBe(1);
});

test('a reverse field is replaced like any other', async () => {
  const {
    read,
    write,
    field,
    linked,
    uids: [ada, bob, cy],
  } = await people('Ada', 'Bob', 'Cy');
  await write(g.Person.update(ada, { reports: [bob, cy], fans: [bob], passport: { code: 'old' } }));
  await write(g.Person.link(bob, 'friends', cy));
  await write(g.Person.update(ada, { reports: [cy], fans: null, passport: { code: 'new' } }));
  expect([await linked(ada, 'reports'), await linked(bob, 'friends')]).toEqual([['Cy'], ['Cy']]);
  expect(await field(ada, 'passport', { select: { code: true } })).toEqual({ code: 'new' });
  expect(await read(g.Passport.count({ where: { holder: null } }))).toBe(1);
});

test('languages are written one by one', async () => {
  const { read, write } = await people();
  const post = await write(g.Post.insert({ title: { '': 'Tea', fr: 'Thé', de: 'Tee' } }));
  const titles = async () => (await read(g.Post.get(post, { select: { title: { lang: '*' } } }))).title;
  await write(g.Post.update(post, { title: { fr: null, 'pt-BR': 'Chá' } }));
  await write(g.Post.update(post, { title: 'Chai' }));
  expect(await titles()).toEqual({ '': 'Chai', de: 'Tee', 'pt-BR': 'Chá' });
  await write(g.Post.update(post, { title: null }));
  expect(await titles()).toEqual({});
});

test('a write by filter counts its nodes, and makes none when none match', async () => {
  const { read, write } = await people('Ada', 'Bob', 'Cy');
  expect(await write(g.Person.update({ name: { gt: 'B' } }, { age: 1 }))).toBe(2);
  expect(await write(g.Person.update({ age: 2 }, { age: 3, posts: [{ body: 'never' }] }))).toBe(0);
  expect([await read(g.Person.count({ where: { age: 1 } })), await read(g.Post.count())]).toEqual([2, 0]);
});

test('upsert inserts or updates by a unique field, also when many race', async () => {
  const { read, write, field } = await people();
  const ada = await write(g.Person.upsert('email', { email: 'a', name: 'Ada', admin: true }));
  const [again, bob] = await write(
    g.Person.upsert('email', [
      { email: 'a', age: 3 },
      { email: 'b', boss: ada },
    ]),
  );
  expect([again, await field(ada, 'name'), await field(ada, 'age'), await field(ada, 'admin')]).toEqual([
    ada,
    'Ada',
    3,
    true,
  ]);
  expect(await field(bob, 'boss', uid)).toEqual({ uid: ada });
  const raced = await Promise.all([1, 2, 3].map((age) => write(g.Person.upsert('email', { email: 'c', age }))));
  expect([new Set(raced).size, await read(g.Person.count())]).toEqual([1, 3]);
  await expect(write(g.Person.insert({ email: 'a' }))).rejects.toMatchObject({ code: 'not-unique' });
});

test('link and unlink change only the edges that they name', async () => {
  const {
    write,
    field,
    linked,
    uids: [ada, bob, cy],
  } = await people('Ada', 'Bob', 'Cy');
  await write(g.Person.link(ada, 'friends', bob));
  await write(g.Person.link(cy, 'fans', [ada, bob]));
  await write(g.Person.link(ada, 'boss', bob));
  expect(await linked(ada, 'friends')).toEqual(['Bob', 'Cy']);
  await write(g.Person.unlink(cy, 'fans', ada));
  await write(g.Person.unlink(ada, 'boss', cy));
  expect([await linked(ada, 'friends'), await linked(cy, 'fans')]).toEqual([['Bob'], ['Bob']]);
  expect(await field(ada, 'boss', uid)).toEqual({ uid: bob });
  await write(g.Person.unlink(ada, 'boss', bob));
  expect(await field(ada, 'boss')).toBeNull();
});

test('remove takes the edges to a node too, and only nodes of its type', async () => {
  const {
    read,
    write,
    linked,
    uids: [ada, bob],
  } = await people('Ada', 'Bob');
  const cited = await write(g.Post.insert({ body: 'cited' }));
  const citing = await write(g.Post.insert({ cites: [cited] }));
  await write(g.Person.link(ada, 'friends', bob));
  expect([await write(g.Person.remove(cited)), await write(g.Post.remove(cited))]).toEqual([0, 1]);
  expect([await write(g.Person.remove({ name: 'Bob' })), await write(g.Person.remove(bob))]).toEqual([1, 0]);
  expect(await linked(ada, 'friends')).toEqual([]);
  expect(await read(g.Post.get(citing, { select: { cites: true } }))).toEqual({ cites: [] });
});

test('a node that is missing, or of another type, fails the whole write', async () => {
  const {
    db,
    write,
    uids: [ada],
  } = await people('Ada');
  const post = await write(g.Post.insert({}));
  const before = await new Response(db.export({ format: 'rdf' })).text();
  for (const change of [
    g.Person.update(post, { name: 'x' }),
    g.Person.update(ada, { name: 'x', boss: post }),
    g.Person.insert({ name: 'x', friends: [ada, '0xfff'] }),
    g.Person.upsert('email', [{ email: 'x' }, { email: 'y', posts: [ada] }]),
    g.Person.link('0xfff', 'friends', ada),
  ]) {
    await expect(write(change)).rejects.toMatchObject({ code: 'not-found' });
  }
  expect(await new Response(db.export({ format: 'rdf' })).text()).toBe(before);
});

test('text that looks like a reference stays text', async () => {
  const {
    write,
    field,
    uids: [ada],
  } = await people('Ada');
  for (const text of ['uid(v0)', 'val(v0)', '_:n0', '[1, 2]', '2031-04-09', '', '*']) {
    await write(g.Person.update(ada, { nickname: text, tags: [text], friends: [{ uid: ada, $note: text }] }));
    expect(await field(ada, 'friends', { select: { $note: true } })).toEqual([{ $note: text }]);
    expect([await field(ada, 'nickname'), await field(ada, 'tags')]).toEqual([text, [text]]);
  }
});

test('in a transaction, writes see each other and roll back together', async () => {
  const { db, read } = await people();
  const work = async (tx) => {
    const ada = await tx.mutate(g.Person.insert({ name: 'Ada' }));
    await tx.mutate(g.Post.insert({ author: ada }));
    return tx.query(g.Person.get(ada, { select: { posts: { count: 'posts' } } }));
  };
  const failing = db.transaction(async (tx) => [await work(tx), await tx.mutate(g.Person.update('0xfff', { age: 1 }))]);
  await expect(failing).rejects.toMatchObject({ code: 'not-found' });
  expect(await read(g.Person.count())).toBe(0);
  expect(await db.transaction(work)).toEqual({ posts: 1 });
});

const endless = {};
endless.boss = endless;
const circle = { friends: [] };
circle.friends.push(circle);

test.each([
  [() => g.Person.insert({ posts: [{ bdy: 'x' }] }), 'Person.insert.posts[0].bdy: Post has no field bdy'],
  [() => g.Person.insert([{}, { age: 1.5 }]), 'invalid-value: Person.insert[1].age: expected a whole number, not 1.5'],
  [() => g.Person.insert({ height: NaN }), 'expected a finite number, not NaN'],
  [() => g.Person.insert({ tags: 'a' }), 'expected an array'],
  [() => g.Person.insert({ boss: { uid: '0x1', name: 'x' } }), 'expected one of uid, not "name"'],
  [() => g.Person.insert(endless), 'limit-exceeded'],
  [() => g.Person.insert(circle), 'limit-exceeded'],
  [() => g.Post.insert({ embedding: [1, 2] }), 'expected 3 numbers, not 2'],
  [() => g.Post.insert({ published: new Date(NaN) }), 'expected a valid Date'],
  [() => g.Passport.insert({}), 'Passport.code is required'],
  [() => g.Passport.update('0x1', { code: null }), 'Passport.code is required'],
  [() => g.Person.upsert('name', { name: 'x' }), 'Add unique() to it'],
  [() => g.Person.upsert('email', {}), 'Person.upsert.email: expected a string, not undefined'],
  [() => g.Person.link('0x1', 'name', '0x2'), 'Person.name is not an edge'],
  [() => g.Person.remove(undefined), 'expected a uid'],
  [() => g.Person.remove({ email: undefined }), 'Person.remove.email: it is undefined'],
  [() => g.Person.update({ age: { lt: undefined } }, {}), 'it is undefined'],
  [() => g.Person.remove({ email: {} }), 'Person.remove.email: it has no condition'],
  [() => g.Person.update({ friends: { count: {} } }, {}), 'Person.update.friends: it has no condition'],
  [() => g.Person.get({ email: undefined }), 'it is undefined'],
])('refuses a wrong write: %#', (build, message) => {
  expect(refusal(build)).toContain(message);
});
