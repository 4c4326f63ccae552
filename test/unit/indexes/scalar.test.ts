import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SCALAR_KINDS } from '../../../src/indexes/scalar/kinds.js';
import { open } from '../../../src/inline.js';
import { comparatorOf } from '../../../src/values/collation.js';
import { compareValues } from '../../../src/values/compare.js';
import { toText } from '../../../src/values/convert.js';
import { values } from '../../support/arbitraries.js';

const longText = fc.string({ unit: fc.constantFrom('a', 'b', '😀'), maxLength: 4 }).map((end) => ({
  type: 'string',
  value: 'x'.repeat(254) + end,
}));
const valuesOf = (type) => (type === 'string' ? fc.oneof(values.string, longText) : values[type]);

const RELATIONS = { eq: [0], lt: [-1], le: [-1, 0], gt: [1], ge: [0, 1] };
const uidOf = (i) => `0x${(i + 1).toString(16)}`;

async function openWith(schema, nodes) {
  const db = await open({ name: 'scalar', storage: 'memory' });
  await db.alter(schema);
  await db.mutate({ set: nodes });
  return db;
}

test.each(SCALAR_KINDS.map((kind) => [kind.name, kind]))('%s tokens follow their values', (_, kind) => {
  const property = fc.property(valuesOf(kind.type), valuesOf(kind.type), (a, b) => {
    const [first, second] = [kind.token(a), kind.token(b)];
    const order = Math.sign(comparatorOf({ collate: kind.name === 'collated' })(a, b));
    expect(first.length).toBeLessThanOrEqual(256);
    if (first === second) expect(order === 0 || kind.isLossy(first)).toBe(true);
    else if (kind.wholeToken) expect(first < second ? -1 : 1).toBe(order);
    else expect(order).not.toBe(0);
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

test('tokens are frozen', () => {
  const token = (name, value) => Buffer.from(SCALAR_KINDS.find((kind) => kind.name === name).token({ value }));
  expect([0, 300, -1, -300].map((int) => token('int', int).toString('hex'))).toEqual(['40', '42022c', '3f', '3d7d54']);
  expect(token('float', 2.5).toString('hex')).toBe('6001');
  expect(token('hash', 'x'.repeat(30)).toString('hex')).toBe('00203e44250426030e');
  const instant = (seconds, nanos) => token('month', { seconds, nanos }).toString('hex');
  expect([instant(1, 0), instant(1, 5), instant(-1, 0)]).toEqual(['420f50', '420f51000005', '3d7030']);
  expect(token('collated', 'Straße 007, É').toString()).toBe('strasse 117, e');
});

describe.each([...SCALAR_KINDS, { name: 'term', type: 'string' }].map((kind) => [kind.name, kind]))(
  '%s',
  (name, { type, wholeToken }) => {
    const ordered = wholeToken && type !== 'bool';
    const collate = name === 'collated' ? '@collate' : '';
    test.each(type === 'bool' ? [false] : [false, true])('finds what a scan finds (list: %s)', async (list) => {
      const pool = fc.sample(valuesOf(type), { seed: 5, numRuns: 40 });
      const draw = (seed) =>
        fc.sample(fc.array(fc.constantFrom(...pool), { maxLength: list ? 3 : 1 }), { seed, numRuns: 150 });
      const declared = list ? `[${type}]` : type;
      const db = await openWith(
        `indexed: ${declared} @index(${name}) ${collate} .\nplain: ${declared} ${collate} .`,
        draw(0).map((_, i) => ({ uid: `_:${i}`, n: i })),
      );
      let model;
      for (const seed of [1, 2]) {
        model = draw(seed);
        const members = (held) => (list ? held.map(toText) : held.map(toText)[0]);
        await db.mutate({
          delete: model.map((_, i) => ({ uid: uidOf(i), indexed: null, plain: null })),
          set: model.map((held, i) => ({ uid: uidOf(i), indexed: members(held), plain: members(held) })),
        });
        if (seed === 1) await db.compact();
      }

      const agree = async (call, [a, b = a], holds) => {
        const { root, filtered, scanned, few } = await db.query(
          `query q($a: string, $b: string) {
            root(func: ${call('indexed')}) { uid }
            filtered(func: has(n)) @filter(${call('indexed')}) { uid }
            scanned(func: has(n)) @filter(${call('plain')}) { uid }
            few(func: uid(0x1, 0x2, 0x3)) @filter(${call('indexed')}) { uid }
          }`,
          { $a: toText(a), $b: toText(b) },
        );
        const matches = (nodes) => nodes.flatMap((held, i) => (held.some(holds) ? [{ uid: uidOf(i) }] : []));
        const expected = matches(model);
        expect({ root, filtered, scanned, few }, `${call('p')} ${toText(a)}`).toEqual({
          root: expected,
          filtered: expected,
          scanned: expected,
          few: matches(model.slice(0, 3)),
        });
      };
      for (const [i, a] of pool.slice(0, 6).entries()) {
        const b = pool[i + 12];
        const order = (value, bound) => Math.sign(comparatorOf({ collate })(value, bound));
        await agree(
          (p) => `eq(${p}, [$a, $b])`,
          [a, b],
          (value) => !compareValues(value, a) || !compareValues(value, b),
        );
        for (const [fn, signs] of Object.entries(ordered ? RELATIONS : { eq: [0] })) {
          await agree(
            (p) => `${fn}(${p}, $a)`,
            [a],
            (value) => signs.includes(fn === 'eq' ? compareValues(value, a) : order(value, a)),
          );
        }
        if (ordered)
          await agree(
            (p) => `between(${p}, $a, $b)`,
            [a, b],
            (v) => order(v, a) >= 0 && order(v, b) <= 0,
          );
      }
      for (const direction of ordered && !list ? ['orderasc', 'orderdesc'] : []) {
        const { a, b } = await db.query(`{
          a(func: has(n), ${direction}: indexed, first: 30) { uid }
          b(func: has(n), ${direction}: plain, first: 30) { uid }
        }`);
        expect(a).toEqual(b);
      }
      await db.close();
    });
  },
);

test('lists that span blocks are found whole, and sorted pages cross them', async () => {
  const nodes = Array.from({ length: 60_000 }, (_, i) => ({ n: i % 7 === 0 ? 2 : 1 }));
  const db = await openWith('n: int @index(int) .', nodes);
  await db.compact();
  expect(
    await db.query(`{
      low(func: lt(n, 2)) { count(uid) }
      high(func: has(n)) @filter(gt(n, 1)) { count(uid) }
      page(func: has(n), orderdesc: n, offset: 8571, first: 2) { uid n }
    }`),
  ).toEqual({
    low: [{ count: 51_428 }],
    high: [{ count: 8572 }],
    page: [
      { uid: uidOf(59_997), n: 2 },
      { uid: '0x2', n: 1 },
    ],
  });
  await db.close();
});

test('a fraction in a variable is not rounded to fit an int predicate', async () => {
  const db = await openWith('n: int @index(int) .', [{ n: 2, half: 2.5 }, { n: 3 }]);
  const found = async (fn) =>
    (await db.query(`{ var(func: has(half)) { h as half } q(func: ${fn}(n, val(h))) { n } }`)).q.map(({ n }) => n);
  expect(await Promise.all(['eq', 'lt', 'le', 'gt', 'ge'].map(found))).toEqual([[], [2], [2], [3], [3]]);
  await db.close();
});

test.each([
  ['gt(name, "a")', 'missing-index', 'name: string @index(hash, exact) .'],
  ['eq(born, "2031")', 'missing-index', 'born: datetime @index(day) .'],
  ['ge(ok, true)', 'invalid-query', 'Use eq'],
  ['eq(n, "2.5")', 'invalid-value', 'eq(n): The text "2.5"'],
  ['lt(n, 9223372036854775808)', 'invalid-value', '64 bits'],
])('%s is refused', async (call, code, message) => {
  const db = await openWith(
    'name: string @index(hash) .\nborn: datetime .\nok: bool @index(bool) .\nn: int @index(int) .',
    { n: 1 },
  );
  await expect(db.query(`{ q(func: ${call}) { uid } }`)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
  await db.close();
});

test('checkpwd is true only for the stored password', async () => {
  const db = await openWith('pin: password .', [{ n: 1, pin: 'secret' }, { n: 2 }]);
  const { q } = await db.query('{ q(func: has(n)) { pin right: checkpwd(pin, "secret") checkpwd(pin, "wrong") } }');
  expect(q).toEqual([true, false].map((right) => ({ right, 'checkpwd(pin)': false })));
  await db.close();
});

test.each(['exact', 'hash'])('@unique on %s tells apart long values that begin alike', async (kind) => {
  const [a, b] = ['a', 'b'].map((end) => 'x'.repeat(300) + end);
  const db = await openWith(`code: string @index(${kind}) @unique .`, [{ code: a }, { code: b }, { code: 'c' }]);
  for (const code of [a, 'c']) await expect(db.mutate({ set: { code } })).rejects.toMatchObject({ code: 'not-unique' });
  await db.close();
});
