// What each kind of write puts into the outbox.

import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import * as pocketgraph from '../../../src/inline.js';
import { digestOf } from '../../../src/sync/digest.js';
import { linesOf, openOutbox } from '../../support/outbox.js';
import { workspaceSchema } from '../../support/workspace.js';

const g = workspaceSchema(pocketgraph);
let device, db, folder, tag, n1, n2, n3;

beforeEach(async () => {
  ({ db } = device = await openOutbox(g));
  [folder, tag] = await db.mutate([g.Folder.insert({ name: 'a' }), g.Tag.insert({ number: 1 })]);
  [n1, n2, n3] = await db.mutate(
    g.Note.insert(['n1', 'n2', 'n3'].map((id) => ({ id, slug: id, body: 'Tea', folder }))),
  );
});

afterEach(() => db.close());

/** The records that some work adds. */
async function queuedBy(work) {
  const { position } = (await device.writes()).at(-1);
  await (typeof work === 'function' ? work() : db.mutate(work));
  return device.writes(position);
}

const linesBy = async (work) => linesOf(await queuedBy(work));

describe('a typed write', () => {
  it('tells what its author gave from the defaults, and leaves out what is local', async () => {
    const write = g.Note.insert({ id: 'n', likes: 1, folder, scroll: 3, secret: 'hunter22' });
    expect(await linesBy(write)).toEqual([
      'create Note n; set Note n likes "1"; set Note n status "open" by default; set Note n folder Folder a',
    ]);
  });

  it('queues nothing if it touches only what is local, or matches nothing, or fails', async () => {
    expect(await linesBy([g.Note.update(n1, { scroll: 1 }), g.Draft.insert({ about: n1 })])).toEqual([]);
    expect(await linesBy(g.Note.update({ slug: 'none' }, { body: 'x' }))).toEqual([]);
    expect(await linesBy(() => expect(db.mutate(g.Note.update(n1, { slug: 'n2' }))).rejects.toThrow())).toEqual([]);
  });

  it('is an update if it is an upsert that matched', async () => {
    expect(await linesBy(g.Note.upsert('slug', { slug: 'n1', weight: 2, folder }))).toEqual([
      expect.stringMatching(/^set Note n1 weight "2[^;]*; set Note n1 folder Folder a$/),
    ]);
  });

  it('keeps an increment, with its filter resolved to keys', async () => {
    const [{ changes }] = await queuedBy(g.Note.update({ slug: { in: ['n1', 'n3'] } }, { likes: { increment: 2 } }));
    const change = { op: 'increment', type: 'Note', field: 'likes', value: '2', start: '5' };
    expect(changes).toEqual([
      { ...change, key: 'n1' },
      { ...change, key: 'n3' },
    ]);
  });

  it('sets a value that is there already, in a transaction too', async () => {
    const write = g.Note.update(n1, { body: 'Tea' });
    expect(await linesBy(write)).toEqual(['set Note n1 body "Tea"']);
    expect(await linesBy(() => db.transaction((tx) => tx.mutate(write)))).toEqual(['set Note n1 body "Tea"']);
  });

  it('replaces a list by deleting only the members that it saw', async () => {
    await db.mutate(g.Note.update(n1, { words: ['x', 'y'] }));
    expect(await linesBy(g.Note.update(n1, { words: ['y', 'z'] }))).toEqual([
      'delete Note n1 words "x"; add Note n1 words "y"; add Note n1 words "z"',
    ]);
  });

  it('moves one edge of an ordered list', async () => {
    await db.mutate(g.Folder.update(folder, { pinned: [n1, n2, n3] }));
    expect(await linesBy(g.Folder.update(folder, { pinned: { move: n3, before: n1 } }))).toEqual([
      'move Folder a pinned Note n3 before Note n1',
    ]);
  });

  it('uses a key again only once its node is removed', async () => {
    const [insert, remove] = [g.Tag.insert({ number: 1, label: 'New' }), g.Tag.remove(tag)];
    for (const removal of [remove, g.Tag.remove({ label: { has: true } })])
      await expect(db.mutate([insert, removal])).rejects.toMatchObject({ code: 'not-unique' });
    expect(await linesBy([remove, insert])).toEqual(['remove Tag 1; create Tag 1; set Tag 1 label "New"']);
  });

  it('uses a key again only once a cascade has taken its node', async () => {
    const [insert, remove] = [g.Note.insert({ id: 'n1', folder: { name: 'b' } }), g.Folder.remove(folder)];
    await expect(db.mutate([insert, remove])).rejects.toMatchObject({ code: 'not-unique' });
    expect(await linesBy([remove, insert, g.Tag.remove(tag)])).toEqual([
      expect.stringMatching(/^remove Folder a; .*create Note n1;.*; remove Tag 1$/),
    ]);
  });

  it('says what it saw of text, and with ifUnchanged of every value', async () => {
    const write = g.Note.update(n1, { body: 'Milk', status: 'done', parent: n2 });
    const sawOf = ([{ changes, ifUnchanged }]) => [ifUnchanged, ...changes.map(({ saw }) => saw)];
    expect(sawOf(await queuedBy(write))).toEqual([undefined, digestOf('Tea'), undefined, undefined]);
    const seen = [true, digestOf('Milk'), digestOf('done'), digestOf({ type: 'Note', key: 'n2' })];
    expect(sawOf(await queuedBy(() => db.mutate(write, { ifUnchanged: true })))).toEqual(seen);
    expect(sawOf(await queuedBy(() => db.transaction((tx) => tx.mutate(write), { ifUnchanged: true })))).toEqual(seen);
    await expect(db.mutate(write, { ifUnchanged: 1 })).rejects.toMatchObject({ code: 'invalid-argument' });
  });
});

it('queues a removal without its cascades and lost edges', async () => {
  await db.mutate(g.Note.update({}, { tags: [tag] }));
  expect(await linesBy({ remove: tag })).toEqual(['remove Tag 1']);
  expect(await linesBy(g.Folder.remove(folder))).toEqual(['remove Folder a']);
});

describe('a DQL write', () => {
  it('is queued as the facts that it changed', async () => {
    expect(await linesBy({ set: { uid: n1, 'Note.body': 'Tea', 'Note.likes': 6, mine: 1 } })).toEqual([
      'set Note n1 likes "6"',
    ]);
  });

  it('that types a node queues all that the node has', async () => {
    const { uids } = await db.mutate({ set: { uid: '_:t', 'Tag.label': 'Old', 'Tag.number': 7 } });
    expect(await linesBy({ set: { uid: uids.t, 'dgraph.type': 'Tag' } })).toEqual([
      'create Tag 7; set Tag 7 label "Old"',
    ]);
    expect(await linesBy({ delete: { uid: uids.t } })).toEqual(['remove Tag 7']);
  });

  it('takes a child away before it removes the parent', async () => {
    const other = await db.mutate(g.Folder.insert({ name: 'b' }));
    expect(await linesBy({ remove: folder, set: { uid: n1, 'Note.folder': { uid: other } } })).toEqual([
      'set Note n1 folder Folder b; remove Folder a',
    ]);
  });

  it('is refused if a synced edge would lead to a local node, or a node would change its synced type', async () => {
    const draft = await db.mutate(g.Draft.insert({ text: 'Mine' }));
    await expect(db.mutate({ set: { uid: n1, 'Note.parent': { uid: draft } } })).rejects.toThrow(/no type that syncs/);
    const set = { uid: n1, 'dgraph.type': 'Folder', 'Folder.name': 'n' };
    await expect(db.mutate({ set })).rejects.toThrow(/another synced type/);
  });
});

it('queues a transaction as one record, and nothing if it rolls back', async () => {
  const work = async (tx) => {
    await tx.mutate(g.Note.update(n1, { likes: { increment: 1 } }));
    await tx.mutate(g.Note.update(n1, { slug: 'n2' })).catch(() => {});
    await tx.mutate({ remove: n2 });
  };
  const failing = (tx) => work(tx).then(() => Promise.reject(new Error('No')));
  expect(await linesBy(() => expect(db.transaction(failing)).rejects.toThrow('No'))).toEqual([]);
  expect(await linesBy(() => db.transaction(work))).toEqual(['increment Note n1 likes "1"; remove Note n2']);
});

it('queues an undo as facts, and so makes a removed node anew', async () => {
  const history = pocketgraph.undoManager(db, { groupMs: 0 });
  await db.mutate(g.Note.update(n1, { tags: [tag] }));
  await db.mutate(g.Tag.remove(tag));
  expect(await linesBy(() => history.undo())).toEqual(['create Tag 1; add Note n1 tags Tag 1']);
  expect(await linesBy(() => history.redo())).toEqual(['remove Tag 1']);
});

it('queues an import node by node, with the targets of required edges first and other edges last', async () => {
  const note = (id) => `_:${id} <dgraph.type> "Note" .\n_:${id} <Note.id> "${id}" .\n_:${id} <Note.folder> _:f .\n`;
  const rdf = `${note('x')}${note('y')}_:x <Note.parent> _:y .\n_:f <dgraph.type> "Folder" .\n_:f <Folder.name> "f" .`;
  expect(await linesBy(() => db.import(rdf))).toEqual([
    'create Folder f',
    expect.stringMatching(/^create Note x;.* set Note x folder Folder f$/),
    expect.stringMatching(/^create Note y;.* set Note y folder Folder f$/),
    'set Note x parent Note y',
  ]);
});

it('names the writes of each handle apart, with numbers that rise', async () => {
  const other = await openOutbox(g, { store: device.store, startsSync: false });
  await Promise.all([other.db, db, other.db].map((handle) => handle.mutate(g.Note.update(n1, { likes: 1 }))));
  await other.db.close();
  await device.service.refresh();
  const numbers = new Map();
  for (const { writer, number } of await device.writes()) {
    expect(number).toBeGreaterThan(numbers.get(writer) ?? 0);
    numbers.set(writer, number);
  }
  expect([numbers.size, (await device.writes()).length]).toEqual([2, 5]);
});

it('refuses a write of more than 4 MB before it commits', async () => {
  const body = 'é'.repeat(700_000);
  const tooLarge = { code: 'limit-exceeded', message: expect.stringContaining('4000000') };
  await expect(db.mutate(g.Note.update({}, { body }))).rejects.toMatchObject(tooLarge);
  const each = (tx) => Promise.all([n1, n2, n3].map((uid) => tx.mutate(g.Note.update(uid, { body }))));
  await expect(db.transaction(each)).rejects.toMatchObject(tooLarge);
  expect(await db.query(g.Note.get(n1, { select: { body: true } }))).toEqual({ body: 'Tea' });
  expect(await queuedBy(() => each(db))).toHaveLength(3);
});

it('divides an imported node that is too large for one write', async () => {
  const words = Array.from({ length: 50 }, (_, i) => `<${n1}> <Note.words> "${String(i).padEnd(100_000)}" .`);
  const writes = await queuedBy(() => db.import(words.join('\n'), { keepUids: true }));
  expect(writes.flatMap(({ changes }) => changes)).toHaveLength(50);
});

it('refuses to drop, replace or alter what syncs, and nothing else', async () => {
  const backup = await new Response(db.export({ format: 'backup' })).blob();
  const refused = [
    () => db.drop({ all: true }),
    () => db.drop({ data: true }),
    () => db.drop({ type: 'Note' }),
    () => db.drop({ predicate: 'Note.body' }),
    () => db.drop({ predicate: 'Note.id' }),
    () => db.alter('Note.likes: string .'),
    () => db.alter('Note.body: string @index(term) .'),
    () => db.import(backup, { replace: true }),
  ];
  const before = await device.contents();
  for (const call of refused) await expect(call(), String(call)).rejects.toMatchObject({ code: 'unsupported' });
  await db.alter('mine: string @index(term) .');
  for (const target of [{ predicate: 'Note.scroll' }, { predicate: 'mine' }, { type: 'Draft' }]) await db.drop(target);
  await db.reindex();
  expect(await device.contents()).toEqual(before);
  expect(await device.writes()).toHaveLength(2);
});
