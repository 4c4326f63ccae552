import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { many, open, schema, string } from 'pocketgraph';

const opened = (g) => open({ name: 'notes', storage: 'memory', schema: g });

test('a table fills the fields of its type, and its missing targets get theirs', async () => {
  const g = schema({ Note: { title: string(), tags: many('Tag') }, Tag: { name: string().unique() } });
  const db = await opened(g);
  await db.import('Title,tags\nA,fresh', { type: 'Note', edges: { tags: 'Tag.name' } });
  const select = { title: true, tags: { select: { name: true } } };
  expect(await db.query(g.Note.query({ select }))).toEqual([{ title: 'A', tags: [{ name: 'fresh' }] }]);
  expect(await db.query(g.Tag.count({}))).toBe(1);
});

test.each([false, true])('an older backup keeps the schema of the handle, with replace: %s', async (replace) => {
  const older = schema({ Note: { title: string('exact'), slug: string() } });
  const newer = schema({ Note: { title: string('exact', 'fulltext'), slug: string().unique() } });
  const source = await opened(older);
  const backupWith = async (title) => {
    await source.mutate(older.Note.insert({ title, slug: 'a' }));
    return buffer(source.export({ format: 'backup' }));
  };
  const [fitting, clashing] = [await backupWith('Green tea'), await backupWith('Milk')];

  const db = await opened(newer);
  await expect(db.import(clashing, { replace })).rejects.toMatchObject({ code: 'not-unique' });
  await db.import(fitting, { replace });
  expect(await db.query(newer.Note.count({ where: { title: { anyoftext: 'tea' } } }))).toBe(1);
  await expect(db.mutate(newer.Note.insert({ slug: 'a' }))).rejects.toMatchObject({ code: 'not-unique' });
});
