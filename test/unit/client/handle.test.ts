// One suite for the handle in both of its settings: on the engine itself, and across the bridge.

import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { serveEngine } from '../../../src/client/bridge/host.js';
import { engineWith } from '../../../src/engine/engine.js';
import { open as openInWorker } from '../../../src/index.js';
import { GraphError, int, open as openInline, schema, string } from '../../../src/inline.js';
import { ALL_PARTS } from '../../../src/parts/all.js';

/** The worker's end of the bridge in this thread, behind a real message channel. */
function worker() {
  const { port1, port2 } = new MessageChannel();
  serveEngine(engineWith(ALL_PARTS), port2);
  return Object.assign(port1, { terminate: () => port1.close() });
}

const SCHEMA = 'name: string @index(exact, word) .\nfriend: [uid] .\nbig: int .';
const NAMES = '{ q(func: has(name), orderasc: name) { name } }';
const failure = (code, text = '') => ({ name: 'GraphError', code, message: expect.stringContaining(text) });

describe.each([
  ['inline', openInline],
  ['across the bridge', (options) => openInWorker({ ...options, worker })],
])('%s', (_, open) => {
  let db;
  const names = async (reader = db) => (await reader.query(NAMES)).q.map(({ name }) => name);
  beforeEach(async () => (db = await open({ name: 'handle', storage: 'memory', schema: SCHEMA })));
  afterEach(() => db.close());

  test('open says what it made, and refuses what it cannot use', async () => {
    expect(db).toMatchObject({ created: true, storage: 'memory' });
    for (const options of [undefined, 'name', {}, { name: 'a', storage: 'memory', schema: {} }]) {
      await expect(open(options)).rejects.toMatchObject(failure('invalid-argument'));
    }
    await expect(open({ name: 'a', storage: 'memory', schema: 'name string' })).rejects.toMatchObject({ line: 1 });
  });

  test('wrong arguments reject with a GraphError, and never throw', async () => {
    const calls = [
      db.query(),
      db.query(NAMES, 'vars'),
      db.query(NAMES, {}, { signal: true }),
      db.mutate([{ name: 'a' }]),
      db.alter({}),
      db.reindex(7),
      db.drop('name'),
      db.drop(),
      db.import(42),
      db.lookup.word('name'),
      db.transaction(),
      db.export().getReader().read(),
    ];
    for (const { reason } of await Promise.allSettled(calls)) expect(reason).toMatchObject(failure('invalid-argument'));
  });

  test('inputs are read when the call is made', async () => {
    const node = { name: 'Ada' };
    const writing = db.mutate({ set: node });
    node.name = 'changed';
    await writing;
    const vars = { $name: 'Ada' };
    const reading = db.query('query q($name: string) { q(func: eq(name, $name)) { name } }', vars);
    vars.$name = 'changed';
    expect(await reading).toEqual({ q: [{ name: 'Ada' }] });
  });

  test('an integer beyond 2^53 keeps its digits', async () => {
    await db.mutate({ set: { big: 9007199254740993n } });
    expect(await db.query('{ q(func: has(big)) { big } }')).toEqual({ q: [{ big: 9007199254740993n }] });
  });

  test('typed queries and writes work on the handle, in transactions, live and explained', async () => {
    const g = schema({ Person: { name: string('exact'), age: int() } });
    const typed = await open({ name: 'typed', storage: 'memory', schema: g });
    const people = g.Person.query({ select: { name: true, age: true } });
    const listener = vi.fn();
    typed.live(people, listener);
    const inside = await typed.transaction(async (tx) => {
      await tx.mutate(g.Person.insert({ name: 'Ada' }));
      return tx.query(people);
    });
    expect(inside).toEqual([{ name: 'Ada', age: null }]);
    expect(await typed.query(people)).toEqual(inside);
    expect((await typed.explain(people)).steps).not.toHaveLength(0);
    await vi.waitFor(() => expect(listener).toHaveBeenLastCalledWith(inside));
    await typed.close();
  });

  test('a transaction gives back the very value that its work returned or threw', async () => {
    const [result, thrown] = [() => {}, new Map()];
    expect(await db.transaction(() => result)).toBe(result);
    let leaked;
    const failing = db.transaction(async (tx) => {
      leaked = tx;
      await tx.mutate({ set: { name: 'Ada' } });
      expect(await names(tx)).toEqual(['Ada']);
      throw thrown;
    });
    await expect(failing).rejects.toBe(thrown);
    expect(await names()).toEqual([]);
    await expect(leaked.mutate({ set: { name: 'late' } })).rejects.toMatchObject(failure('closed'));
  });

  test('transactions that conflict run again', async () => {
    const { uids } = await db.mutate({ set: { uid: '_:n', big: 0 } });
    const read = async (reader) => (await reader.query(`{ q(func: uid(${uids.n})) { big } }`)).q[0].big;
    const increment = () =>
      db.transaction(async (tx) => tx.mutate({ set: { uid: uids.n, big: (await read(tx)) + 1 } }));
    await Promise.all(Array.from({ length: 10 }, increment));
    expect(await read(db)).toBe(10);
  });

  test('an aborted write leaves nothing, and carries the reason', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const reason = new Error('Left the page.');
    const work = async (tx) => {
      await tx.mutate({ set: { name: 'Ada' } });
      controller.abort(reason);
    };
    await expect(db.transaction(work, { signal })).rejects.toMatchObject({ code: 'aborted', cause: reason });
    await expect(db.mutate({ set: { name: 'Bo' } }, { signal })).rejects.toMatchObject({ code: 'aborted' });
    expect(await names()).toEqual([]);
  });

  test('look-ups go to the word index', async () => {
    const { uids } = await db.mutate({ set: { uid: '_:a', name: 'to be or not to be' } });
    expect(Object.keys(await db.lookup.word('name', 'not'))).toEqual([uids.a]);
    expect(await db.lookup.phrase('name', 'or not')).toEqual([uids.a]);
    expect(await db.lookup.value('name', 'to be')).toEqual([]);
    expect(await db.lookup.count('name', 'be')).toBe(1);
  });

  test('a scoped handle answers from its identity, or with a proof', async () => {
    const { uids } = await db.mutate({ set: { uid: '_:a', name: 'Ada', friend: { uid: '_:b', name: 'Bo' } } });
    const ada = db.scoped(uids.a);
    const about = (uid) => `{ q(func: uid(${uid})) { name } }`;
    const proofs = { [uids.b]: `{ proof(func: uid(${uids.a})) { proof: friend { proof: uid } } }` };
    expect(await ada.query(about(uids.a))).toEqual({ q: [{ name: 'Ada' }] });
    await expect(ada.query(about(uids.b))).rejects.toMatchObject(failure('forbidden'));
    expect(await ada.query(about(uids.b), {}, { proofs })).toEqual({ q: [{ name: 'Bo' }] });
    expect(await new Promise((onError) => ada.live(NAMES, onError, { onError }))).toMatchObject(failure('forbidden'));
  });

  test('a listener that throws disturbs nobody, and one that has stopped hears no more', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const [stopped, feed] = [vi.fn(), vi.fn()];
    db.changes(() => JSON.parse('{'));
    db.live(NAMES, stopped)();
    db.changes(feed);
    await db.mutate({ set: { name: 'Ada' } });
    await vi.waitFor(() => expect(feed).toHaveBeenCalledWith(expect.objectContaining({ kind: 'commit', local: true })));
    expect(logged).toHaveBeenCalledWith(expect.any(SyntaxError));
    expect(stopped).not.toHaveBeenCalled();
    logged.mockRestore();
  });

  // The emoji straddle every boundary at which a long text could be cut.
  const name = `a${'😀'.repeat(200_000)}`;
  const rdf = `_:a <note> "${name}" .\n`;
  test.each([
    ['text', () => rdf],
    ['a view into other bytes', () => new TextEncoder().encode(`##${rdf}<`).subarray(2, -1)],
    ['an ArrayBuffer', () => new TextEncoder().encode(rdf).buffer],
    ['a gzipped Blob', () => new Blob([gzipSync(rdf)])],
    ['a Response', () => new Response(rdf)],
    ['a stream', () => new Blob([rdf]).stream()],
    ['a Node stream of text', () => Readable.from([rdf.slice(0, 14), rdf.slice(14)])],
  ])('import reads %s', async (_, source) => {
    expect(await db.import(source())).toMatchObject({ format: 'rdf', facts: 1 });
    expect((await db.query('{ q(func: has(note)) { note } }')).q[0].note === name).toBe(true);
  });

  test('import reports progress against the size of its source', async () => {
    const [blob, onProgress] = [new Blob([rdf]), vi.fn()];
    await db.import(blob, { onProgress });
    expect(onProgress).toHaveBeenLastCalledWith({ bytes: blob.size, totalBytes: blob.size, facts: 1 });
  });

  test('an error page or a broken download imports nothing', async () => {
    await expect(db.import(new Response('Gone', { status: 404 }))).rejects.toMatchObject(
      failure('invalid-file', '404'),
    );
    async function* broken() {
      yield '_:a <name> "Ada" .\n';
      throw new TypeError('Connection reset.');
    }
    await expect(db.import(broken())).rejects.toMatchObject(failure('invalid-file', 'Connection reset.'));
    expect(await names()).toEqual([]);
  });

  test.each(['aborted', 'closed'])('an import whose download has stalled can be %s', async (code) => {
    const [controller, cancel] = [new AbortController(), vi.fn()];
    const pull = () => void (code === 'aborted' ? controller.abort() : db.close());
    const stalled = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
    await expect(db.import(stalled, { signal: controller.signal })).rejects.toMatchObject(failure(code));
    expect(cancel).toHaveBeenCalled();
  });

  test('an export shows the data as it was at the call, and can be abandoned', async () => {
    await db.mutate({ set: { name: 'Ada' } });
    const stream = db.export({ format: 'rdf' });
    await db.drop({ data: true });
    expect(await new Response(stream).text()).toContain('"Ada"');
    await db.import(rdf.repeat(3).replace(/_:a/g, (_, at) => `_:n${at}`));
    await db.export({ format: 'rdf' }).cancel();
    await db.compact();
    expect(await db.check()).toMatchObject({ ok: true });
  });

  test('usage and persist do without navigator.storage', async () => {
    expect(await db.usage()).toMatchObject({ commit: expect.any(Number), persisted: false });
    expect(await db.persist()).toBe(false);
  });

  test('close finishes the writes already asked for, and later calls are refused', async () => {
    const writing = db.mutate({ set: { uid: '_:a', name: 'Ada' } });
    await Promise.all([db.close(), db.close()]);
    expect(await writing).toMatchObject({ uids: { a: expect.any(String) } });
    await expect(db.query(NAMES)).rejects.toBeInstanceOf(GraphError);
    await expect(db.mutate({ set: { name: 'late' } })).rejects.toMatchObject(failure('closed'));
    expect(await new Promise((onError) => db.live(NAMES, onError, { onError }))).toMatchObject(failure('closed'));
  });
});
