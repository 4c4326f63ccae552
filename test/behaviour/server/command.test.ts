import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../../package.json';
import { notesModule, sendTo, startNode, withDriver } from '../../support/server-process.js';
import { noteWrite } from '../../support/sync-wire.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const COMMAND = join(process.env.POCKETGRAPH_DIST, manifest.bin.pocketgraph.replace('dist/', ''));

function appWith(module) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, 'schema.mjs'), module);
  return cwd;
}

async function serve(cwd, flags = []) {
  const { nextLine, kill } = startNode([...flags, COMMAND, 'serve', 'schema.mjs', '--port', '0'], { cwd });
  const greeting = await nextLine();
  return { greeting, url: /http:\S+\/sync/.exec(greeting)[0], kill };
}

test('is a script that a shell can run', () => {
  expect(readFileSync(COMMAND, 'utf8')).toMatch(/^#!\/usr\/bin\/env node\n/);
});

test("serves a module's schema, version and hook to pages on loopback, and keeps the data", async () => {
  const cwd = appWith(`${notesModule()}
    export const version = 2;
    export const onWrite = ({ changes, reject }) => changes[0].key === 'w2' && reject('No.');`);
  const first = await serve(cwd);
  const push = { writes: [noteWrite(1), noteWrite(2)] };
  expect((await sendTo(first.url, { version: 2, push }, { headers: { origin: 'http://localhost:5173' } })).pushed).toBe(
    2,
  );

  const answerTo = async (headers) =>
    (await once(request(first.url, { method: 'OPTIONS', headers }).end(), 'response'))[0];
  for (const origin of ['http://localhost:5173', 'http://127.0.0.1', 'https://app.localhost', 'http://[::1]:80']) {
    expect((await answerTo({ origin })).headers['access-control-allow-origin']).toBe(origin);
  }
  for (const origin of ['https://example.test', 'http://localhost.example.test', 'http://127.0.0.1.test', 'null']) {
    expect((await answerTo({ origin })).statusCode).toBe(403);
  }
  expect((await answerTo({ host: 'example.test' })).statusCode).toBe(403);

  const taken = await startNode([COMMAND, 'serve', 'schema.mjs', '--port', new URL(first.url).port], { cwd }).ended;
  expect(taken).toEqual({ status: 1, stderr: expect.stringContaining('Choose another with --port') });

  expect((await first.kill('SIGINT')).status).toBe(0);
  const { pull } = await sendTo((await serve(cwd)).url, { version: 2, pull: { pending: {} } });
  expect(pull.nodes).toMatchObject([{ key: 'w1' }]);
});

test('keeps the data in memory if there is no SQLite, and says so', async () => {
  const cwd = appWith(notesModule());
  const { url, greeting, kill } = await serve(cwd, withDriver(undefined));
  expect(greeting).toContain('in memory');
  expect((await sendTo(url, { push: { writes: [noteWrite(1)] } })).pushed).toBe(1);
  expect((await kill()).stderr).toMatch(/lost when this server stops.*better-sqlite3@12/);
  expect(existsSync(join(cwd, '.pocketgraph'))).toBe(false);
});

test.each([
  [[], 'Usage: pocketgraph serve'],
  [['serve', 'absent.js'], 'There is no file absent.js'],
  [['serve', 'schema.mjs', '--host', 'x'], "Unknown option '--host'"],
  [['serve', 'schema.mjs'], 'must export one schema'],
])('fails with a reason for %j', async (args, reason) => {
  expect(await startNode([COMMAND, ...args], { cwd: appWith('export const g = 1;') }).ended).toEqual({
    status: 1,
    stderr: expect.stringContaining(reason),
  });
});
