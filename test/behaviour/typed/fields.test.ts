// JSON, validators, values that functions make, periods and bytes.

import * as v from 'valibot';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { binary, datetime, float, int, json, many, open, schema, string } from 'pocketgraph';
import { openAt, PLACES } from './open-anywhere.js';
import { openTyped, refusal } from './support.js';

function thrownBy(build) {
  try {
    return build();
  } catch (error) {
    return error;
  }
}

describe('json()', () => {
  const g = schema({ Doc: { data: json(), options: json().default({ tags: [] }) } });
  const select = { data: true };

  test.each(PLACES)('gives back any JSON value, and a patch is the whole value (%s)', async (place) => {
    const db = await openAt(place, { schema: g });
    const uid = await db.mutate(g.Doc.insert({}));
    const odd = JSON.parse('{"__proto__":{"uid":"0x1"},"é\\n":"\\ud800"}');
    for (const data of [0, '', false, '12', [], [null, [1.5]], { add: [1] }, { increment: 1 }, odd, null]) {
      await db.mutate(g.Doc.update(uid, { data }));
      expect(JSON.stringify(await db.query(g.Doc.get(uid, { select })))).toBe(JSON.stringify({ data }));
      expect(await db.query(g.Doc.count({ where: { data: { has: true } } }))).toBe(Number(data !== null));
    }
  });

  test('each node reads its own copy of the default', async () => {
    const { db, read } = await openTyped(g);
    await db.mutate({ set: [{ 'dgraph.type': 'Doc' }, { 'dgraph.type': 'Doc' }] });
    const [a, b] = await read(g.Doc.query());
    a.options.tags.push('x');
    expect(b.options).toEqual({ tags: [] });
  });

  test('refuses what JSON would change, and text that DQL stored', async () => {
    const cycle = {};
    cycle.self = cycle;
    for (const bad of [new Date(), NaN, 1n, new Map(), [undefined], () => 1, cycle]) {
      expect(thrownBy(() => g.Doc.insert({ data: { a: [bad] } }))).toMatchObject({
        code: 'invalid-value',
        field: 'data',
      });
    }
    expect(refusal(() => g.Doc.insert({ data: { a: [new Date()] } }))).toContain('data.a[0]: expected a JSON value');
    expect(refusal(() => g.Doc.query({ where: { data: 'x' } }))).toContain('no index for eq');
    expect(refusal(() => g.Doc.query({ order: [['data', 'asc']] }))).toContain('has no order');
    const { db, read } = await openTyped(g);
    await db.mutate({ set: { 'dgraph.type': 'Doc', 'Doc.data': '{oops' } });
    await expect(read(g.Doc.query())).rejects.toMatchObject({ code: 'invalid-value' });
  });
});

describe.each([
  ['Zod', z.string().trim().max(3), z.number().min(0), z.object({ sizes: z.array(z.number()).default([]) })],
  [
    'Valibot',
    v.pipe(v.string(), v.trim(), v.maxLength(3)),
    v.pipe(v.number(), v.minValue(0)),
    v.object({ sizes: v.optional(v.array(v.number()), []) }),
  ],
])('a validator of %s', (_, short, positive, settings) => {
  const g = schema({
    N: {
      code: string().unique().check(short),
      tags: string().list().check(short),
      title: string().lang().check(short),
      stock: int().check(positive),
      settings: json(settings),
      links: many('N').facets({ weight: float().check(positive) }),
    },
  });

  test('decides what is stored', async () => {
    const { read, write } = await openTyped(g);
    const uid = await write(g.N.insert({ code: ' a ', tags: [' b '], settings: { stray: 1 } }));
    expect(await write(g.N.upsert('code', { code: 'a  ', stock: 1 }))).toBe(uid);
    expect(await read(g.N.get(uid))).toMatchObject({ code: 'a', tags: ['b'], stock: 1, settings: { sizes: [] } });
  });

  test.each([
    [() => g.N.insert([{}, { code: 'long' }]), 'N.insert[1].code: ', 'code', 'long'],
    [() => g.N.upsert('code', { code: 'long' }), 'N.upsert.code: ', 'code', 'long'],
    [() => g.N.update('0x1', { tags: { add: ['long'] } }), 'N.update.tags.add[0]: ', 'tags', 'long'],
    [() => g.N.update('0x1', { title: { fr: 'long' } }), 'N.update.title.fr: ', 'title', 'long'],
    [() => g.N.link('0x1', 'links', { uid: '0x2', $weight: -1 }), '$weight: ', '$weight', -1],
    [() => g.N.insert({ settings: { sizes: ['x'] } }), 'N.insert.settings.sizes[0]: ', 'settings', { sizes: ['x'] }],
  ])('refuses a value, with its field and its issues (%#)', (build, place, field, value) => {
    const [message, cause] = [expect.stringContaining(place), [expect.anything()]];
    expect(thrownBy(build)).toMatchObject({ code: 'invalid-value', message, field, value, cause });
  });

  test('does not run on what is only read, found or removed, and cannot be passed by an increment', async () => {
    const { db, read, write } = await openTyped(g);
    await db.mutate({ set: { 'dgraph.type': 'N', 'N.code': 'long', 'N.tags': ['long'] } });
    await write(g.N.update({ code: 'long' }, { tags: { remove: ['long'] }, links: [{ $find: { code: 'long' } }] }));
    expect(await read(g.N.first())).toMatchObject({ code: 'long', tags: [] });
    expect(refusal(() => g.N.update('0x1', { stock: { increment: -1 } }))).toContain('cannot see a sum');
  });
});

test.each([
  [() => schema({ A: { b: string().check((text) => text) } }), 'a Standard Schema validator'],
  [() => schema({ A: { b: string().check(z.string().max(1)).default('long') } }), 'A.b.default'],
  [() => schema({ A: { b: string().check(z.string().refine(async () => true)) } }).A.insert({ b: '' }), 'synchronous'],
  [() => schema({ A: { b: json().list() } }), 'json() takes no'],
  [() => schema({ A: { b: int().onUpdate(1) } }), 'expected a function'],
  [() => schema({ A: { b: int().default(() => 'x') } }).A.insert({}), 'A.insert.b: expected a whole number'],
])('a declaration that cannot work is refused (%#)', (build, message) => expect(refusal(build)).toContain(message));

describe.each(PLACES)('default(fn) and onUpdate (%s)', (place) => {
  async function clocked() {
    let time = 0;
    const now = vi.fn(() => ++time);
    const fields = { code: string().unique(), name: string(), made: int().default(now), changed: int().onUpdate(now) };
    const g = schema({ N: { ...fields, links: many('N') } });
    const db = await openAt(place, { schema: g });
    const times = async (code) =>
      Object.values(await db.query(g.N.get({ code }, { select: { made: true, changed: true } })));
    return { g, db, now, times };
  }

  test('run for each new node, and onUpdate for each change that gives no value', async () => {
    const { g, db, times } = await clocked();
    const [a, b] = await db.mutate(g.N.insert([{ code: 'a' }, { code: 'b', made: 50 }]));
    expect([await times('a'), await times('b')]).toEqual([
      [1, 2],
      [50, 3],
    ]);
    await db.mutate([g.N.update(a, { name: 'A' }), g.N.update(b, { changed: 70 }), g.N.update(a, {})]);
    expect([await times('a'), await times('b')]).toEqual([
      [1, 4],
      [50, 70],
    ]);
    await db.mutate(g.N.link(a, 'links', b));
    await db.mutate(g.N.unlink(a, 'links', b));
    expect([await times('a'), await times('b')]).toEqual([
      [1, 6],
      [50, 70],
    ]);
    await db.mutate(g.N.update(a, { ...(await db.query(g.N.get(a))), name: 'again' }));
    expect(await times('a')).toEqual([1, 7]);
  });

  test('an upsert leaves what an old node was made with', async () => {
    const { g, db, times } = await clocked();
    await db.mutate(g.N.upsert('code', { code: 'a' }));
    await db.mutate(g.N.insert({ code: 'b', links: [{ $upsert: { code: 'a' } }] }));
    expect(await times('a')).toEqual([1, 2]);
    await db.mutate(g.N.upsert('code', { code: 'a', name: 'A' }));
    expect(await times('a')).toEqual([1, 7]);
  });

  test('never run on reading', async () => {
    const { g, db, now, times } = await clocked();
    await db.mutate({ set: { 'dgraph.type': 'N', 'N.code': 'old' } });
    expect(await times('old')).toEqual([null, null]);
    expect(await db.query(g.N.count({ where: { made: 1 } }))).toBe(0);
    expect(now).not.toHaveBeenCalled();
  });
});

describe('groups by a period', () => {
  const g = schema({ E: { at: datetime(), kind: string('exact'), n: int() } });
  const count = (by) => g.E.aggregate({ by, select: { n: 'count' } });

  test.each(['UTC', 'America/Sao_Paulo', 'America/Havana', 'Asia/Kathmandu', 'Australia/Lord_Howe', 'Pacific/Apia'])(
    'agree with the calendar of %s, where clocks change too',
    async (timeZone) => {
      const db = await openAt('local', { schema: g });
      const times = Array.from({ length: 700 }, (_, i) => Date.UTC(2011, 8, 20) + i * 25_300_000);
      await db.mutate(g.E.insert([{}, ...times.map((time) => ({ at: new Date(time) })).toReversed()]));
      const format = new Intl.DateTimeFormat('en-CA', { timeZone });
      const day = (time) => format.format(time);
      // The 4th day of 1970 was a Sunday.
      const week = (time) => Math.floor((Date.parse(day(time)) / 86_400_000 - 4) / 7);
      const names = { day, week, month: (time) => day(time).slice(0, 7), year: (time) => day(time).slice(0, 4) };
      for (const [unit, nameOf] of Object.entries(names)) {
        const expected = new Map();
        for (const name of times.map(nameOf)) expected.set(name, (expected.get(name) ?? 0) + 1);
        const rows = await db.query(count({ [unit]: 'at', timeZone }));
        expect(rows.map((row) => [nameOf(+row[unit]), row.n])).toEqual([...expected]);
        expect(rows.filter((row) => nameOf(row[unit] - 1) === nameOf(+row[unit]))).toEqual([]);
      }
    },
  );

  test('go beside other keys and aggregates', async () => {
    const db = await openAt('local', { schema: g });
    const at = (text) => new Date(text);
    await db.mutate(
      g.E.insert([
        { at: at('2031-02-01'), kind: 'a', n: 1 },
        { at: at('2031-02-28'), kind: 'a', n: 2 },
      ]),
    );
    expect(await db.query(g.E.aggregate({ by: [{ month: 'at' }, 'kind'], select: { sum: { sum: 'n' } } }))).toEqual([
      { month: at('2031-02-01'), kind: 'a', sum: 3 },
    ]);
    await expect(db.query(count({ day: 'at', timeZone: 'Mars' }))).rejects.toThrow('not a time zone');
    expect(refusal(() => count({ day: 'kind' }))).toContain('not a datetime');
    expect(refusal(() => count({ day: 'at', year: 'at' }))).toContain('give one of');
    const remote = await openAt('remote', { schema: g });
    await expect(remote.query(count({ day: 'at' }))).rejects.toMatchObject({ code: 'unsupported' });
  });
});

test('every kind of field survives a backup, and is filled by an import', async () => {
  let made = 0;
  const g = schema({
    List: {
      name: string().key(),
      serial: int().default(() => ++made),
      data: json(),
      bytes: binary(),
      items: many('Item').ordered(),
      about: many(['Item', 'List']),
    },
    Item: { text: string().key() },
  });
  const opened = async (name) => {
    const db = await open({ name, storage: 'memory', schema: g });
    onTestFinished(() => db.close());
    return db;
  };
  const [db, copy] = [await opened('a'), await opened('b')];
  await db.mutate(g.Item.insert([{ text: 'a' }, { text: 'b' }, { text: 'c' }]));
  const data = { rows: Array.from({ length: 40_000 }, (_, i) => ({ name: `row ${i}` })) };
  const records = [
    { name: 'x', data, items: ['c', 'a', 'b'], about: [{ $type: 'Item', text: 'd' }] },
    { name: 'y', data: '12' },
  ];
  await db.import(JSON.stringify(records), { type: 'List' });
  await db.import('name,data\nz,"[1,2]"\nw,plain', { type: 'List' });
  await db.mutate(g.List.update({ name: 'x' }, { bytes: Uint8Array.of(0, 255) }));

  const select = {
    serial: true,
    data: true,
    bytes: true,
    items: { select: { text: true } },
    about: { select: { text: true } },
  };
  const rest = { bytes: null, items: [], about: [] };
  const items = [{ text: 'c' }, { text: 'a' }, { text: 'b' }];
  const lists = [
    { serial: 1, data, bytes: Uint8Array.of(0, 255), items, about: [{ $type: 'Item', text: 'd' }] },
    { serial: 2, data: '12', ...rest },
    { serial: 3, data: [1, 2], ...rest },
    { serial: 4, data: 'plain', ...rest },
  ];
  const query = g.List.query({ select, order: [['serial', 'asc']] });
  expect(await db.query(query)).toEqual(lists);
  await copy.import(await new Response(db.export({ format: 'backup' })).blob());
  expect(await copy.query(query)).toEqual(lists);
  expect([made, (await copy.check()).problems]).toEqual([4, []]);
});
