import { describe, expect, test } from 'vitest';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';
import { Collection, hex, nearestIn } from '../../../support/vector-collection.js';
import { KINDS, range, seeded, SHAPES } from '../../../support/vector-data.js';

function onOneStore() {
  const store = new MemoryStore();
  return (options) => openStore(store, options);
}

describe.each(KINDS)('%s', (kind) => {
  test('answers alike cold, warm and with a cache far too small, and writes only what changed', async () => {
    const draw = SHAPES.clustered(seeded(1), 96);
    const targets = range(8).map(draw);
    const collection = await Collection.create(onOneStore(), kind);
    await collection.set(range(3000), draw);
    await collection.db.compact();
    const answers = () => Promise.all(targets.map((target) => nearestIn(collection.db, target, 10)));
    const warm = await answers();

    await collection.reopen();
    expect(await answers()).toEqual(warm);
    expect((await collection.db.usage()).io.bytesWritten).toBeLessThan(200);
    await collection.set([3001], draw);
    expect((await collection.db.usage()).io.bytesWritten).toBeLessThan(3000);
    await collection.delete([3001]);

    await collection.reopen();
    expect(await collection.nearest(targets[0], 10, { filter: 'eq(id, 77)' })).toEqual([77]);
    const { io, bytes } = await collection.db.usage();
    expect(io.bytesRead, 'a narrow filter reads few vectors').toBeLessThan(bytes / 2);

    await collection.reopen({ cacheBytes: 200_000 });
    await collection.set(range(40, 2980), draw);
    expect(await collection.recall(targets)).toBeGreaterThanOrEqual(0.95);
    expect((await collection.db.usage()).cache.bytes).toBeLessThanOrEqual(200_000);
    await collection.expectSound();
  });

  test('stays sound while two tabs write at once, through checkpoints', async () => {
    const random = seeded(2);
    const collection = await Collection.create(onOneStore(), kind, 'cosine', { tuning: TINY });
    await collection.set(range(300), () => random.vector(8));
    const other = await openStore(collection.store, { tuning: TINY });
    const writeAll = async (db, ids) => {
      for (const id of ids) {
        const v = random.vector(8);
        await db.mutate({ set: { uid: hex(id), v } });
        collection.vectors.set(id, v);
        expect((await nearestIn(db, v, 1))[0].id).toBe(id);
      }
    };
    await Promise.all([writeAll(collection.db, range(60, 270)), writeAll(other.db, range(60, 100))]);
    await collection.service.refresh();
    expect(await collection.recall(range(10).map(() => random.vector(8)))).toBe(1);
    await collection.expectSound();
  });

  test('is built over existing vectors with progress, replaced when an option changes, and removed', async () => {
    const random = seeded(3);
    const collection = await Collection.create(onOneStore(), kind);
    const { db } = collection;
    await db.alter('v: float32vector .');
    await collection.set(range(2000), () => random.vector(16));
    const target = random.vector(16);
    await expect(collection.nearest(target, 5)).rejects.toMatchObject({ code: 'missing-index' });
    expect(await collection.nearest(target, 5, { options: 'exact: true' })).toEqual(collection.truth(target, 5));

    for (const metric of ['cosine', 'dotproduct']) {
      const done = [];
      await db.alter(`v: float32vector @index(${kind}(metric: "${metric}")) .`, {
        onProgress: (p) => done.push(p.done),
      });
      expect(done).toEqual(done.toSorted((a, b) => a - b));
      expect(done.at(-1)).toBe(2000);
      collection.metric = metric;
      expect(await collection.nearest(target, 5)).toEqual(collection.truth(target, 5));
    }
    await expect(db.alter(`v: float32vector @index(${kind}(dimensions: "3")) .`)).rejects.toThrow(
      /16 dimensions, but 3/,
    );
    expect(await collection.nearest(target, 5)).toEqual(collection.truth(target, 5));
  });

  test('ranks a node with a list of vectors by the nearest of them', async () => {
    const random = seeded(4);
    const { db } = await openStore();
    await db.alter(`v: [float32vector] @index(${kind}) .`);
    const lists = range(400).map(() => {
      const first = random.vector(6);
      return [first, first.map((x) => x + 0.4 * random.normal()), random.vector(6)];
    });
    for (let at = 0; at < 400; at += 20) {
      const quads = range(20, at).flatMap((i) => lists[i].map((vector) => `<${i + 1}> <v> "[${vector}]" .`));
      await db.mutate({ setNquads: quads.join('\n') });
    }
    await db.mutate({ delNquads: `<8> <v> "[${lists[7][0]}]" .` });
    expect((await nearestIn(db, lists[7][0], 1))[0].distance).toBeGreaterThan(0);
    for (const vector of lists[7].slice(1)) {
      const found = await nearestIn(db, vector, 10);
      expect(found[0]).toEqual({ id: 8, distance: 0 });
      expect(found).toEqual(await nearestIn(db, vector, 10, { options: 'exact: true' }));
    }
    expect((await db.check()).problems).toEqual([]);
  });
});

test('partitioned retrains as it grows and shrinks, and reads only the nearest clusters', async () => {
  const draw = SHAPES.clustered(seeded(5), 16);
  const collection = await Collection.create(onOneStore(), 'partitioned');
  const details = async () => (await collection.explain(draw(), 10)).details;
  await collection.set(range(200), draw);
  const few = (await details()).clusters;
  for (let from = 201; from < 6000; from += 200) await collection.set(range(200, from), draw);
  const grown = await details();
  expect(grown.clusters).toBeGreaterThan(15 * few);
  expect(grown.path.length).toBeLessThan(grown.clusters / 2);
  expect(await collection.recall(range(20).map(draw))).toBeGreaterThanOrEqual(0.95);
  await collection.delete(range(5700));
  expect((await details()).clusters).toBeLessThan(grown.clusters / 3);
  await collection.expectSound();

  await collection.db.alter('v: float32vector @index(partionedhnsw(numClusters: "7", partitionStratOpt: "kmeans")) .');
  expect((await details()).clusters).toBe(7);
});

test("Dgraph's partitioned index may be declared with the options of its graphs", async () => {
  const { db } = await openStore();
  const options =
    'metric: "cosine", numClusters: "4", exponent: "4", maxLevels: "3", efConstruction: "150", efSearch: "90"';
  await db.alter(`v: float32vector @index(partionedhnsw(${options})) .`);
  await db.mutate({ set: [{ v: [0, 1] }, { v: [9, 0] }] });
  expect((await db.query('{ q(func: similar_to(v, 1, "[1, 0]")) { v } }')).q).toEqual([{ v: [9, 0] }]);
});
