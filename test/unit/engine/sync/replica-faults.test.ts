import { expect, onTestFinished, test, vi } from 'vitest';
import { TINY } from '../../../support/engine.js';
import { FAULTS, FaultyStore, recordsOf, storeWith } from '../../../support/faulty-store.js';
import { startSpace } from '../../../support/replica.js';
import { find, g } from './notes.js';

const PAGE_BYTES = 1200;
const TUNINGS = { 'one write': undefined, 'a bulk write': { ...TINY, spillBytes: 2000 } };

/** A device with a rejected, an accepted and an unsent write, which has three pages to pull. */
async function setUp() {
  const { space, device } = await startSpace(g, {
    onWrite: ({ changes, reject }) => changes.some(({ key }) => key === 'bad') && reject('No.'),
  });
  await space.mutate(g.Note.insert({ name: 'old', likes: 0 }));
  const { db, store, pull, push } = await device();
  await pull();
  const like = g.Note.update({ name: 'old' }, { likes: { increment: 1 } });
  for (const write of [g.Note.insert({ name: 'bad' }), like, like]) await db.mutate(write);
  await push(2);
  await db.close();
  // Each page has edges to nodes of the later ones.
  const names = ['a', 'b', 'c', 'd', 'e', 'f'];
  await space.mutate(g.Note.insert(names.map((name) => ({ name, body: name.repeat(400) }))));
  for (const name of names) await space.mutate(g.Note.update({ name }, { links: [find('f'), find('old')] }));
  return { device, stored: await recordsOf(store) };
}

async function viewOf({ state, records, problems }) {
  const { cursor, count } = await state();
  return { cursor, count, records: await records(), problems: await problems() };
}

test.each(Object.keys(TUNINGS).flatMap((name) => FAULTS.map((fault) => [name, fault])))(
  'a three-page pull in %s is whole or absent after the fault "%s" at any step',
  async (name, fault) => {
    const { device, stored } = await setUp();
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const tuning = TUNINGS[name];
    const healthy = await device({ store: await storeWith(stored), tuning });
    const before = await viewOf(healthy);
    const outcomes = [];
    for (let page = 0; page < 3; page++) outcomes.push(await (await healthy.ask(PAGE_BYTES)).deliver());
    expect(outcomes).toEqual(['more', 'more', 'applied']);
    const after = await viewOf(healthy);
    expect(after).toMatchObject({ count: 1, problems: [{ code: 'rejected' }] });
    expect(after.records['Note old'].fields.likes).toEqual(['2']);

    const query = g.Note.query({ order: [['name', 'asc']], select: { name: true, links: { select: { body: true } } } });
    const whole = [
      await (await device({ store: await storeWith(stored) })).db.query(query),
      await healthy.db.query(query),
    ];
    const sorted = (notes) => notes.map((note) => [note.name, note.links.map(({ body }) => body).sort()]);
    for (let step = 1; ; step++) {
      const store = await storeWith(stored);
      const faulty = new FaultyStore(store);
      const { db, pull } = await device({ store: faulty, tuning });
      const shown = [];
      db.live(query, (notes) => shown.push(notes), { onError: () => undefined });
      faulty.failAt(step, fault);
      await pull(PAGE_BYTES).catch(() => undefined);
      const hasEnded = faulty.operations < step;
      await db.close().catch(() => undefined);
      for (const notes of shown) expect(whole.map(sorted)).toContainEqual(sorted(notes));

      // The writer priority of a dead tab lapses.
      vi.setSystemTime(Date.now() + 60_000);
      const reopened = await device({ store, tuning });
      expect([before, after]).toContainEqual(await viewOf(reopened));
      await reopened.pull(PAGE_BYTES);
      expect(await viewOf(reopened)).toEqual(after);
      await reopened.db.close();
      if (hasEnded) return expect(step).toBeGreaterThan(10);
    }
  },
);
