// Servers that share a Dgraph. Without DGRAPH_URL that is the stand-in, which shows the protocol but not Dgraph's own ways.

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { blob, int, many, one, schema, string } from 'pocketgraph';
import { connect } from 'pocketgraph/remote';
import { createSyncServer } from 'pocketgraph/server';
import { describe, expect, test, vi } from 'vitest';
import { contentsOf, expectConverged, firstWhere, problemsOf, reaches, startServer } from '../../support/sync.js';
import { backUpDgraph, emptyDgraph, startDgraphProxy } from '../../support/sync-dgraph.js';

const noteFields = { name: string().key(), likes: int().default(0), draft: string().local() };
const g = schema(
  {
    Note: { ...noteFields, body: string(), tags: many('Tag'), parent: one('Note').onDelete('cascade') },
    Tag: { name: string().key().collate() },
    Setting: { name: string().key() },
  },
  { Setting: { local: true } },
);

const add = (db, name, fields = {}) => db.mutate(g.Note.insert({ name, ...fields }));
const like = (db, name) => db.mutate(g.Note.update({ name }, { likes: { increment: 1 } }));
const likesOf = async (db, name) => (await db.query(g.Note.get({ name }, { select: { likes: true } })))?.likes;
const isCommit = ({ path, body }) => path === '/mutate' && body.includes('<sync.point>');
const cut = () => Promise.reject(new Error('The connection is cut.'));

/** Two servers, of which the first reaches Dgraph through a proxy. */
async function startCluster(options = {}) {
  const dgraph = { url: await emptyDgraph() };
  const proxy = await startDgraphProxy(dgraph.url);
  const another = (changed = {}) => startServer({ schema: g, dgraph, onError() {}, ...options, ...changed });
  return { dgraph, proxy, another, a: await another({ dgraph: { url: proxy.url } }), b: await another() };
}

describe('any server will do', () => {
  test('writes that race on two servers all apply once, and a new server has them too', async () => {
    const { a, b, another } = await startCluster();
    const spaces = [await a.space(), await b.space()];
    await add(spaces[0], 'tea');
    const liker = async (space) => {
      for (let i = 0; i < 10; i++) await like(space, 'tea');
    };
    await Promise.all([...spaces, ...spaces].map(liker));
    for (const server of [a, b, await another()]) expect(await likesOf(await server.space(), 'tea')).toBe(40);
  });

  test('a request that goes to both at once applies once', async () => {
    const { a, b } = await startCluster();
    const db = await a.device();
    db.network.fault = async ({ request, send }) => {
      const headers = { authorization: 'Bearer ada', 'content-type': 'application/json' };
      const copy = request.push && fetch(b.url, { method: 'POST', headers, body: JSON.stringify(request) });
      return (await Promise.all([send(), copy]))[0];
    };
    await add(db, 'tea');
    for (let i = 0; i < 5; i++) await like(db, 'tea').then(() => db.sync.settled());
    await expectConverged(b, [db]);
    expect(await likesOf(db, 'tea')).toBe(5);
  });

  test('the fragments of one write may go to different servers', async () => {
    const { a, b } = await startCluster();
    const db = await a.device();
    let requests = 0;
    db.network.fault = ({ request, bytes, signal }) => {
      if (bytes > 200_000) return new Response('', { status: 413 });
      const headers = { authorization: 'Bearer ada', 'content-type': 'application/json' };
      return fetch([a, b][requests++ % 2].url, { method: 'POST', headers, body: JSON.stringify(request), signal });
    };
    await add(db, 'long', { body: '}é"'.repeat(150_000) });
    await db.sync.settled();
    expect(db.network.requests.some(({ upload }) => upload)).toBe(true);
    await expectConverged(b, [db]);
  });

  test('a write on one wakes the long polls and live queries of another', async () => {
    const { a, b } = await startCluster();
    const [db, space] = [await b.device(), await b.space()];
    await db.sync.settled();
    const counts = [db, space].map((reader) =>
      firstWhere((listener) => reader.live(g.Note.count(), listener), Boolean),
    );
    await add(await a.space(), 'tea');
    expect(await Promise.all(counts)).toEqual([1, 1]);
  });

  test('a server that is never idle lets another in', async () => {
    const { a, b } = await startCluster();
    const [busy, other] = [await b.space(), await a.space()];
    await add(busy, 'tea');
    let isDone = false;
    const hog = async () => {
      while (!isDone) await like(busy, 'tea');
    };
    const hogs = [hog(), sleep(3).then(hog)];
    await add(other, 'coffee').finally(() => (isDone = true));
    await Promise.all(hogs);
    expect(await likesOf(busy, 'coffee')).toBe(0);
  });

  test('one query watches all idle spaces', async () => {
    const { a, proxy } = await startCluster();
    for (const name of ['x', 'y', 'z']) await add(await a.space(name), 'tea');
    proxy.requests.length = 0;
    await vi.waitUntil(() => proxy.requests.length > 2, { timeout: 30_000 });
    for (const { body } of proxy.requests.slice(1)) expect(body.match(/"[\da-f]{32}"/g)).toHaveLength(3);
  });
});

describe('the folder is a cache', () => {
  test.each([
    ['deleted', (path) => rmSync(path, { recursive: true })],
    [
      'damaged',
      (path) => {
        const files = readdirSync(path, { recursive: true }).filter((file) => file.endsWith('.db'));
        expect(files).toHaveLength(1);
        writeFileSync(join(path, files[0]), 'x'.repeat(9000));
      },
    ],
  ])('nothing is lost when it is %s', async (_, harm) => {
    const { a } = await startCluster({ onWrite: ({ changes, reject }) => changes[0].key === 'bad' && reject('No.') });
    const db = await a.device();
    await add(db, 'tea', { tags: [{ name: 'hot' }], parent: { name: 'drinks' } });
    await db.sync.settled();
    db.network.fault = ({ request, send }) => (request.push ? send().then(cut) : cut());
    await db.sync.pause();
    await Promise.all([like(db, 'tea'), add(db, 'bad')]);
    await db.sync.resume();
    await vi.waitUntil(async () => likesOf(await a.space(), 'tea'), { timeout: 30_000 });
    await a.restart({}, () => harm(a.path));
    await expectConverged(a, [db, await a.device()]);
    expect(await likesOf(db, 'tea')).toBe(1);
    expect(await problemsOf(db)).toMatchObject([{ code: 'rejected', message: 'No.' }]);
  });

  test('a new cache reads through windows that are empty, and edges that lead ahead', async () => {
    const { a, another } = await startCluster();
    const space = await a.space();
    const notes = Array.from({ length: 1100 }, (_, i) => ({ name: `${i}`, tags: [{ $upsert: { name: `${i % 7}` } }] }));
    await space.mutate(g.Note.insert(notes));
    await space.mutate(g.Note.update({}, { likes: 1 }));
    await space.mutate([g.Tag.remove({ name: '3' }), g.Note.remove({ name: '5' })]);
    expect(await contentsOf(await (await another()).space(), g)).toEqual(await contentsOf(space, g));
  });

  test('so a server is warned when it writes what does not sync', async () => {
    const onWarning = vi.fn();
    const space = await (await startCluster({ onWarning })).a.space();
    for (const name of ['tea', 'coffee']) await add(space, name, { draft: 'x' });
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/^Note\.draft does not sync/)]]);
  });

  test('so files need a store of their own', async () => {
    const options = { storage: 'memory', authorize: () => null, dgraph: { url: await emptyDgraph() } };
    const withFiles = schema({ Note: { name: string().key(), file: blob() } });
    await expect(createSyncServer({ ...options, schema: withFiles })).rejects.toThrow(/Note\.file.*files/);
    await expect(createSyncServer({ ...options, schema: g, dgraph: { uri: 'x' } })).rejects.toThrow(/not uri/);
  });
});

describe('when Dgraph fails', () => {
  test.each([
    ['is lost', cut],
    ['gets no reply', (deliver) => deliver().then(cut)],
    ['arrives twice', (deliver) => deliver().then(deliver)],
  ])("the server's own commit applies once though it %s", async (_, fault) => {
    const { a, b, proxy } = await startCluster();
    await add(await a.space(), 'tea');
    proxy.fault = (request) => {
      if (!isCommit(request)) return request.deliver();
      proxy.fault = undefined;
      return fault(request.deliver);
    };
    await like(await a.space(), 'tea');
    for (const server of [a, b]) expect(await likesOf(await server.space(), 'tea')).toBe(1);
  });

  test('a commit that arrives late changes nothing', async () => {
    const { a, b, proxy } = await startCluster();
    await add(await a.space(), 'tea');
    let late;
    proxy.fault = (request) => (isCommit(request) && !late ? cut((late = request.deliver)) : request.deliver());
    await like(await a.space(), 'tea');
    await like(await b.space(), 'tea');
    await late();
    for (const server of [a, b]) expect(await likesOf(await server.space(), 'tea')).toBe(2);
  });

  test.each([
    ['is down', cut],
    ['hangs', () => new Promise(() => {})],
    ['refuses all writes', ({ path, deliver }) => (path === '/query' ? deliver() : '{"errors":[{"message":"No."}]}')],
  ])('while it %s, devices wait and no write is rejected', async (_, fault) => {
    const { a, b, proxy } = await startCluster({ onWarning() {} });
    const db = await a.device();
    await add(db, 'tea').then(() => db.sync.settled());
    proxy.fault = fault;
    await a.restart({ dgraph: { url: proxy.url, timeout: 300 } });
    await like(db, 'tea');
    await firstWhere(db.sync.status, ({ state, pending }) => pending === 1 && ['offline', 'error'].includes(state));
    proxy.fault = undefined;
    await a.restart({ dgraph: { url: proxy.url } });
    await expectConverged(b, [db]);
    expect([await likesOf(db, 'tea'), await problemsOf(db)]).toEqual([1, []]);
  });

  test('after a restore, running servers go back with it, and a device that is ahead has diverged', async () => {
    const { a, b, dgraph, proxy } = await startCluster();
    const [ahead, behind] = [await a.device(), await b.device()];
    await add(ahead, 'old');
    await expectConverged(b, [ahead, behind]);
    await behind.sync.pause();
    const restore = await backUpDgraph(dgraph);
    await add(ahead, 'lost').then(() => ahead.sync.settled());
    await ahead.sync.pause();
    await like(ahead, 'old');
    // The push finds the first server with its cache of the lost history, since that has not seen the restore.
    proxy.fault = ({ body, deliver }) => (body.includes('heads(') ? cut() : deliver());
    await restore();
    for (const name of ['x', 'y', 'z']) await add(await b.space(), name);
    await ahead.sync.resume();
    await reaches(ahead, 'diverged');
    expect(await likesOf(await b.space(), 'old')).toBe(0);
    expect(await likesOf(await a.space(), 'lost')).toBeUndefined();
    await ahead.sync.reload({ keep: true });
    await expectConverged(a, [ahead, behind]);
    expect(await behind.query(g.Note.count())).toBe(5);
  });
});

describe('versions', () => {
  const g2 = schema({
    Memo: { ...noteFields, body: int(), tags: many('Tag'), parent: one('Memo').onDelete('cascade') },
    Tag: { name: string().key() },
  });
  const toVersion2 = async (m) => {
    await m.rename('Note', 'Memo');
    await m.each('Memo', ['body', 'likes'], ({ body, likes }) => ({ body: body?.length, likes: likes + 100 }));
  };

  test('servers that race to migrate run the steps once, and an older one stops writing', async () => {
    const { a, another, dgraph } = await startCluster();
    const db = await a.device();
    await add(db, 'tea', { body: 'green', tags: [{ name: 'hot' }] }).then(() => db.sync.settled());
    await add(await a.space('other'), 'coffee');
    const step = vi.fn(toVersion2);
    const next = { schema: g2, version: 2, migrations: { 2: step } };
    const servers = [await another(next), await another(next), await another(next)];
    const memos = g2.Memo.query({ select: { body: true, likes: true, tags: { select: { name: true } } } });
    const wanted = [{ body: 5, likes: 100, tags: [{ name: 'hot' }] }];
    const answers = await Promise.all(servers.map(async (server) => (await server.space()).query(memos)));
    expect(answers).toEqual([wanted, wanted, wanted]);
    expect(step).toHaveBeenCalledOnce();

    await expect(like(await a.space(), 'tea')).rejects.toMatchObject({ code: 'outdated' });
    await like(db, 'tea');
    await reaches(db, 'outdated');
    await like(await a.space('other'), 'coffee');
    const mirror = await connect(dgraph);
    expect(await mirror.query(memos)).toEqual(wanted);
    expect(await mirror.query(g.Note.query({ select: { name: true } }))).toEqual([{ name: 'coffee' }]);
  });

  test('a migration that fails leaves the space to the older servers', async () => {
    const { a, another } = await startCluster();
    await add(await a.space(), 'tea');
    const next = await another({ schema: g2, version: 2, migrations: { 2: cut } });
    await expect(next.space()).rejects.toMatchObject({ code: 'migration-failed' });
    await like(await a.space(), 'tea');
    await next.restart({ migrations: { 2: toVersion2 } });
    expect(await (await next.space()).query(g2.Memo.query({ select: { likes: true } }))).toEqual([{ likes: 101 }]);
  });

  test('a field that changes its type is declared anew in the mirror', async () => {
    const [before, after] = [string(), int()].map((size) => schema({ Note: { name: string().key(), size } }));
    const { a, dgraph } = await startCluster({ schema: before });
    await (await a.space()).mutate(before.Note.insert({ name: 'tea', size: 'large' }));
    const migrations = { 2: (m) => m.each('Note', ['size'], ({ size }) => ({ size: size.length })) };
    await a.restart({ schema: after, version: 2, migrations });
    await a.space();
    expect(await (await connect(dgraph)).query(after.Note.count({ where: { size: { gt: 4 } } }))).toBe(1);
  });

  test('a server that lacks a value of a space keeps it, and one that lacks an edge stops', async () => {
    const [fewer, sized, linked] = [{}, { size: int() }, { size: int(), next: one('Note') }].map((added) =>
      schema({ Note: { ...noteFields, ...added } }),
    );
    const { a, b, dgraph } = await startCluster({ schema: fewer });
    await b.restart({ schema: sized });
    await (await b.space()).mutate(sized.Note.insert(['tea', 'gone'].map((name) => ({ name, size: 3 }))));
    await like(await a.space(), 'tea');
    await (await a.space()).mutate(fewer.Note.remove({ name: 'gone' }));
    const query = sized.Note.query({ select: { likes: true, size: true } });
    const mirror = await connect(dgraph);
    for (const reader of [await b.space(), mirror]) expect(await reader.query(query)).toEqual([{ likes: 1, size: 3 }]);
    expect((await mirror.query('{ q(func: has(Note.size)) { uid } }')).q).toHaveLength(1);

    await b.restart({ schema: linked });
    await like(await b.space(), 'tea');
    const refused = like(await a.space(), 'tea');
    await expect(refused).rejects.toMatchObject({ code: 'outdated', message: expect.stringContaining('Note.next') });
  });
});

describe('the mirror', () => {
  test("answers the app's queries across spaces, and takes no typed write", async () => {
    const { a, b, dgraph } = await startCluster();
    const tags = ['Part 10', 'part 2', 'Zoë'].map((name) => ({ name }));
    for (const space of [await a.space('x'), await b.space('y')])
      await add(space, 'tea', { tags, parent: { name: 'drinks' } });
    await (await b.space('x')).mutate([g.Note.remove({ name: 'drinks' }), g.Tag.remove({ name: 'Zoë' })]);
    const mirror = await connect({ ...dgraph, schema: g });
    const sorted = { order: [['name', 'asc']], where: { name: { lt: 'q' } }, select: { name: true } };
    const notes = await mirror.query(g.Note.query({ where: { parent: { name: 'drinks' } }, select: { tags: sorted } }));
    expect(notes).toEqual([{ tags: [{ name: 'part 2' }, { name: 'Part 10' }] }]);
    const { Tag } = schema({ Tag: { space: string('hash').predicate('sync.space') } });
    expect(await mirror.query(Tag.aggregate({ by: 'space', select: { tags: 'count' } }))).toEqual([
      { space: 'x', tags: 2 },
      { space: 'y', tags: 3 },
    ]);
    for (const write of [g.Note.remove({}), g.Note.insert({ name: 'x' })])
      await expect(mirror.mutate(write)).rejects.toMatchObject({ code: 'unsupported' });
  });

  test("hides a removed node that Dgraph's index of types has kept through a crash", async () => {
    const { a, dgraph } = await startCluster();
    await add(await a.space(), 'tea');
    const mirror = await connect(dgraph);
    await mirror.mutate({ set: { 'dgraph.type': 'Note' } });
    expect(await mirror.query(g.Note.query({ select: { name: true } }))).toEqual([{ name: 'tea' }]);
    expect(await mirror.query(g.Note.count({ where: { or: [{ name: 'x' }, { parent: null }] } }))).toBe(1);
  });

  test('leaves out a value that Dgraph refuses, and says so', async () => {
    const onWarning = vi.fn();
    const { a, b, proxy, dgraph } = await startCluster({ onWarning });
    await add(await a.space(), 'tea', { body: 'fine' });
    proxy.fault = ({ body, deliver }) =>
      body.includes('<Note.body> "odd"') ? '{"errors":[{"message":"Odd."}]}' : deliver();
    await (await a.space()).mutate(g.Note.update({ name: 'tea' }, { body: 'odd', likes: 3 }));
    const query = g.Note.query({ select: { body: true, likes: true } });
    expect(await (await b.space()).query(query)).toEqual([{ body: 'odd', likes: 3 }]);
    expect(await (await connect(dgraph)).query(query)).toEqual([{ body: null, likes: 3 }]);
    expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/Note\.body of "tea".*Odd/)]]);
  });
});

const command = join(process.env.POCKETGRAPH_DIST, 'esm/server/command/main.js');

test.skipIf(!existsSync(command))('pocketgraph move keeps cursors, pending writes and receipts', async () => {
  const small = schema({ Note: { name: string().key(), likes: int().default(0) } });
  const module = join(process.env.POCKETGRAPH_DIST, 'moved-app.js');
  const source = 'export const g = schema({ Note: { name: string().key(), likes: int().default(0) } });';
  writeFileSync(module, `import { int, schema, string } from './esm/inline.js';\n${source}`);
  const dgraph = { url: await emptyDgraph() };
  const onError = vi.fn();
  const server = await startServer({ schema: small, dgraph: undefined, onError });
  const move = () =>
    promisify(execFile)('node', [command, 'move', module, '--path', server.path, '--dgraph', dgraph.url]);
  const [db, stale] = [await server.device(), await server.device()];
  await Promise.all([add(db, 'tea'), add(db, 'gone')]);
  await add(await server.space('Käse'), 'brie');
  await expectConverged(server, [db, stale]);
  await stale.sync.pause();
  expect((await move()).stdout).toMatch(/Käse: sent 1 records.*all 2 spaces/s);

  // The old server goes on for a while, and the device never hears that its write is applied.
  await db.mutate(small.Note.remove({ name: 'gone' })).then(() => db.sync.settled());
  db.network.fault = ({ request, send }) => (request.push ? send().then(cut) : cut());
  await like(db, 'tea');
  await vi.waitUntil(async () => likesOf(await server.space(), 'tea'), { timeout: 30_000 });
  await Promise.all([db.sync.pause(), like(stale, 'tea')]);
  await server.restart({ dgraph });
  await expect(server.space()).rejects.toThrow(/pocketgraph move/);
  expect((await move()).stdout).toMatch(/team: sent 2 records/);

  stale.network.requests.length = 0;
  await expectConverged(server, [db, stale]);
  expect([await likesOf(db, 'tea'), await likesOf(await server.space('Käse'), 'brie')]).toEqual([2, 0]);
  expect(stale.network.requests.filter(({ pull, cursor }) => pull?.afresh || !cursor)).toEqual([]);
  expect((await move()).stdout).toMatch(/team: sent 0 records/);
});
