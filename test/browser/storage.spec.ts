// The store on real IndexedDB, and all that IndexedDB does to it. Tests that tamper with the API run the engine inline.

import { expect, test } from '../support/browser.js';
import { inPage } from '../support/in-page.js';

test('agrees with a model over writes, checkpoints, reopens and a tiny cache', async ({ page }) => {
  expect(await inPage(page, ({ disagreements, open }) => disagreements(open, 1, 100))).toEqual([]);
});

test('a transaction that sleeps between two writes is all or nothing', async ({ page }) => {
  const counts = await inPage(page, async ({ open, sleep, count }) => {
    const db = await open({ name: 't' });
    const seen = [];
    for (const fails of [true, false]) {
      const work = async (tx) => {
        await tx.mutate({ set: { n: 1 } });
        await sleep(200);
        await tx.mutate({ set: { n: 2 } });
        if (fails) throw new Error('no');
      };
      await db.transaction(work).catch(() => {});
      seen.push(await count(await open({ name: 't' })));
    }
    return seen;
  });
  expect(counts).toEqual([0, 2]);
});

test('a commit issues its puts in one run, commits explicitly, and has the durability asked for', async ({ page }) => {
  const logs = await inPage(page, async ({ openInline, patch }) => {
    const all = [];
    for (const durability of [undefined, 'strict']) {
      const db = await openInline({ name: 't', durability });
      const log = [];
      const restore = [
        patch(
          IDBObjectStore.prototype,
          'put',
          (put) => (log.push('put'), queueMicrotask(() => log.push('later')), put()),
        ),
        patch(IDBTransaction.prototype, 'commit', function (commit) {
          log.push(this.durability);
          commit();
        }),
      ];
      await db.mutate({ set: { n: 1 } });
      for (const undo of restore) undo();
      await db.close();
      all.push(log.join(' '));
    }
    return all;
  });
  expect(logs).toEqual(['put put relaxed later later', 'put put strict later later']);
});

test('an abort after the puts succeeded gives one rejection with its cause, and changes nothing', async ({ page }) => {
  const outcome = await inPage(page, async ({ openInline, patch, count }) => {
    const db = await openInline({ name: 't' });
    await db.mutate({ set: { n: 1 } });
    const restore = patch(IDBTransaction.prototype, 'commit', function () {
      this.objectStore('meta').add(new Uint8Array(1), 0);
    });
    const error = await db.mutate({ set: { n: 2, other: 1 } }).catch((cause) => cause);
    restore();
    const after = [await count(db), await db.query('schema(pred: [other]) {}')];
    await db.mutate({ set: { n: 3 } });
    return [error.code, error.cause.name, ...after, await count(await openInline({ name: 't' }))];
  });
  expect(outcome).toEqual(['storage-failed', 'ConstraintError', 1, {}, 2]);
});

test('a lost connection is restored, and a write whose answer was lost applies once', async ({ page }) => {
  const outcome = await inPage(page, async ({ openInline, patch, count, codeOf, eventsOf }) => {
    let connection;
    patch(IDBDatabase.prototype, 'transaction', (begin) => {
      const transaction = begin();
      connection = transaction.db;
      return transaction;
    });
    const db = await openInline({ name: 't', cacheBytes: 0 });
    const events = eventsOf(db);
    await db.mutate({ set: { n: 1 } });
    await db.compact();
    connection.close();
    const afterLoss = await count(db);

    const restore = patch(IDBTransaction.prototype, 'commit', (commit) => {
      restore();
      commit();
      throw new DOMException('Connection to Indexed Database server lost.', 'UnknownError');
    });
    await db.mutate({ set: { n: 2 } });
    const afterRetry = await count(db);

    patch(IDBFactory.prototype, 'open', () => {
      throw new DOMException('Connection to Indexed Database server lost.', 'UnknownError');
    });
    connection.close();
    const hopeless = await db.query('{ q(func: has(n)) { n } }').catch((error) => error);
    return [
      afterLoss,
      afterRetry,
      events[0],
      hopeless.code,
      hopeless.message,
      await codeOf(db.mutate({ set: { n: 3 } })),
    ];
  });
  expect(outcome).toEqual([
    1,
    2,
    'reconnected',
    'connection-lost',
    expect.stringContaining('Reload'),
    'connection-lost',
  ]);
});

test('a full disk has its code, and leaves reading, exporting and deleting working', async ({
  launchProfile,
  openTab,
  baseURL,
}) => {
  const context = await launchProfile();
  const page = await openTab(context);
  const session = await context.newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', { origin: new URL(baseURL).origin, quotaSize: 3_000_000 });
  const outcome = await inPage(page, async ({ open, deleteDatabase, count, codeOf }) => {
    const db = await open({ name: 't' });
    const noise = () => crypto.getRandomValues(new Uint8Array(50_000));
    let [written, code] = [0, 'ok'];
    while (code === 'ok' && written < 500) {
      code = await codeOf(db.mutate({ set: { n: written, noise: noise() } }));
      if (code === 'ok') written++;
    }
    const exported = (await new Response(db.export({ format: 'rdf' })).text()).match(/<n>/g).length;
    const [kept, large] = [
      await count(db),
      await codeOf(db.mutate({ set: Array.from({ length: 80 }, () => ({ noise: noise() })) })),
    ];
    await db.close();
    const reopened = await count(await open({ name: 't', readOnly: true }));
    await deleteDatabase('t');
    return {
      code,
      large,
      written,
      counts: [kept, exported, reopened],
      left: (await indexedDB.databases()).filter(({ name }) => name === 'pocketgraph:t'),
    };
  });
  expect(outcome).toMatchObject({ code: 'quota-exceeded', large: 'quota-exceeded', left: [] });
  expect(outcome.counts).toEqual(Array(3).fill(outcome.written));
});

test('open says whether it made the database, and persistence is a result even with no storage manager', async ({
  page,
}) => {
  const outcome = await inPage(page, async ({ open }) => {
    const [first, second] = [await open({ name: 't' }), await open({ name: 't' })];
    const asked = typeof (await first.persist());
    navigator.storage.estimate = () => Promise.reject(new Error('broken'));
    await first.mutate({ set: { n: 1 } });
    const { commit } = await first.usage();
    Object.defineProperty(navigator, 'storage', { value: undefined });
    return [first.created, second.created, asked, commit, await first.persist(), (await first.usage()).persisted];
  });
  expect(outcome).toEqual([true, false, 'boolean', 1, false, false]);
});

test('records stay small for a huge value, a million edges, and a view of a large buffer', async ({ page }) => {
  const outcome = await inPage(page, async ({ open, rawTable }) => {
    let db = await open({ name: 't' });
    await db.mutate({ set: { uid: '0x1', vector: new Float32Array(1_000_000).fill(1).subarray(0, 4) } });
    const forView = (await db.usage()).bytes;
    await db.mutate({ set: { uid: '0x1', text: 'é'.repeat(1_000_000) } });
    const edges = Array.from({ length: 1_000_000 }, (_, i) => `<1> <edge> <${i + 2}> .\n`);
    await db.import(new Blob(edges), { format: 'rdf', keepUids: true });
    await db.mutate({ delete: { uid: '0x1', edge: { uid: 500_000 } }, set: { note: 'x'.repeat(200_000) } });
    const records = [
      ...(await rawTable('t', 'blocks', (t) => t.getAll())),
      ...(await rawTable('t', 'log', (t) => t.getAll())),
    ];
    await db.close();
    db = await open({ name: 't', cacheBytes: 500_000 });
    const [node] = (await db.query('{ q(func: uid(1)) { text count(edge) edge(first: 2, after: 499998) { uid } } }')).q;
    return {
      small: forView < 500 && records.every(({ buffer }) => buffer.byteLength < 64_000),
      node: [node.text.length, node['count(edge)'], ...node.edge.map(({ uid }) => Number(uid))],
    };
  });
  expect(outcome).toEqual({ small: true, node: [1_000_000, 999_999, 499_999, 500_001] });
});

test('an import of 100,000 edges and a cold three-hop query keep to a budget of requests', async ({ page }) => {
  const { writes, opening, reads, reached } = await inPage(page, async ({ open }) => {
    let db = await open({ name: 't' });
    await db.alter('to: [uid] @reverse .');
    const edges = Array.from(
      { length: 100_000 },
      (_, i) => `<${1 + (i % 20_000)}> <to> <${1 + ((i * 7919 + (i >> 9)) % 20_000)}> .\n`,
    );
    await db.import(new Blob(edges), { format: 'rdf', keepUids: true });
    const used = (await db.usage()).io;
    await db.close();
    db = await open({ name: 't' });
    const before = (await db.usage()).io;
    const query = '{ var(func: uid(1)) { to { to { far as to } } } q(func: uid(far)) { count(uid) } }';
    const { q } = await db.query(query);
    await db.query(query);
    return {
      writes: used.writes,
      opening: before.bytesRead,
      reads: (await db.usage()).io.reads - before.reads,
      reached: q[0].count,
    };
  });
  expect(reached).toBeGreaterThan(30);
  expect(writes).toBeLessThan(80);
  expect(opening).toBeLessThan(5000);
  expect(reads).toBeLessThan(20);
});

test('an unreadable record is an error, never an empty answer', async ({ page }) => {
  const codes = await inPage(page, async ({ open, rawTable, codeOf, count }) => {
    const db = await open({ name: 't', cacheBytes: 0 });
    await db.mutate({ set: { n: 1 } });
    await db.compact();
    const [key] = await rawTable('t', 'blocks', (table) => table.getAllKeys());
    const seen = [];
    for (const damage of [(t) => t.put(new Uint8Array(20), key), (t) => t.put(null, key), (t) => t.delete(key)]) {
      await rawTable('t', 'blocks', damage);
      seen.push(await codeOf(count(db)), (await db.check()).ok);
    }
    return seen;
  });
  expect(codes).toEqual(['corrupt', false, 'corrupt', false, 'corrupt', false]);
});

test('it makes way for an upgrade, and then refuses the newer database', async ({ page }) => {
  const outcome = await inPage(page, async ({ open, rawOpen, eventsOf, until, codeOf, count }) => {
    const db = await open({ name: 't' });
    const events = eventsOf(db);
    (await rawOpen('t', 2)).close();
    await until(() => events.length);
    return [events, await codeOf(count(db)), await codeOf(open({ name: 't' }))];
  });
  expect(outcome).toEqual([['versionchange'], 'closed', 'format-too-new']);
});

test('a connection that refuses to close makes deleting, and opening behind it, fail as blocked', async ({ page }) => {
  const codes = await inPage(page, async ({ open, deleteDatabase, rawOpen, codeOf }) => {
    await (await open({ name: 't' })).close();
    const stubborn = await rawOpen('t');
    const seen = [await codeOf(deleteDatabase('t')), await codeOf(open({ name: 't' }))];
    stubborn.close();
    return [...seen, await codeOf(open({ name: 't' }))];
  });
  expect(codes).toEqual(['blocked', 'blocked', 'ok']);
});

test('clearing site data is noticed, refreshes live queries, and brings nothing old back', async ({
  page,
  context,
  baseURL,
}) => {
  await inPage(page, async ({ open, eventsOf }) => {
    const db = (window.db = await open({ name: 't', schema: 'n: int @index(int) .' }));
    await db.mutate({ set: [{ n: 1 }, { n: 2 }] });
    window.seen = { events: eventsOf(db), answers: [] };
    db.live('{ q(func: has(n)) { n } }', ({ q }) => seen.answers.push(q.length));
  });
  await expect.poll(() => page.evaluate(() => seen.answers)).toEqual([2]);
  const session = await context.newCDPSession(page);
  await session.send('Storage.clearDataForOrigin', { origin: new URL(baseURL).origin, storageTypes: 'indexeddb' });
  await expect
    .poll(() => page.evaluate(() => seen))
    .toEqual({ events: expect.arrayContaining(['cleared']), answers: [2, 0] });
  await page.evaluate(() => db.mutate({ set: { n: 3 } }));
  await page.reload();
  expect(await inPage(page, async ({ open, count }) => count(await open({ name: 't' }), 'gt(n, 0)'))).toBe(1);
});

test('without IndexedDB it fails with its code, or falls back to memory when asked to', async ({ page }) => {
  const outcome = await inPage(page, async ({ openInline, codeOf }) => {
    const seen = [];
    const forbid = () => {
      throw new DOMException('Access is denied.', 'SecurityError');
    };
    for (const get of [forbid, () => undefined]) {
      Object.defineProperty(window, 'indexedDB', { get, configurable: true });
      seen.push(await codeOf(openInline({ name: 't' })), (await openInline({ name: 't', fallback: 'memory' })).storage);
    }
    return seen;
  });
  expect(outcome).toEqual(['storage-unavailable', 'memory', 'storage-unavailable', 'memory']);
});

test('the change feed hears of the last commits before closing is done', async ({ page }) => {
  const heard = await inPage(page, async ({ open }) => {
    const db = await open({ name: 't', cacheBytes: 0 });
    await db.mutate({ set: { uid: '0x1', n: 0 } });
    await db.compact();
    const values = [];
    db.changes(({ changes }) => values.push(changes.map(({ value }) => value)));
    for (const n of [1, 2]) void db.mutate({ set: { uid: '0x1', n } });
    await db.close();
    return [...values];
  });
  expect(heard).toEqual([
    [0, 1],
    [1, 2],
  ]);
});

test('closing with reads and writes in flight finishes the writes, and leaves the database usable', async ({
  page,
}) => {
  const outcome = await inPage(page, async ({ open, count, codeOf }) => {
    const db = await open({ name: 't', cacheBytes: 0 });
    await db.mutate({ set: { n: 0 } });
    await db.compact();
    const calls = [1, 2, 3].map((n) => [codeOf(db.mutate({ set: { n } })), codeOf(count(db))]);
    await db.close();
    const codes = await Promise.all(calls.map((pair) => Promise.all(pair)));
    return [
      codes.every(([write, read]) => write === 'ok' && ['ok', 'closed'].includes(read)),
      await count(await open({ name: 't' })),
    ];
  });
  expect(outcome).toEqual([true, 4]);
});
