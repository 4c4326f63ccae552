import { text } from 'node:stream/consumers';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Parts } from '../../../../src/base/parts.js';
import { INDEX_KINDS } from '../../../../src/indexes/registry.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { recordsOf } from '../../../support/faulty-store.js';

afterEach(() => vi.restoreAllMocks());

const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n') + '\n';
const count = async (db, func) =>
  (await db.transaction((tx) => tx.query(`{ q(func: ${func}) { count(uid) } }`))).q[0].count;

/** A source that runs `meanwhile` after its text has been taken, and before it ends. */
function sourceWith(content, meanwhile) {
  const chunks = [content, '\n', '\n'];
  const pull = async (controller) => {
    if (chunks.length) return controller.enqueue(new TextEncoder().encode(chunks.shift()));
    await meanwhile();
    controller.close();
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

async function twoTabs(options = { tuning: TINY, cacheBytes: 0 }) {
  const store = new MemoryStore();
  return { store, a: (await openStore(store, options)).db, b: (await openStore(store, options)).db };
}

describe('an import', () => {
  it.each(['a', 'b'])('merges with what tab %s commits and checkpoints meanwhile', async (name) => {
    const opened = await twoTabs();
    const { a, [name]: other } = opened;
    await a.alter('name: string @index(exact, fulltext) @count .\nfriend: [uid] @reverse .');
    const { uids } = await a.mutate({
      set: [
        { uid: '_:x', name: 'old' },
        { uid: '_:y', name: 'doomed' },
      ],
    });
    await a.compact();
    const content = lines(
      3000,
      (i) => `_:n${i} <name> "new ${i}" .\n_:n${i} <friend> _:n0 (w=${i}) .\n_:n${i} <both> "1" .`,
    );
    const meanwhile = async () => {
      expect(await count(other, 'has(name)')).toBe(2);
      await other.mutate({
        set: { uid: uids.x, name: 'changed', theirs: 1, both: 'x', friend: { name: 'fresh', 'friend|since': 2 } },
        delete: { uid: uids.y, name: null },
      });
      await other.compact();
    };
    await a.import(sourceWith(content, meanwhile), { format: 'rdf' });
    expect([await count(a, 'has(name)'), await count(a, 'has(both)'), await count(a, 'has(theirs)')]).toEqual([
      3002, 3001, 1,
    ]);
    expect(await a.query('{ q(func: eq(name, ["changed", "doomed", "old"])) { friend @facets { name } } }')).toEqual({
      q: [{ friend: [{ name: 'fresh', 'friend|since': 2 }] }],
    });
    await other.compact();
    expect((await a.check()).problems).toEqual([]);
  });

  it('fails whole when a commit made meanwhile breaks @unique or drops its predicate', async () => {
    const { a, b } = await twoTabs();
    await a.alter('name: string @index(exact) @unique .');
    const importWhile = (meanwhile) =>
      a.import(sourceWith('_:a <name> "x" .\n_:a <more> "y" .', meanwhile), { format: 'rdf' });
    await expect(importWhile(() => b.mutate({ set: { name: 'x' } }))).rejects.toMatchObject({ code: 'not-unique' });
    await b.drop({ data: true });
    await expect(importWhile(() => b.drop({ predicate: 'name' }))).rejects.toMatchObject({ code: 'conflict' });
    expect(await count(a, 'has(more)')).toBe(0);
  });

  it('fails cleanly when another tab took it for dead and swept it', async () => {
    const { a, b, store } = await twoTabs();
    const sweep = async () => {
      vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
      await b.compact();
    };
    const source = sourceWith(
      lines(3000, (i) => `_:n${i} <name> "${i}" .`),
      sweep,
    );
    await expect(a.import(source, { format: 'rdf' })).rejects.toMatchObject({ code: 'snapshot-expired' });
    expect((await recordsOf(store)).blocks).toEqual([]);
  });

  it('is stopped by closing, even while its source is stalled', async () => {
    const { a, b } = await twoTabs();
    const stall = () => (void a.close(), new Promise(() => {}));
    await expect(a.import(sourceWith('_:a <name> "x" .', stall), { format: 'rdf' })).rejects.toMatchObject({
      code: 'closed',
    });
    expect(await count(b, 'has(name)')).toBe(0);
  });
});

describe('an index build', () => {
  it('stays invisible until it is done, and takes in the writes made meanwhile', async () => {
    const { a, b } = await twoTabs({});
    await a.mutate({ set: Array.from({ length: 6000 }, (_, i) => ({ name: `name ${i}` })) });
    const during = [];
    const onProgress = () => {
      if (during.length) return;
      during.push(a.query('{ q(func: eq(name, "late")) { uid } }').catch(({ code }) => code));
      for (const db of [a, b]) during.push(db.mutate({ set: { name: 'late' } }));
    };
    await a.alter('name: string @index(exact, term) .', { onProgress });
    expect((await Promise.all(during))[0]).toBe('missing-index');
    expect(await count(a, 'eq(name, "late")')).toBe(2);
    expect((await a.check()).problems).toEqual([]);
  });

  it('happens on opening when the analyzer has changed, and an older release then refuses the database', async () => {
    const { db, store } = await openStore();
    await db.alter('name: string @index(term) .');
    await db.mutate({ set: { name: 'tea' } });
    await db.close();
    const kind = new Parts(ALL_PARTS).require(INDEX_KINDS, 'term');
    const update = vi.spyOn(kind, 'update');
    kind.version++;
    try {
      const { db: newer } = await openStore(store);
      expect(update).toHaveBeenCalledOnce();
      expect(await count(newer, 'anyofterms(name, "tea")')).toBe(1);
      await newer.close();
    } finally {
      kind.version--;
    }
    const before = await recordsOf(store);
    await expect(openStore(store)).rejects.toMatchObject({ code: 'format-too-new' });
    expect(await recordsOf(store)).toEqual(before);
  });
});

describe('an export', () => {
  async function exporting() {
    const { a, b } = await twoTabs({ cacheBytes: 0 });
    await a.mutate({ set: Array.from({ length: 4000 }, (_, i) => ({ text: `${i}`.padEnd(600), last: 'old' })) });
    await a.compact();
    const stream = a.export({ format: 'rdf' });
    const reader = stream.getReader();
    const first = await reader.read();
    reader.releaseLock();
    return { b, rest: async () => new TextDecoder().decode(first.value) + (await text(stream)) };
  }

  it('keeps its snapshot while another tab drops everything', async () => {
    const { b, rest } = await exporting();
    await b.drop({ all: true });
    expect((await rest()).trim().split('\n')).toHaveLength(8000);
  });

  it('fails with its own code once its claim has expired', async () => {
    const { b, rest } = await exporting();
    vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
    await b.drop({ all: true });
    await b.compact();
    await expect(rest()).rejects.toMatchObject({ code: 'snapshot-expired' });
  });
});
