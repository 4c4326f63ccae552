import { describe, expect, test } from 'vitest';
import { databaseOf, uidsOf } from './database.js';
import { library } from './library.js';

const db = await library();
const q = async (text, vars) => (await db.query(text, vars)).q;
const refused = (text, message) => {
  return expect(db.query(text)).rejects.toMatchObject({
    code: 'invalid-query',
    message: expect.stringMatching(message),
  });
};

describe('variables', () => {
  test('blocks and fields run in the order that their variables need, and blocks print as written', async () => {
    const data = await db.query(`{
      q(func: uid(cited, 1)) @filter(eq(val(y), [1817, 1965])) { next: math(own + 1)  own as year }
      first(func: uid(1)) { cited as cites }
      var(func: has(year)) { y as year }
    }`);
    expect(Object.entries(data)).toEqual([
      [
        'q',
        [
          { year: 1965, next: 1966 },
          { year: 1817, next: 1818 },
        ],
      ],
      ['first', []],
    ]);
  });

  test('a uid variable filters deeper levels of its own block', async () => {
    const text = '{ q(func: uid(2)) { author { ~author @filter(NOT uid(me)) { title } } me as uid } }';
    expect(await q(text)).toEqual([{ uid: '0x2', author: { '~author': [{ title: 'Persuasion' }] } }]);
    await refused('{ q(func: has(year), orderasc: val(y)) { y as year } }', /another/);
  });

  test('ordering by a variable removes the nodes without a value, even all of them', async () => {
    const ordered = (uids) =>
      q(`{ var(func: has(price)) { p as price } q(func: uid(${uids}), orderasc: val(p)) { uid } }`);
    expect(uidsOf(await ordered('1, 2, 3'))).toEqual([2, 1]);
    expect(await ordered('3, 4')).toEqual([]);
  });

  test('an empty variable matches nothing', async () => {
    const text =
      '{ var(func: uid(4)) { y as year } q(func: has(title)) @filter(eq(year, val(y)) OR lt(year, val(y))) { uid } }';
    expect(await q(text)).toEqual([]);
  });

  test('a list with several values cannot be a variable', () =>
    refused('{ q(func: uid(1)) { t as tags val(t) } }', /several/));

  test('a facet variable sums the edges into a target', async () => {
    const text = '{ var(func: uid(2, 3)) { cites @facets(p as page) } q(func: uid(p)) { title val(p) } }';
    expect(await q(text)).toEqual([{ title: 'Odyssey', 'val(p)': 3 }]);
  });

  test('math sums values down the paths', async () => {
    const text =
      '{ var(func: uid(1)) { s as math(1) cites { cites { n as math(s) } } } q(func: uid(n)) { title val(n) } }';
    expect(await q(text)).toEqual([{ title: 'Odyssey', 'val(n)': 2 }]);
  });

  test('a math variable may be shown beside its definition', async () => {
    expect(await q('{ q(func: uid(1)) { two as math(1 + 1) val(two) } }')).toEqual([{ 'val(two)': 2 }]);
  });

  test('count(uid) is a constant', async () => {
    const text = '{ var(func: type(Book)) { n as count(uid) } q(func: uid(1)) { val(n) twice: math(n * 2) } }';
    expect(await q(text)).toEqual([{ twice: 6 }]);
  });

  test('under @cascade, variables and math see only the page that stays', async () => {
    const data = await db.query(`{
      var(func: has(title), offset: 1) @cascade { u as uid  p as price  y as year  r as math(y / p)  a as author }
      q(func: uid(u, r, a)) { uid val(r) }
    }`);
    expect(data.q).toEqual([{ uid: '0x2', 'val(r)': 453.75 }, { uid: '0xb' }]);
  });

  test('@recurse gathers variables from every level, and @cascade prunes its levels', async () => {
    const text = '{ var(func: uid(1)) @recurse { c as cites  y as year } q(func: uid(c)) { uid val(y) } }';
    expect(await q(text)).toEqual([{ uid: '0x2', 'val(y)': 1815 }, { uid: '0x3', 'val(y)': 1817 }, { uid: '0x4' }]);
    expect(await q('{ q(func: uid(1)) @recurse @cascade(year) { year cites(offset: 1) } }')).toEqual([
      { year: 1965, cites: [{ year: 1817 }] },
    ]);
  });

  test('$variables are bound, never spliced', async () => {
    const text = 'query q($t: string, $n: int) { q(func: has(title)) @filter(eq(title, $t)) { n: math($n + 0) } }';
    expect(await q(text, { $t: 'Dune")) { pin } x(func: eq(title, "Emma', $n: 1 })).toEqual([]);
    expect(await q(text, { $t: 'Dune', $n: 9007199254740993n })).toEqual([{ n: 9007199254740993n }]);
  });
});

describe('math', () => {
  const OPERANDS = { y: 'year', p: 'price', w: 'worth', d: 'added', s: 'shape', t: 'title' };
  const textOf = (expression) => {
    const used = Object.entries(OPERANDS).filter(([name]) => new RegExp(`\\b${name}\\b`).test(expression));
    const definitions = used.map(([name, predicate]) => `${name} as ${predicate}`).join(' ');
    return `{ q(func: uid(1, 3, 4)) { uid ${definitions} r: math(${expression}) } }`;
  };

  // The results are for Dune, which has every operand, Persuasion, which has a year, and the Odyssey, which has neither.
  test.each([
    ['-7 / 2', [-3, -3, -3]],
    ['-7 % 2', [-1, -1, -1]],
    ['7 % 2 * 3', [1, 1, 1]],
    ['y + p', [1974.5, 1817, undefined]],
    ['p + 1', [10.5, undefined, undefined]],
    ['y * 4503599627370496', [8849573267783024640n, 8183040522932191232n, undefined]],
    ['1900 < y', [true, false, undefined]],
    ['y > p', [true, true, undefined]],
    ['cond(y > 1900, y / p, -1)', [1965 / 9.5, -1, undefined]],
    ['max(p, y) + floor(p) + ceil(1e-3)', [1975, 1818, undefined]],
    ['min(t, t)', ['Dune', 'Persuasion', 'Odyssey']],
    ['pow(2, 5000) + ln(1)', Array(3).fill(Number.MAX_VALUE)],
    ['logbase(8, 2) + sqrt(4) + exp(0)', [6, 6, 6]],
    ['0.2 + w', ['0.3', undefined, undefined]],
    ['since(d) > 1000000', [true, undefined, undefined]],
    ['(2 * s - s / 2) dot -s', [-7.5, undefined, undefined]],
    ['s + s', [[2, 4], undefined, undefined]],
  ])('%s', async (expression, expected) => {
    expect((await q(textOf(expression))).map(({ r }) => r)).toEqual(expected);
  });

  test.each([
    ['y / p', /zero/],
    ['y * 9007199254740992', /64 bits/],
    ['sqrt(-y)', /negative/],
    ['logbase(y, 1)', /base/],
    ['pow(-p, 0.5)', /whole power/],
    ['t + 1', /numbers/],
    ['s * s', /vector and a number/],
    ['d < 1', /two numbers/],
    ['cond(y, 1, 2)', /bool/],
  ])('%s fails the query', (expression, message) => refused(textOf(expression), message));
});

describe('aggregates', () => {
  test('give one value per parent, or one element each over a whole variable', async () => {
    const data = await db.query(`{
      q(func: type(Person)) { ~author { y as year  d as added  s as shape  n as name } avg(val(y)) }
      all() { lo as min(val(y))  max(val(d))  sum(val(s))  avg(val(n))  after: math(lo + 1) }
    }`);
    expect(data.q.map((person) => person['avg(val(y))'])).toEqual([1965, 1816]);
    expect(data.all).toEqual([
      { 'min(val(y))': 1815 },
      { 'max(val(d))': '2021-06-01T00:00:00+02:00' },
      { 'sum(val(s))': [4, 6] },
      { 'avg(val(n))': null },
      { after: 1816 },
    ]);
  });

  test('a sum mixes ints and floats, and fails rather than wrap', async () => {
    const numbers = await databaseOf(
      'n: int .\nto: [uid] .',
      '<1> <to> <2> (w=1) .\n<1> <to> <3> (w=0.5) .\n<2> <n> "9223372036854775807" .\n<3> <n> "1" .',
    );
    expect(await numbers.query('{ q(func: uid(1)) { to @facets(w as w) sum(val(w)) } }')).toEqual({
      q: [{ 'sum(val(w))': 1.5 }],
    });
    await expect(numbers.query('{ var(func: has(n)) { v as n } q() { sum(val(v)) } }')).rejects.toThrow(/64 bits/);
  });

  test('must be one level above their variable', () => {
    return refused('{ q(func: uid(1)) { cites { cites { y as year } } sum(val(y)) } }', /one level above/);
  });

  test('over an undeclared edge they give nothing', async () => {
    expect(await q('{ q(func: uid(1)) { owns @facets(w as w) sum(val(w)) } }')).toEqual([]);
  });

  test('@groupby sees every element of a list, and maps an edge to a variable', async () => {
    expect(await q('{ q(func: type(Book)) @groupby(tag: tags) { count(uid) min(year) } }')).toEqual([
      {
        '@groupby': [
          { tag: 'rare', count: 1, 'min(year)': 1965 },
          { tag: 'old', count: 2, 'min(year)': 1815 },
        ],
      },
    ]);
    const text = '{ var(func: type(Book)) @groupby(author) { n as count(uid) } q(func: uid(n)) { name val(n) } }';
    expect(await q(text)).toEqual([
      { name: 'Frank', 'val(n)': 1 },
      { name: 'Jane', 'val(n)': 2 },
    ]);
    await refused(text.replace('(author)', '(year)'), /single key that is an edge/);
  });
});

test('under @recurse, a facet variable sums the edges into a node over all levels', async () => {
  const roads = await databaseOf('to: [uid] .', '<1> <to> <2> (km=1) .\n<1> <to> <3> (km=5) .\n<2> <to> <3> (km=2) .');
  const answer = await roads.query(
    '{ var(func: uid(1)) @recurse { to @facets(k as km) } q(func: uid(k)) { km: val(k) } }',
  );
  expect(answer).toEqual({ q: [{ km: 1 }, { km: 7 }] });
});

describe('variables with @cascade and expand', () => {
  test('a computed variable filters and sorts another edge', async () => {
    const ages = 'all: cites { y as year  age as math(2000 - y)  months as math(age * 12) }';
    const older = await q(`{ q(func: uid(1)) @cascade { ${ages} cites @filter(gt(val(months), 2200)) { title } } }`);
    expect(older[0].cites).toEqual([{ title: 'Emma' }]);
    const sorted = await q(`{ q(func: uid(1)) @cascade { ${ages} cites(orderasc: val(months)) { title } } }`);
    expect(sorted[0].cites).toEqual([{ title: 'Persuasion' }, { title: 'Emma' }]);
    const latest = 'all: cites { y as year } last as max(val(y)) cites @filter(eq(year, val(last))) { title }';
    expect((await q(`{ q(func: uid(1)) @cascade { ${latest} } }`))[0].cites).toEqual([{ title: 'Persuasion' }]);
  });

  test('a variable under expand collects from every edge, also under @cascade', async () => {
    const text = '{ var(func: uid(1)) { expand(Book) { cites @cascade { x as uid title } } } q(func: uid(x)) { uid } }';
    expect(uidsOf(await q(text))).toEqual([4]);
  });

  test('an aggregate beside expand covers all its edges, and is absent when there are none', async () => {
    const total = (uid) => `{ var(func: uid(${uid})) { expand(_all_) { y as year } s as sum(val(y)) }
      q(func: uid(s)) { val(s) } }`;
    expect(await q(total(1))).toEqual([{ 'val(s)': 1815 + 1817 + 1920 }]);
    expect(await q(total(4))).toEqual([]);
  });
});

describe('the keys of facets', () => {
  test.each([
    '{ cites @facets(year: page) { year } }',
    '{ cites @facets(a: page, a: note) { year } }',
    '{ title @facets(year: source) year }',
    '{ cites @facets(a: page) { title @facets(a: source) } }',
    '@recurse { title author cites @facets(title: page) }',
  ])('%s would lose a value, and is refused', (body) => refused(`{ q(func: uid(1)) ${body} }`, /have the key/));

  test('one facet may be named twice', async () => {
    expect(await q('{ q(func: uid(2)) { cites @facets(page, orderasc: page) { uid } } }')).toEqual([
      { cites: [{ uid: '0x4', 'cites|page': 1 }] },
    ]);
  });

  test('@normalize collects facets from the top level down, as it does fields', async () => {
    expect(await q('{ q(func: uid(1)) @recurse @normalize { t: title cites @facets(page) } }')).toEqual([
      { t: ['Dune', 'Emma', 'Odyssey'], 'cites|page': [12, 1] },
      { t: ['Dune', 'Persuasion', 'Odyssey'], 'cites|page': [4, 2] },
    ]);
    expect(await q('{ q(func: uid(2)) @normalize { cites @facets(a: page) { a: title } } }')).toEqual([
      { a: ['Odyssey', 1] },
    ]);
  });
});

describe('a variable that several levels or edges define', () => {
  test.each([
    ['(func: uid(1)) @recurse { cites c as count(uid) }', 4],
    ['(func: uid(1)) @recurse { cites ~cites c as count(uid) }', 4],
    ['(func: uid(1)) @recurse @cascade(year) { year cites c as count(uid) }', 3],
    ['(func: uid(1)) { expand(_all_) { c as count(uid) } }', 3],
    ['(func: uid(4)) { expand(_all_) { c as count(uid) } }', 0],
  ])('%s counts the distinct nodes', async (block, n) => {
    expect(await q(`{ var${block} q() { n: math(c) } }`)).toEqual([{ n }]);
  });

  test('the count is whole beside its expand, and in a mutation', async () => {
    const [{ n }] = await q('{ q(func: uid(1)) { expand(_all_) { c as count(uid) } n: math(c) } }');
    expect(n).toBe(3);
    const chain = await databaseOf('to: [uid] .', '<1> <to> <2> .\n<2> <to> <3> .');
    await chain.mutate(`upsert {
      query { var(func: uid(1)) @recurse { to c as count(uid) } }
      mutation { set { <1> <reach> val(c) . } }
    }`);
    expect(await chain.query('{ q(func: uid(1)) { reach } }')).toEqual({ q: [{ reach: 3 }] });
  });

  test('an inner expand may find edges under one outer edge and none under the next', async () => {
    const text = `{ var(func: uid(2, 11)) { expand(Person, Book) { expand(_all_) { y as year } s as sum(val(y)) } }
      q(func: uid(s)) { uid val(s) } }`;
    expect(await q(text)).toEqual([{ uid: '0xb', 'val(s)': 1815 + 1817 }]);
  });

  test('text facets into one node are refused on different levels too', async () => {
    const roads = await databaseOf('to: [uid] .', '<1> <to> <2> .\n<1> <to> <3> (by="a") .\n<2> <to> <3> (by="b") .');
    const text = '{ var(func: uid(1)) @recurse { to @facets(b as by) } q(func: uid(b)) { val(b) } }';
    await expect(roads.query(text)).rejects.toThrow(/needs numbers/);
  });
});

describe('the first pass of @cascade leaves no trace', () => {
  test.each([
    ['x as a: cites { price }', 'uid(x)', 'Emma'],
    ['x as a: cites(first: 1) { title }', 'NOT uid(x)', 'Persuasion'],
    ['a: cites(offset: 1) { y as year }', 'eq(year, val(y))', 'Persuasion'],
    ['a: cites(first: 1) @facets(p as page) { cites { title } }', 'uid(p)', 'Emma'],
  ])('%s filters another edge by what stays', async (edge, filter, title) => {
    const [{ b }] = await q(`{ q(func: uid(1)) @cascade { ${edge} b: cites @filter(${filter}) { title } } }`);
    expect(b).toEqual([{ title }]);
  });

  test('a node that goes cannot make a variable fail', async () => {
    const tagged = '{ var(func: uid(1, 2)) @cascade { t as tags ~cites { uid } } q(func: uid(t)) { val(t) } }';
    expect(await q(tagged)).toEqual([{ 'val(t)': 'old' }]);
    const roads = await databaseOf('to: [uid] .', '<1> <to> <3> (by="a") .\n<2> <to> <3> (by="b") .\n<1> <n> "x" .');
    const text = '{ var(func: uid(1, 2)) @cascade { n to @facets(b as by) } q(func: uid(b)) { val(b) } }';
    expect(await roads.query(text)).toEqual({ q: [{ 'val(b)': 'a' }] });
  });

  test.each(['title cites @groupby(year)', 'cites(first: 1) @groupby(year) { count(uid) } expand(Book) { uid }'])(
    '%s keeps its groups and its nodes',
    async (body) => {
      expect(await q(`{ q(func: uid(1)) @cascade(title) { ${body} } }`)).toEqual(
        await q(`{ q(func: uid(1)) { ${body} } }`),
      );
    },
  );
});

test.each([
  ['{ q(func: uid(1)) { c as cites n: math(c + 1) } }', /holds nodes/],
  ['{ c as var(func: uid(1)) q(func: uid(1)) { n: math(c) } }', /holds nodes/],
  ['{ shortest(from: 1, to: 4) { cites @facets(p as page) } q(func: uid(p)) { val(p) } }', /route as shortest/],
  ['{ shortest(from: 1, to: 4) { c as cites } q(func: uid(c)) { uid } }', /route as shortest/],
  ['{ shortest(from: 1, to: 4) @filter(NOT uid(2)) { cites } }', /only on its edges/],
  ['{ q(func: uid(1)) @recurse { price cites @cascade(price) } }', /on the block/],
])('%s warns of the part that has no effect', async (text, message) => {
  const warnings = [];
  await db.query(text, {}, { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([expect.stringMatching(message)]);
});

test('a bool $variable is an operand of math', async () => {
  const text = 'query q($b: bool) { q(func: uid(1)) { l as lent n: math(cond($b, 1, 2)) same: math(l == $b) } }';
  expect(await q(text, { $b: true })).toEqual([{ lent: true, n: 1, same: true }]);
  expect(await q(text, { $b: '0' })).toEqual([{ lent: true, n: 2, same: false }]);
});
