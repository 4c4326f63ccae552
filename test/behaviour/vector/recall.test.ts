import { describe, expect, test } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';
import { Collection } from '../../support/vector-collection.js';
import { KINDS, METRICS, range, seeded, SHAPES } from '../../support/vector-data.js';

describe.each(KINDS)('%s with default options', (kind) => {
  describe.each(METRICS)('%s', (metric) => {
    test('has recall 0.95 when built, after churn and reopening, and with filters', async () => {
      const random = seeded(1);
      const draw = SHAPES.unnormalised(random, 32);
      const targets = range(25).map(draw);
      const collection = await Collection.create(storedDatabase(), kind, metric);
      await collection.set(range(3000), draw);
      expect(await collection.recall(targets)).toBeGreaterThanOrEqual(0.95);
      for (let round = 0; round < 2; round++) {
        await collection.set(
          range(3000).filter(() => random.uniform() < 0.3),
          draw,
        );
      }
      await collection.reopen();
      for (const percent of [100, 50, 1]) {
        expect(await collection.recall(targets, percent), `${percent}%`).toBeGreaterThanOrEqual(0.95);
      }
      expect((await collection.explain(targets[0], 10, { filter: 'lt(bucket, 50)' })).details.strategy).toBe('index');
      expect((await collection.explain(targets[0], 10, { filter: 'lt(bucket, 1)' })).details.strategy).toBe('scan');
    });

    test.each(['clustered', 'tight', 'offset', 'lopsided'])('has recall 0.95 on %s data', async (shape) => {
      const draw = SHAPES[shape](seeded(2), 24);
      const collection = await Collection.create(storedDatabase(), kind, metric);
      await collection.set(range(1200), draw);
      expect(await collection.recall(range(12).map(draw))).toBeGreaterThanOrEqual(0.95);
    });

    test.each([1e-42, 1e37])('ranks numbers of the size %d', async (size) => {
      const random = seeded(3);
      const draw = () => random.vector(8, () => size * random.normal());
      const collection = await Collection.create(storedDatabase(), kind, metric);
      await collection.set(range(400), draw);
      expect(await collection.recall(range(5).map(draw))).toBeGreaterThanOrEqual(0.95);
    });
  });

  test.each(['euclidean', 'dotproduct'])('takes zeros as a vector and as a target under %s', async (metric) => {
    const random = seeded(5);
    const zeros = new Float32Array(8);
    const collection = await Collection.create(storedDatabase(), kind, metric);
    await collection.set(range(400), (id) => (id % 50 ? random.vector(8) : zeros));
    expect(await collection.nearest(zeros, 10)).toEqual(collection.truth(zeros, 10));
    expect(await collection.recall(range(5).map(() => random.vector(8)))).toBeGreaterThanOrEqual(0.95);
  });

  test('trades comparisons for recall by effort', async () => {
    const draw = SHAPES.gaussian(seeded(4), 48);
    const targets = range(20).map(draw);
    const collection = await Collection.create(storedDatabase(), kind);
    await collection.set(range(2500), draw);
    const comparisons = async (options) => (await collection.explain(targets[0], 10, { options })).details.comparisons;
    expect(await comparisons('effort: 2')).toBeLessThan((await comparisons('effort: 1000')) / 2);
    expect(await collection.recall(targets, 100, 'effort: 2')).toBeLessThan(0.97);
    expect(await collection.recall(targets, 100, 'effort: 1000')).toBe(1);
  });
});
