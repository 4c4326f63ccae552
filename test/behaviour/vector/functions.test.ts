import { beforeAll, describe, expect, test } from 'vitest';
import { open } from 'pocketgraph';
import { storedDatabase } from '../../support/stored-database.js';
import { Collection } from '../../support/vector-collection.js';
import { KINDS, range, seeded } from '../../support/vector-data.js';

describe.each(KINDS)('%s', (kind) => {
  let db;
  const names = async (text, vars?) => (await db.query(text, vars)).q.map(({ name }) => name).join('');
  const root = (func, rest = '') => names(`{ q(func: ${func}) ${rest} { name } }`);

  beforeAll(async () => {
    db = await open({ name: kind, storage: 'memory' });
    await db.alter(`v: float32vector @index(${kind}) .\nname: string @index(exact) .\nlikes: [uid] .`);
    await db.mutate({
      set: [
        { uid: '0x1', name: 'a', v: [9, 0], likes: [{ uid: '0x2' }, { uid: '0x4' }, { uid: '0x5' }] },
        { uid: '0x2', name: 'b', v: [3, 4] },
        { uid: '0x3', name: 'c', v: [0, 0] },
        { uid: '0x4', name: 'd', v: [1, 0] },
        { uid: '0x5', name: 'e' },
      ],
    });
  });

  test.each([[[0.9, 0]], [Float32Array.of(0.9, 0)], [Float64Array.of(0.9, 0)], ['[0.9, 0]']])(
    'a variable gives its vector to a search and to math alike: %o',
    async ($v) => {
      const text = `query q($v: float32vector) {
        q(func: nearest(v, 3, $v)) { name own as v away: distance(v, $v) along: math(own dot $v) }
      }`;
      const { q } = await db.query(text, { $v });
      expect(q.map(({ name }) => name).join('')).toBe('dcb');
      expect([q[0].away, q[2].along]).toEqual([expect.closeTo(0.1), expect.closeTo(2.7)]);
    },
  );

  test('a variable whose numbers are too large for float32 is refused', async () => {
    const asking = db.query('query q($v: float32vector) { q(func: nearest(v, 3, $v)) { name } }', { $v: [1e39, 0] });
    await expect(asking).rejects.toMatchObject({ code: 'invalid-value' });
  });

  test('k can come from a variable, and an empty one finds nothing', async () => {
    const from = (name) =>
      names(`{ var(func: eq(name, "${name}")) { k as count(likes) } q(func: nearest(v, val(k), [0.9, 0])) { name } }`);
    expect(await from('a')).toBe('dcb');
    expect(await from('nobody')).toBe('');
  });

  test('similar_to answers in uid order, and nearest in order of distance', async () => {
    expect(await root('similar_to(v, 3, "[0.9, 0]")')).toBe('bcd');
    expect(await root('nearest(v, 3, "[0.9, 0]")')).toBe('dcb');
    expect(await root('nearest(v, 99999999999, "[0.9 0]")')).toBe('dcba');
    expect(await root('nearest(v, 3, [0.9, 0]), offset: 1, first: 1')).toBe('c');
    expect(await root('nearest(v, 1, [0.5, 0])')).toBe('c');
    expect(await root('nearest(v, 0, [0.5, 0])')).toBe('');
  });

  test.each(['similar_to', 'nearest'])('%s takes a $variable, a value, a node or a uid', async (name) => {
    const text = `query q($k: int, $v: float32vector) { q(func: ${name}(v, $k, $v)) { name } }`;
    expect(await names(text, { $k: 2, $v: '[9, 1]' })).toBe('ab');
    expect(await names(text, { $k: 1, $v: Float32Array.of(3, 3) })).toBe('b');
    const from = (who, target) =>
      names(`{ n as var(func: eq(name, ${who})) { x as v } q(func: ${name}(v, 2, ${target})) { name }
               rest(func: uid(n, x)) { uid } }`);
    for (const target of ['val(x)', 'uid(n)']) {
      expect(await from('"a"', target)).toBe('ab');
      expect(await from('"e"', target)).toBe('');
      await expect(from('["a", "b"]', target)).rejects.toThrow(/holds 2 vectors/);
    }
    expect(await root(`${name}(v, 2, 0x3)`)).toBe('cd');
    expect(await root(`${name}(v, 2, "0x3")`)).toBe('cd');
    expect(await root(`${name}(v, 2, 0xfffffffffff)`)).toBe('');
  });

  test('in a filter, similar_to chooses from the whole store and nearest from the nodes at hand', async () => {
    expect(await root('uid(1, 2, 4)', '@filter(similar_to(v, 2, "[0, 0]"))')).toBe('d');
    expect(await root('uid(1, 2, 4)', '@filter(nearest(v, 2, "[0, 0]"))')).toBe('bd');
    expect(await root('has(name)', '@filter(NOT similar_to(v, 2, "[0, 0]"))')).toBe('abe');
  });

  test('an empty index is never walked, before its first vector or after its last', async () => {
    const collection = await Collection.create(storedDatabase(), kind);
    const expectEmpty = async () => {
      expect(await collection.nearest([1, 2], 3)).toEqual([]);
      expect((await collection.explain([1, 2], 3)).details).toMatchObject({ strategy: 'scan', neighbours: [] });
    };
    await expectEmpty();
    await collection.set([1], () => [1, 2]);
    await collection.delete([1]);
    await expectEmpty();
  });

  test('a filter of nearest may itself search the index', async () => {
    expect(await root('nearest(v, 1, "[9, 0]")', '@filter(similar_to(v, 2, "[0, 0]"))')).toBe('d');
  });

  test('distance is a field, and can order edges', async () => {
    const { q } = await db.query('{ q(func: uid(1)) { likes { name far: distance(v, "[0, 0]") } } }');
    expect(q[0].likes).toEqual([{ name: 'b', far: 5 }, { name: 'd', far: 1 }, { name: 'e' }]);
    const text = '{ var(func: has(v)) { d as distance(v, 0x1) } q(func: uid(d), orderdesc: val(d)) { name } }';
    expect(await names(text)).toBe('cdba');
  });

  test.each([
    ['nearest(v, -1, "[0, 0]")', /k is "-1"/],
    ['nearest(v, 1.5, "[0, 0]")', /k is "1.5"/],
    ['nearest(v, 1, "[0, 0]", effort: 0)', /effort is "0"; expected a whole number/],
    ['nearest(v, 1, "[0, 0]", exact: maybe)', /exact is "maybe"/],
    ['nearest(v, 1, "[0, 0]", constructor: 1)', /no option "constructor"; it takes effort and exact/],
    ['similar_to(v, 1, "cats")', /similar_to\(v\): .*"cats"/],
    ['similar_to(name, 1, "[0, 0]")', /float32vector/],
  ])('refuses %s', (func, message) => expect(root(func)).rejects.toThrow(message));

  test.each(['metric: "manhattan"', 'dimensions: "0"', 'dimensions: "1.5"', 'colour: "red"'])(
    'refuses the option %s',
    (option) =>
      expect(db.alter(`w: float32vector @index(${kind}(${option})) .`)).rejects.toMatchObject({
        code: 'invalid-schema',
      }),
  );

  test('holds the first vector to the declared dimensions', async () => {
    await db.alter(`w: float32vector @index(${kind}(dimensions: "3")) .`);
    await expect(db.mutate({ set: { w: [1, 2] } })).rejects.toThrow(/w: .* has 2 dimensions, but 3/);
    expect(await root('nearest(w, 1, "[1, 2, 3]")')).toBe('');
  });

  test('explain shows the neighbours, the path and the counters', async () => {
    const random = seeded(1);
    const collection = await Collection.create(storedDatabase(), kind);
    await collection.set(range(500), () => random.vector(4));
    const { index, details } = await collection.explain(collection.vectors.get(26), 2);
    expect(index).toBe(kind);
    expect(details).toMatchObject({ strategy: 'index', kernel: 'simd', rounds: 1 });
    expect(details.neighbours).toEqual([{ uid: '0x1a', distance: 0 }, expect.anything()]);
    expect(details.path).toContainEqual(kind === 'hnsw' ? { uid: '0x1a', layer: 0 } : { cluster: expect.any(Number) });
    expect(details.comparisons).toBeGreaterThan(details.reranked);
  });
});

test.each(['exponent: "1"', 'exponent: "4"', 'maxLevels: "1"', 'maxLevels: "3", efConstruction: "1", efSearch: "1"'])(
  'hnsw works with %s',
  async (options) => {
    const random = seeded(2);
    const collection = await Collection.create(storedDatabase(), 'hnsw');
    await collection.db.alter(`v: float32vector @index(hnsw(${options})) .`);
    await collection.set(range(600), () => random.vector(8));
    expect(await collection.recall(range(10).map(() => random.vector(8)))).toBeGreaterThanOrEqual(0.95);
    await collection.expectSound();
  },
);
