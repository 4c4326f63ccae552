import { expect, it } from 'vitest';
import { NO_PARTS } from '../../../src/base/parts.js';
import { Task } from '../../../src/base/task.js';
import { Journal } from '../../../src/journal/journal.js';
import { graphOf } from '../../../src/journal/version.js';
import { TABLES } from '../../../src/storage/store.js';
import { openStore } from '../../support/engine.js';

/** A database in one tab, and a function that reads `n` from the version that a second tab saw at the start. */
async function withOldReader() {
  const { db, store } = await openStore();
  await db.mutate({ set: { uid: '0x1', n: 1, other: 1 } });
  await db.compact();
  const { journal } = await Journal.open(store, { parts: NO_PARTS, cacheBytes: 1e6, readOnly: true });
  const graph = graphOf(journal.current, new Task());
  return { db, store, read: () => graph.column(graph.predicate('n')).uids() };
}

it('calls a block that a checkpoint replaced a stale snapshot', async () => {
  const { db, read } = await withOldReader();
  await db.mutate({ set: { uid: '0x1', n: 2 } });
  await db.compact();
  await expect(read()).rejects.toMatchObject({ code: 'snapshot-expired' });
});

it('calls a missing block of the latest manifest damage, also for a reader of an earlier one', async () => {
  const { db, store, read } = await withOldReader();
  await store.write(['blocks'], async (tx) => tx.delete('blocks', 0, 2 ** 50));
  await db.mutate({ set: { uid: '0x1', third: 2 } });
  await db.compact();
  await expect(read()).rejects.toMatchObject({ code: 'corrupt' });
});

it('knows when the block went with the whole database', async () => {
  const { store, read } = await withOldReader();
  await store.write(TABLES, async (tx) => TABLES.forEach((table) => tx.delete(table, 0, 2 ** 50)));
  await expect(read()).rejects.toMatchObject({ code: 'storage-cleared' });
});
