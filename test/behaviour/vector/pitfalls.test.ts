import { describe, expect, test } from 'vitest';
import { storedDatabase } from '../../support/stored-database.js';
import { Collection, hex, nearestIn } from '../../support/vector-collection.js';
import { KINDS, METRICS, range, seeded, SHAPES, trueDistance } from '../../support/vector-data.js';

describe.each(KINDS)('%s', (kind) => {
  async function filled(count, { metric = 'euclidean', shape = 'gaussian', options = {} } = {}) {
    const random = seeded(count);
    const draw = SHAPES[shape](random, 16);
    const collection = await Collection.create(storedDatabase(), kind, metric, options);
    await collection.set(range(count), draw);
    return { collection, draw, random };
  }

  test('gives k live nodes after the hundred nearest are deleted', async () => {
    const { collection, draw } = await filled(1000);
    const target = draw();
    await collection.delete(collection.truth(target, 100));
    expect(await collection.nearest(target, 10)).toEqual(collection.truth(target, 10));
    expect((await collection.explain(target, 10)).details.strategy).toBe('index');
  });

  test('survives losing the place where searches start, again and again, and then everything', async () => {
    const { collection, draw } = await filled(500);
    for (let round = 0; round < 40; round++) {
      const target = draw();
      const { path, neighbours } = (await collection.explain(target, 10)).details;
      await collection.delete([Number(path[0].uid ?? neighbours[0].uid)]);
      expect(await collection.nearest(target, 3)).toEqual(collection.truth(target, 3));
    }
    await collection.expectSound();
    await collection.delete([...collection.vectors.keys()].slice(1));
    await collection.set(range(300, 1000), draw);
    expect(await collection.recall(range(10).map(draw))).toBe(1);
    await collection.delete([...collection.vectors.keys()]);
    expect(await collection.nearest(draw(), 10)).toEqual([]);
    await collection.set(range(300), draw);
    expect(await collection.recall(range(10).map(draw))).toBe(1);
    await collection.expectSound();
  });

  test('keeps its recall and its size through five rounds of replacing 30% of 10,000, and reopening', async () => {
    const { collection, draw, random } = await filled(10_000);
    const size = async () => (await collection.db.compact(), (await collection.db.usage()).predicates.v);
    const before = await size();
    const old = new Map(collection.vectors);
    for (let round = 0; round < 5; round++) {
      const ids = [...collection.vectors.keys()].filter(() => random.uniform() < 0.3);
      const gone = ids.splice(0, ids.length / 3);
      await collection.delete(gone);
      await collection.set([...ids, ...range(gone.length, 20_000 + round * 2000)], draw);
    }
    const targets = range(30).map(draw);
    expect(await collection.recall(targets)).toBeGreaterThanOrEqual(0.95);
    expect(await size()).toBeLessThan(before * 1.15);

    await collection.reopen();
    for (const percent of [100, 50, 1]) expect(await collection.recall(targets, percent)).toBeGreaterThanOrEqual(0.95);
    const [lone] = collection.vectors.keys();
    expect(await collection.nearest(draw(), 10, { filter: `eq(id, ${lone})` })).toEqual([lone]);
    for (const [id, vector] of [...old].slice(0, 100)) {
      const [first] = await nearestIn(collection.db, vector, 1);
      expect(first.distance === 0, `node ${id}`).toBe(collection.vectors.get(id) === vector);
    }
    await collection.expectSound();
  });

  test('counts k after the filter in nearest, and before it in similar_to', async () => {
    const { collection, draw } = await filled(2000);
    const target = draw();
    const nearest = (filter) => collection.nearest(target, 10, { filter });
    expect(await nearest('lt(bucket, 50)')).toEqual(collection.truth(target, 10, (id) => id % 100 < 50));
    expect(await nearest('eq(bucket, 7)')).toEqual(collection.truth(target, 10, (id) => id % 100 === 7));
    expect(await nearest('eq(id, 1234)')).toEqual([1234]);
    expect(await nearest('eq(id, -1)')).toEqual([]);
    // The filter rejects just the nodes that a search meets first.
    const near = collection.truth(target, 310);
    expect(await nearest(`NOT uid(${near.slice(0, 300).join()})`)).toEqual(near.slice(300));

    const { q } = await collection.db.query(
      `{ q(func: similar_to(v, 10, "[${target}]")) @filter(lt(bucket, 50)) { id } }`,
    );
    const expected = near.slice(0, 10).filter((id) => id % 100 < 50);
    expect(q.map(({ id }) => id)).toEqual(expected.sort((a, b) => a - b));
  });

  describe.each([0, 5e-3])('500 copies with noise %d', (noise) => {
    test.each(METRICS)('hide neither 50 distant vectors nor each other under %s', async (metric) => {
      const random = seeded(5);
      const unit = (vector) => vector.map((x) => x / Math.hypot(...vector));
      const centre = random.vector(32);
      const collection = await Collection.create(storedDatabase(), kind, metric);
      await collection.set(range(500), () => unit(centre.map((x) => x + noise * random.normal())));
      for (const id of range(50, 501)) await collection.set([id], () => unit(random.vector(32)));
      for (const id of range(50, 501)) expect(await collection.nearest(collection.vectors.get(id), 1)).toEqual([id]);
      const copy = collection.vectors.get(250);
      expect(await collection.nearest(copy, 20)).toEqual(collection.truth(copy, 20));
      await collection.delete(range(495));
      expect(await collection.nearest(copy, 5)).toEqual(collection.truth(copy, 5));
      await collection.expectSound();
    });
  });

  test.each([
    ['zeros', [0, 0, 0]],
    ['NaN', [1, NaN, 0]],
    ['an infinity', Float32Array.of(1, Infinity, 0)],
    ['a number beyond float32', [1, 1e39, 0]],
    ['no numbers', new Float32Array(0)],
  ])('refuses a vector of %s in a write and in a query, and writes nothing', async (_, bad) => {
    const collection = await Collection.create(storedDatabase(), kind, 'cosine');
    await collection.set([1], () => [1, 2, 3]);
    const set = [
      { uid: '0x2', id: 2, v: [3, 2, 1] },
      { uid: '0x3', v: bad },
    ];
    const refusal = { code: 'invalid-value', message: expect.stringMatching(/\bv\b/) };
    await expect(collection.db.mutate({ set })).rejects.toMatchObject(refusal);
    await expect(collection.db.query(`{ q(func: nearest(v, 1, "[${bad}]")) { uid } }`)).rejects.toMatchObject(refusal);
    expect(await collection.db.query('{ q(func: has(id)) { id v } }')).toEqual({ q: [{ id: 1, v: [1, 2, 3] }] });
    await collection.expectSound();
  });

  test('names both lengths when the dimension changes, and takes a new one once emptied', async () => {
    const collection = await Collection.create(storedDatabase(), kind);
    await collection.set(range(3), (id) => [id, 0, 0]);
    await expect(collection.set([4, 5], (id) => range(id - 1))).rejects.toThrow(/v: .*0x5 has 4 dimensions, but 3/);
    await expect(collection.nearest([1, 2], 1)).rejects.toThrow(/\(v\).* 2 dimensions, but 3/);
    expect(await collection.nearest([0, 0, 0], 9)).toEqual([1, 2, 3]);

    await collection.set(range(3), (id) => [-id, 0]);
    expect(await collection.nearest([-3, 0], 9)).toEqual([3, 2, 1]);
    await collection.delete(range(3));
    await collection.set([7], () => [1]);
    expect(await collection.nearest([0], 9)).toEqual([7]);
    await collection.expectSound();
  });

  test.each(METRICS)('scores %s as a distance, lowest first, on vectors of very different lengths', async (metric) => {
    const { collection, draw } = await filled(600, { metric, shape: 'unnormalised' });
    const target = draw();
    const expected = collection.truth(target, 10).map((id) => ({
      id,
      distance: expect.closeTo(trueDistance(metric, target, collection.vectors.get(id)), 9),
    }));
    expect(await nearestIn(collection.db, target, 10)).toEqual(expected);
    expect(await nearestIn(collection.db, target, 10, { options: 'exact: true' })).toEqual(expected);
    expect((await collection.explain(target, 10, { options: 'exact: true' })).details.strategy).toBe('scan');
  });

  test('never finds an aborted insert, and finds what another tab wrote', async () => {
    const { collection, draw } = await filled(600);
    const [mine, theirs] = [draw(), draw()];
    const aborted = collection.db.transaction(async (tx) => {
      await tx.mutate({ set: { uid: hex(9000), v: mine }, delete: { uid: '0x1', v: null } });
      expect(await nearestIn(tx, mine, 1)).toEqual([{ id: 9000, distance: 0 }]);
      expect(await collection.nearest(mine, 5)).toEqual(collection.truth(mine, 5));
      expect(await nearestIn(tx, mine, 1)).toEqual([{ id: 9000, distance: 0 }]);
      throw new Error('changed my mind');
    });
    await expect(aborted).rejects.toThrow('changed my mind');
    expect(await collection.nearest(mine, 5)).toEqual(collection.truth(mine, 5));
    expect(await collection.nearest(collection.vectors.get(1), 1)).toEqual([1]);

    const other = await collection.connect();
    await other.db.mutate({ set: { uid: hex(9001), v: theirs } });
    await collection.set([9002], () => mine);
    for (const { db } of [collection, other]) {
      await expect.poll(() => nearestIn(db, mine, 1), { timeout: 30_000 }).toEqual([{ id: 9002, distance: 0 }]);
      expect(await nearestIn(db, theirs, 1)).toEqual([{ id: 9001, distance: 0 }]);
    }
    await collection.expectSound();
  });
});
