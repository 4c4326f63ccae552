import { expect, test } from 'vitest';
import { FAULTS, FaultyStore } from '../../../support/faulty-store.js';
import { MemoryStore } from '../../../support/engine.js';
import { startSpace } from '../../../support/replica.js';
import { g } from './notes.js';

const likesIn = async (db) => (await db.query(g.Note.query({ select: { likes: true } })))[0].likes;

test.each(FAULTS)(
  'after the fault "%s" at any step of a write, another tab sends just what is stored',
  async (fault) => {
    const { space, device } = await startSpace(g);
    await space.mutate(g.Note.insert({ name: 'tea', likes: 0 }));
    for (let step = 1; ; step++) {
      const store = new MemoryStore();
      const faulty = new FaultyStore(store);
      const failing = await device({ store: faulty });
      await failing.pull();
      const before = await likesIn(space);
      faulty.failAt(step, fault);
      const outcome = await failing.db.mutate(g.Note.update({ name: 'tea' }, { likes: { increment: 1 } })).then(
        () => 'done',
        ({ code }) => code,
      );
      const hasEnded = faulty.operations < step;

      const other = await device({ store });
      const stored = (await likesIn(other.db)) - before;
      if (outcome !== 'outcome-unknown') expect(stored).toBe(outcome === 'done' ? 1 : 0);
      expect((await other.state()).count).toBe(stored);
      await other.sync();
      expect([await likesIn(space), await likesIn(other.db)]).toEqual([before + stored, before + stored]);
      expect([(await other.state()).count, (await other.db.check()).problems]).toEqual([0, []]);
      if (hasEnded) return expect(step).toBeGreaterThan(3);
    }
  },
);
