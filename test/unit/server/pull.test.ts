import { expect, test } from 'vitest';
import { schema, string } from '../../../src/inline.js';
import { seeded } from '../../support/random.js';
import { recordsOf, storeWith } from '../../support/faulty-store.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import {
  ADA,
  applyRecords,
  change,
  FIELDS,
  folder,
  g,
  newNote,
  note,
  openSpace,
  randomWrite,
  tag,
} from '../../support/space.js';

const namesOf = ({ nodes }) => nodes.map(({ type, key, fields }) => `${fields ? '' : '-'}${type} ${key}`).sort();

test.each([1, 2, 3])('pages add up to the state at the cursor while writes go on (seed %i)', async (seed) => {
  const random = seeded(seed);
  const { push, pull, contents } = await openSpace();
  const writeSome = () => push(...Array.from({ length: 6 }, () => randomWrite(random)));
  let [copy, cursor] = [{}, undefined];
  for (let round = 0; round < 40; round++) {
    await writeSome();
    const afresh = random.chance(0.3) || undefined;
    if (afresh) copy = {};
    let page;
    do {
      if (page && random.chance(0.3)) await writeSome();
      page = await pull(cursor, { afresh, page: page?.next, maxBytes: 150 });
      applyRecords(copy, page.nodes);
    } while (page.next);
    ({ cursor } = page);
    expect(copy).toEqual(await contents());
  }
});

test('a page stays within its size, and counts the nodes that are to come', async () => {
  const { push, pull } = await openSpace();
  const body = (key) => change('set', note(key), 'body', '漢"\n'.repeat(30), { lang: key % 2 ? 'zh' : undefined });
  await push(...Array.from({ length: 300 }, (_, i) => [...newNote(`${i}`), body(`${i}`)]));
  let done = 0;
  for (let page = await pull(undefined, { maxBytes: 20_000 }); page.next;) {
    expect(Buffer.byteLength(JSON.stringify(page.nodes))).toSatisfy((bytes) => bytes > 18_000 && bytes <= 20_000);
    expect(page).toMatchObject({ done: (done += page.nodes.length), total: 300 });
    page = await pull(undefined, { maxBytes: 20_000, page: page.next });
  }
  expect(done).toBeGreaterThan(200);
});

test('cascades and lost edges are stamped, and a first download has no tombstones', async () => {
  const { push, pull } = await openSpace();
  await push([
    ...['a', 'b', 'c'].flatMap(newNote),
    ...[folder('f'), tag('t')].map((node) => change('create', node)),
    change('set', note('a'), 'folder', folder('f')),
    change('add', note('b'), 'tags', tag('t')),
  ]);
  const { cursor } = await pull();
  await push([change('remove', folder('f'))], [change('remove', tag('t'))]);
  expect(namesOf(await pull(cursor))).toEqual(['-Folder f', '-Note a', '-Tag t', 'Note b']);
  expect(namesOf(await pull())).toEqual(['Note b', 'Note c']);
});

test('a node that DQL takes out of its type, or puts back, changes the records that lead to it', async () => {
  const { space, push, pull } = await openSpace();
  await push([...newNote('a'), change('create', tag('t')), change('add', note('a'), 'tags', tag('t'))]);
  const [{ uid }] = await space.handle.query(g.Tag.query());
  const first = await pull();
  await space.handle.mutate({ delete: { uid, 'dgraph.type': 'Tag' } });
  const second = await pull(first.cursor);
  expect(second.nodes).toEqual([tag('t'), { ...note('a'), fields: { title: ['a'] } }]);
  await space.handle.mutate({ set: { uid, 'dgraph.type': 'Tag' } });
  expect(applyRecords({}, (await pull(second.cursor)).nodes)).toEqual(applyRecords({}, first.nodes));
});

test('a cursor or a page from a lost history is refused, even once the counter has passed it', async () => {
  const store = new MemoryStore();
  const lost = await openSpace({ store });
  await lost.push(newNote('a'));
  const [{ cursor: kept }, backup] = [await lost.pull(), await recordsOf(store)];
  await lost.push(newNote('b'));
  const [{ cursor }, { next }] = [await lost.pull(), await lost.pull(undefined, { maxBytes: 1 })];

  const { space, push, pull } = await openSpace({ store: await storeWith(backup) });
  for (const key of ['c', 'd']) {
    await expect(space.checkCursor(cursor)).rejects.toMatchObject({ code: 'diverged' });
    await push(newNote(key));
  }
  await expect(pull(cursor, { afresh: true })).rejects.toMatchObject({ code: 'diverged' });
  await expect(pull(kept, { page: next })).rejects.toMatchObject({ code: 'diverged' });
  await expect(pull('1 or so')).rejects.toMatchObject({ code: 'invalid-argument' });
  expect(namesOf(await pull(kept))).toEqual(['Note c', 'Note d']);
});

test('a device gets only the types and fields that it knows, and may know no others', async () => {
  const { space, push } = await openSpace();
  const { app } = space.database;
  const textOf = (fields) => JSON.stringify(schema(fields).$sync.schema);
  await push([...newNote('a'), change('set', note('a'), 'slug', 's'), change('create', tag('t'))]);
  const Note = { name: string().key(), slug: string() };
  const { nodes } = await space.pull('ada', app.accept(1, textOf({ Note })), undefined, { pending: {} });
  expect(nodes).toEqual([{ ...note('a'), fields: { slug: ['s'] } }]);

  const others = [{ Cat: Note }, { Note: { ...Note, age: string() } }, { Note: { ...Note, likes: string() } }];
  for (const fields of others) expect(() => app.accept(1, textOf(fields))).toThrow('need the same schema');
  expect(() => app.accept(2, textOf({ Note }))).toThrow('version 1');
  for (const text of ['', 'null', '{"types":[{"name":"Note"}]}'])
    expect(() => app.accept(1, text)).toThrow('malformed');
});

test('a migration runs once, keeps cursors and receipts, and its nodes are served', async () => {
  const store = new MemoryStore();
  const old = await openSpace({ store });
  await old.space.push(ADA, {
    writes: [{ writer: 'w', number: 1, changes: [...newNote('a'), change('create', tag('t'))] }],
  });
  const { cursor } = await old.pull();
  await old.space.close();

  const next = schema({ Label: FIELDS.Tag, Note: { name: string().key(), heading: string() } });
  let runs = 0;
  const step = async (m) => {
    runs++;
    await m.rename('Tag', 'Label');
    await m.rename('Note.title', 'Note.heading');
    await m.mutate(next.Label.insert({ name: 'new' }));
  };
  const options = { store, schema: next, version: 2, migrations: { 2: step }, onWarning() {} };
  await (await openSpace(options)).space.close();
  const page = await (await openSpace(options)).pull(cursor, { afresh: true, pending: { w: 1 } });
  expect(namesOf(page)).toEqual(['Label new', 'Label t', 'Note a']);
  expect(page).toMatchObject({ receipts: { w: { number: 1 } } });
  expect(runs).toBe(1);
  await expect(openSpace({ store })).rejects.toMatchObject({ code: 'outdated' });
});

test('a long poll ends on news, on its signal and on closing', async () => {
  const { space, pull } = await openSpace();
  const ended = [];
  const poll = async (name, signal = new AbortController().signal) => {
    const { cursor } = await pull();
    return { done: space.waitForNews(cursor, signal).then(() => ended.push(name)) };
  };
  const stop = new AbortController();
  const [news, aborted] = [await poll('news'), await poll('abort', stop.signal)];
  await space.handle.mutate({ set: { unsynced: 'This is no news' } });
  stop.abort();
  await aborted.done;
  expect(ended).toEqual(['abort']);
  await space.handle.mutate(g.Tag.insert({ name: 't' }));
  await news.done;
  const closed = await poll('close');
  await Promise.all([space.close(), closed.done]);
  expect(ended).toEqual(['abort', 'news', 'close']);
});
