import { test as base, expect } from '../support/browser.js';
import { startSite } from '../support/sync-site.js';
import { schemaWith } from './pages/sync-schema.js';

const test = base.extend({
  site: async ({}, use) => {
    const site = await startSite(schemaWith);
    await use(site);
    await site.close();
  },
  baseURL: ({ site }, use) => use(site.url),
});

/** Puts the exports of pages/sync.ts on the tab's `window`. */
async function withApp(tab) {
  await tab.evaluate(async () => void Object.assign(window, await import('/bundle/test/browser/pages/sync.ts')));
  return tab;
}

async function withDatabase(tab, options = {}) {
  await withApp(tab);
  await tab.evaluate(async (given) => (window.db = await openNotes(given)).sync.settled(), options);
  return tab;
}

const likesOf = (tab) => () => tab.evaluate(() => likesIn(db));

function likesOnServer({ server, g }, space = 'team') {
  return async () => {
    const notes = await (await server.space(space)).query(g.Note.query({ select: { name: true, likes: true } }));
    return Object.fromEntries(notes.map(({ name, likes }) => [name, likes]));
  };
}

async function expectConverged(site, tabs, likes) {
  for (const tab of tabs) {
    await tab.evaluate(() => db.sync.settled());
    expect(await tab.evaluate(() => statusOf(db))).toEqual({ state: 'synced', pending: 0 });
    expect(await likesOf(tab)()).toEqual(likes);
  }
  expect(await likesOnServer(site)()).toEqual(likes);
  expect(await tabs[0].evaluate(() => db.check())).toMatchObject({ problems: [] });
}

test('edits and files reach another device, and the hooks follow an outage', async ({
  site,
  page,
  openTab,
  browser,
}) => {
  const otherDevice = await browser.newContext({ baseURL: site.url });
  const [a, b] = [await withDatabase(page), await withDatabase(await openTab(otherDevice))];
  expect(await a.evaluate(() => badgeOnServer())).toBe('<output>syncing 0</output>');
  await a.evaluate(() => showBadge(db));
  const badge = a.locator('output');
  await expect(badge).toHaveText('synced 0');

  await a.evaluate(() => add(db, 'tea', { file: new File(['leaves '.repeat(200_000)], 'tea.txt') }));
  await expect.poll(likesOf(b)).toEqual({ tea: 0 });
  const file = await b.evaluate(async () => {
    const [note] = await db.query(g.Note.query({ select: { file: true } }));
    const blob = await db.blob(note.file);
    return [blob.name, (await blob.text()) === 'leaves '.repeat(200_000)];
  });
  expect(file).toEqual(['tea.txt', true]);

  await a.evaluate(() => db.sync.pause());
  await a.context().setOffline(true);
  await a.evaluate(() => Promise.all([like(db, 'tea'), add(db, 'milk'), db.sync.resume()]));
  await expect(badge).toHaveText('offline 2 network');
  await b.evaluate(() => db.mutate(g.Note.remove({ name: 'tea' })).then(() => db.sync.settled()));
  await a.context().setOffline(false);
  await expect(badge).toHaveText('synced 0 not-found');
  await expectConverged(site, [a, b], { milk: 0 });
  await otherDevice.close();
});

test('ten tabs on HTTP/1.1 go on while one is frozen in a push, which then applies once', async ({
  site,
  page,
  openTab,
}) => {
  await withApp(page);
  await page.evaluate(async () => {
    const fetch = async (url, init) => {
      const response = await window.fetch(url, init);
      // oxlint-disable-next-line no-debugger
      if (init.body.includes('"increment"')) debugger;
      return response;
    };
    window.db = await openNotes({ inline: true, fetch });
    await add(db, 'tea');
    await db.sync.settled();
  });
  const others = [];
  for (let i = 0; i < 9; i++) others.push(await withDatabase(await openTab()));
  await expect.poll(() => site.unanswered.size).toBe(3);

  const session = await page.context().newCDPSession(page);
  await session.send('Debugger.enable');
  const frozen = new Promise((resolve) => session.once('Debugger.paused', resolve));
  await page.evaluate(() => void like(db, 'tea'));
  await frozen;

  await Promise.all(others.map((tab) => tab.evaluate(() => like(db, 'tea'))));
  await (await site.server.space('team')).mutate(site.g.Note.insert({ name: 'milk' }));
  for (const tab of others) await expect.poll(likesOf(tab)).toEqual({ tea: 10, milk: 0 });
  await expectConverged(site, others, { tea: 10, milk: 0 });
  await session.send('Debugger.disable');
  await expectConverged(site, [page], { tea: 10, milk: 0 });
});

for (const hasLocks of [true, false]) {
  test(`eight spaces in one tab leave connections free, ${hasLocks ? 'with' : 'without'} Web Locks`, async ({
    site,
    page,
  }) => {
    const spaces = Array.from({ length: 8 }, (_, i) => `team ${i}`);
    await withApp(page);
    if (!hasLocks) await page.evaluate(() => void delete Navigator.prototype.locks);
    await page.evaluate(async (names) => {
      window.dbs = await Promise.all(names.map((space) => openNotes({ space })));
      await Promise.all(dbs.map((db) => db.sync.settled()));
    }, spaces);
    await expect.poll(() => site.unanswered.size).toBe(3);

    await page.evaluate(() => Promise.all(dbs.map((db) => add(db, 'from the tab'))));
    for (const space of spaces) await (await site.server.space(space)).mutate(site.g.Note.insert({ name: space }));
    const expected = spaces.map((space) => ({ 'from the tab': 0, [space]: 0 }));
    await expect.poll(() => page.evaluate(() => Promise.all(dbs.map(likesIn)))).toEqual(expected);
    await expect.poll(() => Promise.all(spaces.map((space) => likesOnServer(site, space)()))).toEqual(expected);
    await page.evaluate(() => Promise.all(dbs.map((db) => db.close())));
    await expect.poll(() => site.unanswered.size).toBe(0);
  });
}

test('a hidden tab holds no poll, still pushes, and catches up when it is shown', async ({ site, page }) => {
  await withDatabase(page);
  await expect.poll(() => site.unanswered.size).toBe(1);
  await page.evaluate(() => setVisibility('hidden'));
  await page.evaluate(() => add(db, 'tea'));
  await expect.poll(() => page.evaluate(() => statusOf(db))).toEqual({ state: 'synced', pending: 0 });
  await expect.poll(() => site.unanswered.size).toBe(0);

  await (await site.server.space('team')).mutate(site.g.Note.insert({ name: 'milk' }));
  await page.evaluate(() => setVisibility('visible'));
  await expect.poll(likesOf(page)).toEqual({ tea: 0, milk: 0 });
  await expect.poll(() => site.unanswered.size).toBe(1);
});

test('a page that is put away lets go of its poll and its lock, and goes on when it is back', async ({
  site,
  page,
}) => {
  const pollLocks = () =>
    page.evaluate(async () => (await navigator.locks.query()).held.filter(({ name }) => name.includes('poll')).length);
  await withDatabase(page);
  await expect.poll(pollLocks).toBe(1);
  await page.evaluate(() => dispatchEvent(new Event('pagehide')));
  await expect.poll(pollLocks).toBe(0);
  await expect.poll(() => site.unanswered.size).toBe(0);
  await (await site.server.space('team')).mutate(site.g.Note.insert({ name: 'milk' }));
  await page.evaluate(() => dispatchEvent(new Event('pageshow')));
  await expect.poll(likesOf(page)).toEqual({ milk: 0 });
});

test('a database that the browser clears while it is open downloads its space again', async ({ site, page }) => {
  await withDatabase(page);
  await page.evaluate(() => add(db, 'tea').then(() => db.sync.settled()));
  const cleared = page.evaluate(
    () => new Promise((resolve) => db.events(({ kind }) => kind === 'cleared' && resolve())),
  );
  const session = await page.context().newCDPSession(page);
  await session.send('Storage.clearDataForOrigin', { origin: site.url, storageTypes: 'indexeddb' });
  await cleared;
  await expect.poll(likesOf(page)).toEqual({ tea: 0 });
  await page.evaluate(() => like(db, 'tea'));
  await expectConverged(site, [page], { tea: 1 });
});

test('when a worker is killed amid its writes, another tab sends just those that committed', async ({
  site,
  page,
  openTab,
}) => {
  await withDatabase(page);
  await page.evaluate(() => add(db, 'tea'));
  const dying = await withApp(await openTab());
  const acknowledged = await dying.evaluate(async () => {
    let thread;
    const worker = () => (thread = new Worker('/dist/pocketgraph/worker.js', { type: 'module' }));
    const db = await openNotes({ worker, fetch: () => new Promise(() => {}) });
    let count = 0;
    try {
      for (;;) {
        await like(db, 'tea');
        if (++count === 20) setTimeout(() => thread.terminate(), 3);
      }
    } catch {
      return count;
    }
  });
  await expect.poll(async () => (await likesOnServer(site)()).tea).toBeGreaterThanOrEqual(acknowledged);
  const stored = await page.evaluate(() => db.transaction(likesIn));
  expect([acknowledged, acknowledged + 1]).toContain(stored.tea);
  await expectConverged(site, [page], stored);
});
