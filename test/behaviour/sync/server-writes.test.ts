// What the server's own code does: `onWrite`, its validators, and the handle of a space.

import { blob, datetime, geo, id, int, int64, json, one, open, schema, string, vector } from 'pocketgraph';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { expectConverged, firstWhere, problemsOf, reaches, startServer } from '../../support/sync.js';

const Page = { name: string().key(), number: int(), author: string(), parent: one('Page'), file: blob() };
const g = schema({ Page, Log: { id: id(), text: string() } });

const add = (name) => g.Page.insert({ name });
const pages = (db, select) => db.query(g.Page.query({ select: { name: true, ...select }, order: [['name', 'asc']] }));
const namesIn = async (db) => (await pages(db)).map(({ name }) => name).join('');

describe('onWrite', () => {
  test('numbers the nodes and records their authors, for every device to see', async () => {
    const onWrite = async ({ user, space, changes, tx }) => {
      for (const { op, key } of changes) {
        if (op !== 'create') continue;
        const number = await tx.query(g.Page.count());
        await tx.mutate(g.Page.update({ name: key }, { number, author: `${user} of ${space}` }));
      }
    };
    const server = await startServer({ schema: g, onWrite });
    const [ada, bob] = [await server.device(), await server.device({ user: 'bob' })];
    await Promise.all([ada.mutate(add('a')), ada.mutate(add('b'))]);
    await ada.sync.settled();
    await bob.mutate(add('c'));
    await expectConverged(server, [ada, bob]);
    expect(await pages(ada, { number: true, author: true })).toMatchObject([
      { name: 'a', number: 1, author: 'ada of team' },
      { name: 'b', number: 2, author: 'ada of team' },
      { name: 'c', number: 3, author: 'bob of team' },
    ]);
  });

  test('rejects exactly one of two moves that together make a cycle', async () => {
    const onWrite = async ({ changes, tx, reject }) => {
      for (const { field, key } of changes) {
        for (let name = field === 'parent' && key; name;) {
          const [{ parent }] = await tx.query(
            g.Page.query({ where: { name }, select: { parent: { select: { name: true } } } }),
          );
          if ((name = parent?.name) === key) reject('A page cannot be inside itself.');
        }
      }
    };
    const server = await startServer({ schema: g, onWrite });
    await (await server.space()).mutate([add('x'), add('y')]);
    const devices = [await server.device(), await server.device({ user: 'bob' })];
    for (const [i, db] of devices.entries()) {
      await db.sync.settled();
      await db.sync.pause();
      await db.mutate(g.Page.update({ name: 'xy'[i] }, { parent: { $find: { name: 'yx'[i] } } }));
    }
    await expectConverged(server, devices);
    const problems = (await Promise.all(devices.map(problemsOf))).flat();
    expect(problems).toMatchObject([{ code: 'rejected', message: 'A page cannot be inside itself.' }]);
    expect(await devices[0].query('{ q(func: has(Page.parent)) { count(uid) } }')).toEqual({ q: [{ count: 1 }] });
  });

  test('a rejection takes back what the hook wrote, even if the hook catches it', async () => {
    const onWrite = async ({ changes: [{ key }], tx, reject }) => {
      await tx.mutate(g.Log.insert({ text: key }));
      await Promise.resolve()
        .then(() => key === 'b' && reject())
        .catch(() => {});
    };
    const server = await startServer({ schema: g, onWrite });
    const db = await server.device();
    await Promise.all([...'abc'].map((name) => db.mutate(add(name))));
    await expectConverged(server, [db]);
    expect(await namesIn(db)).toBe('ac');
    expect(await db.query(g.Log.query({ select: { text: true } }))).toMatchObject([{ text: 'a' }, { text: 'c' }]);
    expect(await problemsOf(db)).toMatchObject([{ code: 'rejected', changes: [{ op: 'create', key: 'b' }] }]);
  });

  test('a hook that throws rejects nothing, and tells only the server why', async () => {
    let isBroken = true;
    const errors = [];
    // The error of a write in the hook is the hook's, and no verdict on the device's write.
    const onWrite = ({ changes: [{ key }], tx }) => isBroken && key === 'b' && tx.mutate(add('a'));
    const server = await startServer({ schema: g, onWrite, onError: (error) => errors.push(error) });
    const db = await server.device();
    await Promise.all([...'abc'].map((name) => db.mutate(add(name))));
    const { error } = await reaches(db, 'error');
    expect(error.message).not.toContain('unique');
    expect(errors[0].cause).toMatchObject({ code: 'not-unique' });
    expect(await namesIn(await server.space())).toBe('a');

    isBroken = false;
    await expectConverged(server, [db]);
    expect([await namesIn(db), await problemsOf(db)]).toEqual(['abc', []]);
  });
});

test.each([
  ['validator', string().check(z.string().max(3)), { author: 'Grace' }],
  ['required field', string().required(), {}],
])("the server's %s rejects what a device let through", async (_, author, values) => {
  const server = await startServer({ schema: schema({ Page: { ...Page, author } }) });
  const db = await server.device({ schema: schema({ Page }) });
  await db.mutate(g.Page.insert({ name: 'a', ...values }));
  await db.mutate(g.Page.insert({ name: 'b', author: 'Ada' }));
  await expectConverged(server, [db]);
  expect(await namesIn(db)).toBe('b');
  expect(await problemsOf(db)).toMatchObject([{ code: 'invalid-value', message: expect.stringContaining('author') }]);
});

test("the server runs a key's validator too", async () => {
  const server = await startServer({
    schema: schema({ Page: { ...Page, name: string().key().check(z.string().max(3)) } }),
  });
  const db = await server.device({ schema: schema({ Page }) });
  await db.mutate(add('too long'));
  await db.mutate(add('b'));
  await expectConverged(server, [db]);
  expect(await namesIn(db)).toBe('b');
  expect(await problemsOf(db)).toMatchObject([{ code: 'invalid-value' }]);
});

test('a validator that refuses its own output fails the write on the device', async () => {
  const words = z.string().transform((text) => text.split(' '));
  const notes = schema({ Note: { id: id(), once: json(words), again: json(z.union([z.array(z.string()), words])) } });
  const server = await startServer({ schema: notes });
  const db = await server.device();
  const write = notes.Note.insert({ once: 'green tea' });
  const refusal = { code: 'invalid-schema', field: 'once', message: expect.stringContaining('its own output') };
  await expect(db.mutate(write)).rejects.toMatchObject(refusal);
  await expect(db.transaction((tx) => tx.mutate(write))).rejects.toMatchObject(refusal);
  await db.mutate(notes.Note.insert({ again: 'green tea' }));
  await expectConverged(server, [db]);
  expect(await db.query(notes.Note.query({ select: { again: true } }))).toEqual([{ again: ['green', 'tea'] }]);
});

test('a validator gets a value in the form that it knows', async () => {
  const Place = {
    id: id(),
    at: geo().check(z.object({ lng: z.number(), lat: z.number() })),
    embedding: vector(2).check(z.array(z.number().max(0.1))),
    visits: int64().check(z.number()),
    opened: datetime().check(z.date()),
  };
  const places = schema({ Place });
  const server = await startServer({ schema: places });
  const db = await server.device();
  await db.mutate(places.Place.insert({ at: { lng: 1, lat: 2 }, embedding: [0, 0.1], visits: 3, opened: new Date() }));
  await expectConverged(server, [db]);
  expect(await problemsOf(db)).toEqual([]);
});

describe('the handle of a space', () => {
  test('what it writes, in any way, reaches a device and does not pass through onWrite', async () => {
    const server = await startServer({ schema: g, onWrite: ({ reject }) => reject() });
    const [space, db] = [await server.space(), await server.device()];
    const [a] = await space.mutate([add('a'), add('b')]);
    await space.mutate({ set: { uid: a, 'Page.number': 7 } });
    await space.transaction(async (tx) => {
      await tx.mutate(add('c'));
      await tx.mutate(g.Page.update({ name: 'c' }, { number: await tx.query(g.Page.count()) }));
      await tx.mutate(g.Page.remove({ name: 'b' }));
    });
    const arrived = await firstWhere(
      (listener) => db.live(g.Page.query({ select: { name: true, number: true }, order: [['name', 'asc']] }), listener),
      (rows) => rows.at(-1)?.name === 'c',
    );
    expect(arrived).toMatchObject([
      { name: 'a', number: 7 },
      { name: 'c', number: 3 },
    ]);
    await expectConverged(server, [db]);
  });

  test('a transaction that throws writes nothing, and those that run at once see each other', async () => {
    const space = await (await startServer({ schema: g })).space();
    const failure = new Error('Never mind');
    const next = (fails) =>
      space.transaction(async (tx) => {
        await tx.mutate(add(`${await tx.query(g.Page.count())}`));
        if (fails) throw failure;
      });
    const outcomes = await Promise.allSettled([false, true, false, false].map(next));
    expect(outcomes.map(({ reason }) => reason)).toEqual([undefined, failure, undefined, undefined]);
    expect(await namesIn(space)).toBe('012');
    await expect(space.mutate(add('0'))).rejects.toMatchObject({ code: 'not-unique', field: 'name' });
  });

  test("its live queries and exports show the devices' writes, and no other space's", async () => {
    const server = await startServer({ schema: g });
    const space = await server.space();
    await (await server.space('other')).mutate(add('b'));
    const counted = firstWhere(
      (listener) => space.live(g.Page.count(), listener),
      (count) => count > 0,
    );
    await (await server.device()).mutate(add('a'));
    expect(await counted).toBe(1);

    const copy = await open({ name: 'copy', storage: 'memory', schema: g });
    onTestFinished(() => copy.close());
    await copy.import(space.export({ format: 'backup' }));
    expect(await namesIn(copy)).toBe('a');
  });

  test('a file that it writes can be read on a device', async () => {
    const server = await startServer({ schema: g });
    const [space, db] = [await server.space(), await server.device()];
    await space.mutate(g.Page.insert({ name: 'a', file: new File(['Tea'], 'tea.txt') }));
    await space.transaction((tx) => tx.mutate(g.Page.insert({ name: 'b', file: new Blob(['Milk']) })));
    await db.sync.settled();
    const texts = (await pages(db, { file: true })).map(async ({ file }) => (await db.blob(file)).text());
    expect(await Promise.all(texts)).toEqual(['Tea', 'Milk']);
  });
});
