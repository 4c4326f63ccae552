// The bridge between the page and a real worker.

import { expect, test } from '../support/browser.js';
import { addTools } from '../support/page-tools.js';

test.beforeEach(({ page }) => addTools(page));

const failure = (code, text = '') => ({ isGraphError: true, code, message: expect.stringContaining(text) });

test('an error keeps its class, code, line and column', async ({ page }) => {
  const error = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    return failureOf(db.query('{\n  q(func: has(a)) { ) }\n}'));
  });
  expect(error).toMatchObject({ ...failure('syntax'), line: 2, column: 21 });
});

test('a path is refused, since a page has no files', async ({ page }) => {
  const error = await page.evaluate(() => failureOf(pocketgraph.open({ path: './notes.db' })));
  expect(error).toMatchObject(failure('unsupported', 'In a browser, give a name'));
});

test('a query issued at once succeeds when the worker takes two seconds to listen', async ({ page }) => {
  const data = await page.evaluate(async () => {
    const worker = workerAfter('await new Promise((resolve) => setTimeout(resolve, 2000))');
    return (await pocketgraph.open({ name: 'db', worker })).query('{ q(func: has(a)) { a } }');
  });
  expect(data).toEqual({ q: [] });
});

test('a worker that the app started earlier is accepted', async ({ page }) => {
  const created = await page.evaluate(async () => {
    const worker = new Worker(WORKER_URL);
    await new Promise((resolve) => worker.addEventListener('message', resolve));
    return (await pocketgraph.open({ name: 'db', worker: () => worker })).created;
  });
  expect(created).toBe(true);
});

test.describe('open rejects, naming the URL, when the worker', () => {
  const openIn = (page) => page.evaluate(() => failureOf(pocketgraph.open({ name: 'db' })));
  const answerWith = (context, response) => context.route('**/worker.js', (route) => route.fulfill(response));
  const failed = failure('worker-failed', '/dist/pocketgraph/worker.js');

  test('is not found', async ({ page, context }) => {
    await answerWith(context, { status: 404 });
    expect(await openIn(page)).toMatchObject(failed);
  });

  test("is answered with the app's HTML", async ({ page, context }) => {
    await answerWith(context, { contentType: 'text/html', body: '<!doctype html>' });
    expect(await openIn(page)).toMatchObject(failed);
  });

  test('throws while loading', async ({ page, context, uncaught }) => {
    await answerWith(context, { contentType: 'text/javascript', body: 'throw new Error("Broken build")' });
    const error = await openIn(page);
    expect(error).toMatchObject(failed);
    expect(error.message).toContain('Broken build');
    uncaught.length = 0;
  });

  test('is forbidden by the content policy', async ({ page }) => {
    await page.goto("/?csp=worker-src 'none'");
    await addTools(page);
    const error = await openIn(page);
    expect(error).toMatchObject(failed);
    expect(error.message).toContain('worker-src');
  });

  test('never answers, though not before a slow network has had its time', async ({ page, context }) => {
    await answerWith(context, { contentType: 'text/javascript', body: '' });
    await page.clock.install();
    await page.evaluate(() => void failureOf(pocketgraph.open({ name: 'db' })).then((error) => (window.error = error)));
    await page.clock.runFor(60_000);
    expect(await page.evaluate(() => window.error)).toBeUndefined();
    await page.clock.runFor(61_000);
    expect(await page.evaluate(() => window.error)).toMatchObject(failed);
  });
});

test.describe('liveness', () => {
  /** Leaves a write, a read and a live query waiting on a worker that is gone. */
  async function killWorker(prelude) {
    const db = await pocketgraph.open({ name: 'db', worker: workerAfter(prelude) });
    const query = '{ q(func: has(a)) { a } }';
    const live = new Promise((_, onError) => db.live(query, () => {}, { onError }));
    await db.query(query);
    if (!prelude) await until(async () => (await navigator.locks.query()).pending.length > 0);
    worker.terminate();
    await sleep(50);
    window.failures = Promise.all([db.mutate({ set: { a: 1 } }), db.query(query), live].map(failureOf)).then(
      async (failures) => [...failures, await failureOf(db.query(query)), await failureOf(db.close())],
    );
  }
  const afterDeath = [failure('outcome-unknown'), ...Array(3).fill(failure('worker-failed')), 'it succeeded'];

  test('when the worker dies, calls in flight and later ones reject', async ({ page }) => {
    await page.evaluate(killWorker);
    expect(await page.evaluate(() => failures)).toMatchObject(afterDeath);
  });

  test('so they do without Web Locks, after a minute of silence', async ({ page }) => {
    await page.clock.install();
    await page.evaluate(killWorker, 'delete WorkerNavigator.prototype.locks');
    await page.clock.runFor(65_000);
    expect(await page.evaluate(() => failures)).toMatchObject(afterDeath);
  });

  test('a worker that is only busy is waited for, however long', async ({ page }) => {
    await page.clock.install();
    await page.evaluate(async () => {
      const worker = workerAfter('onmessage = ({ data }) => { if (data > 0) while (Date.now() < data); }');
      const db = await pocketgraph.open({ name: 'db', worker });
      await until(async () => (await navigator.locks.query()).pending.length > 0);
      window.worker.postMessage(Date.now() + 2000);
      window.answer = db.query('{ q(func: has(a)) { a } }');
    });
    await page.clock.runFor(600_000);
    expect(await page.evaluate(() => answer)).toEqual({ q: [] });
  });

  test('close rejects a running query and later calls, and leaves no worker or lock', async ({ page }) => {
    const failures = await page.evaluate(async () => {
      const db = await pocketgraph.open({ name: 'db' });
      const running = failureOf(db.query(await slowQuery(db)));
      await db.close();
      await until(async () => Object.values(await navigator.locks.query()).flat().length === 0);
      return [await running, await failureOf(db.usage())];
    });
    expect(failures).toMatchObject([failure('closed'), failure('closed')]);
    await expect.poll(() => page.workers().length).toBe(0);
  });
});

test('ten thousand subscriptions leave no channel, and no listener in the worker', async ({ page }) => {
  const left = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db', worker: workerAfter() });
    const counts = { channels: 0, messages: 0 };
    const count = () => (counts.channels++, {});
    window.MessageChannel = new Proxy(MessageChannel, { construct: count });
    for (let i = 0; i < 5000; i++) {
      db.live('{ q(func: has(a)) { a } }', () => {})();
      db.changes(() => {})();
    }
    await db.mutate({ set: { a: 1 } });
    await db.usage();
    worker.addEventListener('message', () => counts.messages++);
    await db.mutate({ set: { a: 2 } });
    await sleep(200);
    return counts;
  });
  expect(left).toEqual({ channels: 0, messages: 1 });
});

test('garbage collection during a slow call loses no reply, even with the handle out of reach', async ({ page }) => {
  await page.evaluate(async () => {
    const released = new Promise((resolve) => (window.release = resolve));
    window.reply = (await pocketgraph.open({ name: 'db' })).transaction(async (tx) => {
      await released;
      return tx.mutate({ set: { uid: '_:a', a: 1 } });
    });
  });
  const devtools = await page.context().newCDPSession(page);
  for (let i = 0; i < 3; i++) await devtools.send('HeapProfiler.collectGarbage');
  expect(await page.evaluate(() => (release(), reply))).toMatchObject({ uids: { a: '0x1' } });
});

test('the handle is an ordinary object, and a predicate named then is just data', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const { createElement, createRoot, reactive, useEffect, useState } =
      await import('/bundle/test/browser/pages/frameworks.ts');
    const db = await pocketgraph.open({ name: 'db' });
    const inState = await new Promise((resolve) => {
      function App() {
        const [state, setState] = useState();
        useEffect(() => (state ? resolve(state) : setState(db)), [state]);
      }
      createRoot(document.createElement('div')).render(createElement(App));
    });
    console.log(db);
    await reactive({ db }).db.mutate({ set: { then: 'later' } });
    return {
      same: [inState === db, (await Promise.resolve(db)) === db],
      hasThen: 'then' in db,
      json: JSON.parse(JSON.stringify(db)),
      data: JSON.stringify(await reactive(db).query('{ then(func: has(then)) { then } }')),
    };
  });
  expect(seen).toEqual({
    same: [true, true],
    hasThen: false,
    json: { created: true, storage: 'indexeddb', lookup: {}, sync: {} },
    data: '{"then":[{"then":"later"}]}',
  });
});

test('reactive state can be written and used as variables, and a function is refused by its path', async ({ page }) => {
  const { data, refused } = await page.evaluate(async () => {
    const { reactive } = await import('/bundle/test/browser/pages/frameworks.ts');
    const db = await pocketgraph.open({ name: 'db', schema: 'child: uid .\ntags: [string] .\nv: float32vector .' });
    const child = { at: new Date(0), big: 2n ** 60n, tags: ['a'], v: Float32Array.of(1, 2) };
    const { uids } = await db.mutate(reactive({ set: { uid: '_:a', child } }));
    const query = 'query q($a: string) { q(func: uid($a)) { child { at big tags v } } }';
    return {
      data: await db.query(query, reactive({ $a: uids.a })),
      refused: await failureOf(db.mutate({ set: [{ child: { save() {} } }] })),
    };
  });
  expect(data).toEqual({ q: [{ child: { at: '1970-01-01T00:00:00Z', big: 2n ** 60n, tags: ['a'], v: [1, 2] } }] });
  expect(refused).toMatchObject(failure('invalid-argument', 'mutation.set[0].child.save'));
});

test("no buffer is taken from the caller, nor from the worker's cache", async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db', schema: 'v: float32vector .' });
    const batch = Float32Array.of(1, 2, 3, 4);
    const file = new TextEncoder().encode('_:a <v> "[5, 6]" .');
    await db.mutate({ set: [{ v: batch.subarray(0, 2) }, { v: batch.subarray(2) }] });
    await db.import(file);
    await db.compact();
    await new Response(db.export({ format: 'backup' })).arrayBuffer();
    return { batch: [...batch], file: file.length, data: await db.query('{ q(func: has(v)) { v } }') };
  });
  expect(seen).toEqual({ batch: [1, 2, 3, 4], file: 18, data: { q: [{ v: [1, 2] }, { v: [3, 4] }, { v: [5, 6] }] } });
});

test('a long query lets a small one past, and stops on its signal', async ({ page }) => {
  const { small, stopped } = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    const controller = new AbortController();
    const running = failureOf(db.query(await slowQuery(db), {}, controller));
    await sleep(300);
    const small = await db.query('{ q(func: has(text)) { count(uid) } }');
    controller.abort();
    return { small, stopped: await running };
  });
  expect(small).toEqual({ q: [{ count: 5000 }] });
  expect(stopped).toMatchObject(failure('aborted'));
});

test('an import reads its source no faster than the worker takes it', async ({ page }) => {
  const ahead = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    const controller = new AbortController();
    const chunk = new TextEncoder().encode(`_:a <a> "${'x'.repeat(1000)}" .\n`.repeat(200));
    let [pulled, lead] = [0, 0];
    const endless = new ReadableStream({ pull: (stream) => (pulled++, stream.enqueue(chunk)) });
    const onProgress = ({ bytes }) => {
      lead = Math.max(lead, pulled - bytes / chunk.length);
      if (pulled > 50) controller.abort();
    };
    await failureOf(db.import(endless, { onProgress, signal: controller.signal }));
    return lead;
  });
  expect(ahead).toBeLessThan(8);
});

for (const entry of ['pocketgraph', 'pocketgraph/inline']) {
  test(`${entry} holds no lock while its page is put away, and catches up on return`, async ({ page, openTab }) => {
    await page.evaluate(async (entry) => {
      const db = await (await import(entry)).open({ name: 'db' });
      await new Promise((resolve) => db.live('{ q(func: has(a)) { a } }', (data) => resolve((window.last = data))));
      dispatchEvent(new PageTransitionEvent('pagehide', { persisted: true }));
      await until(async () => Object.values(await navigator.locks.query()).flat().length === 0);
      await sleep(200);
    }, entry);
    const other = await openTab();
    await other.evaluate(async () => (await pocketgraph.open({ name: 'db' })).mutate({ set: { a: 1 } }));
    expect(await page.evaluate(() => last)).toEqual({ q: [] });
    await page.evaluate(() => dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true })));
    await expect.poll(() => page.evaluate(() => last)).toEqual({ q: [{ a: 1 }] });
  });
}

test('a page with an open database enters the back/forward cache, and returns up to date', async ({
  launchProfile,
  openTab,
}) => {
  const context = await launchProfile({ ignoreDefaultArgs: ['--disable-back-forward-cache'] });
  const [page, other] = [await openTab(context), await openTab(context)];
  await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    await new Promise((resolve) => db.live('{ q(func: has(a)) { a } }', (data) => resolve((window.last = data))));
  });
  await page.goto('/?elsewhere');
  await other.evaluate(async () => (await pocketgraph.open({ name: 'db' })).mutate({ set: { a: 1 } }));

  // Playwright loses track of a restored page.
  const devtools = await context.newCDPSession(page);
  const evaluate = (expression) => devtools.send('Runtime.evaluate', { expression, returnByValue: true }).catch(String);
  await evaluate('history.back()');
  await expect.poll(() => evaluate('window.last')).toMatchObject({ result: { value: { q: [{ a: 1 }] } } });
});

test('deleting a database tells an open handle, and ends its worker', async ({ page }) => {
  const seen = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    const event = new Promise((resolve) => db.events(resolve));
    await db.mutate({ set: { a: 1 } });
    await pocketgraph.deleteDatabase('db');
    return {
      event: await event,
      later: await failureOf(db.usage()),
      databases: (await indexedDB.databases()).filter(({ name }) => name.startsWith('pocketgraph:')),
    };
  });
  expect(seen).toMatchObject({ event: { kind: 'versionchange' }, later: failure('closed'), databases: [] });
  await expect.poll(() => page.workers().length).toBe(0);
});

test("usage includes the browser's figures, and survives an estimate that throws", async ({ page }) => {
  const [usual, broken, persisted] = await page.evaluate(async () => {
    const db = await pocketgraph.open({ name: 'db' });
    const usual = await db.usage();
    navigator.storage.estimate = navigator.storage.persist = () => Promise.reject(new TypeError('Internal error'));
    return [usual, await db.usage(), await db.persist()];
  });
  expect(usual).toMatchObject({ origin: { quota: expect.any(Number) }, persisted: false });
  expect(broken).not.toHaveProperty('origin');
  expect(persisted).toBe(false);
});
