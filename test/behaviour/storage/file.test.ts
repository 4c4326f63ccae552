import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open, rescue } from 'pocketgraph';
import { expect, onTestFinished, test, vi } from 'vitest';
import { built, notesModule, startScript, withDriver } from '../../support/server-process.js';
import { notes, wireServer } from '../../support/sync-wire.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const { Note } = notes;
const newPath = () => join(temporaryFolder(), 'notes.db');
const countView = Note.update({ id: 'a' }, { views: { increment: 1 } });
const views = Note.query({ select: { views: true } });

async function openAt(path, options = {}) {
  const db = await open({ path, schema: notes, ...options });
  onTestFinished(() => db.close());
  return db;
}

test('keeps nodes and files in one file, whose folder it makes', async () => {
  const folder = join(temporaryFolder(), 'new');
  const path = join(folder, 'notes.db');
  const first = await openAt(path);
  await first.mutate(Note.insert({ body: 'Tea', file: new Blob(['x'.repeat(200_000)]) }));
  await first.close();
  expect(readdirSync(folder)).toEqual(['notes.db']);

  const second = await openAt(path);
  expect([first.created, second.created, second.storage]).toEqual([true, false, 'file']);
  const [{ body, file }] = await second.query(Note.query({ select: { body: true, file: true } }));
  expect([body, (await (await second.blob(file)).text()).length]).toEqual(['Tea', 200_000]);
  expect((await second.check()).problems).toEqual([]);
});

test('two handles in one thread and one in another process share a file, and live queries follow them all', async () => {
  const path = newPath();
  const handles = await Promise.all([openAt(path), openAt(path)]);
  await handles[0].mutate(Note.insert({ id: 'a', views: 0 }));
  let latest;
  handles[1].live(views, ([note]) => (latest = note?.views));
  const reaches = (count) => vi.waitFor(() => expect(latest).toBe(count), { timeout: 60_000 });
  const other = startScript(`${notesModule()}
    const db = await pocketgraph.open({ path: ${JSON.stringify(path)}, schema: notes });
    console.log('open');
    for (let i = 0; i < 100; i++) await db.mutate(notes.Note.update({ id: 'a' }, { views: { increment: 1 } }));`);
  await other.nextLine();
  const countViews = async (db) => {
    for (let i = 0; i < 30; i++) await db.mutate(countView);
  };
  await Promise.all(handles.map(countViews));
  // It ends without closing its handle.
  expect((await other.ended).status).toBe(0);
  await reaches(160);

  await startScript(`${notesModule()}
    const db = await pocketgraph.open({ path: ${JSON.stringify(path)}, schema: notes });
    await db.mutate(notes.Note.update({ id: 'a' }, { views: -1 }));
    process.kill(process.pid, 'SIGKILL');`).ended;
  await reaches(-1);
  expect((await handles[0].check()).problems).toEqual([]);
});

test("keeps a device's pending writes and its cursor", async () => {
  const server = await wireServer();
  const path = newPath();
  const offline = {
    url: 'http://localhost/sync',
    space: 'team',
    token: 'ada',
    fetch: () => Promise.reject(new TypeError()),
  };
  const online = { ...offline, fetch: (url, init) => server.fetch(new Request(url, init)) };
  for (const sync of [offline, online, offline, online]) {
    const db = await openAt(path, { sync });
    await db.mutate(Note.insert({}));
    if (sync === online) await db.sync.settled();
    await db.close();
  }
  expect((await server.pull()).nodes).toHaveLength(4);
});

test('is not made by a reader or a rescue, and can be rescued', async () => {
  const path = newPath();
  await expect(open({ path, readOnly: true })).rejects.toMatchObject({ code: 'not-found' });
  await expect(rescue({ path })).rejects.toMatchObject({ code: 'not-found' });
  expect(existsSync(path)).toBe(false);

  await (await openAt(path)).mutate(Note.insert({ views: 7 }));
  const copy = await openAt(newPath());
  await copy.import((await rescue({ path })).backup);
  expect(await copy.query(views)).toMatchObject([{ views: 7 }]);
});

test('leaves a file of another kind untouched', async () => {
  const path = newPath();
  writeFileSync(path, 'Dear diary, '.repeat(100));
  await expect(open({ path })).rejects.toMatchObject({
    code: 'storage-unavailable',
    message: expect.stringContaining('not a pocketgraph database'),
  });
  expect(readFileSync(path, 'utf8')).toBe('Dear diary, '.repeat(100));
  await expect(open({ path: temporaryFolder() })).rejects.toMatchObject({ code: 'storage-unavailable' });
});

test.each([{ path: 1 }, { path: '' }, { path: 'a', name: 'a' }, { path: 'a', storage: 'memory' }])(
  'refuses %o',
  async (options) => {
    await expect(open(options)).rejects.toMatchObject({
      code: 'invalid-argument',
      message: expect.stringContaining('path'),
    });
  },
);

test.each([undefined, '13.0.0'])(
  'with version %s of the driver, opening fails and names the package',
  async (version) => {
    const folder = temporaryFolder();
    const script = `${notesModule()}
    import { createSyncServer } from ${built('server')};
    const path = ${JSON.stringify(join(folder, 'data'))};
    for (const start of [() => pocketgraph.open({ path }), () => createSyncServer({ path, schema: notes, authorize() {} })]) {
      await start().catch(({ code, message }) => console.log(code, message));
    }`;
    const { nextLine } = startScript(script, withDriver(version));
    for (const line of [await nextLine(), await nextLine()])
      expect(line).toMatch(/^storage-unavailable .*npm install better-sqlite3@12/);
    expect(readdirSync(folder)).toEqual([]);
  },
);
