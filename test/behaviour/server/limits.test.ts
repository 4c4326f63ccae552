import { readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { postTo, sendTo, startServerProcess } from '../../support/server-process.js';
import { download, fragmentOf, notes, noteWrite, requestWith, sha256, wireServer } from '../../support/sync-wire.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const endless = (chunk) => new ReadableStream({ pull: (controller) => controller.enqueue(chunk) });
const stalled = (chunk) => new ReadableStream({ start: (controller) => controller.enqueue(chunk) });
const writesUpTo = (count) => Array.from({ length: count }, (_, i) => noteWrite(i + 1));

describe('a request', () => {
  test('is refused as soon as it is too large, whatever length it claims', async () => {
    const { post, send } = await wireServer({ limits: { requestBytes: 1000 } });
    const tooLarge = { status: 413, error: { code: 'limit-exceeded', message: expect.stringContaining('1000 bytes') } };
    expect(await post(stalled(Buffer.alloc(1)), { headers: { 'content-length': '1001' } })).toMatchObject(tooLarge);
    expect(await post(endless(Buffer.alloc(7)), { headers: { 'content-length': '7' } })).toMatchObject(tooLarge);
    expect((await send({})).status).toBe(200);
  });

  test('may have 10,000 writes and no more', async () => {
    const { send } = await wireServer();
    expect((await send({ push: { writes: writesUpTo(10_001) } })).status).toBe(413);
    expect((await send({ push: { writes: writesUpTo(10_000) } })).pushed).toBe(10_000);
  });

  test.each([
    ['bufferedBytes', 1000],
    ['requests', 1],
  ])('that stalls counts against %s only until its time is up', async (limit, value) => {
    const { post, send } = await wireServer({ limits: { [limit]: value, timeoutMs: 300 } });
    const stalling = post(stalled(Buffer.alloc(900)));
    expect(await send({})).toMatchObject({ status: 429, error: { message: expect.stringContaining(limit) } });
    expect((await stalling).status).toBe(408);
    expect((await send({})).status).toBe(200);
  });

  test('that stalls does not keep the server from closing', async () => {
    const { post, close } = await wireServer();
    const stalling = post(stalled(Buffer.alloc(1)));
    await close();
    expect((await stalling).status).toBe(503);
  });
});

test('long polls leave room for the push that they wait for', async () => {
  const bytes = JSON.stringify(requestWith({ cursor: '0-', pull: { pending: {}, wait: true } })).length;
  const { send } = await wireServer({ limits: { bufferedBytes: 4 * bytes } });
  const poll = () => send({ cursor: '0-', pull: { pending: {}, wait: true } });
  const polls = [poll(), poll(), poll()];
  expect(await Promise.race(polls)).toMatchObject({
    status: 429,
    error: { message: expect.stringContaining('polls') },
  });
  expect((await send({ push: { writes: [noteWrite(1)] } })).pushed).toBe(1);
  expect((await Promise.all(polls)).map(({ status }) => status).toSorted()).toEqual([200, 200, 429]);
});

test('a slow onWrite judges a backlog in turns, and each write once', async () => {
  let now = performance.now();
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
  onTestFinished(() => clock.mockRestore());
  const onWrite = vi.fn(() => (now += 2000));
  const { send } = await wireServer({ onWrite });
  const push = { writes: writesUpTo(5) };
  expect([(await send({ push })).pushed, (await send({ push })).pushed]).toEqual([3, 5]);
  expect(onWrite).toHaveBeenCalledTimes(5);
});

describe('open spaces', () => {
  /** SQLite removes a file's log when its last connection closes. */
  const openIn = (path) => readdirSync(path).flatMap((file) => /^space-(.*)\.db-wal$/.exec(file)?.[1] ?? []);
  const closing = (path) => vi.waitFor(() => expect(openIn(path)).toEqual([]), { timeout: 60_000 });

  test('close when idle, and a handle that the app has kept opens them again', async () => {
    const { space, path } = await wireServer({ limits: { idleMs: 1 } });
    const team = await space('team');
    await team.mutate(notes.Note.insert({ body: 'Tea' }));
    await closing(path);
    expect(await team.transaction((tx) => tx.query(notes.Note.count()))).toBe(1);
    await closing(path);
    expect(await new Response(team.export({ format: 'json' })).text()).toContain('Tea');
    await closing(path);
  });

  test('finish the writes that the app has asked for when the server closes', async () => {
    const first = await wireServer({ limits: { idleMs: 1 } });
    const team = await first.space('team');
    await closing(first.path);
    await Promise.all([team.mutate(notes.Note.insert({})), first.close()]);
    expect(openIn(first.path)).toEqual([]);
    expect((await (await wireServer({ path: first.path })).pull()).nodes).toHaveLength(1);
  });

  test('give way to others, the least recently used first', async () => {
    const { send, pull, path } = await wireServer({ limits: { openSpaces: 2 } });
    for (const space of ['a', 'b', 'a', 'c']) await send({ space, push: { writes: [noteWrite(1)] } });
    expect(openIn(path)).toEqual(['a', 'c']);
    expect((await pull({ space: 'b' })).nodes).toHaveLength(1);
  });

  test('stay open for a live query, and past the limit others have to wait', async () => {
    const { space, send, errors } = await wireServer({ limits: { openSpaces: 1, idleMs: 1 } });
    const counts = [];
    const stop = (await space('team')).live(notes.Note.count(), (count) => counts.push(count));
    await vi.waitFor(() => expect(counts).toEqual([0]), { timeout: 60_000 });
    expect(await send({ space: 'other' })).toMatchObject({ status: 429, error: { code: 'unavailable' } });
    await send({ push: { writes: [noteWrite(1)] } });
    await vi.waitFor(() => expect(counts).toEqual([0, 1]), { timeout: 60_000 });
    stop();
    expect((await send({ space: 'other' })).status).toBe(200);
    expect(errors).toEqual([]);
  });

  test('lose nothing when they keep closing under a crowd of writers', async () => {
    const { send, pull, errors } = await wireServer({ limits: { openSpaces: 2, idleMs: 1 } });
    const spaces = ['a', 'b', 'c'];
    const writeAll = async (writer, turn) => {
      for (let number = 1; number <= 6;) {
        const space = spaces[(number + turn) % spaces.length];
        const { pushed = 0 } = await send({ space, push: { writes: [noteWrite(number, {}, writer)] } });
        number += pushed;
        await new Promise((resolve) => setTimeout(resolve, turn));
      }
    };
    await Promise.all(['w', 'x', 'y', 'z'].map(writeAll));
    for (const space of spaces) expect((await pull({ space })).nodes).toHaveLength(8);
    expect(errors).toEqual([]);
  });
});

test('a server with 128 MB of heap and the default limits outlasts the worst requests', async () => {
  const { url, kill } = await startServerProcess({ path: temporaryFolder() }, ['--max-old-space-size=128']);
  const send = (members) => sendTo(url, members);
  const statusOf = async (body) => (await postTo(url, body)).status;
  const listOf = (item) => `[${Array(Math.floor(4_900_000 / (item.length + 1))).fill(item)}]`;

  const keys = Array.from({ length: 450_000 }, (_, i) => `"${i.toString(36)}":0`);
  const bodies = ['['.repeat(4_900_000), listOf('{}'), listOf('{"a":[0,0,0,0,0,0,0,0,0]}'), listOf('1.5'), `{${keys}}`];
  expect(await Promise.all(bodies.map(statusOf))).toEqual([400, 413, 400, 400, 400]);

  const megabyte = Buffer.alloc(1_000_000, ' ');
  expect(await statusOf(new Blob(Array(100).fill(megabyte)).stream())).toBe(413);
  const padded = Buffer.from(JSON.stringify(requestWith()).padEnd(4_900_000));
  const crowd = await Promise.all(Array.from({ length: 30 }, () => statusOf(padded)));
  expect(crowd.filter((status) => status !== 200 && status !== 429)).toEqual([]);

  const file = Buffer.alloc(20_000_000, 'file');
  const whole = fragmentOf(file, 0, 0);
  for (let offset = 0; offset < file.length;) {
    const bytes = file.subarray(offset, offset + 3_000_000).toString('base64');
    [offset] = (await send({ upload: [{ ...whole, offset, bytes }] })).uploaded;
  }
  expect(await download({ send }, file)).toBe(sha256(file));

  const changes = Array.from({ length: 90_000 }, (_, i) => ({ op: 'create', type: 'Note', key: `${i}` }));
  expect((await send({ push: { writes: [{ writer: 'w', number: 1, changes }] } })).pushed).toBe(1);

  expect(Number(await (await fetch(`${url}/memory`)).text())).toBeLessThan(600_000_000);
  expect((await kill()).stderr).toBe('');
});

test('a server with 48 MB of heap gives pages of large nodes that follow many small ones', async () => {
  const { url } = await startServerProcess({ path: temporaryFolder() }, ['--max-old-space-size=48']);
  const [small, large] = [200, 60];
  await sendTo(url, { push: { writes: writesUpTo(small) } });
  for (let i = 1; i <= large; i++) {
    await sendTo(url, { push: { writes: [noteWrite(small + i, { body: 'x'.repeat(900_000) })] } });
  }
  const first = (await sendTo(url, { pull: { pending: {} } })).pull;
  expect([first.done, first.total]).toEqual([small + 1, small + large]);
  const second = (await sendTo(url, { pull: { pending: {}, page: first.next } })).pull;
  expect(second.nodes.map(({ key }) => key)).toEqual([`w${small + 2}`]);
});
