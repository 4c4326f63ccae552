import { text } from 'node:stream/consumers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { undoManager } from '../../../../src/client/undo-manager.js';
import { blob, id, int, json, many, one, schema, string } from '../../../../src/typed/index.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { FaultyStore, recordsOf } from '../../../support/faulty-store.js';
import { seeded } from '../../../support/random.js';

afterEach(() => vi.restoreAllMocks());

let ticks = 0;
const g = schema({
  Task: {
    id: id(),
    n: int().unique(),
    title: string('exact').lang(),
    note: string(),
    tags: string().list(),
    data: json(),
    file: blob(),
    parent: one('Task').onDelete('cascade'),
    after: one('Task').acyclic(),
    steps: many('Task').ordered().facets({ weight: int() }),
  },
  Stamp: { n: int(), m: int(), made: int().default(() => ++ticks), changed: int().onUpdate(() => ++ticks) },
});

const codeOf = (promise) =>
  promise.then(
    () => 'ok',
    ({ code }) => code,
  );
const factsOf = async (db) => (await text(db.export({ format: 'rdf' }))).split('\n').sort();
const notesOf = async (db) => (await db.query(g.Task.query())).map(({ note }) => note);

/** A handle with the tasks 1 to 3 and an empty history, and another tab. */
async function start(options = { groupMs: 0 }, { store = new MemoryStore(), tuning } = {}) {
  const { db, service } = await openStore(store, { tuning, typed: g.$import });
  await service.ensureSchema(g.$tree);
  const uids = await db.mutate(g.Task.insert([1, 2, 3].map((n) => ({ n, note: 'old' }))));
  return { db, uids, store, history: undoManager(db, options), other: (await openStore(store, { tuning })).db };
}

function randomWrites(seed) {
  const { int: below, pick, chance } = seeded(seed);
  const n = () => below(7);
  const task = () => ({ $find: { n: n() } });
  const word = () => pick(['tea', 'jam', 'ham']);
  const patches = [
    () => ({ title: { [pick(['', 'fr', 'de'])]: word() } }),
    () => ({ title: pick([null, { fr: null }]), note: word() }),
    () => ({ tags: pick([[word(), word()], { add: [word()] }, { remove: [word()] }]) }),
    () => ({ data: chance(0.3) ? null : { list: [n(), word()] } }),
    () => ({ file: chance(0.3) ? null : new File([word()], word()) }),
    () => ({ parent: chance(0.2) ? null : task() }),
    () => ({ after: task() }),
    () => ({ steps: [task(), { ...task(), $weight: n() }, task()] }),
    () => ({ steps: { add: [{ ...task(), $weight: n() }] } }),
    () => ({ steps: { move: task(), before: chance(0.5) ? task() : null } }),
    () => ({ n: n() }),
  ];
  const typed = () =>
    pick([
      () => g.Task.upsert('n', { ...pick(patches)(), n: n() }),
      () => g.Task.upsert('n', { n: n(), parent: task(), file: new Blob([word()]) }),
      () => g.Task.update({ n: n() }, pick(patches)()),
      () => g.Task.update({ n: n() }, { ...pick(patches)(), ...pick(patches)() }),
      () => g.Task.remove({ n: n() }),
    ])();
  const query = () => `{ v as var(func: eq(Task.n, ${n()})) }`;
  const writes = [
    (db) => db.mutate(typed()),
    (db) => db.mutate(typed()),
    (db) => db.mutate([typed(), typed()]),
    (db) => db.transaction((tx) => tx.mutate(typed()).then(() => tx.mutate(typed()))),
    (db) => db.mutate({ query: query(), delNquads: 'uid(v) * * .' }),
    (db) => db.mutate({ query: query(), setNquads: `_:a <points> uid(v) (why="${word()}") .\n_:a <size> "${n()}" .` }),
  ];
  return async (db) =>
    expect(['ok', 'not-found', 'not-unique', 'invalid-value']).toContain(await codeOf(pick(writes)(db)));
}

describe.each([1, 2, 3, 4, 5, 6])('under random writes (seed %i)', (seed) => {
  it('undoing passes through every earlier state to the start, and redoing to the end', async () => {
    const { db, history } = await start(undefined, { tuning: TINY });
    const write = randomWrites(seed);
    const states = [await factsOf(db)];
    for (let i = 0; i < 40; i++) {
      await (i % 5
        ? write(db)
        : history.group(() =>
            write(db)
              .then(() => write(db))
              .then(() => write(db)),
          ));
      const facts = await factsOf(db);
      if (facts.join() !== states.at(-1).join()) states.push(facts);
    }
    expect(states.length).toBeGreaterThan(12);
    const reversed = states.toReversed();
    for (const [move, expected] of [
      [history.undo, reversed],
      [history.redo, states],
      [history.undo, reversed],
    ]) {
      await db.compact();
      for (const state of expected.slice(1)) expect([await move(), await factsOf(db)]).toEqual([true, state]);
      expect([await move(), (await db.check()).problems]).toEqual([false, []]);
    }
  });

  it('a step changes nothing or loses no fact of another tab, and leaves no task half there', async () => {
    const { db, other, history } = await start(undefined, { tuning: TINY });
    const [write, { pick }] = [randomWrites(seed), seeded(-seed)];
    const outcomes = new Set();
    let [facts, foreign] = [await factsOf(db), []];
    for (let i = 0; i < 70; i++) {
      const [before, actor] = [facts, pick([db, db, db, other, history.undo, history.undo, history.redo])];
      const outcome = typeof actor === 'function' ? await codeOf(actor()) : await write(actor);
      facts = await factsOf(db);
      if (actor === other) foreign.push(...facts.filter((fact) => !before.includes(fact)));
      else if (actor !== db) {
        outcomes.add(outcome);
        if (outcome !== 'ok') expect([outcome, facts]).toEqual(['conflict', before]);
        expect(facts).toEqual(expect.arrayContaining(foreign));
        expect((await db.query('{ q(func: has(Task.id)) @filter(not type(Task)) { uid } }')).q).toEqual([]);
      }
      foreign = foreign.filter((fact) => facts.includes(fact));
    }
    expect([outcomes.has('ok'), (await db.check()).problems]).toEqual([true, []]);
  });
});

it.each([
  ['changed the value', (a) => g.Task.update(a, { note: 'mine' }), (a) => g.Task.update(a, { note: 'theirs' })],
  ['filled the cleared field', (a) => g.Task.update(a, { note: null }), (a) => g.Task.update(a, { note: 'theirs' })],
  ['removed the node', (a) => g.Task.update(a, { note: null }), (a) => g.Task.remove(a)],
  ['removed the old target', (_, b) => g.Task.update(b, { after: null }), (a) => g.Task.remove(a)],
  ['changed a facet', (a, b) => g.Task.link(a, 'steps', b), (a, b) => g.Task.link(a, 'steps', { uid: b, $weight: 1 })],
  ['added to the new node', () => g.Task.insert({ n: 4 }), () => g.Task.update({ n: 4 }, { note: 'theirs' })],
  ['linked to the new node', () => g.Task.insert({ n: 4 }), (a) => g.Task.update(a, { after: { $find: { n: 4 } } })],
  ['given the new node a child', () => g.Task.insert({ n: 4 }), () => g.Task.insert({ parent: { $find: { n: 4 } } })],
  ['taken the unique value', (a) => g.Task.remove(a), () => g.Task.insert({ n: 1 })],
  [
    'made a cycle of the old edge',
    (_, b) => g.Task.update(b, { after: null }),
    (a, b) => g.Task.update(a, { after: b }),
  ],
])('refuses a step, and goes on to the one before, once another tab has %s', async (_, mine, theirs) => {
  const { db, other, history, uids } = await start();
  await other.mutate(g.Task.update(uids[1], { after: uids[0] }));
  await db.mutate(g.Task.update(uids[2], { note: 'earlier' }));
  await db.mutate(mine(...uids));
  await other.mutate(theirs(...uids));
  const before = await factsOf(other);
  expect([await codeOf(history.undo()), await factsOf(db), history.canRedo]).toEqual(['conflict', before, false]);
  expect([await history.undo(), (await db.query(g.Task.get(uids[2]))).note]).toEqual([true, 'old']);
});

it('refuses a step whose data has been dropped, and keeps one that storage failed', async () => {
  const store = new FaultyStore(new MemoryStore());
  const { db, history } = await start(undefined, { store });
  await db.mutate(g.Task.remove({ n: 1 }));
  await db.mutate(g.Task.remove({ n: 2 }));
  store.failAt(1, 'full');
  expect([await codeOf(history.undo()), await history.undo(), await notesOf(db)]).toEqual([
    'quota-exceeded',
    true,
    ['old', 'old'],
  ]);
  await db.drop({ data: true });
  expect([await codeOf(history.undo()), await notesOf(db)]).toEqual(['conflict', []]);
});

it("undoes only its handle's own writes, in the order of the calls, and labels its commits", async () => {
  const { db, other, history, uids } = await start({ ignoreOrigins: ['import'] });
  const origins = [];
  db.changes(({ origin }) => origins.push(origin));
  await other.mutate(g.Task.update(uids[1], { note: 'theirs' }));
  await Promise.all([
    db.mutate(g.Task.update(uids[0], { note: 'mine' })),
    db.mutate(g.Task.update(uids[2], { note: 'imported' }), { origin: 'import' }),
    history.undo(),
  ]);
  expect([await notesOf(db), await history.undo(), await history.redo()]).toEqual([
    ['old', 'theirs', 'imported'],
    false,
    true,
  ]);
  await vi.waitFor(() => expect(origins).toEqual([undefined, undefined, 'import', 'undo', 'redo']));
});

it('groups quick edits of the same fields, and nothing else', async () => {
  const { db, history, uids } = await start({});
  let now = 0;
  vi.spyOn(Date, 'now').mockImplementation(() => now);
  const type = (note, ms, uid = uids[0]) => ((now += ms), db.mutate(g.Task.update(uid, { note })));
  for (const note of ['t', 'te', 'tea']) await type(note, 400);
  await type('tea p', 600);
  await history.group();
  await type('tea pot', 1);
  await type('jam', 1, uids[1]);
  await type('ham', 1, await db.mutate(g.Task.insert({ note: 'new' })));
  const seen = [];
  while (await history.undo()) seen.push((await notesOf(db)).join());
  expect(seen).toEqual([
    'tea pot,jam,old,new',
    'tea pot,jam,old',
    'tea pot,old,old',
    'tea p,old,old',
    'tea,old,old',
    'old,old,old',
  ]);
});

it('makes one step of a group, with its inner groups and unawaited writes, even if it throws', async () => {
  const { db, history } = await start();
  const grouped = history.group(async () => {
    await history.group(() => db.mutate(g.Task.remove({ n: 1 })));
    void db.mutate(g.Task.remove({ n: 2 }));
    throw new Error('mine');
  });
  await expect(grouped).rejects.toThrow('mine');
  expect([await history.undo(), await notesOf(db), history.canUndo]).toEqual([true, ['old', 'old', 'old'], false]);
});

it('says what can be done as soon as a call resolves, and forgets steps when told to or over its limit', async () => {
  const { db, history } = await start({ limit: 2 });
  const states = [];
  history.subscribe(({ canUndo, canRedo }) => states.push(`${canUndo} ${canRedo}`));
  for (const n of [1, 2, 3]) await db.mutate(g.Task.remove({ n }));
  expect([await history.undo(), await history.undo(), await history.undo()]).toEqual([true, true, false]);
  await db.mutate(g.Task.update({ n: 2 }, { note: 'old' }));
  expect(history.canRedo).toBe(true);
  await db.mutate(g.Task.update({ n: 2 }, { note: 'new' }));
  await history.clear();
  expect(states).toEqual(['true false', 'true true', 'false true', 'true false', 'false false']);
  await history.close();
  expect(await codeOf(history.undo())).toBe('closed');
});

it('runs no default and no onUpdate', async () => {
  const { db, history } = await start();
  const uid = await db.mutate(g.Stamp.insert({ n: 1 }));
  const first = await db.query(g.Stamp.get(uid));
  await db.mutate(g.Stamp.update(uid, { n: 2 }));
  const before = ticks;
  for (const move of [history.undo, history.undo, history.redo]) await move();
  expect([await db.query(g.Stamp.get(uid)), ticks]).toEqual([first, before]);
});

it("keeps the stamp of another tab's later write to another field", async () => {
  const { db, other, history } = await start();
  const uid = await other.mutate(g.Stamp.insert({ n: 1 }));
  await db.mutate(g.Stamp.update(uid, { n: 2 }));
  await other.mutate(g.Stamp.update(uid, { m: 1 }));
  await history.undo();
  expect(await db.query(g.Stamp.get(uid))).toMatchObject({ n: 1, m: 1, changed: ticks });
  await history.redo();
  expect(await db.query(g.Stamp.get(uid))).toMatchObject({ n: 2, m: 1, changed: ticks });
});

it('keeps a file for as long as a step needs it', async () => {
  const { db, history, uids, store } = await start();
  await db.mutate(g.Task.update(uids[0], { file: new Blob(['x'.repeat(99_999)]) }));
  const { file } = await db.query(g.Task.get(uids[0]));
  await db.mutate(g.Task.remove(uids[0]));
  await db.compact();
  expect((await db.blob(file)).size).toBe(99_999);
  await history.undo();
  await db.compact();
  expect(await (await (await openStore(store)).db.blob(file)).text()).toBe('x'.repeat(99_999));
  await history.redo();
  await history.clear();
  await db.compact();
  expect(await codeOf(db.blob(file))).toBe('not-found');
  expect((await recordsOf(store)).blocks.filter(([, bytes]) => bytes.length === 99_999)).toEqual([]);
});

it('refuses wrong arguments, and names its part', async () => {
  const { db } = await openStore(undefined, { parts: [] });
  for (const call of [[db.scoped('0x1')], [db, { limit: -1 }], [db, { groupMs: '1' }], [db, { ignoreOrigins: 'a' }]]) {
    expect(() => undoManager(...call)).toThrow(expect.objectContaining({ code: 'invalid-argument' }));
  }
  vi.spyOn(console, 'error').mockImplementation(() => {});
  await expect(undoManager(db).undo()).rejects.toThrow('import { undo }');
});
