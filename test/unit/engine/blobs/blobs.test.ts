import { createHash } from 'node:crypto';
import { buffer, text } from 'node:stream/consumers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { GraphError } from '../../../../src/base/errors.js';
import { DEFAULT_LIMITS } from '../../../../src/base/limits.js';
import { Parts } from '../../../../src/base/parts.js';
import { Task } from '../../../../src/base/task.js';
import { runRescue } from '../../../../src/engine/jobs/rescue.js';
import { BLOB_CHUNK_BYTES } from '../../../../src/graph/blobs.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';
import { blob, int, one, schema } from '../../../../src/typed/index.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf } from '../../../support/faulty-store.js';
import { seeded } from '../../../support/random.js';

afterEach(() => vi.restoreAllMocks());

const g = schema({
  Doc: { n: int().unique(), file: blob(), extras: blob().list(), parent: one('Doc').onDelete('cascade') },
});

const content = (size, seed = 1) => Buffer.alloc(size, `${seed} is the seed.`);
const fileOf = (size, seed) => new File([content(size, seed)], `${seed}.txt`, { type: 'text/plain' });
const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
const bytesIn = async (store, table) =>
  (await recordsOf(store))[table].reduce((sum, [, { length }]) => sum + length, 0);
const refOf = async (db, n) => (await db.query(g.Doc.get({ n })))?.file;
const hashRead = async (db, ref) => sha256(Buffer.from(await (await db.blob(ref)).arrayBuffer()));
const backupOf = (db) => buffer(db.export({ format: 'backup' }));
const codeOf = (promise) =>
  promise.then(
    () => 'ok',
    ({ code }) => code,
  );

async function openTab(store, options) {
  const tab = await openStore(store, options);
  await tab.service.ensureSchema(g.$tree);
  return tab;
}

describe.each([
  ['logged', {}],
  ['too large for the log', { directBytes: 0, logBytes: 1 }],
])('a blob whose commit is %s', (_, tuning) => {
  it('reads back in any tab, is never in the log, and gives its space back once nothing refers to it', async () => {
    const { db, store } = await openTab(undefined, { tuning, limits: { valueSize: 1000 } });
    const other = await openTab(store);
    const large = fileOf(1_100_000, 1);
    await db.mutate([
      g.Doc.insert({ n: 1, file: large }),
      g.Doc.insert({ n: 2, file: fileOf(1_100_000, 1), extras: [new Blob()] }),
    ]);
    const ref = await refOf(db, 1);
    expect(ref).toEqual({ hash: sha256(content(1_100_000, 1)), size: 1_100_000, type: 'text/plain', name: '1.txt' });
    expect(await other.db.blob(ref)).toMatchObject({ name: '1.txt', type: 'text/plain', size: 1_100_000 });
    expect((await db.blob((await db.query(g.Doc.get({ n: 2 }))).extras[0])).size).toBe(0);
    expect(await bytesIn(store, 'log')).toBeLessThan(2000);
    expect(await bytesIn(store, 'blocks')).toBeLessThan(1_105_000);
    expect((await db.usage()).blobs).toEqual({ count: 2, bytes: 1_100_000 });
    expect((await db.usage()).bytes).toBeGreaterThan(1_100_000);

    await db.mutate(g.Doc.remove({ n: 1 }));
    await db.compact();
    expect(await hashRead(db, ref)).toBe(ref.hash);
    await db.mutate(g.Doc.update({ n: 2 }, { file: null }));
    expect([await codeOf(db.blob(ref)), await codeOf(db.mutate(g.Doc.insert({ file: ref })))]).toEqual([
      'not-found',
      'not-found',
    ]);
    await vi.waitFor(async () => expect(await bytesIn(store, 'blocks')).toBeLessThan(5000), 3000);
    expect((await db.check()).problems).toEqual([]);
  });

  it('is stored whole with its commit or not at all, whichever storage operation fails', async () => {
    for (const fault of FAULTS) {
      for (let n = 1, more = true; more; n++) {
        const { db, store } = await openTab();
        await db.close();
        const faulty = new FaultyStore(store);
        const tab = await openStore(faulty, { tuning });
        faulty.failAt(n, fault);
        const outcome = await codeOf(tab.db.mutate(g.Doc.insert({ n: 1, file: fileOf(70_000, 1) })));
        more = faulty.operations >= n;
        await tab.db.close();

        vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
        const reopened = await openStore(store);
        const ref = await refOf(reopened.db, 1);
        if (outcome === 'ok' || fault !== 'crash') expect(Boolean(ref), `${fault} ${n}`).toBe(outcome === 'ok');
        if (ref) expect(await hashRead(reopened.db, ref)).toBe(sha256(content(70_000, 1)));
        await reopened.db.close();
        expect(await bytesIn(store, 'blocks'), `${fault} ${n}`).toBeLessThan(ref ? 72_000 : 1000);
        vi.restoreAllMocks();
      }
    }
  });
});

it('keeps its place among the writes, and leaves nothing when its write fails', async () => {
  const { db, store } = await openTab();
  const outcomes = await Promise.all(
    [
      db.mutate(g.Doc.insert({ n: 1, file: fileOf(200_000, 1) })),
      db.mutate(g.Doc.update({ n: 1 }, { file: null })),
      db.mutate([g.Doc.insert({ n: 2, file: fileOf(200_000, 2) }), g.Doc.insert({ n: 1 })]),
      db.mutate(g.Doc.insert({ file: fileOf(200_000, 3) }), { signal: AbortSignal.abort() }),
      db.mutate(g.Doc.update({ n: 9 }, { file: fileOf(200_000, 4) })),
      db.mutate({ set: { 'Doc.file': 'text' } }),
      db.transaction((tx) =>
        tx.mutate(g.Doc.insert({ file: fileOf(200_000, 5) })).then(() => Promise.reject({ code: 'mine' })),
      ),
    ].map(codeOf),
  );
  expect(outcomes).toEqual(['ok', 'ok', 'not-unique', 'aborted', 'ok', 'invalid-value', 'mine']);
  await db.compact();
  expect([await refOf(db, 1), (await db.check()).problems]).toEqual([null, []]);
  expect(await bytesIn(store, 'blocks')).toBeLessThan(2000);
});

it('stays readable for a transaction and an export that began before its removal', async () => {
  const { db, store } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(3_000_000, 1) }));
  const ref = await refOf(db, 1);
  const stream = db.export({ format: 'backup' });
  await db.transaction(async () => {
    await db.mutate(g.Doc.remove({ n: 1 }));
    await db.compact();
    expect(await hashRead(db, ref)).toBe(ref.hash);
  });
  const copy = await openStore();
  await copy.db.import(await buffer(stream));
  expect(await hashRead(copy.db, await refOf(copy.db, 1))).toBe(ref.hash);
  await db.close();
  expect(await bytesIn(store, 'blocks')).toBeLessThan(2000);
});

it('can be stored, read, freed and used again within a transaction that others overtake', async () => {
  const { db } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(100, 1) }));
  await db.transaction(async (tx) => {
    const ref = await refOf(tx, 1);
    await tx.mutate(g.Doc.update({ n: 1 }, { file: fileOf(100, 2) }));
    expect(await hashRead(db, await refOf(tx, 1))).toBe(sha256(content(100, 2)));
    await tx.mutate(g.Doc.insert({ n: 2, file: ref }));
    await db.mutate({ set: { unrelated: 1 } });
  });
  await db.compact();
  expect([await hashRead(db, await refOf(db, 1)), await hashRead(db, await refOf(db, 2))]).toEqual(
    [2, 1].map((seed) => sha256(content(100, seed))),
  );
});

it('is not committed once another tab has revoked its lease', async () => {
  const { db, store } = await openTab();
  const { core } = (await openStore(store)).service;
  const failing = db.transaction(async (tx) => {
    await tx.mutate(g.Doc.insert({ n: 1, file: fileOf(100, 1) }));
    await core.leases.revoke(core.journal.current.generation.databaseId, () => true);
  });
  expect([await codeOf(failing), await refOf(db, 1)]).toEqual(['snapshot-expired', undefined]);
});

it.each([
  [
    'refuses',
    () => {
      throw new GraphError('storage-failed', 'No Blobs.');
    },
  ],
  ['drops', () => {}],
])('is stored as bytes where storage %s a Blob', async (_, onBlob) => {
  const store = new MemoryStore();
  const write = store.write.bind(store);
  store.write = (tables, work) =>
    write(tables, (tx) =>
      work({ ...tx, put: (table, key, value) => (value instanceof Blob ? onBlob() : tx.put(table, key, value)) }),
    );
  const { db } = await openTab(store);
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(70_000, 1) }));
  expect(await hashRead(db, await refOf(db, 1))).toBe(sha256(content(70_000, 1)));
});

it('is cut into chunks when large, and hashed without Web Crypto where there is none', async () => {
  const { db } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(BLOB_CHUNK_BYTES + 5, 1), extras: [fileOf(7, 2)] }));
  vi.spyOn(crypto, 'subtle', 'get').mockReturnValue(undefined);
  await db.mutate(g.Doc.insert({ n: 2, file: fileOf(1_000_003, 3) }));
  const { file, extras } = await db.query(g.Doc.get({ n: 1 }));
  expect([await hashRead(db, file), await hashRead(db, extras[0]), (await refOf(db, 2)).hash]).toEqual(
    [content(BLOB_CHUNK_BYTES + 5, 1), content(7, 2), content(1_000_003, 3)].map(sha256),
  );
});

it('outlasts an alter and a reindex, and goes with its predicate or with all data', async () => {
  const { db, store } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(9000, 1), extras: [fileOf(9000, 1), fileOf(9000, 2)] }));
  await db.alter('Doc.file: string . Doc.extras: [string] .');
  await db.reindex();
  expect(await codeOf(db.alter('Doc.file: int .'))).toBe('invalid-schema');
  const counts = [];
  for (const target of [{ type: 'Other' }, { predicate: 'Doc.extras' }, { data: true }]) {
    await db.drop(target);
    counts.push((await db.usage()).blobs.count);
    expect((await db.check()).problems).toEqual([]);
  }
  expect([counts, await bytesIn(store, 'blocks')]).toEqual([[2, 1, 0], 0]);
});

it('is left out, with a warning, where an import has its reference but nobody its bytes', async () => {
  const [{ db }, fresh] = [await openTab(), await openTab()];
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(100, 1) }));
  const rdf = await text(db.export({ format: 'rdf' }));
  expect((await fresh.db.import(rdf)).warnings).toEqual([expect.stringContaining('blobs without their bytes')]);
  expect([await refOf(fresh.db, 1), (await fresh.db.check()).problems]).toEqual([null, []]);
  await db.import(rdf, { replace: true });
  expect(await hashRead(db, await refOf(db, 1))).toBe(sha256(content(100, 1)));
});

it('is kept for an import that refers to it, though another write frees it meanwhile', async () => {
  const { db } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(100, 1) }));
  const ref = await refOf(db, 1);
  async function* source() {
    yield `_:a <Doc.file> ${JSON.stringify(JSON.stringify(ref))} .\n`;
    await db.mutate([g.Doc.remove({ n: 1 }), g.Doc.insert({ n: 2, file: fileOf(100, 2) })]);
    await db.compact();
  }
  await db.import(source(), { format: 'rdf' });
  await db.compact();
  expect([await hashRead(db, ref), (await db.usage()).blobs.count, (await db.check()).problems]).toEqual([
    ref.hash,
    2,
    [],
  ]);
});

it.each([
  ['changed', (tx, key, bytes) => tx.put('blocks', key, bytes.with(5, 0))],
  ['lost', (tx, key) => tx.delete('blocks', key, key)],
])('is reported when its record is %s, and a rescue saves the rest', async (_, damage) => {
  const { db, store } = await openTab();
  await db.mutate(
    g.Doc.insert([
      { n: 1, file: fileOf(70_000, 1) },
      { n: 2, file: fileOf(100, 2) },
    ]),
  );
  const [ref, good] = [await refOf(db, 1), await backupOf(db)];
  const record = (await recordsOf(store)).blocks.find(([, bytes]) => bytes.length === 70_000);
  await store.write(['blocks'], async (tx) => damage(tx, ...record));
  expect([await codeOf(db.blob(ref)), await codeOf(backupOf(db))]).toEqual(['corrupt', 'corrupt']);
  expect((await db.check()).problems).toEqual(['Doc.file: Stored data is damaged in the file "1.txt" of 0x1.']);

  const { backup, report } = await runRescue(store, new Task(DEFAULT_LIMITS, undefined, new Parts(ALL_PARTS)));
  expect(report).toMatchObject({ complete: false, lostFacts: [{ predicate: 'Doc.file', from: '0x1', blob: ref }] });
  const copy = await openStore();
  await copy.db.import(backup);
  expect([await refOf(copy.db, 1), (await copy.db.check()).problems]).toEqual([null, []]);
  expect(await hashRead(copy.db, await refOf(copy.db, 2))).toBe(sha256(content(100, 2)));

  await db.import(good, { replace: true });
  expect([await hashRead(db, ref), (await db.check()).problems]).toEqual([ref.hash, []]);
});

it('needs its part, without which the references can still be read', async () => {
  const { db, store } = await openTab();
  await db.mutate(g.Doc.insert({ n: 1, file: fileOf(100, 1) }));
  const bare = (await openStore(store, { parts: [] })).db;
  const calls = [
    bare.blob(await refOf(bare, 1)),
    bare.mutate(g.Doc.insert({ file: new Blob() })),
    bare.mutate(g.Doc.remove({ n: 1 })),
  ];
  for (const { reason } of await Promise.allSettled(calls)) expect(reason.message).toContain('import { blobs }');
});

it.each([1, 2, 3])(
  'stores exactly the blobs that facts refer to, under random writes from two tabs (seed %i)',
  async (seed) => {
    const { int: below, pick } = seeded(seed);
    const first = await openTab(undefined, { tuning: TINY });
    const tabs = [first, await openTab(first.store, { tuning: TINY })];
    const [file, n] = [() => fileOf(20_000, below(8)), () => below(6)];
    const actions = [
      (db) => db.mutate(g.Doc.upsert('n', { n: n(), file: file() })),
      (db) =>
        db.mutate(g.Doc.upsert('n', { n: n(), extras: { add: [file(), file()] }, parent: { $find: { n: n() } } })),
      (db) => db.mutate(g.Doc.update({ n: n() }, { file: null, extras: [] })),
      (db) => db.mutate(g.Doc.remove({ n: n() })),
      async (db) => db.mutate(g.Doc.upsert('n', { n: n(), file: await refOf(db, n()) })),
      (db) =>
        db.transaction(async (tx) =>
          tx.mutate(g.Doc.upsert('n', { n: n(), file: await refOf(tx, n()), extras: [file()] })),
        ),
      async (db) => db.import(await backupOf(db), { replace: true }),
      (db) => db.compact(),
    ];
    for (let round = 0; round < 30; round++) {
      const outcomes = await Promise.all(tabs.map(({ db }) => codeOf(pick(actions)(db))));
      for (const outcome of outcomes) expect(['ok', 'not-found', 'conflict']).toContain(outcome);
      const { db, service } = pick(tabs);
      await service.refresh();
      const refs = (await db.query(g.Doc.query())).flatMap(({ file, extras }) => [...extras, ...(file ? [file] : [])]);
      for (const ref of refs) expect(await hashRead(db, ref)).toBe(sha256(content(20_000, parseInt(ref.name))));
      expect((await db.usage()).blobs.count).toBe(new Set(refs.map(({ hash }) => hash)).size);
    }
    await first.db.compact();
    expect((await first.db.check()).problems).toEqual([]);
    const { blobs } = await first.db.usage();
    for (const { db } of tabs) await db.close();
    expect((await bytesIn(first.store, 'blocks')) - blobs.bytes).toBeLessThan(15_000);
  },
);
