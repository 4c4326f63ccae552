import { expect, test } from '../support/browser.js';
import { inPage } from '../support/in-page.js';

const schema = 'total: int .\nticket: int @index(int) @unique .\nn: int .';

async function openTabs(openTab, count, options = {}) {
  const tabs = await Promise.all(Array.from({ length: count }, () => openTab()));
  const opening = async (tools, { inline, plainHttp, ...given }) => {
    if (plainHttp) given.worker = tools.plainHttpWorker;
    window.db = await (inline ? tools.openInline : tools.open)(given);
    window.events = tools.eventsOf(db);
  };
  await Promise.all(tabs.map((tab) => inPage(tab, opening, { name: 't', schema, ...options })));
  await tabs[0].evaluate(() => db.mutate({ set: { uid: '0x1', total: 0 } }));
  return tabs;
}

const increments = (tab, times) =>
  inPage(
    tab,
    async ({ increment }, count) => {
      const uids = [];
      for (let i = 0; i < count; i++) uids.push(await increment(db));
      return uids;
    },
    times,
  );

const totals = (tab) =>
  tab.evaluate(() =>
    db.transaction(async (tx) => {
      const { a, b } = await tx.query('{ a(func: uid(0x1)) { total } b(func: ge(ticket, 1)) { count(uid) } }');
      return [a[0].total, b[0].count];
    }),
  );

/** Stops all script in a tab, as freezing does, until the returned function is called. */
async function freeze(tab) {
  const session = await tab.context().newCDPSession(tab);
  await session.send('Debugger.enable');
  const paused = new Promise((resolve) => session.once('Debugger.paused', resolve));
  return { paused, thaw: () => session.send('Debugger.disable'), session };
}

for (const [title, count, options] of [
  ['three tabs', 3, {}],
  ['two tabs on plain http, with no broadcasts,', 2, { plainHttp: true }],
]) {
  test(`${title} make 500 increments each, and no uid or unique value is issued twice`, async ({ openTab }) => {
    const tabs = await openTabs(openTab, count, options);
    const uids = await Promise.all(tabs.map((tab) => increments(tab, 500)));
    expect(new Set(uids.flat()).size).toBe(count * 500);
    for (const tab of tabs) expect(await totals(tab)).toEqual([count * 500, count * 500]);
    expect(await tabs[0].evaluate(() => db.check())).toMatchObject({ problems: [] });
  });
}

test('a tab frozen in a transaction that has the turn blocks nobody, and cannot commit stale state', async ({
  openTab,
}) => {
  const [sleeper, other] = await openTabs(openTab, 2, { inline: true });
  await sleeper.exposeFunction('interfere', () => increments(other, 1));
  const { paused, thaw, session } = await freeze(sleeper);
  const slow = inPage(sleeper, ({ patch, until }) => {
    let runs = 0;
    const running = new Set();
    patch(IDBDatabase.prototype, 'transaction', (begin) => {
      const transaction = begin();
      running.add(transaction);
      transaction.addEventListener('complete', () => running.delete(transaction));
      return transaction;
    });
    return db.transaction(async (tx) => {
      const { q } = await tx.query('{ q(func: uid(0x1)) { total } }');
      // Two lost runs earn it the turn.
      if (++runs <= 2) await interfere();
      // Freezing inside an IndexedDB transaction is the next test's subject.
      await until(() => !running.size);
      // oxlint-disable-next-line no-debugger
      if (runs === 3) debugger;
      await tx.mutate({ set: { uid: '0x1', total: q[0].total + 1000 } });
    });
  });
  await paused;
  await increments(other, 20);
  await other.evaluate(() => db.compact());
  await thaw();
  await slow;
  await session.detach();
  expect(await totals(other)).toEqual([1022, 22]);
});

test('a tab stuck inside an IndexedDB transaction makes the others say that they wait', async ({ openTab }) => {
  const [stuck, other] = await openTabs(openTab, 2);
  await inPage(stuck, async ({ rawOpen }) => {
    const table = (await rawOpen('t')).transaction('meta', 'readwrite').objectStore('meta');
    const keepAlive = () => table.get(0).addEventListener('success', keepAlive);
    await new Promise((resolve) => keepAlive() ?? table.get(0).addEventListener('success', resolve));
  });
  const write = increments(other, 1);
  await expect.poll(() => other.evaluate(() => events)).toEqual(['busy']);
  await stuck.close();
  await write;
  await expect.poll(() => other.evaluate(() => events)).toEqual(['busy', 'resumed']);
});

test('queries stay right while another tab rebuilds indexes and checkpoints', async ({ openTab }) => {
  const [reader, writer] = await openTabs(openTab, 2, { cacheBytes: 0 });
  await writer.evaluate(() => db.mutate({ set: Array.from({ length: 8000 }, (_, i) => ({ ticket: i + 1, n: 1 })) }));
  await totals(reader);
  const reading = reader.evaluate(async () => {
    const answers = new Set();
    while (!window.done) {
      const { q } = await db.query('{ var(func: ge(ticket, 1)) { x as n } q() { total: sum(val(x)) } }');
      answers.add(q[0].total);
    }
    return [...answers];
  });
  await writer.evaluate(async () => {
    for (let round = 1; round <= 6; round++) {
      await db.mutate({
        set: [
          { uid: '0x2', n: 1 + round },
          { uid: '0x1f41', n: 1 - round },
        ],
      });
      await db.compact();
      await db.alter(`n: int ${round % 2 ? '@index(int)' : ''} .`);
      await db.reindex('ticket');
    }
  });
  await reader.evaluate(() => (window.done = true));
  expect(await reading).toEqual([8000]);
});

test('a hidden page lets go of its connection, and catches up when it is shown', async ({ openTab }) => {
  const [hidden, other] = await openTabs(openTab, 2, { inline: true });
  const closes = await inPage(hidden, async ({ patch, until }) => {
    window.answers = [];
    db.live('{ q(func: uid(0x1)) { total } }', ({ q }) => answers.push(q[0].total));
    await until(() => answers.length);
    let count = 0;
    patch(IDBDatabase.prototype, 'close', function (close) {
      if (this.name === 'pocketgraph:t') count++;
      close();
    });
    dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
    await until(() => count);
    return count;
  });
  await increments(other, 3);
  expect([closes, await hidden.evaluate(() => answers)]).toEqual([1, [0]]);
  await hidden.evaluate(() => dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true })));
  await expect.poll(() => hidden.evaluate(() => answers.at(-1))).toBe(3);
});

test('five first opens at the same instant all succeed, and one of them made the database', async ({ page }) => {
  const created = await page.evaluate(async (text) => {
    const all = await Promise.all(Array.from({ length: 5 }, () => pocketgraph.open({ name: 't', schema: text })));
    await Promise.all(all.map((db, i) => db.mutate({ set: { ticket: i } })));
    return all.filter((db) => db.created).length;
  }, schema);
  expect(created).toBe(1);
});

test('opening, closing and opening again without waiting works, and leaks no worker', async ({ page }) => {
  const count = await inPage(page, async (tools) => {
    const closes = [1, 2, 3].map(async (n) => {
      const db = await tools.open({ name: 't' });
      void db.mutate({ set: { n } });
      await db.close();
    });
    const db = await tools.open({ name: 't' });
    await Promise.all(closes);
    const found = await db.transaction((tx) => tools.count(tx));
    await db.close();
    return found;
  });
  expect(count).toBe(3);
  await expect.poll(() => page.workers().length).toBe(0);
});

test('a live query hears once of each commit in another tab, bulk writes and drops included', async ({ openTab }) => {
  const [watcher, writer] = await openTabs(openTab, 2);
  await watcher.evaluate(() => {
    window.answers = [];
    db.live('{ q(func: has(n)) { count(uid) } }', ({ q }) => answers.push(q[0].count));
  });
  const expected = [0];
  for (const [write, count] of [
    [() => undefined],
    [() => db.mutate({ set: Array.from({ length: 100 }, () => ({ n: 1 })) }), 100],
    [() => db.import('_:a <n> "1" .\n_:b <n> "2" .'), 102],
    [() => db.drop({ predicate: 'n' }), 0],
  ]) {
    await writer.evaluate(write);
    if (count !== undefined) expected.push(count);
    await expect.poll(() => watcher.evaluate(() => answers)).toEqual(expected);
  }
});

test('a small query and a small write are answered while a large import runs', async ({ openTab }) => {
  const [tab] = await openTabs(openTab, 1);
  const order = await inPage(tab, async ({ increment }) => {
    const seen = [];
    let small;
    const lines = Array.from({ length: 300_000 }, (_, i) => `_:n${i} <n> "${i}" .\n`);
    const onProgress = () => {
      small ??= [
        db.query('{ q(func: uid(0x1)) { total } }').then(() => seen.push('small')),
        increment(db).then(() => seen.push('small')),
      ];
    };
    await db.import(new Blob(lines), { onProgress });
    return [...seen, 'import'];
  });
  expect(order).toEqual(['small', 'small', 'import']);
});
