// Whatever a device writes, a second database that applies its outbox has to end up with the same synced facts.

import { afterEach, expect, it, vi } from 'vitest';
import * as pocketgraph from '../../../src/inline.js';
import { TINY } from '../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf, storeWith } from '../../support/faulty-store.js';
import { linesOf, openOutbox } from '../../support/outbox.js';
import { randomWriter, workspaceSchema } from '../../support/workspace.js';

/** The soak command asks for more. */
const SEEDS = Number(process.env.POCKETGRAPH_SEEDS ?? 4);

afterEach(() => vi.useRealTimers());

const g = workspaceSchema(pocketgraph);

it.each(Array.from({ length: SEEDS }, (_, seed) => seed))('replays random writes exactly, seed %i', async (seed) => {
  const server = await openOutbox(g, { startsSync: false });
  const early = await openOutbox(g, { startsSync: false });
  const writeEarly = randomWriter(early.db, g, seed + 1e6);
  for (let step = 0; step < (seed % 3) * 20; step++) await writeEarly();
  await early.db.close();

  const device = await openOutbox(g, { store: early.store, tuning: seed % 2 ? TINY : undefined });
  const write = randomWriter(device.db, g, seed, pocketgraph.undoManager(device.db, { groupMs: 0 }));
  for (let step = 0, position = 0, kind = 'earlier data'; step < 80; step++, kind = await write()) {
    const writes = await device.writes(position);
    const what = `step ${step}, ${kind}: ${linesOf(writes).join('\n')}`;
    await expect(server.apply(writes), what).resolves.toBeUndefined();
    expect(await server.contents(), what).toEqual(await device.contents());
    position = writes.at(-1)?.position ?? position;
  }
  expect((await device.db.check()).problems).toEqual([]);
  await Promise.all([device.db.close(), server.db.close()]);
});

async function expectOutboxMakesData(store, what) {
  const [device, server] = [await openOutbox(g, { store }), await openOutbox(g, { startsSync: false })];
  await server.apply(await device.writes());
  const contents = await device.contents();
  expect(await server.contents(), what).toEqual(contents);
  await Promise.all([device.db.close(), server.db.close()]);
  return contents;
}

async function storedNotes(startsSync) {
  const { db, store } = await openOutbox(g, { startsSync });
  const folder = { $upsert: { name: 'a' } };
  await db.mutate(
    g.Note.insert(Array.from({ length: 40 }, (_, i) => ({ id: `n${i}`, body: 'x'.repeat(300), folder }))),
  );
  await db.close();
  return recordsOf(store);
}

it.each(FAULTS)('agrees with the data whichever storage operation of a write fails: %s', async (fault) => {
  const records = await storedNotes(true);
  for (let n = 1, fired = true; fired; n++) {
    const faulty = new FaultyStore(await storeWith(records));
    const { db } = await openOutbox(g, { store: faulty });
    faulty.failAt(n, fault);
    await db.mutate(g.Note.update({ id: 'n1' }, { likes: { increment: 1 } })).catch(() => {});
    await db.transaction((tx) => tx.mutate(g.Note.remove({ id: 'n2' }))).catch(() => {});
    await db.import('_:t <dgraph.type> "Tag" .\n_:t <Tag.number> "1" .').catch(() => {});
    ({ fired } = faulty);
    await db.close();
    await expectOutboxMakesData(faulty.store, `operation ${n}`);
  }
});

it('queues all earlier data once, wherever the first opening with sync is killed', async () => {
  const records = await storedNotes(false);
  for (let n = 1, fired = true; fired; n++) {
    const faulty = new FaultyStore(await storeWith(records));
    faulty.failAt(n, 'crash');
    await openOutbox(g, { store: faulty, tuning: TINY }).then(
      ({ db }) => db.close(),
      () => {},
    );
    ({ fired } = faulty);
    // The dead tab's writer priority has lapsed by the next opening.
    vi.setSystemTime(Date.now() + 2000);
    const again = await openOutbox(g, { store: faulty.store });
    expect(await again.writes()).toHaveLength(41);
    await again.db.close();
    expect(Object.keys(await expectOutboxMakesData(again.store, `operation ${n}`))).toHaveLength(41);
  }
});
