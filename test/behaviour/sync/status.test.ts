import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { newId, open, schema, string } from 'pocketgraph';
import { describe, expect, test } from 'vitest';
import { expectConverged, problemsOf, reaches, startServer, statusOf } from '../../support/sync.js';
import { add, arrival, g, namesIn } from './notes.js';

const sync = { url: 'http://127.0.0.1:1/sync', space: 'team', fetch: () => Promise.reject(new Error('No network')) };

test.each([
  [{ sync: '/sync' }, /sync must be an object/],
  [{ sync: { ...sync, team: 'a' } }, /not team/],
  [{ sync: { ...sync, url: undefined } }, /sync\.url must be a string/],
  [{ sync: { ...sync, url: '/sync' } }, /relative only in a page/],
  [{ sync: { ...sync, url: 'ws://127.0.0.1:1' } }, /http or https/],
  [{ sync: { ...sync, space: '' } }, /sync\.space/],
  [{ sync: { ...sync, space: 'team\n' } }, /no control characters/],
  [{ sync: { ...sync, space: 'é'.repeat(65) } }, /128 bytes/],
  [{ sync: { ...sync, token: 7 } }, /sync\.token/],
  [{ sync: { ...sync, fetch: {} } }, /sync\.fetch/],
  [{ sync, schema: 'name: string .' }, /what schema\(\) returns/],
  [{ sync, readOnly: true }, /readOnly/],
])('open refuses a wrong option (%#)', async (options, message) => {
  const opening = open({ name: 'wrong', storage: 'memory', schema: g, ...options });
  await expect(opening).rejects.toMatchObject({ code: 'invalid-argument', message: expect.stringMatching(message) });
});

test('the status is there at once, and counts a write by the time that it resolves', async () => {
  const server = await startServer({ schema: g });
  const a = await server.device();
  const seen = [];
  const stop = a.sync.status(({ state, pending }) => seen.push(`${state} ${pending}`));
  expect(seen).toEqual(['syncing 0']);
  await a.sync.settled();
  await add(a, 'tea');
  expect(seen).toEqual(['syncing 0', 'synced 0', 'syncing 1']);
  await a.sync.settled();
  await a.sync.pause();
  stop();
  await add(a, 'milk');
  expect(seen.slice(3)).toEqual(['synced 0', 'paused 0']);
});

describe('settled', () => {
  test('covers a write that was not awaited', async () => {
    const server = await startServer({ schema: g });
    const a = await server.device();
    await Promise.all([add(a, 'tea'), a.sync.settled()]);
    expect(await namesIn(await server.space())).toEqual(['tea']);
  });

  test('resolves on a device that never stops writing', async () => {
    const server = await startServer({ schema: g });
    const a = await server.device();
    a.network.fault = async ({ send }) => (await add(a, newId()), send());
    await add(a, 'tea');
    await a.sync.settled();
    expect(await namesIn(await server.space())).toContain('tea');
    await expectConverged(server, [a]);
  });

  test('waits while offline and while paused, until its signal fires or the handle closes', async () => {
    const server = await startServer({ schema: g });
    const a = await server.device();
    a.network.cut();
    await add(a, 'tea');
    const waiting = a.sync.settled();
    await reaches(a, 'offline');
    await expect(a.sync.settled({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ code: 'aborted' });
    await a.sync.pause();
    a.network.heal();
    await expect(a.sync.settled({ signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ code: 'aborted' });
    await a.sync.resume();
    await waiting;
    expect(await namesIn(await server.space())).toEqual(['tea']);

    await a.sync.pause();
    const cutOff = a.sync.settled().catch(({ code }) => code);
    await a.close();
    expect(await cutOff).toBe('closed');
    await expect(a.sync.resume()).rejects.toMatchObject({ code: 'closed' });
  });
});

describe('a write on which the hook throws', () => {
  async function stuck() {
    const hook = { isBroken: true };
    const onWrite = ({ changes }) => {
      if (hook.isBroken && changes[0].key === 'poison') throw new Error('A defect in the hook');
    };
    const server = await startServer({ schema: g, onWrite, onError: () => {} });
    const a = await server.device();
    await a.sync.pause();
    for (const name of ['first', 'poison', 'last']) await add(a, name);
    await a.sync.resume();
    await expect(a.sync.settled()).rejects.toMatchObject({ code: 'remote' });
    expect(await statusOf(a)).toMatchObject({ state: 'error', pending: 2 });
    return { server, a, hook };
  }

  test('is tried again, while the edits of others still arrive', async () => {
    const { server, a, hook } = await stuck();
    await add(await server.space(), 'news');
    await arrival(a, 'news');
    hook.isBroken = false;
    await reaches(a, 'synced');
    expect(await problemsOf(a)).toEqual([]);
    await expectConverged(server, [a]);
  });

  test('can be discarded, and a second call finds nothing stuck', async () => {
    const { server, a } = await stuck();
    await a.sync.discard();
    const problems = await problemsOf(a);
    expect(problems).toMatchObject([
      { code: 'discarded', changes: expect.arrayContaining([{ op: 'create', type: 'Note', key: 'poison' }]) },
    ]);
    await a.sync.discard();
    await expectConverged(server, [a]);
    expect(await namesIn(a)).toEqual(['first', 'last']);
    await a.sync.dismiss(problems[0].id);
    expect(await problemsOf(a)).toEqual([]);
  });
});

test('a device that is ahead of its server is outdated, and works offline until the server follows', async () => {
  const server = await startServer({ schema: g });
  const a = await server.device({ version: 2 });
  await add(a, 'tea');
  await expect(a.sync.settled()).rejects.toMatchObject({ code: 'outdated' });
  await add(a, 'milk');
  expect(await statusOf(a)).toMatchObject({ state: 'outdated', pending: 2 });
  await server.restart({ version: 2 });
  await expectConverged(server, [a]);
});

test('a handle stops when another tab moves the database to a later version', async () => {
  const server = await startServer({ schema: g });
  const name = newId();
  const old = await server.device({ name });
  await old.sync.settled();
  await server.device({ name, version: 2, sync: undefined });
  expect(await reaches(old, 'outdated')).toMatchObject({ error: { code: 'outdated' } });
});

test('a handle without the option shows the outbox, and another tab sends it', async () => {
  const server = await startServer({ schema: g });
  const name = newId();
  const [syncing, b] = [await server.device({ name }), await server.device()];
  await syncing.sync.pause();
  const plain = await server.device({ name, sync: undefined });
  await add(plain, 'tea');
  expect(await statusOf(plain)).toEqual({ state: 'paused', pending: 1 });
  await expect(plain.sync.settled()).rejects.toMatchObject({ code: 'unsupported' });
  await syncing.sync.resume();
  await arrival(b, 'tea');
  await add(plain, 'milk');
  await arrival(b, 'milk');
  await expectConverged(server, [syncing, b]);
});

test('a database that never synced has nothing pending', async () => {
  const db = await open({ name: 'plain', storage: 'memory', schema: schema({ Keyless: { text: string() } }) });
  expect([await statusOf(db), await problemsOf(db)]).toEqual([{ state: 'paused', pending: 0 }, []]);
  await db.sync.discard();
  await db.close();
});

test.skipIf(!process.env.POCKETGRAPH_DIST)('Node exits once its handles are closed', async () => {
  const server = await startServer({ schema: schema({ Note: { name: string().key() } }) });
  const entry = pathToFileURL(join(process.env.POCKETGRAPH_DIST, 'esm/inline.js'));
  const program = `
    import { open, schema, string } from '${entry}';
    const g = schema({ Note: { name: string().key() } });
    const device = (token) => open({ name: 'n', storage: 'memory', schema: g, sync: { url: '${server.url}', space: 's', token } });
    const [polling, backingOff] = [await device('ada'), await device(undefined)];
    await Promise.allSettled([polling.sync.settled(), backingOff.sync.settled()]);
    await Promise.all([polling.close(), backingOff.close()]);
    console.log(process.getActiveResourcesInfo().includes('Timeout'));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
  expect(stdout).toBe('false\n');
});
