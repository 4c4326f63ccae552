import { newId } from 'pocketgraph';
import { expect, test, vi } from 'vitest';
import { expectConverged, Network, problemsOf, reaches, startServer, statusOf, userOf } from '../../support/sync.js';
import { add, arrival, g, namesIn } from './notes.js';

/** `logins` maps each valid token to its user. */
async function serverWith(logins) {
  const authorize = (request) =>
    logins.has(userOf(request)) ? { user: logins.get(userOf(request)), write: true } : null;
  return startServer({ schema: g, authorize });
}

test('an expired token with 20 writes queued rejects none, and a fresh one is asked for', async () => {
  const logins = new Map([['first', 'ada']]);
  const server = await serverWith(logins);
  let [token, renewed] = ['first', 'first'];
  const a = await server.device({ token: (reason) => (reason?.expired ? (token = renewed) : token) });
  await a.sync.settled();
  logins.clear();
  for (let i = 0; i < 20; i++) await add(a, `note ${i}`);
  await expect(a.sync.settled()).rejects.toMatchObject({ name: 'GraphError', code: 'forbidden' });
  expect(await statusOf(a)).toMatchObject({ state: 'forbidden', pending: 20, error: { code: 'forbidden' } });

  logins.set((renewed = 'second'), 'ada');
  await reaches(a, 'synced');
  expect(await problemsOf(a)).toEqual([]);
  expect(await namesIn(await server.space())).toHaveLength(20);
  await expectConverged(server, [a]);
});

test('a token that can be renewed causes no failure', async () => {
  const logins = new Map([['first', 'ada']]);
  const server = await serverWith(logins);
  let token = 'first';
  const a = await server.device({ token: (reason) => (reason?.expired ? (token = 'second') : token) });
  await a.sync.settled();
  const states = new Set();
  a.sync.status(({ state }) => states.add(state));
  logins.set('second', 'ada').delete('first');
  await add(a, 'tea');
  await expectConverged(server, [a]);
  expect([...states]).toEqual(['synced', 'syncing']);
});

test('access that is revoked during a long poll lets nothing more through', async () => {
  const logins = new Map(Object.entries({ ada: 'ada', bo: 'bo' }));
  const server = await serverWith(logins);
  const [a, b] = [await server.device(), await server.device({ user: 'bo' })];
  await add(a, 'public');
  await arrival(b, 'public');
  await vi.waitUntil(() => b.network.requests.some(({ pull }) => pull?.wait), 60_000);
  await a.sync.settled();
  logins.delete('bo');
  await add(a, 'secret');
  await reaches(b, 'forbidden');
  expect(await namesIn(b)).toEqual(['public']);
  logins.set('bo', 'bo');
  await expectConverged(server, [a, b]);
});

test("with another user's token nothing is pushed or pulled, also after reopening", async () => {
  const server = await startServer({ schema: g });
  const name = newId();
  const first = await server.device({ name });
  await first.sync.settled();
  await first.sync.pause();
  await add(first, "ada's");
  await first.close();
  const space = await server.space();
  await add(space, "the server's");

  let token = 'bo';
  const second = await server.device({ name, token: () => token });
  await expect(second.sync.settled()).rejects.toMatchObject({ code: 'forbidden' });
  expect(await namesIn(second)).toEqual(["ada's"]);
  expect(await namesIn(space)).toEqual(["the server's"]);
  token = 'ada';
  await expectConverged(server, [second]);
  expect(await namesIn(space)).toEqual(["ada's", "the server's"]);
});

test('nothing is pushed until the database has stored whose it is', async () => {
  const server = await startServer({ schema: g });
  let token = null;
  const a = await server.device({ token: () => token });
  await add(a, 'tea');
  a.network.fault = async ({ send }) => (await send(), Promise.reject(new TypeError('fetch failed')));
  token = 'ada';
  await reaches(a, 'offline');
  expect(await namesIn(await server.space())).toEqual([]);
  await expectConverged(server, [a]);
});

test('a database does not open for another space, even before it has reached the server', async () => {
  const server = await startServer({ schema: g });
  const name = newId();
  const a = await server.device({
    name,
    network: Object.assign(new Network(), { fault: () => Promise.reject(new Error('Offline')) }),
  });
  await add(a, 'tea');
  await expect(server.device({ name, space: 'other' })).rejects.toMatchObject({
    code: 'invalid-argument',
    message: expect.stringContaining('belongs to the space "team"'),
  });
  expect(await namesIn(await server.space('other'))).toEqual([]);
  await expectConverged(server, [a]);
});

test.each([
  ['throws', () => Promise.reject(new Error('No session')), /sync\.token failed: No session/],
  ['gives nothing', () => null, /./],
  ['gives an object', () => ({ jwt: 'secret' }), /^sync\.token must give a string/],
  ['gives two lines', () => 'secret\nx: y', /^(?!.*secret)/],
])('a token function that %s keeps the outbox', async (_, broken, message) => {
  const server = await startServer({ schema: g });
  let token = broken;
  const a = await server.device({ token: () => token() });
  await add(a, 'tea');
  await expect(a.sync.settled()).rejects.toMatchObject({ code: 'forbidden', message: expect.stringMatching(message) });
  token = () => 'ada';
  await expectConverged(server, [a]);
  expect(await namesIn(a)).toEqual(['tea']);
});
