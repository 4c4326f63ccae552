import { float, many, open, schema, string } from 'pocketgraph';
import { parseQuery, printQuery } from 'pocketgraph/dql';
import { expect, onTestFinished, test } from 'vitest';
import { seeded } from '../../support/random.js';

const g = schema({ Stop: { name: string('exact'), roads: many('Stop').facets({ km: float() }) } });
const uid = (node) => `0x${node.toString(16)}`;

async function openGraph(size, edges) {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory', schema: g });
  onTestFinished(() => db.close());
  const nodes = Array.from({ length: size }, (_, i) => `<${i + 1}> <dgraph.type> "Stop" .`);
  const roads = edges.map(([from, to, km]) => `<${from}> <Stop.roads> <${to}> (km=${km}) .`);
  await db.mutate({ setNquads: [...nodes, ...roads].join('\n') });
  return db;
}

/** Every path without loops and of at most `hops` edges, by trying them all. */
function allPaths(edges, nodes, goal, hops, weight = 0) {
  if (nodes.at(-1) === goal) return [{ nodes: nodes.map(uid), weight }];
  const onward = hops ? edges.filter(([from, to]) => from === nodes.at(-1) && !nodes.includes(to)) : [];
  return onward.flatMap(([, to, km]) => allPaths(edges, [...nodes, to], goal, hops - 1, weight + km));
}

const nodesOf = (step) => (step ? [step.uid, ...nodesOf(step['Stop.roads'])] : []);
const DETOUR = [
  [1, 2, 1],
  [2, 3, 1],
  [3, 4, 1],
  [1, 3, 5],
];

test('a weighted path has no more hops than its depth', async () => {
  const db = await openGraph(4, DETOUR);
  const path = (depth) =>
    db.query(g.Stop.path({ from: '0x1', to: '0x4', via: 'roads', weight: '$km', depth, select: { uid: true } }));
  expect(await path(2)).toEqual({ nodes: [{ uid: '0x1' }, { uid: '0x3' }, { uid: '0x4' }], weight: 6 });
  expect((await path(3)).weight).toBe(3);
  expect(await path(1)).toBeNull();
});

test("DQL's depth keeps Dgraph's meaning, and warns of a path with more hops", async () => {
  const db = await openGraph(4, DETOUR);
  const warnings = [];
  const text = (limit) => `{ shortest(from: 0x1, to: 0x4, ${limit}) { Stop.roads @facets(km) } }`;
  const weigh = async (limit) =>
    (await db.query(text(limit), undefined, { onWarning: (w) => warnings.push(w) }))['_path_'][0]['_weight_'];
  expect([await weigh('depth: 2'), await weigh('maxhops: 2'), await weigh('depth: 3')]).toEqual([3, 6, 3]);
  expect(warnings).toEqual([expect.stringContaining('maxhops: 2')]);
  expect(printQuery(parseQuery(text('maxhops: 2')))).toContain('maxhops: 2');
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  'paths with a limit on hops are the cheapest of all such (seed %i)',
  async (seed) => {
    const random = seeded(seed);
    const size = 8;
    const pairs = Array.from({ length: size * size }, (_, i) => [1 + Math.floor(i / size), 1 + (i % size)]);
    const edges = pairs
      .filter(() => random.chance(0.4))
      .map((pair) => [...pair, random.pick([0, 0.5, 1, 1, 2, 7, 20])]);
    const db = await openGraph(size, edges);
    for (let i = 0; i < 40; i++) {
      const [from, to, hops, count] = [size, size, 5, 6].map((most) => 1 + random.int(most));
      const all = allPaths(edges, [from], to, hops).sort((a, b) => a.weight - b.weight);
      const ends = { from: uid(from), to: uid(to) };
      const best = await db.query(
        g.Stop.path({ ...ends, via: 'roads', weight: '$km', depth: hops, select: { uid: true } }),
      );
      expect(best?.weight).toBe(all[0]?.weight);
      if (best) expect(all).toContainEqual({ nodes: best.nodes.map((node) => node.uid), weight: best.weight });

      const least = random.pick([0, 0, 2]);
      const args = `from: ${from}, to: ${to}, maxhops: ${hops}, numpaths: ${count}, minweight: ${least}`;
      const { _path_: found = [] } = await db.query(`{ shortest(${args}) { Stop.roads @facets(km) } }`);
      const paths = found.map((path) => ({ nodes: nodesOf(path), weight: path['_weight_'] }));
      const weights = all.map(({ weight }) => weight).filter((weight) => weight >= least);
      expect(
        paths.map(({ weight }) => weight),
        args,
      ).toEqual(weights.slice(0, count));
      expect(all, args).toEqual(expect.arrayContaining(paths));
      expect(new Set(paths.map(({ nodes }) => nodes.join())).size, args).toBe(paths.length);

      const { _path_: unweighted = [] } = await db.query(`{ shortest(${args}) { Stop.roads } }`);
      const lengths = all.map(({ nodes }) => nodes.length - 1).filter((length) => length >= least);
      expect(
        unweighted.map((path) => path['_weight_']),
        args,
      ).toEqual(lengths.sort((a, b) => a - b).slice(0, count));
    }
  },
);
