// Edges by key, ordered edges, edges to several types, and rows that go back as patches.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { float, id, int, many, one, reverse, schema, string } from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';
import { openTyped, refusal } from './support.js';

const names = { select: { name: true } };
const named = (...texts) => texts.map((name) => ({ name }));

describe.each(PLACES)('by a unique value (%s)', (place) => {
  const g = schema({
    Tag: { name: string().unique(), colour: string().default('grey') },
    Post: {
      name: string().unique(),
      title: string().required().lang(),
      likes: int().default(0),
      parent: one('Post'),
      tags: many('Tag').facets({ weight: float() }),
    },
  });
  const tag = (name, more) => ({ $upsert: { name, ...more } });

  test('$upsert makes a node once, and $find needs it', async () => {
    const db = await openAt(place, { schema: g });
    await db.mutate(
      g.Post.insert([
        { title: 'a', tags: [tag('x')] },
        { title: 'b', tags: [tag('x'), tag('y')] },
      ]),
    );
    const tags = [{ $find: { name: 'y' }, $weight: 2 }, tag('x', { colour: 'red' })];
    const uid = await db.mutate(g.Post.insert({ title: 'c', tags }));
    expect(
      await db.query(g.Post.get(uid, { select: { tags: { select: { name: true, colour: true, $weight: true } } } })),
    ).toEqual({
      tags: [
        { name: 'x', colour: 'red', $weight: null },
        { name: 'y', colour: 'grey', $weight: 2 },
      ],
    });
    const missing = g.Post.update(uid, { tags: { add: [tag('new'), { $find: { name: 'z' } }] } });
    await expect(db.mutate(missing)).rejects.toMatchObject({ code: 'not-found' });
    expect(await db.mutate(g.Post.update({ name: 'none' }, { tags: [tag('unused')] }))).toBe(0);
    expect(await db.query(g.Tag.count())).toBe(2);
  });

  test.each(['insert', 'upsert'])('an edge finds a node of the same %s, before or after it', async (kind) => {
    const db = await openAt(place, { schema: g });
    const rows = [
      { name: 'a', title: 'A', parent: { $find: { name: 'b' } } },
      { name: 'b', title: 'B', likes: 3 },
      { name: 'c', title: 'C', parent: { $upsert: { name: 'b' } } },
    ];
    await db.mutate(kind === 'insert' ? g.Post.insert(rows) : g.Post.upsert('name', rows));
    const select = { likes: true, parent: names };
    expect(await db.query(g.Post.query({ select, order: [['name', 'asc']] }))).toEqual([
      { likes: 0, parent: { name: 'b' } },
      { likes: 3, parent: null },
      { likes: 0, parent: { name: 'b' } },
    ]);
  });

  test('an upsert needs the required fields only of a new node', async () => {
    const db = await openAt(place, { schema: g });
    const uid = await db.mutate(g.Post.insert({ name: 'a', title: 'A' }));
    const rows = [
      { name: 'a', likes: { increment: 2 } },
      { name: 'b', title: 'B' },
    ];
    expect(await db.mutate(g.Post.upsert('name', rows))).toEqual([uid, expect.stringMatching(/^0x/)]);
    const lacking = g.Post.upsert('name', [{ name: 'a', likes: 9 }, { name: 'c' }]);
    await expect(db.mutate(lacking)).rejects.toMatchObject({ code: 'invalid-value', field: 'title' });
    expect(await db.query(g.Post.get(uid))).toEqual({ uid, name: 'a', title: 'A', likes: 2 });
  });

  test('a row goes back as a patch, and changes no related node', async () => {
    const db = await openAt(place, { schema: g });
    const uid = await db.mutate(
      g.Post.insert({ name: 'a', title: { '': 'A', fr: 'Un' }, tags: [{ name: 'x', $weight: 1 }] }),
    );
    const tags = { select: { uid: true, colour: true, $weight: true } };
    const query = g.Post.get(uid, {
      select: { uid: true, $type: true, name: true, title: { lang: '*' }, likes: true, parent: true, tags },
    });
    const row = await db.query(query);
    await db.mutate(g.Tag.update({}, { colour: 'red' }));
    await db.mutate([g.Post.update(uid, { ...row, likes: 4 }), g.Post.upsert('name', { ...row, likes: 5 })]);
    expect(await db.query(query)).toEqual({ ...row, likes: 5, tags: [{ ...row.tags[0], colour: 'red' }] });
    expect(refusal(() => g.Post.update('0x99', row))).toContain('another node');
    expect(refusal(() => g.Post.update(uid, { ...row, lieks: 1 }))).toContain('no field lieks');
  });
});

describe('by several fields', () => {
  const g = schema(
    { Folder: { id: id(), name: string().collate(), size: int(), parent: one('Folder') } },
    { Folder: { unique: [['parent', 'name']] } },
  );

  test('rows find nodes exactly, also those that earlier writes of the commit made', async () => {
    const { read, write } = await openTyped(g);
    const parent = await write(g.Folder.insert({ id: 'root' }));
    const long = 'n'.repeat(3000);
    const rows = ['a', 'A', `${long}1`, `${long}2`, 'a'].map((name) => ({ parent, name, size: { increment: 1 } }));
    const byId = rows.map((row) => ({ ...row, parent: { $find: { id: 'root' } } }));
    const [first, second] = await write([
      g.Folder.upsert(['parent', 'name'], rows),
      g.Folder.upsert(['name', 'parent'], byId),
    ]);
    expect(second).toEqual(first);
    expect((await read(g.Folder.query({ where: { parent } }))).map(({ size }) => size)).toEqual([4, 2, 2, 2]);
  });

  test('a key may lead through other keys', async () => {
    const { db, read, write } = await openTyped(g);
    const path = (...steps) =>
      steps.reduce((parent, name) => ({ $upsert: { parent, name } }), { $upsert: { id: 'root' } });
    for (const name of ['x', 'y', 'x'])
      await write(g.Folder.upsert(['parent', 'name'], { parent: path('a', 'b'), name }));
    expect(await read(g.Folder.count())).toBe(5);
    const circle = { id: 'self', name: 'a', parent: { $find: { id: 'self' } } };
    expect(refusal(() => g.Folder.upsert(['parent', 'name'], circle))).toContain('in a circle');
    expect(refusal(() => g.Folder.upsert(['name', 'size'], []))).toContain('Give [id] or [parent, name]');
    expect((await db.check()).problems).toEqual([]);
  });
});

describe('ordered edges', () => {
  const g = schema({
    List: { items: many('Item').ordered().facets({ note: string() }) },
    Item: { name: string().key(), lists: reverse('List', 'items') },
  });
  const item = (name) => ({ $upsert: { name } });
  const orderOf = async (read, list) =>
    (await read(g.List.get(list, { select: { items: names } }))).items.map(({ name }) => name).join('');

  test('follow a model under random writes, alone and in batches', async () => {
    const { db, read, write } = await openTyped(g);
    const name = fc.constantFrom(...'abcdef');
    const step = fc.tuple(
      fc.constantFrom('set', 'add', 'insert', 'move', 'reverse', 'remove'),
      fc.array(name, { minLength: 2, maxLength: 5 }),
    );
    const property = fc.asyncProperty(
      fc.array(fc.array(step, { minLength: 1, maxLength: 4 }), { minLength: 3, maxLength: 8 }),
      async (batches) => {
        const list = await write(g.List.insert({}));
        let model = [];
        const moved = (one, next) => {
          const rest = model.filter((other) => other !== one);
          return one === next ? model : rest.toSpliced(next ? rest.indexOf(next) : rest.length, 0, one);
        };
        const writeOf = ([kind, given]) => {
          const [one, other] = given;
          const next = model.includes(other) ? other : null;
          const before = next && { $find: { name: next } };
          if (kind === 'remove') {
            model = model.filter((kept) => kept !== one);
            return g.Item.remove({ name: one });
          }
          if (kind === 'move' && model.includes(one)) {
            model = moved(one, next);
            return g.List.update(list, { items: { move: { $find: { name: one } }, before } });
          }
          model = [...new Set(kind === 'set' ? given : kind === 'add' ? [...model, ...given] : [...model, one])];
          if (kind === 'reverse') return g.Item.upsert('name', { name: one, lists: [list] });
          if (kind === 'set' || kind === 'add')
            return g.List.update(list, { items: kind === 'set' ? given.map(item) : { add: given.map(item) } });
          model = moved(one, next);
          return g.List.update(list, { items: { add: [item(one)], before } });
        };
        for (const batch of batches) {
          await write(batch.map(writeOf));
          expect(await orderOf(read, list)).toBe(model.join(''));
        }
      },
    );
    await fc.assert(property, { seed: 21, numRuns: 40 });
    expect((await db.check()).problems).toEqual([]);
  });

  test('a move rewrites one position, keeps facets, and stays short however often it is made', async () => {
    const { db, read, write } = await openTyped(g);
    const [a, b, c, d] = await write(g.Item.insert(named(...'abcd')));
    const list = await write(g.List.insert({ items: [a, b, c, { uid: d, $note: 'kept' }] }));
    const positions = async () =>
      (await db.query(`{ q(func: uid(${list})) { items: List.items @facets(p: _position) { uid } } }`)).q[0].items.map(
        ({ p }) => p,
      );
    const old = await positions();
    await write(g.List.update(list, { items: { move: d, before: a } }));
    expect((await positions()).filter((position) => !old.includes(position))).toHaveLength(1);
    expect(await read(g.List.get(list, { select: { items: { first: 1, select: { $note: true } } } }))).toEqual({
      items: [{ $note: 'kept' }],
    });

    await write(
      Array.from({ length: 1301 }, (_, i) =>
        g.List.update(list, { items: i % 2 ? { move: a, before: b } : { move: b, before: a } }),
      ),
    );
    expect(await orderOf(read, list)).toBe('dbac');
    expect((await positions()).join('').length).toBeLessThan(500);
    await expect(
      write(g.List.update(list, { items: { move: a, before: await write(g.Item.insert({ name: 'z' })) } })),
    ).rejects.toMatchObject({ code: 'not-found', field: 'items' });
  });

  test.each([
    ['a0', 'a0', 'abzy'],
    ['!', 'not an index', 'bazy'],
  ])('ties go by key, and edges without a position come last (%s, %s)', async (first, second, order) => {
    const { db, read, write } = await openTyped(g);
    const [z, y, b, a] = await write(g.Item.insert(named(...'zyba')));
    const list = await write(g.List.insert({}));
    const placed = (uid, position) => ({ uid, 'List.items|_position': position });
    await db.mutate({
      set: { uid: list, 'List.items': [{ uid: y }, { uid: z }, placed(b, first), placed(a, second)] },
    });
    expect(await orderOf(read, list)).toBe(order);
    await write(g.List.link(list, 'items', item('c')));
    expect(await orderOf(read, list)).toBe(`${order}c`);
  });

  test('are refused by a Dgraph server before anything is written', async () => {
    const lists = schema({ List: { items: many('List').ordered() } });
    const db = await openAt('remote', { schema: lists });
    await expect(db.mutate(lists.List.insert({ items: [{}] }))).rejects.toMatchObject({ code: 'unsupported' });
    expect(await db.query(lists.List.count())).toBe(0);
  });
});

describe.each(PLACES)('edges to several types (%s)', (place) => {
  const g = schema({
    Person: { name: string('exact').unique(), mentionedIn: reverse('Note', 'mentions') },
    Place: { name: int(), country: string('exact') },
    Note: {
      name: string('exact'),
      mentions: many(['Person', 'Place']),
      about: one(['Person', 'Note']).facets({ type: string(), score: float() }),
    },
  });

  async function notes() {
    const db = await openAt(place, { schema: g });
    const ada = await db.mutate(g.Person.insert({ name: 'Ada' }));
    const [first] = await db.mutate(
      g.Note.insert([
        { name: 'both', mentions: [ada, { $type: 'Place', name: 7, country: 'FR' }] },
        { name: 'bo', mentions: [{ $type: 'Person', $upsert: { name: 'Bo' } }] },
        { name: 'none', about: { $$type: 'Person', $find: { name: 'Ada' }, $type: 'praise', $score: 2 } },
      ]),
    );
    return { db, ada, first };
  }

  test('each node is read as its own type', async () => {
    const { db, ada, first } = await notes();
    const mentions = async (entry) => (await db.query(g.Note.get(first, { select: { mentions: entry } }))).mentions;
    expect(await mentions(true)).toEqual([
      { $type: 'Person', uid: ada, name: 'Ada' },
      { $type: 'Place', uid: expect.any(String), name: 7, country: 'FR' },
    ]);
    expect(await mentions({ select: { country: true, Person: { mentionedIn: names } } })).toEqual([
      { $type: 'Person', mentionedIn: named('both') },
      { $type: 'Place', country: 'FR' },
    ]);
    expect(await mentions({ where: { $type: 'Place' }, ...names })).toEqual([{ $type: 'Place', name: 7 }]);
    expect(refusal(() => g.Note.query({ select: { mentions: { select: { nmae: true } } } }))).toContain(
      'no field nmae',
    );
  });

  test.each([
    [{ some: { $type: 'Person' } }, ['both', 'bo']],
    [{ some: { country: 'FR' } }, ['both']],
    [{ some: { Person: { name: 'Bo' }, Place: { name: 7 } } }, ['both', 'bo']],
    [{ every: { Person: {} } }, ['bo', 'none']],
    [{ count: 2 }, ['both']],
  ])('a filter names types or fields: %j', async (mentions, found) => {
    const { db } = await notes();
    expect(await db.query(g.Note.query({ where: { mentions }, ...names }))).toEqual(named(...found));
  });

  test('a facet keeps its name, and $$ reaches the built-in', async () => {
    const { db } = await notes();
    const about = { where: { $type: 'praise', $$type: 'Person' }, select: { $type: true, $score: true } };
    expect(await db.query(g.Note.get({ name: 'none' }, { select: { about } }))).toEqual({
      about: { $$type: 'Person', $type: 'praise', $score: 2 },
    });
  });

  test('a node of another type, or of no stated type, is refused', async () => {
    const { db, first } = await notes();
    await expect(db.mutate(g.Note.link(first, 'mentions', first))).rejects.toThrow('no Person or Place');
    expect(refusal(() => g.Note.insert({ mentions: [{ name: 'Cy' }] }))).toContain('Say which with $type');
    expect(refusal(() => g.Note.insert({ mentions: [{ $type: 'Note' }] }))).toContain('"Person" or "Place"');
  });
});
