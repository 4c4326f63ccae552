import { GraphError, int, one, open as openDatabase, schema, string } from 'pocketgraph';
import { describe, expect, test, vi } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';

const v1 = schema({ Note: { name: string(), next: one('Note') } });
const v2 = schema({ Note: { title: string('exact').required(), next: one('Note') } });
const rename = (m) => m.rename('Note.name', 'Note.title');
const SECOND = { schema: v2, version: 2, migrations: { 2: rename } };

const titles = async (db) => (await db.query(v2.Note.query())).map(({ title }) => title);
const backupOf = (db) => new Response(db.export({ format: 'backup' })).arrayBuffer();

async function firstVersion() {
  const open = storedDatabase();
  const { db } = await open({ schema: v1 });
  await db.mutate(v1.Note.insert({ name: 'Tea', next: { name: 'Milk' } }));
  return { open, db };
}

test('a new database starts at the version, and runs no step', async () => {
  const open = storedDatabase();
  const step = vi.fn();
  await open({ ...SECOND, migrations: { 2: step } });
  await open({ ...SECOND, migrations: { 2: step } });
  expect(step).not.toHaveBeenCalled();
  await expect(open({ schema: v1 })).rejects.toMatchObject({ code: 'outdated' });
});

test('two tabs that open together run a step once', async () => {
  const { open } = await firstVersion();
  const step = vi.fn(rename);
  const tabs = await Promise.all([1, 2].map(() => open({ ...SECOND, migrations: { 2: step } })));
  for (const { db } of tabs) expect(await titles(db)).toEqual(['Tea', 'Milk']);
  expect(step).toHaveBeenCalledOnce();
});

test('a step that throws leaves the old version whole, and writable', async () => {
  const { open, db } = await firstVersion();
  const cause = new Error('boom');
  const migrations = { 2: rename, 3: () => Promise.reject(cause) };
  const error = await open({ schema: v2, version: 3, migrations }).catch((error) => error);
  expect(error).toBeInstanceOf(GraphError);
  expect(error).toMatchObject({ code: 'migration-failed', message: expect.stringMatching(/version 3.*boom/), cause });
  await db.mutate(v1.Note.insert({ name: 'Jam' }));
  expect(await titles((await open(SECOND)).db)).toEqual(['Tea', 'Milk', 'Jam']);
});

test('a handle on the old version is told, and can read and back up but not write', async () => {
  const { open, db } = await firstVersion();
  const [events, errors] = [[], []];
  db.events(({ kind }) => events.push(kind));
  await new Promise((resolve) => db.live(v1.Note.query(), resolve, { onError: ({ code }) => errors.push(code) }));
  let waiting: Promise<unknown>;
  const step = (m) => {
    waiting = db.mutate(v1.Note.insert({ name: 'Late' })).catch(({ code }) => code);
    return rename(m);
  };
  const { db: upgraded } = await open({ ...SECOND, migrations: { 2: step } });
  expect(await waiting).toBe('outdated');
  expect([events, errors]).toEqual([['outdated'], ['outdated']]);
  const writes = [
    () => db.mutate({ set: { n: 1 } }),
    () => db.transaction((tx) => tx.mutate({ set: { n: 1 } })),
    () => db.alter('n: int .'),
    () => db.drop({ all: true }),
    () => db.import('_:a <n> "1" .'),
  ];
  for (const write of writes) await expect(write()).rejects.toMatchObject({ code: 'outdated' });
  expect(await backupOf(db)).toEqual(await backupOf(upgraded));
  expect(await titles(upgraded)).toEqual(['Tea', 'Milk']);
});

test('a handle with neither a schema nor a version opens any version, and is outdated by the next', async () => {
  const { open } = await firstVersion();
  await open(SECOND);
  const { db } = await open();
  await db.mutate({ set: { n: 1 } });
  await open({ ...SECOND, version: 3 });
  await expect(db.mutate({ set: { n: 2 } })).rejects.toMatchObject({ code: 'outdated' });
});

test('a read-only handle cannot migrate', async () => {
  const { open } = await firstVersion();
  await expect(open({ ...SECOND, readOnly: true })).rejects.toMatchObject({ code: 'read-only' });
});

test('schema text can be migrated with DQL', async () => {
  const open = storedDatabase();
  await (await open({ schema: 'name: string .' })).db.mutate({ set: { name: 'Ada' } });
  const step = async (m) => {
    await m.rename('name', 'title');
    await m.mutate('upsert { query { v as var(func: has(title)) } mutation { set { uid(v) <n> "1" . } } }');
  };
  const { db } = await open({ schema: 'title: string @index(exact) .\nn: int .', version: 2, migrations: { 2: step } });
  expect(await db.query('{ q(func: eq(title, "Ada")) { n } }')).toEqual({ q: [{ n: 1 }] });
});

test.each([
  [{ version: 0 }, /version must be/],
  [{ version: 1.5 }, /version must be/],
  [{ version: '2' }, /version must be/],
  [{ migrations: { 2: rename } }, /version is absent/],
  [{ version: 2, migrations: { 3: rename } }, /step for version 3/],
  [{ version: 2, migrations: { 1: rename } }, /step for version 1/],
  [{ version: 2, migrations: { 2: 'rename' } }, /migrations\[2\]/],
])('refuses the options %j', async (options, message) => {
  const opening = openDatabase({ name: 'notes', storage: 'memory', ...options });
  await expect(opening).rejects.toMatchObject({ code: 'invalid-argument', message: expect.stringMatching(message) });
});

describe('a backup', () => {
  test.each([
    ['into a new database', undefined, {}, ['Tea', 'Milk']],
    ['beside other data', 'Jam', {}, ['Jam', 'Tea', 'Milk']],
    ['in place of other data', 'Jam', { replace: true }, ['Tea', 'Milk']],
  ])('of an earlier version is migrated when restored %s', async (_, title, options, expected) => {
    const backup = await backupOf((await firstVersion()).db);
    const open = storedDatabase();
    const shout = (m) => m.each('Note', ['title'], ({ title }) => ({ title: `${title}!` }));
    const third = { schema: v2, version: 3, migrations: { 2: rename, 3: shout } };
    const { db } = await open(third);
    if (title) await db.mutate(v2.Note.insert({ title }));
    await db.import(backup, options);
    expect(await titles(db)).toEqual(expected.map((text) => (text === 'Jam' ? text : `${text}!`)));
    expect(await db.query(v2.Note.count({ where: { next: { title: 'Milk!' } } }))).toBe(1);
    expect(await titles((await open(third)).db)).toEqual(await titles(db));
  });

  test('whose migration fails changes nothing', async () => {
    const backup = await backupOf((await firstVersion()).db);
    const { db } = await storedDatabase()({ schema: v2, version: 2 });
    await db.mutate(v2.Note.insert({ title: 'Jam' }));
    await expect(db.import(backup, { replace: true })).rejects.toThrow(/Note.title is required/);
    expect(await titles(db)).toEqual(['Jam']);
  });

  test('of a later version is refused, except by a new database with no version of its own', async () => {
    const backup = await backupOf((await (await firstVersion()).open(SECOND)).db);
    const { db } = await firstVersion();
    await expect(db.import(backup, { replace: true })).rejects.toMatchObject({ code: 'outdated' });
    const open = storedDatabase();
    const { db: tool } = await open();
    await tool.import(backup);
    await tool.mutate({ set: { n: 1 } });
    const g = schema({ Note: { title: string('exact').required(), n: int() } });
    expect(
      await titles((await open({ schema: g, version: 2, migrations: { 2: () => expect.unreachable() } })).db),
    ).toEqual(['Tea', 'Milk']);
  });
});
