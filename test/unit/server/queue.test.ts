import { expect, test } from 'vitest';
import { finishWrite } from '../../../src/mutation/finish.js';
import { WriteContext } from '../../../src/mutation/write-context.js';
import { readDeltas, storeDelta } from '../../../src/server/space/delta.js';
import { readSpaceHead } from '../../../src/server/space/history.js';
import { MemoryStore } from '../../../src/storage/memory-store.js';
import { FAULTS, FaultyStore } from '../../support/faulty-store.js';
import { seeded } from '../../support/random.js';
import { ADA, change, g, newNote, note, openSpace, randomWrite } from '../../support/space.js';

const like = [change('increment', note('a'), 'likes', '1', { start: '0' })];

function storeDeltas({ database }, deltasAfter) {
  return database.write(async (draft) => {
    const context = new WriteContext(draft, database.core.journal.uids);
    for await (const delta of deltasAfter((await readSpaceHead(draft.graph)).counter))
      await storeDelta(context, g.$sync.schema, delta);
    await finishWrite(draft, { isJudged: true });
  });
}

/** A cache of a back end that is only a list of commits. */
async function openCache(log) {
  const cache = await openSpace();
  cache.space.database.backend = {
    commit: async (base, delta) => base.tag === (log.at(-1)?.head.tag ?? '') && log.push(delta) > 0,
    catchUp: () => storeDeltas(cache.space, (counter) => log.filter(({ head }) => head.counter > counter)),
    close: async () => {},
  };
  return cache;
}

test('pushes that wait together share one commit', async () => {
  const { space, push, contents } = await openSpace();
  await push(newNote('a'));
  const { journal } = space.database.core;
  const before = journal.current.commit;
  const pushes = Array.from({ length: 50 }, (_, i) => ({ writes: [{ writer: `${i}`, number: 1, changes: like }] }));
  await Promise.all(pushes.map((own) => space.push(ADA, own)));
  expect(journal.current.commit).toBe(before + 1);
  expect((await contents())['Note a'].likes).toEqual(['50']);
});

test('two handles on one store take turns', async () => {
  const store = new MemoryStore();
  const spaces = [await openSpace({ store }), await openSpace({ store })];
  await spaces[0].push(newNote('a'));
  await Promise.all(
    spaces.map(async ({ push }) => {
      for (let i = 0; i < 10; i++) await push(like);
    }),
  );
  await spaces[0].space.checkCursor(undefined);
  expect((await spaces[0].contents())['Note a'].likes).toEqual(['20']);
});

test('caches that race to one back end apply each write once, and end alike', async () => {
  const [random, log] = [seeded(1), []];
  const caches = [await openCache(log), await openCache(log)];
  await caches[0].space.handle.mutate(g.Note.insert({ name: 'count', title: '' }));
  const count = g.Note.update({ name: 'count' }, { likes: { increment: 1 } });
  await Promise.all(
    caches.map(async ({ space, push }) => {
      for (let i = 0; i < 40; i++) {
        await push(randomWrite(random), randomWrite(random));
        await space.handle.mutate(count);
      }
    }),
  );
  caches.push(await openCache(log));
  for (const { space } of caches) await space.checkCursor(undefined);
  const expected = await caches[0].contents();
  expect(expected['Note count'].likes).toEqual(['80']);
  for (const { space, contents, pull } of caches) {
    expect(await contents()).toEqual(expected);
    expect((await pull()).cursor).toBe((await caches[0].pull()).cursor);
    expect((await space.database.service.check()).problems).toEqual([]);
  }
});

test('the deltas of a space make a copy that serves the same cursors and receipts', async () => {
  const random = seeded(2);
  const [source, copy] = [await openSpace(), await openSpace()];
  // Only the last record of a node counts. A page may or may not have the tombstone from before it was made again.
  const fatesIn = ({ nodes }) => new Map(nodes.map(({ type, key, fields }) => [`${type} ${key}`, Boolean(fields)]));
  const cursors = [];
  for (let number = 1; number <= 150; number++) {
    await source.space.push(ADA, { writes: [{ writer: 'w', number, changes: randomWrite(random) }] });
    if (number % 30) continue;
    await source.space.database.read((graph) => storeDeltas(copy.space, (n) => readDeltas(graph, g.$sync.schema, n)));
    cursors.push((await source.pull()).cursor);
  }
  expect(await copy.contents()).toEqual(await source.contents());
  for (const cursor of cursors) {
    const [a, b] = await Promise.all([source, copy].map(({ pull }) => pull(cursor, { pending: { w: 1 } })));
    expect({ ...b, nodes: fatesIn(b) }).toEqual({ ...a, nodes: fatesIn(a) });
  }
});

test.each(FAULTS)('a push that meets the fault %s is stored whole with its receipt, or not at all', async (fault) => {
  for (let operation = 1, fired = true; fired; operation++) {
    const store = new FaultyStore(new MemoryStore());
    const { space } = await openSpace({ store });
    const push = { writes: [{ writer: 'w', number: 1, changes: [...newNote('a'), ...like] }] };
    store.failAt(operation, fault);
    const pushed = await space.push(ADA, push).catch(() => 0);
    ({ fired } = store);

    const reopened = await openSpace({ store: store.store });
    const { nodes, receipts } = await reopened.pull(undefined, { pending: { w: 1 } });
    expect(receipts).toEqual(nodes.length ? { w: { number: 1, verdicts: [] } } : {});
    expect(nodes.length).toBeGreaterThanOrEqual(pushed);
    await reopened.space.push(ADA, push);
    expect((await reopened.contents())['Note a'].likes).toEqual(['1']);
  }
});
