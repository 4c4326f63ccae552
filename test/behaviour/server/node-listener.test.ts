import { EventEmitter, once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer, json, text } from 'node:stream/consumers';
import { nodeListener } from 'pocketgraph/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { postTo, sendTo } from '../../support/server-process.js';
import { noteWrite, requestWith, wireServer } from '../../support/sync-wire.js';

const headers = { authorization: 'Bearer ada' };

async function listen(listener) {
  // A connection that the server closes while it is idle can fail the next request of a busy test.
  const http = createServer({ keepAliveTimeout: 0 }, listener);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => http.close(resolve).closeAllConnections()));
  return `http://127.0.0.1:${http.address().port}`;
}

test('carries the address, the headers and the body each way', async () => {
  const fetch = async (request) =>
    Response.json(
      { url: request.url, user: request.headers.get('x-user'), body: await request.text() },
      { status: 201 },
    );
  const url = `${await listen(nodeListener({ fetch }))}/sync?a=1`;
  expect(await postTo(url, 'é', { headers: { 'x-user': 'bo' } })).toEqual({ status: 201, url, user: 'bo', body: 'é' });
});

test.each([json, text, buffer])('takes a body that a framework has read already (%#)', async (parse) => {
  const listener = nodeListener(await wireServer());
  const url = await listen(async (request, response) =>
    listener(Object.assign(request, { body: await parse(request) }), response),
  );
  expect((await sendTo(url, { push: { writes: [noteWrite(1)] } }, { headers })).pushed).toBe(1);
});

describe.each([
  ['a server', (server) => server],
  ['a wrapper of its fetch', (server) => ({ fetch: (request) => server.fetch(request) })],
])('in front of %s', (_, wrap) => {
  test('lets a client that is still sending see the refusal, and go on', async () => {
    const url = await listen(nodeListener(wrap(await wireServer({ limits: { requestBytes: 1000 } }))));
    const body = Buffer.alloc(10_000_000);
    for (const sent of [body, new Blob([body]).stream()]) expect((await postTo(url, sent)).status).toBe(413);
    expect((await sendTo(url, {}, { headers })).status).toBe(200);
  });

  test.each(['in the middle of its body', 'during a long poll'])(
    'frees the place of a client that goes %s',
    async (when) => {
      const server = await wireServer({ limits: { requests: 1, timeoutMs: Infinity, pollMs: Infinity } });
      const listener = nodeListener(wrap(server));
      const arrived = new EventEmitter();
      const url = await listen((request, response) => (listener(request, response), arrived.emit('request')));
      const body = JSON.stringify(
        requestWith({ cursor: (await server.pull()).cursor, pull: { pending: {}, wait: true } }),
      );
      const client = request(url, { method: 'POST', headers: { ...headers, 'content-type': 'application/json' } });
      client.on('error', () => {})[when === 'during a long poll' ? 'end' : 'write'](body);
      await once(arrived, 'request');
      expect((await sendTo(url, {}, { headers })).status).toBe(429);
      client.destroy();
      await vi.waitFor(async () => expect((await server.send({})).status).toBe(200), { timeout: 60_000 });
      expect(server.errors).toEqual([]);
    },
  );
});

test.each([{ method: 'TRACE' }, { headers: { host: 'a b' } }])('answers 400 to %o', async (options) => {
  const url = await listen(nodeListener(await wireServer()));
  const [response] = await once(request(url, options).end(), 'response');
  expect(response.statusCode).toBe(400);
});
