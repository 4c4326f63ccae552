import { float, int, many, open, schema, string } from 'pocketgraph';
import { expect, onTestFinished, test } from 'vitest';

const OPERATORS = {
  eq: (a, b) => a === b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};
const WEIGHTS = [-3, -2.5, 0, 2, 2.5, 3, 1000];
const BOUNDS = ['-2.5', '-0.5', '2', '2.5', '3', '3.0', '1e3', '1e30', '-1e30'];

async function openWith(declared) {
  const db = await open({ name: crypto.randomUUID(), storage: 'memory', schema: declared });
  onTestFinished(() => db.close());
  return db;
}

test.each(Object.keys(OPERATORS))('%s compares int and float facets with any number', async (name) => {
  const db = await openWith('link: [uid] . tag: [string] .');
  const statements = WEIGHTS.toReversed().map(
    (w, i) => `<0x1> <link> <${i + 2}> (w=${w}) . <0x1> <tag> "${w}" (w=${w}) .`,
  );
  await db.mutate({ setNquads: statements.join('\n') });
  for (const bound of [...BOUNDS, 'NaN', 'abc']) {
    const filter = `@facets(${name}(w, "${bound}"))`;
    const { q } = await db.query(
      `{ q(func: uid(0x1)) { link ${filter} @facets(orderasc: w) { uid } tags: count(tag ${filter}) } }`,
    );
    const expected = WEIGHTS.filter((w) => OPERATORS[name](w, Number(bound)));
    expect(
      (q[0].link ?? []).map((edge) => edge['link|w']),
      filter,
    ).toEqual(expected);
    expect(q[0].tags, filter).toBe(expected.length);
  }
});

test.each([
  ['float', float, WEIGHTS],
  ['int', int, WEIGHTS.filter(Number.isInteger)],
])('a typed %s facet compares with any number', async (_, kind, weights) => {
  const g = schema({ Stop: { name: string('exact'), links: many('Stop').facets({ w: kind() }) } });
  const db = await openWith(g);
  await db.mutate(g.Stop.insert({ name: 'hub', links: weights.toReversed().map((w) => ({ name: String(w), $w: w })) }));
  for (const [name, passes] of Object.entries({ ...OPERATORS, ne: (a, b) => a !== b })) {
    for (const bound of [-2.5, 2, 2.5, 3]) {
      const links = { where: { $w: { [name]: bound } }, order: [['$w', 'asc']], select: { $w: true } };
      const [hub] = await db.query(g.Stop.query({ where: { name: 'hub' }, select: { links } }));
      expect(
        hub.links.map(({ $w }) => $w),
        `${name} ${bound}`,
      ).toEqual(weights.filter((w) => passes(w, bound)));
    }
  }
});
