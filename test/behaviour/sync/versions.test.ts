// Writes that were queued under one version of an app, and are sent under the next.

import { blob, float, id, int, json, many, newId, one, open, schema, string } from 'pocketgraph';
import { describe, expect, it } from 'vitest';
import { expectConverged, problemsOf, reaches, startServer } from '../../support/sync.js';

/**
 * A stored device that has synced `shared`, and has then written `offline` without a network. The server and the device
 * then move to `next`. Resolves once the device, a new device and the server agree.
 */
async function upgraded(first, next, { shared, offline, meanwhile, problems = [] }) {
  const server = await startServer({ schema: first, version: 1 });
  const name = newId();
  const old = await server.device({ name });
  await shared?.(old);
  await old.sync.settled();
  await old.sync.pause();
  await offline(old);
  await old.close();
  await server.restart(next);
  await meanwhile?.(await server.space());
  const [device, fresh] = [await server.device({ name }), await server.device()];
  await expectConverged(server, [device, fresh]);
  expect((await problemsOf(device)).map(({ code }) => code)).toEqual(problems);
  return fresh;
}

const v1 = schema({
  Person: { id: id(), fullName: string(), nick: string(), visits: int(), photo: blob(), boss: one('Person') },
});
const v2 = schema({
  Member: {
    id: id(),
    first: string().required(),
    last: string(),
    alias: string(),
    visits: int(),
    picture: blob(),
    boss: one('Member'),
  },
});
const toV2 = {
  schema: v2,
  version: 2,
  migrations: {
    async 2(m) {
      await m.rename('Person', 'Member');
      await m.rename('Member.nick', 'Member.alias');
      await m.rename('Member.photo', 'Member.picture');
      await m.each('Member', ['fullName'], ({ fullName }) => {
        const [first, last = null] = fullName.split(' ');
        return { first, last };
      });
      await m.drop('Member.fullName');
    },
  },
};
const people = (db) =>
  db.mutate(v1.Person.insert(['ada', 'bob'].map((id) => ({ id, fullName: `${id} Old`, visits: 1 }))));
const members = (db, select) => db.query(v2.Member.query({ select, order: [['id', 'asc']] }));

it('carries renames over, and sends the result of a split in place of its source', async () => {
  const db = await upgraded(v1, toV2, {
    shared: people,
    async offline(old) {
      await old.mutate(v1.Person.update({ id: 'ada' }, { fullName: 'Augusta', visits: { increment: 1 } }));
      await old.mutate(v1.Person.update({ id: 'bob' }, { nick: 'B', photo: new Blob(['Gone']) }));
      await old.mutate(v1.Person.update({ id: 'bob' }, { photo: new Blob(['Smile']) }));
      await old.mutate(v1.Person.insert({ id: 'cy', fullName: 'Cy New', boss: { $find: { id: 'ada' } } }));
    },
    meanwhile: (space) => space.mutate(v2.Member.update({}, { last: 'Married', visits: { increment: 10 } })),
  });
  expect(
    await members(db, { first: true, last: true, alias: true, visits: true, boss: { select: { id: true } } }),
  ).toEqual([
    { first: 'Augusta', last: null, alias: null, visits: 12, boss: null },
    { first: 'bob', last: 'Married', alias: 'B', visits: 11, boss: null },
    { first: 'Cy', last: 'New', alias: null, visits: null, boss: { id: 'ada' } },
  ]);
  const [, { picture }] = await members(db, { picture: true });
  expect(await (await db.blob(picture)).text()).toBe('Smile');
});

it('does not apply a write again that the server took in the old version', async () => {
  const db = await upgraded(v1, toV2, {
    shared: people,
    async offline(old) {
      await old.mutate(v1.Person.update({ id: 'ada' }, { fullName: 'Ada New', visits: { increment: 1 } }));
      await new Promise((resolve) => {
        old.network.fault = async ({ send, request }) => {
          if (request.push) resolve(await send());
          throw new TypeError('fetch failed');
        };
        void old.sync.resume();
      });
    },
    meanwhile: (space) => space.mutate(v2.Member.update({ id: 'ada' }, { last: 'Later' })),
  });
  expect((await members(db, { last: true, visits: true }))[0]).toEqual({ last: 'Later', visits: 2 });
});

it('gives a pending node what a step has filled in, and the nodes that a step has made for it', async () => {
  const flat = schema({ Note: { id: id(), tag: string() } });
  const linked = schema({
    Note: { id: id(), rank: int().required(), label: one('Label') },
    Label: { name: string().key() },
  });
  const migrations = {
    async 2(m) {
      await m.each('Note', ['tag'], ({ tag }) => ({ label: { $upsert: { name: tag } } }));
      await m.drop('Note.tag');
      await m.fill('Note.rank', 3);
    },
  };
  const db = await upgraded(
    flat,
    { schema: linked, version: 2, migrations },
    {
      shared: (old) => old.mutate(flat.Note.insert({ id: 'a', tag: 'tea' })),
      offline: (old) =>
        old.mutate(
          flat.Note.insert([
            { id: 'b', tag: 'tea' },
            { id: 'c', tag: 'jam' },
          ]),
        ),
    },
  );
  const notes = await db.query(
    linked.Note.query({ select: { rank: true, label: { select: { name: true } } }, order: [['id', 'asc']] }),
  );
  expect(notes.map(({ rank, label }) => `${rank} ${label.name}`)).toEqual(['3 tea', '3 tea', '3 jam']);
});

it.each([
  ['names a field without a value', ({ text }) => ({ memo: text?.toUpperCase(), seen: 1 })],
  ['gives no patch', ({ text }) => (text ? { memo: text.toUpperCase() } : undefined)],
])('keeps a pending clear where the step %s', async (_, change) => {
  const before = schema({ Note: { id: id(), text: string() } });
  const after = schema({ Note: { id: id(), memo: string(), seen: int() } });
  const migrations = { 2: (m) => m.each('Note', ['text'], change).then(() => m.drop('Note.text')) };
  const db = await upgraded(
    before,
    { schema: after, version: 2, migrations },
    {
      shared: (old) => old.mutate(before.Note.insert({ text: 'Tea' })),
      offline: (old) => old.mutate(before.Note.update({}, { text: null })),
    },
  );
  expect(await db.query(after.Note.query({ select: { memo: true } }))).toEqual([{ memo: null }]);
});

it('follows a step that changes the type of a field, or the keys of nodes', async () => {
  const before = schema({ Item: { code: string().key(), price: string(), other: one('Item') } });
  const after = schema({ Item: { code: string().key(), price: int(), other: one('Item') } });
  const migrations = {
    async 2(m) {
      await m.each('Item', ['price'], ({ price }) => ({ price: Math.round(parseFloat(price) * 100) }));
      await m.each('Item', ['code'], ({ code }) => ({ code: code.toUpperCase() }));
    },
  };
  const db = await upgraded(
    before,
    { schema: after, version: 2, migrations },
    {
      shared: (old) => old.mutate(before.Item.insert({ code: 'a', price: '1.00' })),
      offline: (old) =>
        old.mutate(before.Item.update({ code: 'a' }, { price: '2.50', other: { code: 'b', price: '0.10' } })),
    },
  );
  const select = { price: true, other: { select: { code: true, price: true } } };
  expect(await db.query(after.Item.first({ where: { code: 'A' }, select }))).toEqual({
    price: 250,
    other: { code: 'B', price: 10 },
  });
});

it('follows fields that become JSON, stay JSON, or become text', async () => {
  const before = schema({ Item: { code: string().key(), a: string(), b: json(), c: json() } });
  const after = schema({ Item: { code: string().key(), a: json(), b: json(), c: string() } });
  const migrations = { 2: (m) => m.each('Item', ['a', 'b'], ({ a, b }) => ({ a, b: b.text })) };
  const values = (text) => ({ a: text, b: { text }, c: text });
  const db = await upgraded(
    before,
    { schema: after, version: 2, migrations },
    {
      shared: (old) => old.mutate(before.Item.insert(['x', 'y'].map((code) => ({ code, ...values('1') })))),
      offline: (old) =>
        old.mutate([before.Item.update({ code: 'y' }, values('2')), before.Item.insert({ code: 'z', ...values('3') })]),
    },
  );
  expect(await db.query(after.Item.query({ order: [['code', 'asc']] }))).toMatchObject(
    ['1', '2', '3'].map((text) => ({ a: text, b: text, c: text })),
  );
});

describe('several pending writes to what a step reads', () => {
  const before = schema({ Task: { id: id(), note: string(), size: int(), code: string().unique() } });
  const after = schema({ Job: { id: id(), memo: string().required(), code: string().unique() } });
  const memoOf = ({ note, size }) => `${note?.toUpperCase()} ${size}`;
  const byEach = (m) => m.each('Job', ['note', 'size'], (row) => ({ memo: memoOf(row) }));
  const byKey = async (m) => {
    const { rows } = await m.query('{ rows(func: type(Job)) { id: Job.id note: Job.note size: Job.size } }');
    for (const row of rows) await m.mutate(after.Job.update({ id: row.id }, { memo: memoOf(row) }));
  };
  const edit = (patch) => before.Task.update({ id: 'a' }, patch);

  /** The server notes the memo after each write that it accepts, and rejects those that match `veto`. */
  async function memosAfter(step, writes, { veto = /^$/, problems = [] } = {}) {
    const memos = [];
    const migrations = {
      async 2(m) {
        await m.rename('Task', 'Job');
        await step(m);
        for (const field of ['Job.note', 'Job.size']) await m.drop(field);
      },
    };
    const onWrite = async ({ changes, tx, reject }) => {
      if (veto.test(JSON.stringify(changes))) reject();
      memos.push((await tx.query(after.Job.first({ where: { id: changes[0].key }, select: { memo: true } })))?.memo);
    };
    await upgraded(
      before,
      { schema: after, version: 2, migrations, onWrite },
      {
        shared: (old) => old.mutate(before.Task.insert({ id: 'a', note: 'old', size: 1, code: 'x' })),
        async offline(old) {
          for (const write of writes) await old.mutate(write);
        },
        problems,
      },
    );
    return memos;
  }

  it('gives each the result on the values as it left them', async () => {
    const writes = [edit({ note: 'a' }), edit({ size: { increment: 1 } }), edit({ note: 'b' })];
    const memos = await memosAfter(byEach, writes, { veto: /"B 2"/, problems: ['rejected'] });
    expect(memos).toEqual(['A 1', 'A 2']);
  });

  it('does so for a new node, and for one whose removal is then rejected', async () => {
    const writes = [
      before.Task.insert({ id: 'b', note: 'new' }),
      before.Task.update({ id: 'b' }, { size: 5 }),
      edit({ note: 'a' }),
      before.Task.remove({ id: 'a' }),
    ];
    const memos = await memosAfter(byEach, writes, { veto: /"remove"/, problems: ['rejected'] });
    expect(memos).toEqual(['NEW null', 'NEW 5', 'A 1']);
  });

  it('does so where a later write has removed the last node of the type', async () => {
    const writes = [edit({ note: 'a', code: 'y' }), before.Task.remove({ id: 'a' })];
    expect(await memosAfter(byEach, writes, { veto: /"remove"/, problems: ['rejected'] })).toEqual(['A 1']);
  });

  it.each([
    ['cannot tell the states of a node apart', byKey],
    [
      'fails on an earlier state',
      (m) => m.each('Job', ['note', 'size'], (row) => ({ memo: memoOf(row), code: row.note.match(/b|old/)[0] })),
    ],
  ])('reports the earlier one if the step %s', async (_, step) => {
    const memos = await memosAfter(step, [edit({ note: 'a' }), edit({ note: 'b' })], { problems: ['unmigrated'] });
    expect(memos).toEqual(['B 1']);
  });
});

it('reports a pending write that changed only what is dropped, and keeps its file', async () => {
  const bare = schema({ Person: { id: id(), fullName: string(), nick: string(), visits: int(), boss: one('Person') } });
  const server = await startServer({ schema: v1, version: 1 });
  const name = newId();
  const old = await server.device({ name });
  await old.sync.pause();
  await people(old);
  await old.mutate(v1.Person.update({ id: 'ada' }, { photo: new Blob(['Smile']) }));
  await old.close();
  await server.restart({ schema: bare, version: 2, migrations: { 2: (m) => m.drop('Person.photo') } });
  const device = await server.device({ name });
  await expectConverged(server, [device]);
  const problems = await problemsOf(device);
  expect(problems).toMatchObject([{ code: 'unmigrated', changes: [{ op: 'set', key: 'ada', field: 'photo' }] }]);
  expect(await (await device.blob(JSON.parse(problems[0].changes[0].value))).text()).toBe('Smile');
});

it('reports a pending change that a step reads, where this device cannot see what the step makes of it', async () => {
  const before = schema({ Note: { id: id(), title: string(), body: string(), likes: int() } });
  const after = schema({ Note: { id: id(), body: string(), likes: int() } });
  const merge = ({ title }) => (title ? { body: title } : undefined);
  const migrations = { 2: (m) => m.each('Note', ['title'], merge).then(() => m.drop('Note.title')) };
  const db = await upgraded(
    before,
    { schema: after, version: 2, migrations },
    {
      shared: (old) => old.mutate(before.Note.insert({ id: 'a' })),
      async offline(old) {
        await old.mutate(before.Note.update({}, { title: 'Tea', likes: 1 }));
        await old.mutate(before.Note.update({}, { title: null, likes: 2 }));
      },
      problems: ['unmigrated', 'unmigrated'],
    },
  );
  expect(await db.query(after.Note.query({ select: { likes: true } }))).toEqual([{ likes: 2 }]);
});

it('follows a change that needs no migration', async () => {
  const narrow = schema({ Note: { id: id(), size: int(), link: one('Note') } });
  const wide = schema({ Note: { id: id(), size: float(), link: many('Note') } });
  const db = await upgraded(
    narrow,
    { schema: wide },
    {
      shared: (old) => old.mutate(narrow.Note.insert({ id: 'a', size: 1, link: { id: 'b' } })),
      offline: (old) => old.mutate(narrow.Note.update({ id: 'a' }, { size: { increment: 2 }, link: { id: 'c' } })),
    },
  );
  const select = { size: true, link: { select: { id: true } } };
  expect(await db.query(wide.Note.first({ where: { id: 'a' }, select }))).toEqual({ size: 3, link: [{ id: 'c' }] });
});

it.each([1, 2])('sends what stops being local, and keeps what becomes local, in version %i', async (version) => {
  const shape = (color, mood) => ({ Note: { id: id(), color, mood }, Pin: { id: id(), note: one('Note') } });
  const before = schema(shape(string().local(), string()), { Pin: { local: true } });
  const after = schema(shape(string(), string().local()));
  const db = await upgraded(
    before,
    { schema: after, version },
    {
      shared: (old) => old.mutate(before.Pin.insert({ note: { id: 'a', color: 'red' } })),
      offline: (old) => old.mutate(before.Note.update({}, { mood: 'secret' })),
      problems: ['unmigrated'],
    },
  );
  const select = { note: { select: { color: true, mood: true } } };
  expect(await db.query(after.Pin.query({ select }))).toEqual([{ note: { color: 'red', mood: null } }]);
});

it('lets an old device edit a node that has newer fields, and an old tab leaves those syncing', async () => {
  const older = schema({ Note: { id: id(), body: string() } });
  const newer = schema({ Note: { id: id(), body: string(), color: string() } });
  const server = await startServer({ schema: newer });
  const name = newId();
  const [current, old] = [await server.device({ name }), await server.device({ schema: older })];
  await current.mutate(newer.Note.insert({ body: 'Tea', color: 'red' }));
  await current.sync.settled();
  await old.sync.settled();
  await old.mutate(older.Note.update({}, { body: 'Milk' }));
  await old.sync.settled();
  await (await server.device({ name, schema: older })).close();
  await current.mutate(newer.Note.insert({ body: 'Jam', color: 'blue' }));
  await expectConverged(server, [current]);
  expect(
    await (
      await server.space()
    ).query(newer.Note.query({ select: { body: true, color: true }, order: [['body', 'asc']] })),
  ).toEqual([
    { body: 'Jam', color: 'blue' },
    { body: 'Milk', color: 'red' },
  ]);
});

it('keeps the outbox of a device that is ahead of its server, and of one whose migration fails', async () => {
  const server = await startServer({ schema: v1, version: 1 });
  const name = newId();
  const old = await server.device({ name });
  await old.sync.pause();
  await people(old);
  await old.close();
  const failing = { 2: (m) => toV2.migrations[2](m).then(() => Promise.reject(new Error('No'))) };
  await expect(open({ name, ...toV2, migrations: failing })).rejects.toMatchObject({ code: 'migration-failed' });
  const device = await server.device({ name, ...toV2 });
  expect((await reaches(device, 'outdated')).pending).toBe(1);
  await server.restart(toV2);
  await device.close();
  await expectConverged(server, [await server.device({ name })]);
  expect(await members(await server.space(), { first: true })).toEqual([{ first: 'ada' }, { first: 'bob' }]);
});
