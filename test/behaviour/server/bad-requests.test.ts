import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { createSyncServer } from 'pocketgraph/server';
import { describe, expect, test } from 'vitest';
import { httpRequest, notes, noteWrite, requestWith, wireServer } from '../../support/sync-wire.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

const json = (members) => JSON.stringify(requestWith(members));
/** A good write comes first, and must not be applied either. */
const pushing = (write) => json({ push: { writes: [noteWrite(1), { ...noteWrite(2), ...write }] } });
const changing = (change) => pushing({ changes: [{ type: 'Note', key: 'w1', ...change }] });
const setting = (change) => changing({ op: 'set', field: 'body', value: 'x', ...change });
const fragment = { kind: 'file', hash: 'a'.repeat(64), size: 3, offset: 0, bytes: '' };
const uploading = (members) => json({ upload: [{ ...fragment, ...members }] });

const MALFORMED = [
  ['nothing', '', 'not JSON'],
  ['HTML', '<html>', 'not JSON'],
  ['half a body', pushing({}).slice(0, -9), 'not JSON'],
  ['bytes that are not UTF-8', Buffer.from('{"space":"\xff"}', 'latin1'), 'UTF-8'],
  ['null', 'null', 'request must be an object'],
  ['an array', '[]', 'request must be an object'],
  ['deep nesting', '['.repeat(1_000_000), 'nests more than 16 deep'],
  ['no nonce', json({ nonce: undefined }), 'request.nonce is missing'],
  ['an unknown member', json({ admin: true }), 'unknown member "admin"'],
  ['a prototype', '{"__proto__":{"protocol":1}}', 'unknown member "__proto__"'],
  ['a version as text', json({ version: '1' }), 'request.version must be a whole number'],
  ['a schema that is no JSON', json({ schema: '{' }), 'schema'],
  ['a schema of another shape', json({ schema: '{"types":[null]}' }), 'schema'],
  ['a cursor that is none', json({ cursor: 'yesterday' }), 'cursor'],
  ['a page that is none', json({ pull: { pending: {}, page: '../..' } }), 'page'],
  ['a pull without pending', json({ pull: {} }), 'request.pull.pending must be an object'],
  ['a writer that every object has', pushing({ writer: 'constructor' }), 'writes[1].writer must be an id'],
  ['a number that is a fraction', pushing({ number: 2.5 }), 'writes[1].number must be a whole number'],
  ['numbers that do not rise', pushing({ number: 1 }), 'must rise'],
  ['an unknown operation', changing({ op: 'toString' }), 'changes[0].op must be "create" or'],
  ['a first change without a node', pushing({ changes: [{ op: 'remove' }] }), 'changes[0].type is missing'],
  ['a type without a key', setting({ key: undefined }), 'both type and key'],
  ['a value that is a number', setting({ value: 1 }), 'changes[0].value must be a string'],
  ['a uid as a target', setting({ value: { uid: '0x1' } }), 'unknown member "uid"'],
  ['a facet without a type', setting({ facets: { since: ['2020'] } }), 'facets["since"] must be a type and a text'],
  ['a path as a hash', uploading({ hash: '../../x' }), 'upload[0].hash must be a SHA-256'],
  ['a path to download', json({ download: { hash: '../space-team.db', offset: 0 } }), 'download.hash must be'],
  ['a fragment that is not base64', uploading({ bytes: '%%' }), 'must be base64'],
  ['a fragment beyond its size', uploading({ offset: 1, bytes: 'AAAA' }), 'beyond its size'],
  ['a space without a name', json({ space: '' }), 'name of a space'],
  ['a space with a long name', json({ space: 'é'.repeat(65) }), '128 bytes'],
  ['a space with a null byte', json({ space: 'a\0b' }), 'control characters'],
  ['a space with half a character', json({ space: '\ud800' }), 'name of a space'],
];

test.each(MALFORMED)('refuses %s, says why, and changes nothing', async (_, body, cause) => {
  const server = await wireServer();
  const before = await server.pull();
  expect(await server.post(body)).toMatchObject({
    status: 400,
    protocol: 1,
    error: { code: 'invalid-argument', message: expect.stringContaining(cause) },
  });
  expect(await server.pull()).toEqual(before);
  expect(server.errors).toEqual([]);
});

test('no change to any one part of a request is a failure of the server', async () => {
  const server = await wireServer();
  const { cursor } = await server.pull();
  const { changes } = noteWrite(1, { body: 'Tea' });
  const target = { type: 'Note', key: 'w1' };
  changes.push(
    { op: 'increment', field: 'views', value: '1', start: '0' },
    { op: 'add', field: 'links', value: target, facets: { rank: ['int', '1'] } },
    { op: 'move', field: 'links', value: target, before: null, position: 'a0' },
    { op: 'clear', field: 'file', lang: 'en', saw: '' },
  );
  const pathsIn = (value) =>
    Object.entries(value).flatMap(([key, member]) => [
      [key],
      ...(typeof member === 'object' && member ? pathsIn(member).map((path) => [key, ...path]) : []),
    ]);
  let number = 0;
  const valid = (kept) =>
    structuredClone(
      requestWith({
        cursor,
        upload: [fragment],
        push: { writes: [{ writer: 'w', number: ++number, changes: changes.slice(0, kept) }] },
        pull: { pending: { w: number }, maxBytes: 1000 },
        download: { hash: fragment.hash, offset: 0 },
      }),
    );
  const awkward = fc.constantFrom(
    undefined,
    -1,
    1e308,
    '',
    '__proto__',
    'uid',
    'dgraph.type',
    'id',
    'views',
    'file',
    'NaN',
  );
  const seen = new Set();
  const property = async (kept, pick, replacement) => {
    const request = valid(kept);
    const path = pathsIn(request).at(-1 - (pick % pathsIn(request).length));
    path.slice(0, -1).reduce((value, key) => value[key], request)[path.at(-1)] = replacement;
    const { status } = await server.post(JSON.stringify(request));
    expect(server.errors).toEqual([]);
    seen.add(status);
  };
  const replacements = fc.oneof(awkward, fc.string(), fc.jsonValue({ maxDepth: 2 }));
  const inputs = [fc.integer({ min: 2, max: changes.length }), fc.nat(1000), replacements];
  await fc.assert(fc.asyncProperty(...inputs, property), { seed: 1, numRuns: 600 });
  expect([...seen].sort()).toEqual([200, 400, 409]);
});

test('takes only a POST of JSON, and lets no cache keep an answer', async () => {
  const server = await wireServer();
  const requests = [
    httpRequest(json({})),
    httpRequest(null, { method: 'GET' }),
    httpRequest(json({}), { headers: { 'content-type': 'text/plain' } }),
    httpRequest(null),
  ];
  const responses = await Promise.all(requests.map(server.fetch));
  expect(responses.map(({ status }) => status)).toEqual([200, 405, 415, 400]);
  expect(responses.map(({ headers }) => headers.get('cache-control'))).toEqual(Array(4).fill('no-store'));
});

test('repeats the nonce in a reply and in a refusal', async () => {
  const { send } = await wireServer();
  expect(await send({ nonce: 'a' })).toEqual({ status: 200, protocol: 1, nonce: 'a', user: 'ada' });
  expect(await send({ nonce: 'b', version: 2 })).toMatchObject({ nonce: 'b', error: { code: 'outdated' } });
  expect(await send({ nonce: 'c', protocol: 2, more: 1 })).toMatchObject({ nonce: 'c', error: { code: 'outdated' } });
});

describe('the name of a space', () => {
  test('is never a path, and no two names share a space', async () => {
    const parent = temporaryFolder();
    const server = await wireServer({ path: join(parent, 'data') });
    const names = ['../a', join(parent, 'b'), '..', '.', 'a\\b', 'uploads', 'con', ':memory:', 'file:x?mode=memory'];
    names.push('team', 'Team', 'team ', 'team.db', 'team-wal', 'é', 'e\u0301', '__proto__', '😀'.repeat(32));
    for (const space of names) await server.send({ space, push: { writes: [noteWrite(1, { body: space })] } });
    for (const space of names) {
      expect((await server.pull({ space })).nodes).toEqual([{ type: 'Note', key: 'w1', fields: { body: [space] } }]);
    }
    await server.close();
    expect(readdirSync(parent)).toEqual(['data']);
    expect(readdirSync(server.path)).toEqual(names.map(() => expect.stringMatching(/^space[-_][a-z\d-]+\.db$/)));
  });

  test('makes no file for a request that is refused', async () => {
    const { send, path } = await wireServer();
    expect((await send({}, { user: 'stranger' })).status).toBe(403);
    expect((await send({ version: 2 })).status).toBe(409);
    expect(readdirSync(path)).toEqual([]);
  });
});

test.each([
  [{ authorize: undefined }, 'authorize must be a function'],
  [{ storage: undefined }, 'needs either path'],
  [{ path: 'data' }, 'needs either path'],
  [{ schema: 'name: string .' }, 'schema must be'],
  [{ authorise: true }, 'no option "authorise"'],
  [{ limits: { size: 1 } }, 'no limit "size"'],
  [{ limits: { polls: NaN } }, 'limits.polls must be a number'],
  [{ files: new Map() }, 'files.hasItem must be a function'],
  [{ origins: ['https://example.com/'] }, 'origins must be'],
])('createSyncServer refuses %o', async (options, cause) => {
  const starting = createSyncServer({ schema: notes, storage: 'memory', authorize: () => null, ...options });
  await expect(starting).rejects.toMatchObject({ code: 'invalid-argument', message: expect.stringContaining(cause) });
});
