// Every way of writing reaches the server, and so does data from before the first login.

import * as pocketgraph from 'pocketgraph';
import { blob, deleteDatabase, id, int, many, newId, one, open, schema, string, undoManager } from 'pocketgraph';
import { describe, expect, it } from 'vitest';
import { contentsOf, expectConverged, problemsOf, startServer, statusOf } from '../../support/sync.js';
import { randomWriter, workspaceSchema } from '../../support/workspace.js';

const g = schema({
  Tag: { name: string().key(), code: int().unique(), about: string() },
  Note: { id: id(), body: string(), likes: int(), file: blob(), tags: many('Tag'), scroll: int().local() },
});

const idsIn = async (db) =>
  (await db.query(g.Note.query({ select: { id: true }, order: [['id', 'asc']] }))).map(({ id }) => id);
const backupOf = (db) => new Response(db.export({ format: 'backup' })).blob();

it.each([1, 2, 3])('sends random writes of every kind, and none is rejected, seed %i', async (seed) => {
  const app = workspaceSchema(pocketgraph);
  const server = await startServer({ schema: app });
  const [a, b] = [await server.device(), await server.device()];
  const write = randomWriter(a, app, seed, undoManager(a, { groupMs: 0 }));
  for (let step = 0; step < 60; step++) {
    await write();
    if (step % 20 === 19) await a.sync.settled();
  }
  await expectConverged(server, [a, b]);
  expect(await problemsOf(a)).toEqual([]);
});

it('lets another tab send what a handle without the option, or without a schema, has written', async () => {
  const server = await startServer({ schema: g });
  const name = newId();
  await (await server.device({ name })).close();
  const [typed, tool] = [await open({ name, schema: g }), await open({ name })];
  await typed.mutate(g.Note.insert({ id: 'typed' }));
  await tool.mutate({ set: { 'dgraph.type': 'Note', 'Note.id': 'dql' } });
  await Promise.all([typed.close(), tool.close()]);
  await expectConverged(server, [await server.device({ name })]);
  expect(await idsIn(await server.space())).toEqual(['dql', 'typed']);
});

describe('data from before the first login', () => {
  it('joins a full space, and a rejection costs one node', async () => {
    const server = await startServer({ schema: g });
    const space = await server.space();
    await space.mutate(g.Note.insert({ id: 'theirs', tags: [{ name: 'tea', code: 1, about: 'Leaves' }] }));
    const name = newId();
    const offline = await open({ name, schema: g });
    const tags = [{ name: 'clash', code: 1 }, { name: 'tea' }, { name: 'jam' }];
    const uid = await offline.mutate(g.Note.insert({ id: 'mine', scroll: 7, file: new Blob(['Hello']), tags }));
    await offline.close();

    const [a, b] = [await server.device({ name }), await server.device()];
    await expectConverged(server, [a, b]);
    expect(await idsIn(b)).toEqual(['mine', 'theirs']);
    const select = { file: true, tags: { select: { name: true, about: true } } };
    const note = await b.query(g.Note.first({ where: { id: 'mine' }, select }));
    expect(note.tags.map(({ name, about }) => `${name} ${about}`).sort()).toEqual(['jam null', 'tea Leaves']);
    expect(await (await b.blob(note.file)).text()).toBe('Hello');
    expect(await a.query(g.Note.get(uid, { select: { scroll: true } }))).toEqual({ scroll: 7 });
    expect((await problemsOf(a)).map(({ code }) => code)).toEqual(['not-unique', 'not-found']);
  });

  it('does not put its fixed defaults over what the space has', async () => {
    const { datetime, json } = pocketgraph;
    const fields = { size: int().default(12), since: datetime().default(new Date(0)), keys: json().default({ a: 1 }) };
    const app = schema({ Settings: { name: string().key(), zoom: int().default(1), ...fields } });
    const server = await startServer({ schema: app });
    const chosen = { size: 20, since: new Date(5), keys: { a: 2 } };
    await (await server.space()).mutate(app.Settings.insert({ name: 'mine', ...chosen }));
    const name = newId();
    const local = await open({ name, schema: app });
    await local.mutate(app.Settings.insert([{ name: 'mine', zoom: 3 }, { name: 'new' }]));
    await local.close();
    const db = await server.device({ name });
    await expectConverged(server, [db]);
    const select = { size: true, since: true, keys: true, zoom: true };
    expect(await db.query(app.Settings.first({ where: { name: 'mine' }, select }))).toEqual({ ...chosen, zoom: 3 });
    expect(await db.query('{ q(func: eq(Settings.name, "new")) { size: Settings.size } }')).toEqual({
      q: [{ size: 12 }],
    });
  });

  it('has a fixed default of any kind', async () => {
    const { bigfloat, binary, bool, float, geo, int64, vector } = pocketgraph;
    const Row = {
      id: id(),
      decimal: bigfloat().default('1.50'),
      bytes: binary().default(Uint8Array.of(1)),
      flag: bool().default(false),
      real: float().default(1),
      place: geo().default({ lng: 1, lat: 2 }),
      big: int64().default(2n ** 60n),
      point: vector(2).default([0.1, 1]),
    };
    const app = schema({ Row });
    const server = await startServer({ schema: app });
    const chosen = {
      decimal: '2',
      bytes: Uint8Array.of(2),
      flag: true,
      real: 2,
      place: { lng: 3, lat: 4 },
      big: 1n,
      point: [1, 0],
    };
    const space = await server.space();
    await space.mutate(app.Row.insert({ id: 'a', ...chosen }));
    const expected = await contentsOf(space, app);
    const name = newId();
    const local = await open({ name, schema: app });
    await local.mutate(app.Row.insert({ id: 'a' }));
    await local.close();
    await expectConverged(server, [await server.device({ name })]);
    expect(await contentsOf(space, app)).toEqual(expected);
  });

  it('is sent once, though the device closes midway', async () => {
    const server = await startServer({ schema: g });
    await (await server.space()).mutate(g.Note.insert(Array.from({ length: 500 }, () => ({ likes: 1 }))));
    const name = newId();
    const offline = await open({ name, schema: g });
    await offline.mutate(g.Note.insert(Array.from({ length: 1500 }, () => ({ likes: 1, body: 'x'.repeat(1000) }))));
    await offline.close();
    const first = await server.device({ name });
    await new Promise((resolve) => {
      first.network.fault = async ({ send, request }) => {
        const reply = await send();
        if (!request.push) return reply;
        first.network.cut();
        resolve(undefined);
        throw new TypeError('fetch failed');
      };
    });
    await first.close();
    const again = await server.device({ name });
    await expectConverged(server, [again]);
    expect([await again.query(g.Note.count()), await problemsOf(again)]).toEqual([2000, []]);
  });

  it('keeps nodes that require each other in one write', async () => {
    const ring = schema({ Link: { id: id(), next: one('Link').required() } });
    const server = await startServer({ schema: ring });
    const name = newId();
    const offline = await open({ name, schema: ring });
    const link = (from, to) => ({ uid: `_:${from}`, 'dgraph.type': 'Link', 'Link.next': { uid: `_:${to}` } });
    await offline.mutate({ set: [link('tail', 'a'), link('a', 'b'), link('b', 'a')] });
    await offline.close();
    const db = await server.device({ name });
    await expectConverged(server, [db]);
    expect([await db.query(ring.Link.count()), await problemsOf(db)]).toEqual([3, []]);
  });
});

it('sends an import, and a write that is made while it runs', async () => {
  const server = await startServer({ schema: g });
  const [a, b] = [await server.device(), await server.device()];
  async function* rows() {
    yield new TextEncoder().encode('id,body\nfirst,Tea\n');
    await a.mutate(g.Note.insert({ id: 'meanwhile' }));
    yield new TextEncoder().encode('second,Milk\n');
  }
  await a.import(ReadableStream.from(rows()), { format: 'csv', type: 'Note' });
  await expectConverged(server, [a, b]);
  expect(await idsIn(b)).toEqual(['first', 'meanwhile', 'second']);
});

it('backs up pending writes as plain data, which a restored copy sends as its own', async () => {
  const server = await startServer({ schema: g });
  const lost = await server.device();
  await lost.mutate(g.Note.insert({ id: 'sent', likes: 1 }));
  await lost.sync.settled();
  await lost.sync.pause();
  await lost.mutate([
    g.Note.update({}, { likes: { increment: 1 } }),
    g.Note.insert({ id: 'unsent', file: new Blob(['x']) }),
  ]);
  const backup = await backupOf(lost);
  await lost.close();

  const name = newId();
  const copy = await open({ name, schema: g });
  await copy.import(backup, { replace: true });
  await copy.import(backup, { replace: true });
  await copy.close();
  const restored = await server.device({ name });
  await expectConverged(server, [restored]);
  const notes = await restored.query(g.Note.query({ select: { id: true, likes: true }, order: [['id', 'asc']] }));
  expect(notes).toEqual([
    { id: 'sent', likes: 2 },
    { id: 'unsent', likes: null },
  ]);

  const elsewhere = await server.device({ space: 'other' });
  await elsewhere.import(backup);
  await expectConverged(server, [elsewhere], 'other');
  expect(await idsIn(await server.space('other'))).toEqual(['sent', 'unsent']);
});

it('keeps the bytes of a file for as long as a pending write names it', async () => {
  const server = await startServer({ schema: g });
  const db = await server.device();
  await db.sync.pause();
  const uid = await db.transaction(async (tx) => {
    const made = await tx.mutate(g.Note.insert({ file: new Blob(['First']) }));
    await tx.mutate(g.Note.update(made, { file: new Blob(['Second']) }));
    return made;
  });
  const { file } = await db.query(g.Note.get(uid, { select: { file: true } }));
  await db.mutate(g.Note.update(uid, { file: null }));
  await db.compact();
  expect(await (await db.blob(file)).text()).toBe('Second');
  expect((await db.usage()).blobs.count).toBe(2);
  await expectConverged(server, [db]);
  expect([await problemsOf(db), (await db.usage()).blobs.count]).toEqual([[], 0]);
});

it('keeps an imported node whose file has no bytes anywhere', async () => {
  const server = await startServer({ schema: g });
  const [source, db] = [await open({ name: 'source', storage: 'memory', schema: g }), await server.device()];
  await source.mutate(g.Note.insert({ id: 'a', file: new Blob(['Not exported']) }));
  await db.import(await new Response(source.export({ format: 'rdf' })).blob());
  await source.close();
  await expectConverged(server, [db]);
  expect([await idsIn(db), (await problemsOf(db)).map(({ code }) => code)]).toEqual([['a'], ['not-found']]);
});

it('does not take an import for the removal of files that are not downloaded', async () => {
  const server = await startServer({ schema: g });
  const [a, b] = [await server.device(), await server.device()];
  await a.mutate(g.Note.insert({ id: 'a', file: new Blob(['Far']) }));
  await expectConverged(server, [a, b]);
  await b.import('id\nb\n', { format: 'csv', type: 'Note' });
  await expectConverged(server, [a, b]);
  expect(await a.query(g.Note.count({ where: { file: { has: true } } }))).toBe(1);
});

it.each([
  [{ Note: { body: string() } }, undefined, /Note has no key/],
  [{ Note: { id: id().local() } }, undefined, /Note.id is a key/],
  [{ Note: { id: id(), draft: one('Draft') }, Draft: {} }, { Draft: { local: true } }, /Note.draft leads to the local/],
  [{ Note: { id: id(), seen: int().required().local() } }, undefined, /Note.seen cannot be both/],
  [{ Note: { id: id(), up: one('Note').onDelete('cascade').local() } }, undefined, /Note.up is local/],
])('names what keeps a schema from syncing, and opens it without sync: %#', async (types, options, message) => {
  const server = await startServer({ schema: g });
  const [name, app] = [newId(), schema(types, options)];
  const refusal = { code: 'invalid-schema', message: expect.stringMatching(message) };
  await expect(server.device({ name, schema: app })).rejects.toMatchObject(refusal);
  const db = await open({ name, schema: app });
  await db.drop({ all: true });
  await db.close();
  await deleteDatabase(name);
});

it('counts each queued write as pending', async () => {
  const db = await (await startServer({ schema: g })).device();
  await db.sync.pause();
  await Promise.all([1, 2, 3].map((likes) => db.mutate(g.Note.insert({ likes }))));
  await db.mutate(g.Note.update({}, { scroll: 1 }));
  expect((await statusOf(db)).pending).toBe(3);
});
