import { describe, expect, test } from 'vitest';
import { readBases } from '../../../../src/sync/bases.js';
import { MemoryStore, TINY } from '../../../support/engine.js';
import { startSpace } from '../../../support/replica.js';
import { find, g, notesOf } from './notes.js';

/** A server with the notes `a` and `b` in one folder, and a device that has them. */
async function setUp(serverOptions?) {
  const server = await startSpace(g, serverOptions);
  await server.space.mutate([
    g.Folder.insert({ name: 'home' }),
    g.Note.insert(['a', 'b'].map((name) => ({ name, body: name, likes: 0, folder: find('home') }))),
  ]);
  const device = await server.device();
  await device.pull();
  return { ...server, ...device, open: server.device };
}

const rejectAll = { onWrite: ({ reject }) => reject('No.') };
const like = (name) => g.Note.update({ name }, { likes: { increment: 1 } });

describe('rewind and replay', () => {
  test('pending writes stay over a pull, and count once when their receipt comes', async () => {
    const { space, db, pull, push, state } = await setUp();
    await db.mutate(like('a'));
    await db.mutate(like('a'));
    await space.mutate(g.Note.update({ name: 'a' }, { likes: 10, body: 'new' }));
    await pull();
    expect((await notesOf(db, { likes: true, body: true })).a).toEqual({ likes: 12, body: 'new' });
    await push(1);
    await pull();
    expect((await notesOf(db, { likes: true })).a).toEqual({ likes: 12 });
    expect((await state()).count).toBe(1);
  });

  test('only the net difference is written', async () => {
    const { space, db, core, push, pull } = await setUp();
    await db.mutate([like('a'), g.Note.insert({ name: 'c', body: 'green tea', links: [find('a')] })]);
    const changedRuns = [];
    core.journal.transitions.add(({ batch }) => changedRuns.push(...batch.map(({ run }) => run)));
    const dataRuns = () => changedRuns.splice(0).filter((run) => !run.startsWith('0:'));

    await space.mutate(g.Folder.remove({ name: 'none' }));
    await space.mutate(g.Note.update({ name: 'b' }, { slug: 'b' }));
    await pull();
    const { id } = core.journal.current.catalog.predicates.get('Note.slug');
    expect(new Set(dataRuns().map((run) => parseInt(run)))).toEqual(new Set([id]));
    await push();
    await pull();
    expect(dataRuns()).toEqual([]);
  });

  test('a pull without news commits nothing', async () => {
    const { db, core, pull } = await setUp();
    await db.mutate(like('a'));
    const { commit } = core.journal.current;
    await pull();
    expect(core.journal.current.commit).toBe(commit);
  });

  test('a rejected removal brings back the nodes that it cascaded to, under their uids', async () => {
    const { db, sync, problems } = await setUp(rejectAll);
    const select = { uid: true, body: true, folder: { select: { uid: true } } };
    const before = await notesOf(db, select);
    await db.mutate(g.Folder.remove({ name: 'home' }));
    expect(await notesOf(db, select)).toEqual({});
    await sync();
    expect(await notesOf(db, select)).toEqual(before);
    expect(await problems()).toMatchObject([{ changes: [{ op: 'remove', type: 'Folder', key: 'home' }] }]);
  });

  test('a child that arrives under a pending removal is hidden, and shows if that is discarded', async () => {
    const { space, db, core, replica, pull } = await setUp();
    await db.mutate(g.Folder.remove({ name: 'home' }));
    await space.mutate(g.Note.insert({ name: 'c', folder: find('home') }));
    await pull();
    expect(await notesOf(db, {})).toEqual({});
    expect(await replica.discard(core.task())).toBe(true);
    expect(await notesOf(db, {})).toEqual({ a: {}, b: {}, c: {} });
    expect(await replica.discard(core.task())).toBe(false);
  });

  test('a key that is removed and made again keeps its new uid and local fields', async () => {
    const { space, db, pull, sync } = await setUp();
    await db.mutate(g.Note.remove({ name: 'a' }));
    const uid = await db.mutate(g.Note.insert({ name: 'a', likes: 7, draft: 'mine' }));
    await space.mutate(like('a'));
    for (const step of [pull, sync]) {
      await step();
      const { a } = await notesOf(db, { uid: true, likes: true, body: true, draft: true });
      expect(a).toEqual({ uid, likes: 7, body: null, draft: 'mine' });
    }
  });

  test('a key that was made again stays while a pending edge leads to it', async () => {
    const { space, db, push, pull, sync } = await setUp();
    await db.mutate([g.Note.remove({ name: 'a' }), g.Note.insert({ name: 'a' })]);
    await db.mutate(g.Note.update({ name: 'b' }, { links: [find('a')] }));
    await push(1);
    for (const step of [pull, pull, sync]) {
      await space.mutate(like('b'));
      await step();
      expect(await notesOf(db, { links: { select: { name: true } } })).toEqual({
        a: { links: [] },
        b: { links: [{ name: 'a' }] },
      });
    }
  });

  test('an edge to a key that was made again arrives, wherever the pages end', async () => {
    const { space, open } = await setUp();
    const sizes = [1, 100, 200, 300, 400, 10_000];
    const devices = await Promise.all(sizes.map(() => open()));
    for (const { pull } of devices) await pull();
    await space.mutate(g.Note.remove({ name: 'a' }));
    await space.mutate([g.Note.insert({ name: 'a' }), g.Note.update({ name: 'b' }, { links: [find('a')] })]);
    await space.mutate(g.Note.update({ name: 'a' }, { body: 'x'.repeat(500) }));
    const select = { body: true, links: { select: { name: true } } };
    for (const [i, { db, pull }] of devices.entries()) {
      await pull(sizes[i]);
      expect(await notesOf(db, select)).toEqual(await notesOf(space, select));
    }
  });

  test('a hidden write keeps its uids and local fields until it is judged', async () => {
    const { space, db, pull, sync, problems } = await setUp();
    const uid = await db.mutate(g.Note.insert({ name: 'c', slug: 'tea', draft: 'mine' }));
    await space.mutate(g.Note.update({ name: 'a' }, { slug: 'tea' }));
    await pull();
    expect(Object.keys(await notesOf(db, {}))).toEqual(['a', 'b']);
    expect((await db.check()).problems).toEqual([]);
    await space.mutate(g.Note.update({ name: 'a' }, { slug: null }));
    await sync();
    expect((await notesOf(db, { uid: true, slug: true, draft: true })).c).toEqual({ uid, slug: 'tea', draft: 'mine' });
    expect(await problems()).toEqual([]);
  });

  test('a node that the server removed loses its local facts once no pending write names it', async () => {
    const { space, db, core, pull, sync, problems } = await setUp();
    await db.mutate(g.Note.update({ name: 'a' }, { draft: 'mine', body: 'edited' }));
    await space.mutate(g.Note.remove({ name: 'a' }));
    const drafts = async () => (await db.query('{ q(func: has(<Note.draft>)) { uid } }')).q;
    await pull();
    expect(await drafts()).toHaveLength(1);
    await sync();
    expect(await drafts()).toEqual([]);
    expect(await problems()).toMatchObject([{ code: 'not-found', changes: [{ op: 'set', value: 'edited' }] }]);
    expect((await core.read(core.task(), readBases)).size).toBe(0);
  });

  test('no local edge leads to a hidden node, and each comes back with it', async () => {
    const { space, db, pull, sync } = await setUp();
    await db.mutate(g.Note.insert({ name: 'c', slug: 'tea' }));
    const labels = ['kept', 'moved', 'removed'];
    const [, moved, removed] = await db.mutate(g.Pin.insert(labels.map((label) => ({ label, note: find('c') }))));
    const pinned = async () =>
      (await db.query(g.Pin.query({ select: { note: { select: { name: true } } } }))).map(({ note }) => note?.name);
    await space.mutate(g.Note.update({ name: 'a' }, { slug: 'tea' }));
    await pull();
    expect(await pinned()).toEqual([undefined, undefined, undefined]);
    await db.mutate([g.Pin.update(moved, { note: find('b') }), g.Pin.remove(removed)]);
    await space.mutate(g.Note.update({ name: 'a' }, { slug: null }));
    await sync();
    expect(await pinned()).toEqual(['c', 'b']);
    expect((await db.query('{ q(func: has(<Pin.note>)) { uid } }')).q).toHaveLength(2);
  });

  test('a local node cascades from a hidden one only once the write is rejected', async () => {
    const { space, db, pull, sync } = await setUp();
    await db.mutate([g.Note.insert({ name: 'c', slug: 'tea' }), g.Bookmark.insert({ note: find('c') })]);
    await space.mutate(g.Note.update({ name: 'a' }, { slug: 'tea' }));
    await pull();
    expect(await db.query(g.Bookmark.count())).toBe(1);
    await sync();
    expect(await db.query(g.Bookmark.count())).toBe(0);
  });

  test('no local rule blocks a pull', async () => {
    const { space, db, pull } = await setUp();
    await db.mutate([g.Bookmark.insert({ note: find('a') }), g.Pin.insert({ label: 'top', note: find('a') })]);
    await db.mutate(g.Bookmark.insert({ note: find('b') }));
    await space.mutate(g.Note.remove({ name: 'a' }));
    await pull();
    const note = { select: { name: true } };
    expect(await db.query(g.Bookmark.query({ select: { note } }))).toEqual([{ note: { name: 'b' } }]);
    expect(await db.query(g.Pin.query({ select: { label: true, note } }))).toEqual([{ label: 'top', note: null }]);
    expect((await db.check()).problems).toEqual([]);
  });

  test('two nodes can trade a unique value across pages', async () => {
    const { space, db, pull } = await setUp();
    const setSlugs = (a, b) => space.mutate([a, b].map(([name, slug]) => g.Note.update({ name }, { slug })));
    await setSlugs(['a', 'x'], ['b', 'y']);
    await pull();
    await setSlugs(['a', 'y'], ['b', 'x']);
    await pull(1);
    expect(await notesOf(db, { slug: true })).toEqual({ a: { slug: 'y' }, b: { slug: 'x' } });
  });
});

describe('replies', () => {
  test('one that another tab has overtaken is dropped', async () => {
    const { space, db, store, open, ask } = await setUp();
    await space.mutate(like('a'));
    const late = await ask();
    await space.mutate(like('a'));
    await (await open({ store })).pull();
    expect(await late.deliver()).toBe('overtaken');
    expect((await notesOf(db, { likes: true })).a).toEqual({ likes: 2 });
  });

  test('a page is stored once, however often it comes', async () => {
    const { space, ask } = await setUp();
    await space.mutate([like('a'), like('b')]);
    const { deliver } = await ask(1);
    expect([await deliver(), await deliver()]).toEqual(['more', 'overtaken']);
  });

  test('one that may hold a write whose receipt was not asked for is dropped', async () => {
    const { db, core, replica, store, open, state, ask, pull } = await setUp();
    const asked = await state();
    const other = await open({ store });
    await other.db.mutate(like('a'));
    await other.push();
    const { page } = await ask();
    expect(await replica.receive(core.task(), asked, { ...page, receipts: {} })).toBe('overtaken');
    await pull();
    expect((await notesOf(db, { likes: true })).a).toEqual({ likes: 1 });
  });

  test('a long poll from before a write of this handle still counts', async () => {
    const { db, state } = await setUp();
    const before = (await state()).pending;
    await db.mutate(like('a'));
    const [[writer, number]] = Object.entries((await state()).pending);
    expect(before[writer]).toBeLessThanOrEqual(number);
  });

  const note = (fields) => ({ type: 'Note', key: 'z', fields });
  test.each([
    ['an unknown type', { type: 'Pin', key: 'z', fields: {} }],
    ['a local field', note({ draft: ['x'] })],
    ['a wrong value', note({ likes: ['many'] })],
    ['an edge to nothing', note({ links: [{ type: 'Note', key: 'nowhere' }] })],
  ])('%s in a stored page changes nothing, and the download starts again', async (_, record) => {
    const { space, db, ask, pull, records, state } = await setUp();
    const before = await records();
    await space.mutate([like('a'), like('b')]);
    const first = await ask(1);
    await first.deliver({ ...first.page, nodes: [record] });
    await expect(pull()).rejects.toMatchObject({ code: 'remote' });
    expect([await records(), (await state()).page]).toEqual([before, undefined]);
    await pull();
    expect(await notesOf(db, { likes: true })).toEqual({ a: { likes: 1 }, b: { likes: 1 } });
  });
});

test('a database is bound to its first user and space', async () => {
  const { core, replica } = await setUp();
  const bind = (user, space) => replica.bind(core.task(), { user, space });
  await bind('ada', 'team');
  await bind('ada', 'team');
  await expect(bind('bob', 'team')).rejects.toMatchObject({ code: 'forbidden' });
  await expect(bind('ada', 'other')).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('a large download resumes in another handle, and is applied by a bulk write under the pending writes', async () => {
  const { space, device } = await startSpace(g);
  const names = Array.from({ length: 600 }, (_, i) => `n${i}`);
  await space.mutate(g.Note.insert(names.map((name) => ({ name, body: `text of ${name}`, likes: 1 }))));
  await space.mutate(names.slice(0, 50).map((name, i) => g.Note.update({ name }, { links: [find(`n${599 - i}`)] })));
  const store = new MemoryStore();
  const first = await device({ store, tuning: TINY });
  await first.db.mutate(g.Note.insert({ name: 'n7', slug: 'mine', draft: 'kept' }));
  for (let page = 0; page < 3; page++) await (await first.ask(4000)).deliver();
  await first.db.close();

  const { db, ask, pull, core } = await device({ store, tuning: TINY });
  expect((await ask(4000)).page.done).toBeGreaterThan(150);
  const gaps = [];
  core.journal.transitions.add(({ gap }) => gap && gaps.push(gap));
  await pull(4000);
  expect(gaps).toEqual(['bulk']);
  const notes = await notesOf(db, { likes: true, slug: true, draft: true, links: { select: { name: true } } });
  expect(Object.keys(notes)).toHaveLength(600);
  expect(notes.n7).toEqual({ likes: 1, slug: 'mine', draft: 'kept', links: [{ name: 'n592' }] });
  expect((await db.check()).problems).toEqual([]);
});
