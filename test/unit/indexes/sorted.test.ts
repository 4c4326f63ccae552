// Every way of reading a sorted index, against sorting and filtering a plain array.

import { expect, test } from 'vitest';
import { GraphReads } from '../../../src/graph/reads.js';
import { affects } from '../../../src/journal/version.js';
import { comparatorOf } from '../../../src/values/collation.js';
import { compareValues } from '../../../src/values/compare.js';
import { convert, toText } from '../../../src/values/convert.js';
import { MemoryStore, openStore } from '../../support/engine.js';
import { seeded } from '../../support/random.js';

const SEEDS = Number(process.env.POCKETGRAPH_SEEDS ?? 1);
const long = (end) => 'x'.repeat(252) + end;

/** Each field's declaration, and the texts of its values. The long ones are cut in keys, and fill several blocks. */
const FIELDS = {
  text: [
    'string @index(exact)',
    ['', 'a', 'a\0', 'a\x01', '\x7f', '😀', '\uffff', ...['', 'abcd', 'abcde', 'abcdf', 'b'].map(long)],
  ],
  name: [
    'string @index(collated) @collate',
    ['a', 'A', 'á', 'b 2', 'B 10', 'b 02', long('ABCDE'), long('abcde'), long('abcdf')],
  ],
  wide: ['string @index(exact)', Array.from({ length: 400 }, (_, i) => `${i}`.padEnd(200, '.'))],
  int: ['int @index(int)', ['-9223372036854775808', '-129', '-1', '0', '1', '127', '128', '9007199254740993']],
  float: ['float @index(float)', ['-1e300', '-2', '0', '2', '2.5', '1e-300']],
  big: ['bigfloat @index(bigfloat)', ['-10.5', '-10', '0', '1', '1.05', '1e70']],
  flag: ['bool @index(bool)', ['false', 'true']],
  at: [
    'datetime @index(day)',
    ['0001', '1969-12-31T23:59:59.9999Z', '1970', '2031-01-01T00:00:00.000000001Z', '2031-01-01T00:00:00.001Z', '2031'],
  ],
  edge: ['uid', [1, 2, 200]],
};
const NAMES = Object.keys(FIELDS);
const COMPOUND = [
  ['edge', 'flag', 'at'],
  ['text', 'int'],
  ['name', 'float', 'text'],
  ['flag', 'wide', 'big'],
  ['at', 'name'],
  ['edge'],
];
const SCHEMA = `${NAMES.map((name) => `${name}: ${FIELDS[name][0]} .`).join('\n')}
  type T ${COMPOUND.map((fields) => `@index(${fields.join()})`).join(' ')} { ${NAMES.join(' ')} }`;

const hex = (uid) => `0x${uid.toString(16)}`;
const compareIn = (field) => comparatorOf({ collate: field === 'name' });

function randomValue(random, field) {
  const [declaration, pool] = FIELDS[field];
  const picked = random.pick(pool);
  return field === 'edge'
    ? { type: 'uid', value: picked }
    : convert({ type: 'string', value: picked }, declaration.split(' ')[0]);
}

async function edit(db, model, random, count) {
  const uids = new Set(Array.from({ length: count }, () => 1 + random.int(700)));
  const set = [...uids].map((uid) => {
    const node = { uid, isTyped: random.chance(0.9) };
    const json = { uid: hex(uid), ...(node.isTyped && { 'dgraph.type': 'T' }) };
    for (const field of NAMES.filter(() => random.chance(0.85))) {
      node[field] = randomValue(random, field);
      json[field] = field === 'edge' ? { uid: hex(node.edge.value) } : toText(node[field]);
    }
    model.set(uid, node);
    return json;
  });
  const cleared = Object.fromEntries([...NAMES, 'dgraph.type'].map((field) => [field, null]));
  await db.mutate({ delete: [...uids].map((uid) => ({ uid: hex(uid), ...cleared })), set });
}

function randomRange(random, { fields, type }) {
  const equal = fields
    .slice(0, random.int(fields.length + 1))
    .map((field) => (type && random.chance(0.15) ? undefined : randomValue(random, field)));
  const next = fields[equal.length];
  const bound = () =>
    next && random.chance(0.3) ? { value: randomValue(random, next), exclusive: random.chance(0.5) } : undefined;
  return { equal, low: bound(), high: bound(), present: next && random.chance(0.2) ? true : undefined };
}

function isInRange(node, { fields, type }, { equal, low, high, present }) {
  if (type ? !node.isTyped : !node[fields[0]]) return false;
  if (
    !equal.every((value, i) =>
      value && node[fields[i]] ? !compareValues(value, node[fields[i]]) : value === node[fields[i]],
    )
  )
    return false;
  const next = fields[equal.length];
  if (!node[next]) return !low && !high && !present;
  const follows = (a, b, strictly) => compareIn(next)(a, b) >= (strictly ? Number.MIN_VALUE : 0);
  return (
    (!low || follows(node[next], low.value, low.exclusive)) &&
    (!high || follows(high.value, node[next], high.exclusive))
  );
}

async function checkScan(random, index, range, matches) {
  const rest = index.fields.slice(range.equal.length);
  const sortedBy = random.chance(0.7) ? rest : rest.slice(0, random.int(rest.length + 1));
  const descending = sortedBy.map(() => random.chance(0.5));
  const backward = random.chance(0.3) || undefined;
  const wholeTies = random.chance(0.3) || undefined;
  const byFields = (a, b) => {
    const orders = sortedBy.map((field, i) =>
      a[field] && b[field] ? compareIn(field)(a[field], b[field]) * (descending[i] ? -1 : 1) : !a[field] - !b[field],
    );
    return orders.find(Boolean) ?? 0;
  };
  const compare = (a, b) => (byFields(a, b) || a.uid - b.uid) * (backward ? -1 : 1);
  const anywhere = Object.fromEntries(
    sortedBy.map((field) => [field, random.chance(0.2) ? undefined : randomValue(random, field)]),
  );
  const place = random.pick([undefined, random.pick(matches), { ...anywhere, uid: random.int(700) }]);
  const after = place && { values: sortedBy.map((field) => place[field]), uid: place.uid };
  const expected = matches.filter((node) => !place || compare(node, place) > 0).sort(compare);

  const scan = index.scan(range, { descending, backward, wholeTies, after });
  const found = [];
  for (;;) {
    const count = random.pick([1, 3, 20, 200]);
    const batch = await scan.next(count);
    found.push(...batch);
    if (batch.length < count) break;
    const [last, following] = expected.slice(found.length - 1);
    if (!wholeTies) expect(batch.length).toBe(count);
    else if (following) expect(byFields(last, following)).not.toBe(0);
  }
  expect(found).toEqual(expected.map(({ uid }) => uid));
}

async function checkGroups(random, index, range, matches) {
  const field = index.fields[range.equal.length];
  if (!field || field === 'name' || field === 'wide') return;
  const within = random.chance(0.5) ? Uint32Array.from({ length: 200 }, (_, i) => 3 * i) : undefined;
  const counted = matches.filter(({ uid }) => !within || within.includes(uid)).map((node) => node[field]);
  const expected = [];
  for (const value of counted.sort(compareValues)) {
    const text = value && toText(value);
    if (!expected.length || expected.at(-1)[0] !== text) expected.push([text, 0]);
    expected.at(-1)[1]++;
  }
  const groups = await index.groups(range, { within });
  expect(groups.map(({ value, count }) => [value && toText(value), count])).toEqual(expected);
  if (groups.length > 1) expect(await index.groups(range, { max: groups.length - 1 })).toBeUndefined();
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed))(
  'sorted indexes agree with an array (seed %d)',
  async (seed) => {
    const random = seeded(seed);
    const model = new Map();
    const store = new MemoryStore();
    let { db, service } = await openStore(store);
    await db.alter(SCHEMA);
    // The rounds read layers alone, then blocks that are not cached, then blocks under layers.
    for (const [round, edits] of [900, 300, 200, 20].entries()) {
      await edit(db, model, random, edits);
      if (round === 1) {
        await db.compact();
        await db.close();
        ({ db, service } = await openStore(store));
      }
      const nodes = [...model.values()].sort((a, b) => a.uid - b.uid);
      await service.core.read(service.core.task(), async (graph) => {
        const single = NAMES.flatMap((name) => graph.sortedIndex(graph.predicate(name)) ?? []);
        const indexes = [...graph.compoundIndexes('T'), ...single];
        expect(indexes).toHaveLength(COMPOUND.length + NAMES.length - 1);
        for (let query = 0; query < 120; query++) {
          const index = random.pick(random.chance(0.7) ? indexes.slice(0, COMPOUND.length) : single);
          const range = randomRange(random, index);
          const matches = nodes.filter((node) => isInRange(node, index, range));
          await checkScan(random, index, range, matches);
          await checkGroups(random, index, range, matches);
          expect([...(await index.uids(range))]).toEqual(matches.map(({ uid }) => uid));
          expect(await index.count(range)).toBe(matches.length);
        }
      });
      expect((await db.check()).problems).toEqual([]);
    }
    await db.close();
  },
);

test('a page is read from the blocks at its cursor, and a later commit elsewhere does not overlap it', async () => {
  const store = new MemoryStore();
  let { db, service } = await openStore(store);
  await db.alter('group: int .\nat: datetime .\ntype T @index(group, at) { group at }');
  const at = (i) => new Date(1e12 + i * 61_007);
  await db.mutate({ set: Array.from({ length: 40_000 }, (_, i) => ({ 'dgraph.type': 'T', group: i % 2, at: at(i) })) });
  await db.compact();
  await db.close();
  ({ db, service } = await openStore(store));

  const reads = new GraphReads();
  const task = service.core.task();
  const range = { equal: [{ type: 'int', value: 1 }] };
  const after = { values: [convert({ type: 'string', value: at(20_001).toISOString() }, 'datetime')], uid: 20_002 };
  const page = async (graph) => {
    const [index] = graph.compoundIndexes('T');
    expect(Math.abs((await index.estimate(range)) - 20_000)).toBeLessThan(4000);
    expect(task.blocksLoaded).toBe(0);
    return index.scan(range, { descending: [true], after }).next(3);
  };
  expect(await service.core.read(task, page, reads)).toEqual([20_000, 19_998, 19_996]);
  expect(task.blocksLoaded).toBe(1);

  const overlaps = [];
  service.core.journal.transitions.add((transition) => overlaps.push(affects(transition, reads)));
  await db.mutate({ set: { uid: '0x2', at: at(30_000) } });
  await db.mutate({ set: { uid: '0x2', at: at(19_998) } });
  expect(overlaps).toEqual([false, true]);
  await db.close();
});
