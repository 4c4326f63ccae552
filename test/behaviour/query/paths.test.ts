import { expect, test } from 'vitest';
import { seeded } from '../../support/random.js';
import { databaseOf, uidsOf } from './database.js';

const SIZE = 7;

function randomEdges(random) {
  const edges = new Map();
  for (let i = 0; i < 20; i++) {
    const edge = { from: 1 + random.int(SIZE), name: random.pick(['road', 'ferry']), to: 1 + random.int(SIZE) };
    edges.set(JSON.stringify(edge), { ...edge, km: random.chance(0.9) ? random.int(9) / 2 : undefined });
  }
  return [...edges.values()];
}

/** The arcs that the fields allow, out of the nodes less than `depth` hops from the start. */
function arcsOf(edges, fields, start, depth) {
  const arcs = fields.flatMap(({ name, reverse, weighted, avoid }) =>
    edges
      .filter((edge) => edge.name === name)
      .map(({ from, to, km }) => ({
        ...(reverse ? { from: to, to: from } : { from, to }),
        cost: weighted ? km : 1,
        key: (reverse ? '~' : '') + name,
      }))
      .filter(({ to, cost }) => cost !== undefined && to !== avoid),
  );
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops)
    for (const { from, to } of arcs) if (from === node && !hops.has(to)) hops.set(to, count + 1);
  return arcs.filter(({ from }) => hops.get(from) < depth);
}

/** The weight of every path without loops, by trying them all. */
function allWeights(arcs, path, goal) {
  const last = path.at(-1);
  if (last === goal) return [0];
  const onward = arcs.filter(({ from, to }) => from === last && !path.includes(to));
  return [...new Set(onward.map(({ to }) => to))].flatMap((next) => {
    const cost = Math.min(...onward.filter(({ to }) => to === next).map((arc) => arc.cost));
    return allWeights(arcs, [...path, next], goal).map((rest) => cost + rest);
  });
}

/** The nodes and the true weight of a path in the answer. Each hop has to be an arc. */
function walk(object, arcs) {
  const key = Object.keys(object).find((name) => typeof object[name] === 'object');
  if (!key) return { nodes: [Number(object.uid)], weight: 0 };
  const rest = walk(object[key], arcs);
  const { cost } = arcs.find((arc) => arc.key === key && arc.from === Number(object.uid) && arc.to === rest.nodes[0]);
  return { nodes: [Number(object.uid), ...rest.nodes], weight: cost + rest.weight };
}

function randomSearch(random, reversible) {
  const weighted = random.chance(0.5);
  const ways = [{ name: 'road' }, { name: 'ferry' }, ...(reversible ? [{ name: 'road', reverse: true }] : [])];
  const fields = ways
    .filter((_, i) => i === 0 || random.chance(0.6))
    .map((way) => ({
      ...way,
      weighted: weighted && random.chance(0.8),
      avoid: random.chance(0.3) ? 1 + random.int(SIZE) : 0,
    }));
  const options = {
    numpaths: [0.4, 2 + random.int(8)],
    depth: [0.3, 1 + random.int(3)],
    minweight: [0.15, random.int(6)],
    maxweight: [0.2, random.int(6)],
  };
  const given = Object.entries(options).flatMap(([name, [chance, value]]) =>
    random.chance(chance) ? [[name, value]] : [],
  );
  return { fields, args: { from: 1 + random.int(SIZE), to: 1 + random.int(SIZE), ...Object.fromEntries(given) } };
}

function textOf({ fields, args }) {
  const body = fields.map(({ name, reverse, weighted, avoid }) => {
    return `${reverse ? '~' : ''}${name} ${weighted ? '@facets(km)' : ''} ${avoid ? `@filter(NOT uid(${avoid}))` : ''}`;
  });
  const head = Object.entries(args).map((pair) => pair.join(': '));
  return `{ route as shortest(${head.join(', ')}) { ${body.join(' ')} } best(func: uid(route)) { uid } }`;
}

test.each([true, false])('paths match a search that tries them all (@reverse: %s)', async (reversible) => {
  for (let seed = 0; seed < 12; seed++) {
    const random = seeded(seed * 2 + Number(reversible));
    const edges = randomEdges(random);
    const db = await databaseOf(
      ['road', 'ferry'].map((name) => `${name}: [uid] ${reversible ? '@reverse' : ''} .`).join('\n'),
      edges
        .map(({ from, name, to, km }) => `<${from}> <${name}> <${to}> ${km === undefined ? '' : `(km=${km})`} .`)
        .join('\n'),
    );
    for (let i = 0; i < 40; i++) {
      const search = randomSearch(random, reversible);
      const { from, to, numpaths = 1, depth = Infinity, minweight = 0, maxweight = Infinity } = search.args;
      const arcs = arcsOf(edges, search.fields, from, depth);
      const most = search.fields.some(({ weighted }) => weighted) ? maxweight : Math.min(maxweight, depth);
      const weights = allWeights(arcs, [from], to).filter((weight) => weight >= minweight && weight <= most);
      const expected = weights.sort((a, b) => a - b).slice(0, numpaths);

      const { _path_: objects = [], best } = await db.query(textOf(search));
      const paths = objects.map((object) => walk(object, arcs));
      const context = `seed ${seed}: ${textOf(search)}`;
      expect(
        objects.map((object) => object['_weight_']),
        context,
      ).toEqual(expected);
      expect(
        paths.map(({ weight }) => weight),
        context,
      ).toEqual(expected);
      expect(new Set(paths.map(({ nodes }) => String(nodes))).size, context).toBe(paths.length);
      for (const { nodes } of paths)
        expect([nodes[0], nodes.at(-1), new Set(nodes).size], context).toEqual([from, to, nodes.length]);
      expect(uidsOf(best), context).toEqual(paths[0]?.nodes ?? []);
    }
  }
});

const db = await databaseOf(
  'road: [uid] @reverse .\nferry: [uid] .',
  `<1> <road> <6> (km=7.5, toll=true) .
   <6> <ferry> <9> .
   <1> <road> <2> (km=1) .
   <2> <road> <3> (km=-1) .`,
);

test('each hop is a nested object, with its weight', async () => {
  expect(await db.query('{ shortest(from: 1, to: 9) { road @facets(km) @filter(NOT uid(2)) ferry } }')).toEqual({
    _path_: [{ uid: '0x1', _weight_: 8.5, road: { uid: '0x6', 'road|km': 7.5, ferry: { uid: '0x9' } } }],
  });
});

test('a facet filter applies from both ends', async () => {
  expect(await db.query('{ shortest(from: 1, to: 3) { road @facets(gt(km, 0)) } }')).toEqual({});
});

test.each([
  ['{ shortest(from: 1, to: 3) { road @facets(km) } }', /0x2 road 0x3 weighs -1/],
  ['{ shortest(from: 1, to: 9) { road @facets } }', /one facet/],
  ['{ a as var(func: has(road)) shortest(from: uid(a), to: 9) { road } }', /one node/],
])('refuses %s', (text, message) => expect(db.query(text)).rejects.toThrow(message));
