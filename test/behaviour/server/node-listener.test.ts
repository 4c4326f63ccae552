import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { buffer, json, text } from 'node:stream/consumers';
import { nodeListener } from 'pocketgraph/server';
import { expect, onTestFinished, test } from 'vitest';
import { postTo, sendTo } from '../../support/server-process.js';
import { noteWrite, wireServer } from '../../support/sync-wire.js';

const headers = { authorization: 'Bearer ada' };

async function listen(listener) {
  const http = createServer(listener);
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

test('lets a client that is still sending see the refusal, and go on', async () => {
  const url = await listen(nodeListener(await wireServer({ limits: { requestBytes: 1000 } })));
  const body = Buffer.alloc(10_000_000);
  for (const sent of [body, new Blob([body]).stream()]) expect((await postTo(url, sent)).status).toBe(413);
  expect((await sendTo(url, {}, { headers })).status).toBe(200);
});

test('tells the server when the client goes, in the middle of its body or after it', async () => {
  const server = await wireServer();
  const started = new EventTarget();
  const answers: Promise<Response>[] = [];
  const fetch = (request) => {
    answers.push(
      request.method === 'POST' ? server.fetch(request) : once(request.signal, 'abort').then(() => new Response()),
    );
    started.dispatchEvent(new Event('request'));
    return answers.at(-1);
  };
  const url = await listen(nodeListener({ fetch }));
  for (const method of ['POST', 'GET']) {
    const client = request(url, { method, headers: { 'content-type': 'application/json' } }).on('error', () => {});
    if (method === 'POST') client.write('{');
    else client.end();
    await once(started, 'request');
    client.destroy();
  }
  expect((await Promise.all(answers)).map(({ ok }) => ok)).toEqual([false, true]);
  expect(server.errors).toEqual([]);
});

test.each([{ method: 'TRACE' }, { headers: { host: 'a b' } }])('answers 400 to %o', async (options) => {
  const url = await listen(nodeListener(await wireServer()));
  const [response] = await once(request(url, options).end(), 'response');
  expect(response.statusCode).toBe(400);
});
