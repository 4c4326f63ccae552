import { expect, test } from 'vitest';
import { bool, reverse, one, schema, string } from 'pocketgraph';
import { openTyped } from './support.js';

const g = schema(
  {
    Shelf: { parts: reverse('Part', 'shelf') },
    Part: {
      name: string().collate(),
      plain: string().collate().unindexed(),
      code: string().collate().unique(),
      sold: bool(),
      shelf: one('Shelf'),
    },
  },
  { Part: { indexes: [['sold', 'name']] } },
);

/** In order. The names of one row tie. */
const TIES = [
  ['Ærø', 'aero'],
  ['éclair', 'Eclair'],
  ['part 2', 'Pärt 02'],
  ['Part 10'],
  ['Straße', 'STRASSE'],
  ['Zoo'],
  ['иск'],
  ['йод'],
];

async function shelf() {
  const { db } = await openTyped(g);
  const parts = TIES.toReversed()
    .flat()
    .map((name) => ({ name, plain: name, code: name, sold: false }));
  await db.mutate(g.Shelf.insert({ parts }));
  return db;
}

test.each([
  ['name', {}],
  ['plain', {}],
  ['name', { sold: false }],
])('pages by %s ignore case and accents, where %j', async (field, where) => {
  const db = await shelf();
  const names = [];
  for (let after; after !== null;) {
    const page = await db.query(g.Part.page({ where, order: [[field, 'asc']], first: 3, after }));
    names.push(...page.nodes.map(({ name }) => name));
    after = page.next;
  }
  expect(names).toEqual(TIES.flat());
});

test('ranges and extremes are collated, and equality is exact', async () => {
  const db = await shelf();
  const names = async (where) => (await db.query(g.Part.query({ where }))).map(({ name }) => name);
  expect(await names({ name: { between: ['PART 2', 'part 9'] } })).toEqual(['part 2', 'Pärt 02']);
  expect([
    await names({ name: 'Eclair' }),
    await names({ name: 'eclair' }),
    await names({ sold: false, name: 'aero' }),
  ]).toEqual([['Eclair'], [], ['aero']]);

  const where = { name: { between: ['f', 'q'] } };
  const select = { low: { min: 'name' }, high: { max: 'name' } };
  const extremes = { low: 'part 2', high: 'Part 10' };
  expect(await db.query(g.Part.aggregate({ where, select }))).toEqual(extremes);
  expect(await db.query(g.Part.aggregate({ where, by: 'sold', select }))).toEqual([{ sold: false, ...extremes }]);
  expect(await db.query(g.Shelf.query({ select: { low: { min: 'name', over: 'parts' } } }))).toEqual([{ low: 'Ærø' }]);
});
