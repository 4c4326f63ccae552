import { blob, int, many, open, schema, string, undoManager } from 'pocketgraph';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expectConverged, problemsOf, startServer } from '../../support/sync.js';

const note = { name: string().key(), body: string(), likes: int(), file: blob(), links: many('Note') };
const g = schema({ Note: { ...note, draft: string().local() } });

const namesOf = async (db) => (await db.query(g.Note.query({ order: [['name', 'asc']] }))).map(({ name }) => name);
const rejectsPoison = ({ changes, reject }) => changes.some(({ key }) => key === 'poison') && reject('Not that.');

test('a rejected write blocks no other, and its report stays until it is dismissed', async () => {
  const server = await startServer({ schema: g, onWrite: rejectsPoison });
  const db = await server.device({ name: 'poison' });
  await db.sync.pause();
  for (const name of ['one', 'poison', 'three']) await db.mutate(g.Note.insert({ name, body: `${name}!` }));
  await db.mutate(g.Note.insert({ name: 'four', links: [{ $find: { name: 'poison' } }] }));
  await db.mutate(g.Note.insert({ name: 'five' }));
  await expectConverged(server, [db]);
  expect(await namesOf(db)).toEqual(['five', 'one', 'three']);
  await db.close();

  const reopened = await server.device({ name: 'poison' });
  const problems = await problemsOf(reopened);
  expect(problems).toMatchObject([
    { code: 'rejected', message: 'Not that.', changes: [{ op: 'create', key: 'poison' }, { value: 'poison!' }] },
    { code: 'not-found', changes: [{ op: 'create', key: 'four' }, { op: 'add' }] },
  ]);
  for (const id of [problems[0].id, problems[0].id, 'unknown']) await reopened.sync.dismiss(id);
  expect(await problemsOf(reopened)).toEqual([problems[1]]);
});

test('a first download carries no history', async () => {
  const server = await startServer({ schema: g });
  const space = await server.space();
  const named = (prefix, length) => Array.from({ length }, (_, i) => ({ name: `${prefix}${i}`, likes: 0 }));
  await space.mutate(g.Note.insert(named('live', 100)));
  for (let round = 0; round < 10; round++) {
    await space.mutate(g.Note.insert(named(`gone${round}.`, 1000).map((row) => ({ ...row, body: 'old' }))));
    for (let edit = 0; edit < 9; edit++) await space.mutate(g.Note.update({}, { likes: { increment: 1 } }));
    await space.mutate(g.Note.remove({ body: { has: true } }));
  }
  const db = await server.device();
  const pulled = [];
  db.network.fault = async ({ send }) => {
    const reply = await send();
    pulled.push(...((await reply.clone().json()).pull?.nodes ?? []));
    return reply;
  };
  await db.sync.settled();
  expect(pulled).toEqual(
    named('live', 100).map(({ name }) => ({ type: 'Note', key: name, fields: { likes: ['90'] } })),
  );
  await expectConverged(server, [db]);
});

describe('$pending', () => {
  const query = g.Note.query({
    order: [['name', 'asc']],
    select: { name: true, $pending: true, links: { select: { $pending: true } } },
  });

  test('is true from a write until its receipt, in live queries too', async () => {
    const server = await startServer({ schema: g });
    const db = await server.device();
    await db.mutate([g.Note.insert({ name: 'b' }), g.Note.insert({ name: 'a', links: [{ $find: { name: 'b' } }] })]);
    await db.sync.settled();
    await db.sync.pause();
    let shown;
    db.live(query, (notes) => (shown = notes));
    const withB = ($pending) => [
      { name: 'a', $pending: false, links: [{ $pending }] },
      { name: 'b', $pending, links: [] },
    ];
    await db.mutate(g.Note.update({ name: 'a' }, { draft: 'never sent' }));
    await expect.poll(() => shown).toEqual(withB(false));
    await db.mutate(g.Note.update({ name: 'b' }, { likes: 1 }));
    await expect.poll(() => shown).toEqual(withB(true));
    const recursive = g.Note.get({ name: 'a' }, { select: { $pending: true, links: { recurse: true } } });
    expect(await db.query(recursive)).toMatchObject({ $pending: false, links: [{ $pending: true }] });
    await db.sync.resume();
    await expect.poll(() => shown, { timeout: 30_000 }).toEqual(withB(false));
  });

  test('is false in a database that does not sync', async () => {
    const db = await open({ name: 'alone', storage: 'memory', schema: g });
    onTestFinished(() => db.close());
    await db.mutate(g.Note.insert({ name: 'a' }));
    expect(await db.query(query)).toEqual([{ name: 'a', $pending: false, links: [] }]);
  });
});

test('a pull has the origin sync in the feed, and is never undone', async () => {
  const server = await startServer({ schema: g });
  const db = await server.device();
  const history = undoManager(db);
  const events = [];
  db.changes(({ origin, changes }) => changes.length && events.push([origin, changes.at(-1).value]));
  await db.mutate(g.Note.insert({ name: 'mine' }));
  await db.sync.settled();
  await (await server.space()).mutate(g.Note.insert({ name: 'theirs' }));
  await db.sync.settled();
  await history.undo();
  expect(await history.undo()).toBe(false);
  await expectConverged(server, [db]);
  expect(await namesOf(db)).toEqual(['theirs']);
  expect(events.map(([origin]) => origin)).toEqual([undefined, 'sync', 'undo']);
});

test('an undo that is too large to sync is forgotten, and does not block the steps before it', async () => {
  const db = await (await startServer({ schema: g })).device();
  await db.sync.pause();
  for (const name of 'abcde') await db.mutate(g.Note.insert({ name, body: name.repeat(900_000) }));
  const history = undoManager(db);
  await db.mutate(g.Note.insert({ name: 'small' }));
  await db.mutate(g.Note.remove({ body: { has: true } }));
  await expect(history.undo()).rejects.toMatchObject({ code: 'limit-exceeded' });
  expect(await namesOf(db)).toEqual(['small']);
  await history.undo();
  expect(await namesOf(db)).toEqual([]);
});

test('a device that learns of a field downloads it, and keeps its uids and local fields', async () => {
  const { likes: _, ...fewer } = note;
  const old = schema({ Note: { ...fewer, draft: string().local() } });
  const server = await startServer({ schema: g });
  const space = await server.space();
  await space.mutate(g.Note.insert(['a', 'gone'].map((name) => ({ name, likes: 3 }))));
  const before = await server.device({ name: 'fields', schema: old });
  await before.sync.settled();
  await before.sync.pause();
  await before.mutate(old.Note.update({ name: 'a' }, { body: 'pending', draft: 'mine' }));
  const { uid } = await before.query(old.Note.get({ name: 'a' }));
  await before.close();
  await space.mutate(g.Note.remove({ name: 'gone' }));

  const db = await server.device({ name: 'fields' });
  await expectConverged(server, [db]);
  expect(await db.query(g.Note.query())).toMatchObject([{ uid, name: 'a', body: 'pending', likes: 3, draft: 'mine' }]);
});

describe('files', () => {
  const tea = () => new File(['tea'], 'tea.txt');

  test('a reference whose bytes are not here can be edited around, checked and backed up', async () => {
    const server = await startServer({ schema: g });
    const [a, b] = [await server.device(), await server.device()];
    await a.mutate(g.Note.insert(['x', 'y'].map((name) => ({ name, file: tea() }))));
    await expectConverged(server, [a, b]);
    await b.mutate(g.Note.remove({ name: 'x' }));
    await b.import('_:z <dgraph.type> "Note" .\n_:z <Note.name> "z" .', { format: 'rdf' });
    await new Response(b.export({ format: 'backup' })).arrayBuffer();
    await expectConverged(server, [a, b]);
    const { file } = await b.query(g.Note.get({ name: 'y' }));
    expect(await (await b.blob(file)).text()).toBe('tea');
  });

  test('a problem keeps the bytes that its write named, until it is dismissed', async () => {
    const server = await startServer({ schema: g, onWrite: rejectsPoison });
    const db = await server.device();
    await db.mutate(g.Note.insert({ name: 'poison', file: tea() }));
    await expectConverged(server, [db]);
    const [{ id, changes }] = await problemsOf(db);
    db.network.cut();
    expect(await (await db.blob(JSON.parse(changes[1].value))).text()).toBe('tea');
    await db.sync.dismiss(id);
    expect((await db.usage()).blobs.count).toBe(0);
  });
});
