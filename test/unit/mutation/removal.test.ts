import { expect, it, vi } from 'vitest';
import { Draft } from '../../../src/mutation/draft.js';
import { openStore } from '../../support/engine.js';

it('a removal changes only the predicates that the node has, however many there are', async () => {
  const { db } = await openStore();
  const many = Object.fromEntries(Array.from({ length: 150 }, (_, i) => [`p${i}`, i % 2 ? i : { uid: '_:other' }]));
  const gone = { uid: '_:gone', p1: 1, p148: { uid: '_:other' } };
  const { uids } = await db.mutate({ set: [{ uid: '_:other', ...many, likes: gone }] });
  const before = await db.counts();
  const applyFacts = vi.spyOn(Draft.prototype, 'applyFacts');
  await db.mutate({ remove: uids.gone });
  expect(applyFacts.mock.calls.map(([{ name }]) => name).sort()).toEqual(['likes', 'p1', 'p148']);
  applyFacts.mockRestore();
  expect((await db.counts()).facts).toBe(before.facts - 3);
});
