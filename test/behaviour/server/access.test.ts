import { describe, expect, test, vi } from 'vitest';
import { httpRequest, notes, noteWrite, requestWith, wireServer } from '../../support/sync-wire.js';

const push = { writes: [noteWrite(1, { body: 'Tea' })] };
const pollAt = (cursor) => ({ cursor, pull: { pending: {}, wait: true } });

describe('authorize', () => {
  test('gets each request and its space, and null keeps it out', async () => {
    const authorize = vi.fn((request, space) => (space === 'open' ? { user: request.headers.get('cookie') } : null));
    const { send } = await wireServer({ authorize });
    expect(await send({ space: 'open' }, { headers: { cookie: 'bo' } })).toMatchObject({ status: 200, user: 'bo' });
    expect(await send({ push, pull: { pending: {} } })).toEqual({
      status: 403,
      protocol: 1,
      nonce: 'n1',
      error: { code: 'forbidden', message: expect.any(String) },
    });
    expect(authorize).toHaveBeenCalledTimes(2);
  });

  test('refuses a database that is bound to another user', async () => {
    const { send, pull } = await wireServer();
    expect((await send({ user: 'bo', push })).error.code).toBe('forbidden');
    expect((await pull()).nodes).toEqual([]);
  });

  test.each([
    ['throws', () => Promise.reject(new Error('The secret is 42.'))],
    ['gives true', () => true],
    ['gives a number as the user', () => ({ user: 42, write: true })],
    ['gives a promise as write', () => ({ user: 'ada', write: Promise.resolve(false) })],
    ['never answers', () => new Promise(() => {})],
  ])('that %s pauses the device, and is reported only on the server', async (_, authorize) => {
    const server = await wireServer({ authorize, limits: { timeoutMs: 200 } });
    const { status, error } = await server.send({ push });
    expect([status, error.code]).toEqual([503, 'unavailable']);
    expect(error.message).not.toContain('42');
    expect(server.errors).toMatchObject([{ message: expect.stringContaining('authorize') }]);
    expect(await (await server.space('team')).query(notes.Note.count())).toBe(0);
  });
});

describe('a long poll', () => {
  /** `waiting` resolves once the server holds the poll, which shows in its refusing a second one. */
  async function withOpenPoll(options = {}, init = {}) {
    const server = await wireServer({ ...options, limits: { pollsPerUser: 1, ...options.limits } });
    const { cursor } = await server.pull();
    const polls = [server.send(pollAt(cursor), init), server.send(pollAt(cursor), init)];
    expect(await Promise.race(polls)).toMatchObject({ status: 429, error: { code: 'unavailable' } });
    const answer = Promise.all(polls).then(([first, second]) => (first.status === 429 ? second : first));
    return { server, cursor, answer };
  }

  test('is answered by a write to its space, and not by one to another', async () => {
    const { server, answer } = await withOpenPoll();
    await server.send({ space: 'other', push: { writes: [noteWrite(7)] } });
    await server.send({ push });
    expect((await answer).pull.nodes).toMatchObject([{ key: 'w1' }]);
  });

  test('is answered at once if there is news, and with none when its time is up', async () => {
    const { send, pull } = await wireServer({ limits: { pollMs: 20 } });
    const { cursor } = await pull();
    expect((await send(pollAt(cursor))).pull).toMatchObject({ nodes: [], cursor });
    await send({ push });
    expect((await send(pollAt(cursor))).pull.nodes).toHaveLength(1);
  });

  test.each([
    ['is revoked', null],
    ['has become that of another user', { user: 'bo' }],
  ])('gives nothing to a login that %s meanwhile', async (_, later) => {
    let access = { user: 'ada' };
    const { server, answer } = await withOpenPoll({ authorize: () => access });
    access = later;
    await (await server.space('team')).mutate(notes.Note.insert({ body: 'Secret' }));
    expect(await answer).toEqual({ status: 403, protocol: 1, nonce: 'n1', error: expect.anything() });
  });

  test('counts against the limit of the whole server, which does not stop other requests', async () => {
    const { server, cursor } = await withOpenPoll({ limits: { polls: 1 } });
    expect((await server.send(pollAt(cursor), { user: 'bo' })).error.message).toContain('polls limit is 1');
    expect((await server.send({ push })).pushed).toBe(1);
  });

  test('frees its place when the device goes', async () => {
    const gone = new AbortController();
    const { server, cursor, answer } = await withOpenPoll({}, { signal: gone.signal });
    gone.abort();
    await answer;
    const polls = [server.send(pollAt(cursor)), server.send(pollAt(cursor))];
    await Promise.race(polls);
    await server.send({ push });
    expect((await Promise.all(polls)).map(({ status }) => status).sort()).toEqual([200, 429]);
    expect(server.errors).toEqual([]);
  });

  test('ends when the server closes, which then refuses every request', async () => {
    const { server, answer } = await withOpenPoll();
    await server.close();
    expect([(await answer).status, (await server.send({})).status]).toEqual([503, 503]);
    await expect(server.space('team')).rejects.toMatchObject({ code: 'closed' });
    expect(server.errors).toEqual([]);
  });
});

describe('a page on another origin', () => {
  const headers = { origin: 'https://app.test', 'access-control-request-headers': 'authorization' };
  const allowedBy = async ({ fetch }, request) => (await fetch(request)).headers.get('access-control-allow-origin');
  const preflight = () => httpRequest(null, { method: 'OPTIONS', headers });

  test('may read replies and refusals if it is listed', async () => {
    const server = await wireServer({ origins: ['https://app.test'] });
    for (const request of [
      preflight(),
      httpRequest(JSON.stringify(requestWith()), { headers }),
      httpRequest('', { headers }),
    ]) {
      expect(await allowedBy(server, request)).toBe('https://app.test');
    }
    expect((await server.fetch(preflight())).headers.get('access-control-allow-headers')).toBe('authorization');
  });

  test.each([[undefined], [['https://other.test']], [() => false]])('may not with the origins %o', async (origins) => {
    expect(await allowedBy(await wireServer({ origins }), preflight())).toBeNull();
  });

  test.each([
    ['is async', async () => false],
    ['throws', () => new URL('null')],
  ])('may not if the test of origins %s, which is reported', async (_, origins) => {
    const server = await wireServer({ origins });
    expect(await allowedBy(server, preflight())).toBeNull();
    expect(server.errors).toMatchObject([{ message: expect.stringContaining("The server's origins") }]);
  });
});
