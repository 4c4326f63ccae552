import { expect, it, vi } from 'vitest';
import { int, schema } from '../../../../src/typed/index.js';
import { openStore } from '../../../support/engine.js';

const g = schema({ T: { n: int() } });

it('gives the origin of every kind of write to the feed of every tab', async () => {
  const { db, store } = await openStore();
  const other = await openStore(store);
  const [own, others] = [[], []];
  db.changes(({ origin }) => own.push(origin));
  other.db.changes(({ origin }) => others.push(origin));
  const insert = g.T.insert({ n: 1 });
  await Promise.all([
    db.mutate(insert, { origin: 'typed' }),
    db.mutate([insert, insert], { origin: 'batch' }),
    db.mutate(insert),
    db.mutate(insert, { origin: '' }),
    db.mutate({ set: { m: 1 } }, { origin: 'dql' }),
  ]);
  await db.transaction((tx) => tx.mutate(insert, { origin: 'inner' }), { origin: 'outer' });
  await db.transaction((tx) => tx.mutate(insert, { origin: 'inner' }));
  await other.service.refresh();
  const expected = ['typed', 'batch', undefined, undefined, 'dql', 'outer', 'inner'];
  await vi.waitFor(() => expect([own, others]).toEqual([expected, expected]));
  await expect(db.mutate(insert, { origin: {} })).rejects.toMatchObject({ code: 'invalid-argument' });
});
