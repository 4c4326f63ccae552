import { setTimeout as sleep } from 'node:timers/promises';
import { newId } from 'pocketgraph';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  expectConverged,
  firstWhere,
  Network,
  problemsOf,
  reaches,
  startServer,
  statusOf,
} from '../../support/sync.js';
import { add, arrival, edit, g, like, namesIn, noteIn } from './notes.js';

/** Two devices that both have the note "tea". */
async function twoDevices(options = {}) {
  const server = await startServer({ schema: g, ...options });
  const [a, b] = [await server.device(), await server.device({ user: 'bo' })];
  await add(a, 'tea');
  await a.sync.settled();
  await b.sync.settled();
  return { server, a, b };
}

const lost = () => Promise.reject(new TypeError('fetch failed'));
const pushesOf = ({ network }) => network.requests.filter(({ push }) => push);
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 5 });

test('an edit takes one request, and a long poll brings it to the other device', async () => {
  const { server, a, b } = await twoDevices();
  await until(() => b.network.requests.some(({ pull }) => pull?.wait));
  a.network.requests = [];
  b.network.requests = [];
  await add(a, 'milk');
  await arrival(b, 'milk');
  await reaches(a, 'synced');
  expect(a.network.requests.filter(({ pull }) => !pull.wait)).toMatchObject([{ push: { writes: [{}] } }]);
  expect(b.network.requests.filter(({ pull }) => !pull.wait)).toEqual([]);
  await expectConverged(server, [a, b]);
});

describe('a retry applies once', () => {
  test('when the reply is lost, and another device then changes the field', async () => {
    const { server, a, b } = await twoDevices();
    await a.sync.pause();
    await edit(a, 'tea', { body: 'green', likes: { increment: 1 } });
    a.network.fault = async ({ send }) => (await send(), lost());
    await a.sync.resume();
    await reaches(a, 'offline');
    await b.sync.settled();
    expect(await noteIn(b, 'tea')).toMatchObject({ body: 'green' });
    await edit(b, 'tea', { body: 'black' });
    await b.sync.settled();
    await expectConverged(server, [a, b]);
    expect(await noteIn(a, 'tea')).toMatchObject({ body: 'black', likes: 1 });
    expect(await problemsOf(a)).toEqual([]);
  });

  test('when each request is sent twice at once', async () => {
    const { server, a, b } = await twoDevices();
    a.network.fault = async ({ send }) => (await Promise.all([send(), send()]))[1];
    for (let i = 0; i < 10; i++) await like(a, 'tea');
    await a.sync.settled();
    await expectConverged(server, [a, b]);
    expect(await noteIn(b, 'tea')).toMatchObject({ likes: 10 });
  });
});

describe('sending never stops without a sign', () => {
  test('after a pause during a back-off', async () => {
    const { server, a, b } = await twoDevices();
    a.network.cut();
    await add(a, 'milk');
    expect(await reaches(a, 'offline')).toMatchObject({ pending: 1, error: { code: 'network' } });
    await a.sync.pause();
    expect(await statusOf(a)).toEqual({ state: 'paused', pending: 1 });
    a.network.heal();
    a.network.requests = [];
    await add(a, 'sugar');
    await sleep(400);
    expect(a.network.requests).toEqual([]);
    await a.sync.resume();
    await arrival(b, 'sugar');
    await expectConverged(server, [a, b]);
  });

  test('after ten failed requests, between which it waits ever longer', async () => {
    const server = await startServer({ schema: g });
    const network = new Network();
    const times = [];
    network.fault = () => (times.push(Date.now()), lost());
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
    onTestFinished(() => void vi.useRealTimers());
    const a = await server.device({ network });
    await add(a, 'tea');
    while (times.length < 10) await vi.advanceTimersByTimeAsync(50);
    expect(times[9] - times[8]).toBeGreaterThan(5 * (times[1] - times[0]));
    expect(await statusOf(a)).toMatchObject({ state: 'offline', pending: 1 });
    network.heal();
    while (network.requests.length === 10) await vi.advanceTimersByTimeAsync(50);
    await reaches(a, 'synced');
    vi.useRealTimers();
    await expectConverged(server, [a]);
  });

  test('after a write is made while a request is in flight', async () => {
    const { server, a, b } = await twoDevices();
    a.network.fault = async ({ request, send }) => {
      const response = await send();
      if (request.push && pushesOf(a).length === 2) await add(a, 'sugar');
      return response;
    };
    await add(a, 'milk');
    await arrival(b, 'sugar');
    await expectConverged(server, [a, b]);
  });

  test.each([
    ['the answer', () => new Promise(() => {})],
    [
      'the rest of the answer',
      () => new Response(new ReadableStream({ start: (body) => body.enqueue(Buffer.from('{')) })),
    ],
  ])('when %s never comes', async (_, hang) => {
    const { server, a } = await twoDevices();
    await a.sync.pause();
    await add(a, 'milk');
    const signals = [];
    a.network.fault = ({ signal }) => (signals.push(signal), hang());
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    await a.sync.resume();
    while (!signals[0]?.aborted) await vi.advanceTimersByTimeAsync(1000);
    expect(await reaches(a, 'offline')).toMatchObject({ pending: 1, error: { code: 'timeout' } });
    await a.sync.pause();
    vi.useRealTimers();
    await expectConverged(server, [a]);
  });

  test('while the server restarts', async () => {
    const { server, a, b } = await twoDevices();
    await Promise.all([server.restart(), add(a, 'milk')]);
    await arrival(b, 'milk');
    await expectConverged(server, [a, b]);
  });
});

test('a server that is restored in the middle of a backlog gets it again from the head, in order', async () => {
  const { server, a, b } = await twoDevices();
  await b.sync.pause();
  await a.sync.pause();
  const restore = await server.backUp();
  await add(a, 'milk', { body: 'x'.repeat(600_000) });
  await edit(a, 'milk', { body: 'y'.repeat(600_000), likes: { increment: 1 } });
  a.network.requests = [];
  a.network.fault = async ({ request, send }) => {
    if (request.push?.after && pushesOf(a).length === 2) await restore();
    return send();
  };
  await a.sync.resume();
  await a.sync.settled();
  expect(pushesOf(a).map(({ push }) => 'after' in push)).toEqual([false, true, false, true]);
  await expectConverged(server, [a, b]);
  expect([await problemsOf(a), (await noteIn(b, 'milk')).likes]).toEqual([[], 1]);
});

test('a server that is restored between a push and the pull gets the write again', async () => {
  const { server, a, b } = await twoDevices();
  await Promise.all([a.sync.pause(), b.sync.pause()]);
  const restore = await server.backUp();
  await like(a, 'tea');
  a.network.fault = async ({ request, send }) => {
    a.network.heal();
    const reply = await (await send({ ...request, pull: undefined })).text();
    await restore();
    return new Response(reply);
  };
  await Promise.all([a.sync.resume(), a.sync.settled()]);
  await expectConverged(server, [a, b]);
  expect(await noteIn(b, 'tea')).toMatchObject({ likes: 1 });
});

test('three tabs share a first download and an outbox, and each write applies once', async () => {
  const server = await startServer({ schema: g });
  const notes = Array.from({ length: 30 }, (_, i) => ({ name: `note ${i}`, body: 'x'.repeat(100_000) }));
  await (await server.space()).mutate(g.Note.insert(notes));
  const name = newId();
  const tabs = await Promise.all([1, 2, 3].map(() => server.device({ name })));
  const work = async (tab) => {
    await tab.sync.settled();
    for (let i = 0; i < 10; i++) await Promise.all([like(tab, 'note 0'), tab.sync.settled()]);
  };
  await Promise.all(tabs.map(work));
  await expectConverged(server, tabs);
  expect((await noteIn(tabs[0], 'note 0')).likes).toBe(30);
});

describe('a batch is never too large for ever', () => {
  const refuseAbove =
    (limit) =>
    ({ bytes, send }) =>
      bytes > limit ? new Response('<h1>Too large</h1>', { status: 413 }) : send();

  test('50 MB pass a proxy that answers 413 above 200 KB', async () => {
    const server = await startServer({ schema: g });
    const a = await server.device();
    await a.sync.pause();
    // Two writes are larger than a request by themselves, and one of those has characters of three bytes.
    const bodies = ['x'.repeat(3_000_000), '茶'.repeat(150_000), ...Array(500).fill('x'.repeat(94_000))];
    await Promise.all(bodies.map((body, i) => add(a, `note ${i}`, { body })));
    a.network.fault = refuseAbove(200_000);
    await a.sync.resume();
    await a.sync.settled();
    expect(await problemsOf(a)).toEqual([]);
    expect(await namesIn(a)).toHaveLength(bodies.length);
    await expectConverged(server, [a]);
  });

  test('nor behind one that drops the connection instead', async () => {
    const { server, a, b } = await twoDevices();
    a.network.fault = ({ bytes, send }) => (bytes > 200_000 ? lost() : send());
    await add(a, 'long', { body: 'x'.repeat(700_000) });
    await a.sync.settled();
    await expectConverged(server, [a, b]);
  });

  test('pages shrink too, and a download reports its progress', async () => {
    const server = await startServer({ schema: g });
    const notes = Array.from({ length: 100 }, (_, i) => ({ name: `note ${i}`, body: 'x'.repeat(5000) }));
    await (await server.space()).mutate(g.Note.insert(notes));
    const network = new Network();
    network.fault = async ({ send }) => {
      const text = await (await send()).text();
      return text.length > 100_000 ? new Response(null, { status: 413 }) : new Response(text);
    };
    const a = await server.device({ network });
    const done = [];
    a.sync.status(({ progress }) => progress && done.push(progress.done / progress.total));
    await a.sync.settled();
    expect(done.length).toBeGreaterThan(3);
    expect(done).toEqual(done.toSorted((x, y) => x - y));
    expect(done.at(-1)).toBeLessThanOrEqual(1);
    await expectConverged(server, [a]);
  });

  test('a proxy that refuses every size is an error, and loses nothing', async () => {
    const { server, a, b } = await twoDevices();
    a.network.fault = refuseAbove(0);
    await add(a, 'milk');
    await expect(a.sync.settled()).rejects.toMatchObject({ code: 'limit-exceeded' });
    expect(await statusOf(a)).toMatchObject({ state: 'error', pending: 1 });
    await expectConverged(server, [a, b]);
  });
});

describe('when a proxy answers instead', () => {
  const altered = (change) => async (send) => Response.json(change(await (await send()).json()));
  const withPull = (members) => altered((reply) => ({ ...reply, pull: { ...reply.pull, ...members } }));

  test.each([
    ['an old reply', 'offline', (_, old) => new Response(old)],
    ['HTML with the status 200', 'error', () => new Response('<!doctype html><h1>Log in to the hotel</h1>')],
    ['half a body', 'offline', async (send) => new Response((await (await send()).text()).slice(0, 90))],
    ['an empty body', 'offline', () => new Response('')],
    ['a gateway error', 'offline', () => new Response('Bad gateway', { status: 502 })],
    ['no such page', 'error', () => new Response('Not found', { status: 404 })],
    ['an old refusal', 'error', () => Response.json({ error: { code: 'diverged', message: '' } }, { status: 409 })],
    ['a reply without its receipts', 'error', withPull({ nodes: [], receipts: {} })],
    ['a reply without its page', 'error', altered((reply) => ({ ...reply, pull: undefined }))],
    ['more writes judged than sent', 'error', altered((reply) => ({ ...reply, pushed: 9, pull: undefined }))],
    ['a node without a key', 'error', withPull({ nodes: [{ type: 'Note' }] })],
    ['a value of the wrong type', 'error', withPull({ nodes: [{ type: 'Note', key: 'x', fields: { likes: ['a'] } }] })],
    [
      'a page that leads to itself',
      'error',
      altered((reply) => ({ ...reply, pull: { nodes: [], next: '', done: 0, total: 0 } })),
    ],
    ["another user's reply", 'forbidden', altered((reply) => ({ ...reply, user: 'eve' }))],
  ])('%s changes nothing', async (_, state, answer) => {
    const { server, a, b } = await twoDevices();
    let old;
    a.network.fault = async ({ send }) => new Response((old = await (await send()).text()));
    await a.sync.settled();
    await a.sync.pause();
    await add(b, 'milk');
    await b.sync.settled();
    await like(a, 'tea');

    a.network.fault = ({ send }) => answer(send, old);
    await a.sync.resume();
    const status = await firstWhere(a.sync.status, ({ error }) => error);
    expect(status).toMatchObject({ state, pending: 1 });
    expect(await namesIn(a)).toEqual(['tea']);
    expect(await problemsOf(a)).toEqual([]);
    await expectConverged(server, [a, b]);
    expect(await noteIn(b, 'tea')).toMatchObject({ likes: 1 });
  });

  test.each([
    [
      'polls that return at once',
      ({ request, send }) => send({ ...request, pull: { ...request.pull, wait: undefined } }),
    ],
    ['polls that fail', ({ request, send }) => (request.pull.wait ? new Response('', { status: 504 }) : send())],
  ])('%s are backed off from, and edits still arrive', async (_, fault) => {
    const { server, a, b } = await twoDevices();
    await a.sync.pause();
    a.network.fault = fault;
    await a.sync.resume();
    await reaches(a, 'synced');
    const states = new Set();
    a.sync.status(({ state }) => states.add(state));
    a.network.requests = [];
    const start = performance.now();
    await until(() => a.network.requests.filter(({ pull }) => pull.wait).length >= 4);
    // A slow machine only makes this longer.
    expect(performance.now() - start).toBeGreaterThan(400);
    await add(b, 'milk');
    await arrival(a, 'milk');
    expect([...states]).toEqual(['synced']);
    await expectConverged(server, [a, b]);
  });
});

test('a redirect that turns the POST into a GET is named as the cause', async () => {
  const [server, network] = [await startServer({ schema: g }), new Network()];
  network.fault = () => fetch(server.url);
  const a = await server.device({ network });
  await expect(a.sync.settled()).rejects.toMatchObject({
    code: 'remote',
    message: expect.stringContaining('redirect'),
  });
});
