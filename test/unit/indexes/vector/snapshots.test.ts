import { describe, expect, test } from 'vitest';
import { Task } from '../../../../src/base/task.js';
import { withCacheSlot } from '../../../../src/indexes/vector/cache-slot.js';
import { KINDS, range, seeded, trueNearest } from '../../../support/vector-data.js';
import { newCache, State } from './state.js';

describe.each(KINDS)('the copy of %s in memory', (kind) => {
  test.each([1, 2])('is right for every state of a tree of writes, in any order (seed %d)', async (seed) => {
    const random = seeded(seed);
    const draw = () => random.vector(6);
    const [shared, otherTab] = [newCache(), newCache()];
    const states = [
      await new State(kind).write(
        shared,
        range(400).map((uid) => [uid, draw()]),
      ),
    ];
    const anyState = () => states.at(-1 - random.below(Math.min(states.length, random.below(5) ? 3 : 100)));

    const write = async () => {
      const edits = range(random.below(12) ? 1 + random.below(3) : 280).map(() => [
        1 + random.below(450),
        random.below(5) ? draw() : undefined,
      ]);
      const real = (state) => edits.filter(([uid, vector]) => vector || state.vectors.has(uid));
      const state = anyState();
      states.push(await state.write(random.below(4) ? shared : otherTab, real(state)));
    };
    const abandon = async () => {
      const task = new Task(undefined, AbortSignal.abort());
      // The write is aborted at its fifth check of the time slice, when it has changed part of the copy in memory.
      let asked = 0;
      Object.defineProperty(task, 'shouldYield', { get: () => ++asked > 4 });
      const edits = range(4).map(() => [1 + random.below(450), draw()]);
      const written = anyState().write(shared, [...edits, ...range(4, 500).map((uid) => [uid, draw()])], task);
      await expect(written).rejects.toMatchObject({ code: 'aborted' });
    };
    const read = async () => {
      const [state, target] = [anyState(), draw()];
      const traces = [];
      const trace = (_, details) => traces.push(details);
      const found = await state.nearest(shared, target, 5, { trace });
      await state.nearest(newCache(), target, 5, { trace });
      expect(found).toEqual(trueNearest(state.vectors, 'euclidean', target, 5));
      // The very same steps as a copy that has just been loaded.
      expect(traces[0]).toEqual(traces[1]);
    };

    const actions = [write, write, read, read, abandon];
    for (let round = 0; round < 30; round++) await Promise.all(range(4).map(() => actions[random.below(5)]()));
    for (const state of states.slice(-5)) expect(await state.problems()).toEqual([]);
  });

  test('serves searches during a long write, which reports its progress', async () => {
    const random = seeded(4);
    const entries = (count, from) => range(count, from).map((uid) => [uid, random.vector(6)]);
    const cache = newCache();
    const state = await new State(kind).write(cache, entries(300, 1));
    const task = Object.defineProperty(new Task(), 'shouldYield', { value: true });
    const events = [];
    task.onProgress = (done) => {
      if (events.push(done) === 10)
        void state.nearest(cache, state.vectors.get(7), 1).then((uids) => events.push(uids));
    };
    await state.write(cache, entries(400, 301), task);
    expect(events.slice(0, 100)).toContainEqual([7]);
    expect(events.at(-1)).toBeGreaterThan(390);
  });

  test('fails its check when a vector has changed behind its back', async () => {
    const state = await new State(kind).write(
      newCache(),
      range(3).map((uid) => [uid, Float32Array.of(uid, 1)]),
    );
    state.vectors.set(1, Float32Array.of(9, 9)).delete(2);
    expect(await state.problems()).toEqual([
      'the vector of 0x1 is missing or out of date',
      '0x2 is indexed but has no vector',
      'it counts 3 vectors, but there are 2',
    ]);
  });
});

test('a search does not wait for a long write, even one that had to wait for an earlier search', async () => {
  const index = { id: 'v', indexCache: newCache().indexCache };
  let finishWrite;
  const writing = new Promise((resolve) => (finishWrite = resolve));
  const earlier = withCacheSlot(index, 0, async (cacheSlot) => cacheSlot);
  const write = withCacheSlot(index, 10_000, () => writing);
  const taken = await earlier;
  expect(await withCacheSlot(index, 0, async (cacheSlot) => cacheSlot)).not.toBe(taken);
  finishWrite();
  await write;
  expect(index.indexCache.get('v')).toBe(taken);
});
