import { blob, schema, string } from 'pocketgraph';
import { expect, test } from 'vitest';
import { openAt } from './open-anywhere.js';
import { openTyped, refusal } from './support.js';

const g = schema({ Note: { title: string(), file: blob(), photos: blob().list() } });
const file = new File(['tea'], 'tea.txt', { type: 'text/plain' });

test('a row that was read can be written back, and its references moved, filtered and removed', async () => {
  const { db, read, write } = await openTyped(g);
  const [uid, bare] = await write(g.Note.insert([{ file, photos: [file, new Blob(['jam'])] }, {}]));
  const row = await read(g.Note.get(uid));
  await write(g.Note.update(uid, { ...row, title: 'Tea' }));
  expect(await read(g.Note.query({ where: { file: { has: true } }, select: { uid: true } }))).toEqual([{ uid }]);
  await write([
    g.Note.update(uid, { file: null, photos: { remove: [row.file] } }),
    g.Note.update(bare, { file: { ...row.file, name: 'new.txt' } }),
  ]);
  const [{ photos }, moved] = await read(g.Note.query());
  expect(photos).toMatchObject([{ name: '', type: '', size: 3 }]);
  const got = await db.blob(moved.file);
  expect([got instanceof File, got.name, got.type, await got.text()]).toEqual([true, 'new.txt', 'text/plain', 'tea']);
});

test('a validator sees new files, and not the references to stored ones', async () => {
  const validate = (value) =>
    value instanceof Blob && value.size < 4 ? { value } : { issues: [{ message: 'too large' }] };
  const small = schema({ Note: { file: blob().check({ '~standard': { version: 1, vendor: 'test', validate } }) } });
  const { read, write } = await openTyped(small);
  const uid = await write(small.Note.insert({ file }));
  expect(await write(small.Note.update(uid, await read(small.Note.get(uid))))).toBe(1);
  expect(refusal(() => small.Note.insert({ file: new Blob(['coffee']) }))).toContain('too large');
});

test('mistakes are refused by name', async () => {
  const { db } = await openTyped(g);
  expect(refusal(() => g.Note.insert({ file: Uint8Array.of(1) }))).toMatch(
    /^invalid-value: Note.insert.file: expected a Blob/,
  );
  expect(refusal(() => g.Note.query({ order: [['file', 'asc']] }))).toContain('has no order');
  for (const field of [blob().unique(), blob().lang(), blob().default(file)]) {
    expect(refusal(() => schema({ Note: { field } }))).toMatch(/^invalid-schema: Note.field: blob\(\) takes no/);
  }
  await expect(db.blob(null)).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('a scope gives the references in its reach, and no bytes', async () => {
  const { db, write } = await openTyped(g);
  const uid = await write(g.Note.insert({ file }));
  const scoped = db.scoped(uid);
  expect((await scoped.query(g.Note.get(uid))).file.name).toBe('tea.txt');
  expect(Reflect.ownKeys(scoped)).toEqual(['identity', 'query', 'live']);
});

test('a Dgraph server refuses blobs before anything is changed', async () => {
  const db = await openAt('remote');
  const ref = { hash: '0'.repeat(64), size: 0, type: '', name: '' };
  const calls = [
    db.mutate([g.Note.insert({ title: 'Tea' }), g.Note.insert({ file })]),
    db.blob(ref),
    db.alter('f: string @index(blob) .'),
  ];
  expect((await Promise.allSettled(calls)).map(({ reason }) => reason?.code)).toEqual(Array(3).fill('unsupported'));
  expect(await db.query('{ q(func: has(Note.title)) { uid } }')).toEqual({ q: [] });
});
