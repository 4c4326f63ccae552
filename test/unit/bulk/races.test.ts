// Interleavings that are too rare for the random tests to meet, each forced at its exact moment.

import { buffer } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { GraphError } from '../../../src/base/errors.js';
import { BulkLoader } from '../../../src/bulk/bulk-loader.js';
import { BulkWrite } from '../../../src/bulk/bulk-write.js';
import { parseSchema } from '../../../src/dql/parse-schema.js';
import { Edits } from '../../../src/mutation/edits.js';
import { TABLES } from '../../../src/storage/store.js';
import { MemoryStore, openStore, TINY } from '../../support/engine.js';

/** One tab's way to a store. `before` runs ahead of each transaction, and `after` once a write has committed. */
function watched(store) {
  const tab = {
    read: async (tables, work) => (await tab.before?.(tables, 'read'), store.read(tables, work)),
    write: async (tables, work) => {
      await tab.before?.(tables, 'write');
      const result = await store.write(tables, work);
      tab.after?.();
      return result;
    },
    disconnect: () => store.disconnect(),
    /** Runs `work` ahead of the next transaction on exactly these tables. */
    once(names, work) {
      tab.before = (tables) => String(tables) === String(names) && ((tab.before = undefined), work());
    },
  };
  return tab;
}

async function twoTabs(options = {}) {
  const store = new MemoryStore();
  const tab = watched(store);
  const { db: a, service } = await openStore(tab, options);
  return { store, tab, service, a, b: (await openStore(store, options)).db };
}

/** A source that waits for `first` before it gives anything. */
function after(first, content) {
  const pull = async (controller) => {
    await first();
    controller.enqueue(typeof content === 'string' ? new TextEncoder().encode(content) : content);
    controller.close();
  };
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

const latest = async (db, query) => (await db.transaction((tx) => tx.query(query))).q;

describe('an import', () => {
  it('gets its uids at once, however busily others make nodes', async () => {
    const { a, b, tab } = await twoTabs();
    let made = 0;
    tab.before = (tables, mode) =>
      mode === 'write' && tables.length === 1 && made++ < 50 && b.mutate({ set: { other: made } });
    await a.import('_:a <name> "x" .\n_:b <name> "y" .');
    expect(made).toBe(1);
    expect(await latest(a, '{ q(func: has(name)) { uid other } }')).toEqual([{ uid: '0x2' }, { uid: '0x3' }]);
  });

  it.each(['a', 'b'])('never merges a node that it names with one that tab %s made meanwhile', async (name) => {
    const { db } = await openStore();
    await db.mutate({ set: { name: 'saved' } });
    const backup = await buffer(db.export({ format: 'backup' }));
    const all = '{ q(func: has(name), orderasc: name) { name } }';

    for (const keepUids of [true, undefined]) {
      const { a, [name]: other } = await twoTabs();
      const source = after(() => other.mutate({ set: { name: 'new' } }), backup);
      const outcome = await a.import(source, { keepUids }).catch(({ code }) => code);
      // Left to choose, it adds the backup as new nodes, if it knows in time that the database is no longer empty.
      if (keepUids || name === 'b') {
        expect([outcome, await latest(a, all)]).toEqual(['conflict', [{ name: 'new' }]]);
      } else expect(await latest(a, all)).toEqual([{ name: 'new' }, { name: 'saved' }]);
    }
  });

  it('keeps the fields that another tab added to a type meanwhile', async () => {
    const { a, b } = await twoTabs();
    await a.alter('name: string .\none: int .\ntwo: int .\nold: int .\ntype Thing { name old }');
    const source = after(() => b.alter('type Thing { name old two }'), 'type Thing { name one }');
    await a.import(source, { format: 'schema' });
    const { types } = await a.query('schema(type: Thing) {}');
    expect(types[0].fields.map(({ name }) => name)).toEqual(['name', 'one', 'two']);
  });

  it('does not bring back a value that was deleted meanwhile', async () => {
    const { a, b } = await twoTabs();
    await a.alter('name: string @index(exact) @lang .\nbest: uid @reverse .');
    await a.mutate({ set: { uid: '0x1', name: 'old', 'name@fr': 'vieux', best: { uid: '0x2' } } });
    const remove = () => b.mutate({ delete: { uid: '0x1', name: 'old', best: null } });
    await a.import(after(remove, '<0x1> <name> "new" .\n<0x1> <best> <0x3> .'), { keepUids: true });
    expect(await latest(a, '{ q(func: uid(0x1)) { name@* best { uid } } }')).toEqual([{ 'name@fr': 'vieux' }]);
    expect((await a.check()).problems).toEqual([]);
  });

  it.each(['abc', 1.5])('takes in a write that replaced %s, stored before the type became int', async (n) => {
    const { a, b } = await twoTabs();
    await a.mutate({ set: { uid: '0x1', n } });
    await a.alter('n: int .');
    await a.import(after(() => b.mutate({ set: { uid: '0x1', n: 3 } }), '_:a <n> "5" .'));
    expect(await latest(a, '{ q(func: has(n)) { n } }')).toEqual([{ n: 3 }, { n: 5 }]);
  });

  it.each([
    ['007', 5, 'conflict', ['007']],
    [5, true, 'conflict', [5]],
    [1.5, 5, 'done', [1.5, 5]],
  ])('leaves %j, written meanwhile, as it is when it infers a type from %j', async (n, own, outcome, values) => {
    const { a, b } = await twoTabs();
    const imported = a.import(after(() => b.mutate({ set: { n } }), JSON.stringify([{ n: own }])));
    expect(await imported.then(() => 'done').catch(({ code }) => code)).toBe(outcome);
    expect(await latest(a, '{ q(func: has(n)) { n } }')).toEqual(values.map((value) => ({ n: value })));
  });

  it('fails whole when the data is dropped under it', async () => {
    const { a, b } = await twoTabs();
    await a.mutate({ set: { uid: '0x1', name: 'same', age: 1 } });
    const source = after(() => b.drop({ data: true }), '<0x1> <name> "same" .\n<0x1> <age> "2" .');
    await expect(a.import(source, { keepUids: true })).rejects.toMatchObject({ code: 'conflict' });
    expect(await latest(a, '{ q(func: uid(0x1)) { name age } }')).toEqual([]);
  });

  it('reads the names in its snapshot rightly after another import has numbered them anew', async () => {
    const { a } = await twoTabs();
    await a.mutate({ set: { uid: '0x1', 'dgraph.type': 'A' } });
    const paused = (content) => {
      let resume;
      const resumed = new Promise((resolve) => (resume = resolve));
      const done = a.import(after(() => resumed, content));
      return () => (resume(), done);
    };
    const finishFirst = paused('_:a <dgraph.type> "C" .');
    await a.mutate({ set: { uid: '0x1', 'dgraph.type': 'B' } });
    const finishSecond = paused('_:a <dgraph.type> "D" .');
    await a.mutate({ delete: { uid: '0x1', 'dgraph.type': 'B' } });
    await finishFirst();
    await finishSecond();
    expect(await latest(a, '{ q(func: uid(0x1)) { dgraph.type } }')).toEqual([{ 'dgraph.type': ['A'] }]);
  });

  it('builds an index late, from facts that are partly staged and partly in memory', async () => {
    const { db, service } = await openStore(undefined, { tuning: { spillBytes: 200_000 } });
    const { core } = service;
    await BulkWrite.run(core, core.task(), async (bulk) => {
      const loader = new BulkLoader(bulk, core.journal, true, []);
      for (const count of [150_000, 3500]) {
        const edits = new Edits();
        await loader.reserve(count);
        for (let i = 0; i < count; i++) edits.of('key').set(loader.newUid(), { type: 'string', value: 'k'.repeat(30) });
        await loader.write(edits, { verbatim: false, singles: new Set(), onReplaced: () => {} });
      }
      await loader.alter(parseSchema('key: string @index(exact) .'));
    });
    expect(await latest(db, '{ q(func: ge(key, "k")) { count(uid) } }')).toEqual([{ count: 153_500 }]);
  });
});

describe('a restore, of uids that unfinished work was given before it began', () => {
  const names = async (db) => (await latest(db, '{ q(func: has(name)) { name } }')).map(({ name }) => name);

  async function saved() {
    const { db } = await openStore();
    await db.mutate({ set: [{ name: 'one' }, { name: 'two' }] });
    return buffer(db.export({ format: 'backup' }));
  }

  /** Imports one new node, and runs `meanwhile` once that has its uid. */
  function seed(db, meanwhile) {
    async function* source() {
      yield '_:a <name> "seed"^^<xs:string> .\n'.padEnd(100_000, '\n');
      yield '\n'.repeat(100_000);
      await meanwhile();
    }
    return db.import(source(), { format: 'rdf' });
  }

  it.each(['a', 'b'])('makes a transaction of tab %s run again', async (name) => {
    const { a, [name]: other } = await twoTabs();
    let runs = 0;
    await other.transaction(async (tx) => {
      await tx.mutate({ set: { name: 'new' } });
      if (runs++) return;
      await other.mutate({ set: { name: 'replaced' } });
      await a.import(await saved(), { replace: true });
    });
    expect(await names(a)).toEqual(['one', 'two', 'new']);
  });

  it.each([true, false])('makes an import fail, with replace: %s', async (replace) => {
    const { a, b } = await twoTabs();
    await expect(seed(a, async () => b.import(await saved(), { replace }))).rejects.toMatchObject({ code: 'conflict' });
    expect(await latest(a, '{ q(func: has(name)) { uid name } }')).toEqual([
      { uid: '0x1', name: 'one' },
      { uid: '0x2', name: 'two' },
    ]);
  });

  it('fails if that import publishes first', async () => {
    const { a, b } = await twoTabs();
    const backup = await saved();
    let restored = Promise.resolve();
    const seeded = seed(a, () => {
      return new Promise((resume) => {
        async function* source() {
          yield backup;
          resume();
          await seeded;
        }
        restored = b.import(source()).catch(({ code }) => code);
      });
    });
    await seeded;
    expect([await restored, await names(a)]).toEqual(['conflict', ['seed']]);
  });
});

describe('a change of the schema', () => {
  it('drops all the data of a commit that another tab slips in, rather than a part', async () => {
    const { a, b, tab } = await twoTabs();
    await a.mutate({ set: { uid: '0x1', name: 'same', age: 1 } });
    tab.once(TABLES, () => b.mutate({ set: { uid: '0x1', name: 'same', age: 2 } }));
    await a.drop({ data: true });
    expect(await latest(a, '{ q(func: uid(0x1)) { name age } }')).toEqual([]);
    expect((await a.check()).problems).toEqual([]);
  });

  it('does not cut a list that another tab wrote meanwhile down to one value', async () => {
    const { a, b, tab } = await twoTabs();
    tab.once(TABLES, () => b.mutate({ set: { uid: '0x1', tag: ['x', 'y'] } }));
    await expect(a.alter('tag: string @index(exact) .')).rejects.toMatchObject({ code: 'invalid-schema' });
    expect(await latest(a, '{ q(func: uid(0x1)) { tag } }')).toEqual([{ tag: ['x', 'y'] }]);
  });
});

it('runs a transaction again when its writes would now do something else than it saw them do', async () => {
  const { a, b } = await twoTabs();
  await a.alter('name: string .\nlog: int .\ntype Person {\n name\n}');
  await a.mutate({ set: { uid: '0x1', name: 'Ada' } });
  let runs = 0;
  const seen = await a.transaction(async (tx) => {
    await tx.mutate({ delete: { uid: '0x1' }, set: { log: 1 } });
    if (runs++ === 0) await b.mutate({ set: { uid: '0x1', 'dgraph.type': 'Person' } });
    return (await tx.query('{ q(func: uid(0x1)) { name } }')).q;
  });
  expect(seen).toEqual(await latest(a, '{ q(func: uid(0x1)) { name } }'));
});

it.each([
  ['a write', (db, request) => db.mutate(request)],
  ['a transaction', (db, request) => db.transaction((tx) => tx.mutate(request))],
])('does not give out again the uid that %s gave to a node without facts', async (_, write) => {
  const { a, b } = await twoTabs();
  const made = [];
  for (const db of [a, b, a]) made.push((await write(db, { set: { uid: '_:new', tags: [] } })).uids.new);
  made.push((await b.mutate({ set: { uid: '_:new', n: 1 } })).uids.new);
  expect(new Set(made).size).toBe(4);
});

it('commits a transaction whose callback has returned, though closing comes before its turn', async () => {
  const { a, b, service } = await twoTabs();
  const release = await service.core.writer.lock();
  const submit = vi.spyOn(service.core.writer, 'submit');
  const committed = a.transaction((tx) => tx.mutate({ set: { n: 1 } }));
  await expect.poll(() => submit).toHaveBeenCalled();
  const closed = service.close();
  release();
  await Promise.all([committed, closed]);
  expect(await latest(b, '{ q(func: has(n)) { n } }')).toEqual([{ n: 1 }]);
});

it('compacts while another tab replaces the blocks', async () => {
  const { a, b, tab, service } = await twoTabs();
  await b.mutate({ set: Array.from({ length: 100 }, (_, i) => ({ text: `${i}`.padEnd(30_000) })) });
  await b.mutate({ set: { uid: '0x1', text: 'logged' } });
  await service.refresh();
  tab.once(['blocks'], () => b.drop({ all: true }));
  await a.compact();
  expect([tab.before, (await a.check()).problems]).toEqual([undefined, []]);
});

describe('when storage fails', () => {
  const failure = (code) => new GraphError(code, 'Injected.');

  it('a write that may have got through says so, whatever keeps it from looking', async () => {
    const { a, b, tab } = await twoTabs();
    tab.after = () => {
      tab.before = () => Promise.reject(failure('blocked'));
      throw failure('connection-lost');
    };
    await expect(a.mutate({ set: { n: 1 } })).rejects.toMatchObject({ code: 'outcome-unknown' });
    expect(await latest(b, '{ q(func: has(n)) { n } }')).toEqual([{ n: 1 }]);
  });

  it('a live query recovers once the page comes back, without waiting for a commit', async () => {
    const { a, tab, service } = await twoTabs({ cacheBytes: 0 });
    await a.mutate({ set: { n: 1 } });
    await a.compact();
    const seen = [];
    tab.once(['blocks'], () => Promise.reject(failure('blocked')));
    a.live('{ q(func: has(n)) { n } }', ({ q }) => seen.push(q), { onError: ({ code }) => seen.push(code) });
    await expect.poll(() => seen).toEqual(['blocked']);
    await service.refresh();
    await expect.poll(() => seen).toEqual(['blocked', [{ n: 1 }]]);
  });

  it.each([
    ['a write too large for the log', (db) => db.mutate({ set: { text: 'x'.repeat(10_000) } })],
    ['compacting', (db) => db.compact()],
  ])('%s notices that it was cleared, and works the next time', async (_, work) => {
    const { a, store } = await twoTabs({ tuning: TINY });
    await store.write(TABLES, async (tx) => TABLES.forEach((table) => tx.delete(table, 0, 2 ** 50)));
    await expect(work(a)).rejects.toMatchObject({ code: 'storage-cleared' });
    await work(a);
  });
});
