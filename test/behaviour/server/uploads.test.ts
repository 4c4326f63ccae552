import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { download, fragmentOf, notes, noteWrite, refTo, sha256, wireServer } from '../../support/sync-wire.js';

const DAY = 86_400_000;

const bytesOf = (size) => Buffer.alloc(size).map((_, i) => i + (i >> 8) * 7 + (i >> 16));

/** A store with the methods of unstorage. Like its driver for S3, it gives an ArrayBuffer. */
function sharedFiles(beforeCall = async (_method, _key) => {}) {
  const items = new Map();
  const methods = {
    hasItem: (key) => items.has(key),
    getItemRaw: (key) => items.get(key)?.slice().buffer ?? null,
    setItemRaw: (key, value) => void items.set(key, new Uint8Array(value)),
    removeItem: (key) => void items.delete(key),
    getKeys: (base) => [...items.keys()].filter((key) => key.startsWith(base)),
  };
  const later = ([name, method]) => [name, (key, value) => beforeCall(name, key).then(() => method(key, value))];
  return { items, ...Object.fromEntries(Object.entries(methods).map(later)) };
}

describe('a file', () => {
  test.each([0, 1, 750_000, 1_600_000])(
    'of %i bytes is asked for, stored, and given to its space alone',
    async (size) => {
      const server = await wireServer();
      const bytes = bytesOf(size);
      const push = { writes: [noteWrite(1), noteWrite(2, { file: refTo(bytes) }), noteWrite(3)] };
      expect(await server.send({ push })).toMatchObject({
        pushed: 1,
        missing: [{ kind: 'file', hash: sha256(bytes) }],
      });
      expect(await server.send({ upload: [fragmentOf(bytes)], push })).toMatchObject({ uploaded: [size], pushed: 3 });
      expect(await download(server, bytes)).toBe(sha256(bytes));
      expect(await download(server, bytes, { space: 'other' })).toBeNull();
      expect((await server.send({ space: 'other', push })).pushed).toBe(1);
    },
  );

  test('goes on after a restart, and does not exist until it is whole', async () => {
    const first = await wireServer();
    const bytes = bytesOf(2_000_000);
    expect((await first.send({ upload: [fragmentOf(bytes, 0, 1_600_000)] })).uploaded).toEqual([1_600_000]);
    await first.close();
    const second = await wireServer({ path: first.path });
    expect(await download(second, bytes)).toBeNull();
    const upload = [fragmentOf(bytes, 0, 0), fragmentOf(bytes, 1_700_000), fragmentOf(bytes, 1_500_000)];
    expect((await second.send({ upload })).uploaded).toEqual([1_600_000, 1_600_000, 2_000_000]);
    expect(await download(second, bytes)).toBe(sha256(bytes));
  });

  test('that does not match its hash is refused, leaves nothing, and cannot replace the real one', async () => {
    const files = sharedFiles();
    const server = await wireServer({ files });
    const bytes = bytesOf(100);
    const forged = [{ ...fragmentOf(bytes, 0, 3), bytes: btoa('bad') }, fragmentOf(bytes, 3)];
    expect((await server.send({ upload: forged })).error.message).toContain('do not have the hash');
    expect([...files.items.keys()]).toEqual([]);
    await server.send({ upload: [fragmentOf(bytes)] });
    await server.send({ upload: forged });
    expect(await download(server, bytes)).toBe(sha256(bytes));
  });

  test('arrives whole when devices race to upload it in different fragments to different servers', async () => {
    let delay = async () => {};
    const files = sharedFiles(() => delay());
    const servers = [await wireServer({ files }), await wireServer({ files })];
    const lengths = fc.array(fc.integer({ min: 5, max: 60 }), { minLength: 2, maxLength: 3 });
    const property = async (lengths, delays) => {
      const bytes = bytesOf(100);
      let turn = 0;
      delay = async () => {
        for (let ticks = delays[turn++ % delays.length]; ticks > 0; ticks--) await new Promise(setImmediate);
      };
      files.items.clear();
      const upload = async (length) => {
        for (let offset = 0; offset < bytes.length;) {
          [offset] = (await servers[turn % 2].send({ upload: [fragmentOf(bytes, offset, length)] })).uploaded;
        }
        expect(await download(servers[0], bytes)).toBe(sha256(bytes));
      };
      await Promise.all(lengths.map(upload));
    };
    await fc.assert(fc.asyncProperty(lengths, fc.array(fc.nat(6), { minLength: 5 }), property), {
      seed: 1,
      numRuns: 40,
    });
  });

  test('that will never come rejects its write, and no other', async () => {
    const { send, pull } = await wireServer({ limits: { fileBytes: 10 } });
    const lost = { ...noteWrite(2, { file: refTo(bytesOf(5)) }), lacksFile: true };
    const writes = [noteWrite(1, { file: refTo(bytesOf(11)) }), lost, noteWrite(3)];
    expect(await send({ push: { writes } })).toMatchObject({ pushed: 3 });
    const { nodes, receipts } = await pull();
    expect(nodes).toMatchObject([{ key: 'w3' }]);
    expect(receipts.w.verdicts.map(({ code }) => code)).toEqual(['limit-exceeded', 'not-found']);
    expect((await send({ upload: [fragmentOf(bytesOf(11), 0, 1)] })).status).toBe(413);
  });

  test('is not taken from a reader, whose writes are rejected without it', async () => {
    const { send, pull } = await wireServer();
    const reader = { user: 'reader' };
    const writes = [noteWrite(1, { file: refTo(bytesOf(5)) }), { writer: 'w', number: 2, hash: sha256('') }];
    expect((await send({ upload: [fragmentOf(bytesOf(5))] }, reader)).status).toBe(403);
    expect((await send({ push: { writes } }, reader)).pushed).toBe(2);
    expect((await pull({}, reader)).receipts.w.verdicts).toMatchObject([{ code: 'forbidden' }, { code: 'forbidden' }]);
  });

  test("of the server's own write can be downloaded", async () => {
    const server = await wireServer();
    const bytes = bytesOf(800_000);
    await (await server.space('team')).mutate(notes.Note.insert({ file: new Blob([bytes]) }));
    expect(await download(server, bytes)).toBe(sha256(bytes));
  });

  test.each([
    ['lost', (file) => rmSync(file)],
    ['cut short', (file) => writeFileSync(file, readFileSync(file).subarray(1))],
  ])('that the store has %s is a failure of the server', async (_, damage) => {
    const server = await wireServer({ dgraph: undefined });
    const bytes = bytesOf(10);
    await server.send({ upload: [fragmentOf(bytes)] });
    const folder = join(server.path, 'uploads/files/space-team');
    damage(
      join(
        folder,
        readdirSync(folder).find((name) => name.includes('chunk')),
      ),
    );
    expect((await server.send({ download: { hash: sha256(bytes), offset: 0 } })).status).toBe(503);
    expect(server.errors).toMatchObject([{ code: 'corrupt' }]);
  });

  test('in a store that fails pauses its write, and does not reject it', async () => {
    const { send, pull } = await wireServer({ files: sharedFiles(() => Promise.reject(new Error('Down.'))) });
    const writes = [{ ...noteWrite(1, { file: refTo(bytesOf(5)) }), lacksFile: true }];
    expect((await send({ push: { writes } })).status).toBe(503);
    expect((await pull()).receipts.w?.number ?? 0).toBe(0);
  });
});

describe('retention', () => {
  /** A space is swept when it opens. Resolves once that has made its last call to the store. */
  async function sweep(path, files) {
    let calls = 0;
    const counted = ([name, method]) => [name, (...args) => (calls++, method(...args))];
    const server = await wireServer({ path, files: Object.fromEntries(Object.entries(files).map(counted)) });
    const space = await server.space('team');
    for (let before; before !== calls; await space.query(notes.Note.count())) {
      before = calls;
      await new Promise(setImmediate);
    }
    await server.close();
    expect(server.errors).toEqual([]);
  }

  function passDays(days) {
    const later = Date.now() + days * DAY;
    vi.useFakeTimers({ toFake: ['Date'] }).setSystemTime(later);
    onTestFinished(() => void vi.useRealTimers());
  }

  test('keeps a file for 30 days after its last reference, and then leaves nothing of it', async () => {
    const files = sharedFiles();
    const server = await wireServer({ files });
    const [kept, removed, abandoned] = [bytesOf(10), bytesOf(11), bytesOf(12)];
    const upload = [
      fragmentOf(kept),
      fragmentOf(removed),
      fragmentOf(abandoned, 0, 5),
      fragmentOf(kept, 0, 10, 'write'),
    ];
    const writes = [noteWrite(1, { file: refTo(kept) }), noteWrite(2, { file: refTo(removed) })];
    await server.send({ upload, push: { writes } });
    await sweep(server.path, files);
    passDays(100);
    await (await server.space('team')).mutate(notes.Note.remove({ id: 'w2' }));
    await sweep(server.path, files);
    passDays(29);
    await sweep(server.path, files);
    expect(await download(server, removed)).toBe(sha256(removed));
    passDays(2);
    await sweep(server.path, files);
    expect([await download(server, kept), await download(server, removed)]).toEqual([sha256(kept), null]);
    expect([...files.items.keys()].filter((key) => !key.startsWith(`files:space-team:${sha256(kept)}`))).toEqual([]);
  });

  test('keeps a file that a write on another server names while it is being swept', async () => {
    let beforeRemoval;
    const files = sharedFiles(
      async (method, key) => method === 'removeItem' && key.endsWith('index') && beforeRemoval(),
    );
    const server = await wireServer({ files });
    const bytes = bytesOf(10);
    await server.send({ upload: [fragmentOf(bytes)] });
    await sweep(server.path, files);
    passDays(31);
    const pushing = new Promise((resolve) => {
      beforeRemoval = () => server.send({ push: { writes: [noteWrite(1, { file: refTo(bytes) })] } }).then(resolve);
    });
    await sweep(server.path, files);
    expect((await pushing).pushed).toBe(1);
    expect(await download(server, bytes)).toBe(sha256(bytes));
  });
});

describe('a large write', () => {
  const largeWrite = (write) => {
    const bytes = Buffer.from(JSON.stringify(write));
    return { bytes, stub: { writer: 'w', number: write.number, hash: sha256(bytes) } };
  };
  const whole = (bytes) => fragmentOf(bytes, 0, bytes.length, 'write');

  test('is asked for, and applied once and in its turn', async () => {
    const { send, space } = await wireServer();
    const body = 'é'.repeat(1_000_000);
    const { bytes, stub } = largeWrite(noteWrite(2, { body }));
    const push = { writes: [noteWrite(1), stub, noteWrite(3)] };
    expect(await send({ push })).toMatchObject({ pushed: 1, missing: [{ kind: 'write', hash: stub.hash }] });
    for (let offset = 0; offset < bytes.length;) {
      [offset] = (await send({ upload: [fragmentOf(bytes, offset, 300_001, 'write')] })).uploaded;
    }
    expect([(await send({ push })).pushed, (await send({ push })).pushed]).toEqual([3, 3]);
    const stored = await (
      await space('team')
    ).query(notes.Note.query({ order: [['id', 'asc']], select: { body: true } }));
    expect(stored.map((note) => note.body?.length ?? 0)).toEqual([0, body.length, 0]);
  });

  test.each([
    ['is not JSON', Buffer.from('{'), 'not JSON'],
    ['has the wrong shape', Buffer.from('{"writer":"w","number":1}'), 'changes must be an array'],
    ['is another write', largeWrite(noteWrite(2)).bytes, 'holds another write'],
  ])('that %s is refused', async (_, bytes, cause) => {
    const { send, pull } = await wireServer();
    const push = { writes: [{ writer: 'w', number: 1, hash: sha256(bytes) }] };
    expect((await send({ upload: [whole(bytes)], push })).error.message).toContain(cause);
    expect((await pull()).nodes).toEqual([]);
  });

  test('is no file that a reader could download', async () => {
    const server = await wireServer();
    const { bytes } = largeWrite(noteWrite(1));
    await server.send({ upload: [whole(bytes)] });
    expect(await download(server, bytes)).toBeNull();
  });
});
