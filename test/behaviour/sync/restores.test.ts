import { int, many, one, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { contentsOf, expectConverged, problemsOf, startServer, statusOf } from '../../support/sync.js';

const g = schema({
  Folder: { name: string().key() },
  Note: {
    name: string().key(),
    body: string(),
    likes: int(),
    tags: string().list(),
    folder: one('Folder').required(),
    links: many('Note'),
    draft: string().local(),
  },
});

const find = (name) => ({ $find: { name } });
const notes = (prefix, count, folder = 'home') =>
  Array.from({ length: count }, (_, i) => ({ name: `${prefix}${i}`, body: 'first', likes: 0, folder: find(folder) }));
const get = (db, name, select) => db.query(g.Note.get({ name }, { select }));

/** The server is backed up at 100 notes, A syncs to 150, and after the restore B writes up to 200. */
async function setUp() {
  const server = await startServer({ schema: g });
  const a = await server.device({ name: `restored ${server.url}` });
  await a.mutate([g.Folder.insert({ name: 'home' }), g.Note.insert(notes('old', 100))]);
  await a.sync.settled();
  const restore = await server.backUp();
  await a.mutate([g.Folder.insert({ name: 'work' }), g.Note.insert(notes('a', 50, 'work'))]);
  await a.mutate(g.Note.update({ name: 'old0' }, { body: 'second', tags: ['tea'], draft: 'mine' }));
  await a.mutate(g.Note.update({ name: 'a0' }, { links: [find('a1'), find('old0')], draft: 'mine too' }));
  await a.sync.settled();
  await a.sync.pause();
  await restore();
  const b = await server.device();
  await b.sync.settled();
  await b.mutate(g.Note.insert(notes('b', 100)));
  await b.sync.settled();
  await a.mutate(['a0', 'old1'].map((name) => g.Note.update({ name }, { likes: { increment: 1 } })));
  await a.sync.resume();
  return { server, a, b };
}

test('a device that has seen more than a restored server stops, and deletes nothing', async () => {
  const { server, a } = await setUp();
  const before = await contentsOf(a, g);
  await expect(a.sync.settled()).rejects.toMatchObject({ code: 'diverged' });
  expect(await statusOf(a)).toMatchObject({ state: 'diverged', pending: 1 });
  expect(await contentsOf(a, g)).toEqual(before);
  expect(await get(await server.space(), 'old1', { likes: true })).toEqual({ likes: 0 });
});

test('a reload that keeps queues the lost nodes before the pending writes, and reports replaced values', async () => {
  const { server, a, b } = await setUp();
  const before = await get(a, 'a0', { uid: true, draft: true });
  await a.sync.reload({ keep: true });
  await expectConverged(server, [a, b]);
  expect(await b.query(g.Note.count())).toBe(250);
  const lost = await get(b, 'a0', { likes: true, links: { order: [['name', 'asc']], select: { name: true } } });
  expect(lost).toEqual({ likes: 1, links: [{ name: 'a1' }, { name: 'old0' }] });
  expect(await get(a, 'a0', { uid: true, draft: true })).toEqual(before);
  expect(await get(a, 'old0', { body: true, draft: true })).toEqual({ body: 'first', draft: 'mine' });
  const node = { type: 'Note', key: 'old0' };
  const changes = [
    { op: 'set', ...node, field: 'body', value: 'second' },
    { op: 'add', ...node, field: 'tags', value: 'tea' },
  ];
  expect(await problemsOf(a)).toMatchObject([{ code: 'replaced', changes }]);
});

test('a reload that does not keep drops the lost nodes, and has the pending writes judged', async () => {
  const { server, a, b } = await setUp();
  await a.sync.reload({ keep: false });
  await expectConverged(server, [a, b]);
  expect(await a.query(g.Note.count())).toBe(200);
  expect(await problemsOf(a)).toMatchObject([{ code: 'not-found', changes: [{ key: 'a0' }, { key: 'old1' }] }]);
});

test('a reload that is cut off goes on after reopening, and changes nothing until then', async () => {
  const { server, a, b } = await setUp();
  const before = await contentsOf(a, g);
  const cutOff = new Promise<void>((resolve) => {
    a.network.fault = ({ request, send }) => {
      if (!request.pull?.page) return send({ ...request, pull: request.pull && { ...request.pull, maxBytes: 5000 } });
      resolve();
      throw new TypeError('fetch failed');
    };
  });
  const reloading = a.sync.reload({ keep: true }).catch((error) => error);
  await cutOff;
  expect(await contentsOf(a, g)).toEqual(before);
  await a.close();
  expect(await reloading).toMatchObject({ code: 'closed' });
  const reopened = await server.device({ name: `restored ${server.url}` });
  await expectConverged(server, [reopened, b]);
  expect(reopened.network.requests[0].pull.page).toBeDefined();
  expect(await b.query(g.Note.count())).toBe(250);
});

test('the fresh download after a change of fields checks the old cursor first', async () => {
  const { server, a } = await setUp();
  const before = await contentsOf(a, g);
  await a.close();
  await server.restart({ version: 2, migrations: { 2: () => {} } });
  const upgraded = await server.device({ name: `restored ${server.url}` });
  await expect(upgraded.sync.settled()).rejects.toMatchObject({ code: 'diverged' });
  expect(await contentsOf(upgraded, g)).toEqual(before);

  await upgraded.sync.reload({ keep: true });
  await expectConverged(server, [upgraded]);
  expect(await upgraded.query(g.Note.count())).toBe(250);
  expect(await get(upgraded, 'a0', { likes: true })).toEqual({ likes: 1 });
});
