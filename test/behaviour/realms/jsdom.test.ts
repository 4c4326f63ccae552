// @vitest-environment jsdom
// An app's own tests, where jsdom, Node and fake-indexeddb each bring their own built-in classes.

import 'fake-indexeddb/auto';
import { gzipSync } from 'node:zlib';
import { binary, blob, datetime, deleteDatabase, open, schema, string, vector } from 'pocketgraph';
import { afterEach, expect, test, vi } from 'vitest';

const g = schema({ Note: { body: string('fulltext'), at: datetime(), file: binary(), emb: vector(2) } });
const NOTE = { body: 'Graphs all the way', at: new Date(1e12), file: Uint8Array.of(1, 2, 3), emb: [1, 2] };
const NAMES = '{ q(func: has(name)) { name } }';

let db;
afterEach(async () => {
  await db.close();
  await deleteDatabase('notes');
});

test.each([
  ['the log', async () => {}],
  ['blocks', () => db.compact()],
])('what was stored in %s is read after reopening', async (_, settle) => {
  db = await open({ name: 'notes', schema: g });
  await db.mutate(g.Note.insert(NOTE));
  await settle();
  await db.close();
  db = await open({ name: 'notes', schema: g });
  const [note] = await db.query(
    g.Note.query({ search: { bm25: 'graph', in: 'body' }, select: { at: true, file: true } }),
  );
  expect([note.at, [...note.file]]).toEqual([NOTE.at, [1, 2, 3]]);
  expect((await db.check()).problems).toEqual([]);
});

test.each([
  ['a Blob', () => new Blob(['name\nŁódź\n'])],
  ['a File', () => new File(['name\nŁódź\n'], 'towns.csv')],
  ['a gzipped File', () => new File([gzipSync('name\nŁódź\n')], 'towns.csv.gz')],
  ['a Response', () => new Response('name\nŁódź\n')],
  ['encoded text', () => new TextEncoder().encode('name\nŁódź\n')],
])('%s is imported', async (_, source) => {
  db = await open({ name: 'notes' });
  await db.import(source(), { format: 'csv' });
  expect(await db.query(NAMES)).toEqual({ q: [{ name: 'Łódź' }] });
});

test.each([
  ['jsdom', (text) => new File([text], 'a.txt')],
  ['Node', (text) => new Response(text).blob()],
])('a file from %s is stored, backed up and read', async (_, make) => {
  const files = schema({ Note: { file: blob() } });
  const text = 'tea'.repeat(30_000);
  db = await open({ name: 'notes', schema: files });
  await db.mutate(files.Note.insert({ file: await make(text) }));
  await db.import(await new Response(db.export({ format: 'backup' })).arrayBuffer(), { replace: true });
  const reader = new FileReader();
  reader.readAsText(await db.blob((await db.query(files.Note.first())).file));
  await vi.waitFor(() => expect(reader.result).toBe(text));
});

test('a backup of several slices is restored from a Blob', async () => {
  db = await open({ name: 'notes' });
  const name = Array.from({ length: 100_000 }, (_, i) => Math.sin(i).toString(36)).join();
  await db.mutate({ set: { name } });
  const backup = await new Response(db.export({ format: 'backup' })).arrayBuffer();
  await db.drop({ all: true });
  await db.import(new Blob([new Uint8Array(backup)]));
  expect((await db.query(NAMES)).q[0].name === name).toBe(true);
});

test("a live query hears another handle's commit, and a signal aborts", async () => {
  db = await open({ name: 'notes' });
  const other = await open({ name: 'notes' });
  let latest;
  db.live(NAMES, (data) => (latest = data));
  await other.mutate({ set: { name: 'Ada' } });
  await vi.waitFor(() => expect(latest).toEqual({ q: [{ name: 'Ada' }] }));
  await other.close();
  await expect(db.query(NAMES, {}, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'aborted' });
});
