import { describe, expect, test } from 'vitest';
import { parseQuery } from '../../../src/dql.js';
import { blockVariables, checkVariables } from '../../../src/dql/variables.js';
import { blockOf, call, errorOf, fieldsOf, filterOf, funcOf, has, literal, predicate } from './helpers.js';

const list = (...values) => ({ kind: 'list', values });
const uids = (...values) => ({ kind: 'uids', uids: values });
const p = predicate('p');

describe('functions', () => {
  test.each([
    ['EQ(p@en, "a\\n\\u00e9\\xc3\\xa9\\U0001F600")', call('eq', predicate('p', { lang: 'en' }), literal('a\néé😀'))],
    ['eq(p, [-1, "b"])', call('eq', p, list('-1', 'b'))],
    ['eq(p, "a", "b")', call('eq', p, list('a', 'b'))],
    ['eq(p, [])', call('eq', p, list())],
    ['eq(p, "$notVariable")', call('eq', p, literal('$notVariable'))],
    ['ge(p, 2031-04-09T07:05:00+02:00)', call('ge', p, literal('2031-04-09T07:05:00+02:00'))],
    ['gt(count(~p), 2)', call('gt', { kind: 'count', predicate: 'p', reverse: true }, literal('2'))],
    ['has(<~a/b>)', call('has', predicate('a/b', { reverse: true }))],
    ['has(count)', has('count')],
    ['uid(10, 0X0B, "0xc", 18446744073709551615)', call('uid', uids('0xa', '0xb', '0xc', '0xffffffffffffffff'))],
    ['uid_in(p, [1, 2])', call('uid_in', p, uids('0x1', '0x2'))],
    ['type(Book)', call('type', literal('Book'))],
    ['regexp(p, /a\\/b#\\\\/i)', call('regexp', p, { kind: 'regexp', pattern: 'a/b#\\\\', ignoreCase: true })],
    ['near(p, [ 2.35, +48.0 ], 5)', call('near', p, literal('[2.35,48]'), literal('5'))],
    ['within(p, [[[0,0],[1,-1e0]]])', call('within', p, literal('[[[0,0],[1,-1]]]'))],
    ['similar_to(p, 3, "0x2A")', call('similar_to', p, literal('3'), uids('0x2a'))],
    [
      'nearest(p, 3, [0.5 -2], effort: 200)',
      { ...call('nearest', p, literal('3'), literal('[0.5,-2]')), options: { effort: '200' } },
    ],
    [
      'bm25([a^3, b@en], "x")',
      call(
        'bm25',
        {
          kind: 'weighted',
          predicates: [
            { predicate: 'a', weight: 3 },
            { predicate: 'b', lang: 'en' },
          ],
        },
        literal('x'),
      ),
    ],
  ])('%s', (text, tree) => expect(funcOf(text)).toStrictEqual(tree));

  test('an option named __proto__ is data', () => {
    expect(Object.entries(funcOf('bm25(p, "x", __proto__: 1)').options)).toEqual([['__proto__', '1']]);
  });

  test('NOT binds tighter than AND, and AND than OR', () => {
    const not = (operand) => ({ kind: 'not', operand });
    expect(filterOf('has(a) or NOT not has(b) And has(c) AND (has(d) OR has(e))')).toStrictEqual({
      kind: 'or',
      operands: [
        has('a'),
        { kind: 'and', operands: [not(not(has('b'))), has('c'), { kind: 'or', operands: [has('d'), has('e')] }] },
      ],
    });
  });
});

describe('fields', () => {
  test.each([
    ['n: p@fr:pt-BR:.', predicate('p', { alias: 'n', langs: ['fr', 'pt-BR', '.'] })],
    ['p@*', predicate('p', { langs: ['*'] })],
    ['p@filter(has(a)) (first: -2, after: 16)', predicate('p', { filter: has('a'), first: -2, after: '0x10' })],
    ['p @facets()', p],
    ['p @facets', predicate('p', { facets: true })],
    [
      'p @facets(orderdesc: a, n: not) @facets(NOT eq(b, 1))',
      predicate('p', {
        facets: [
          { key: 'a', order: 'desc' },
          { key: 'not', alias: 'n' },
        ],
        facetFilter: { kind: 'not', operand: call('eq', predicate('b'), literal('1')) },
      }),
    ],
    ['p @cascade(a, ~b) @normalize', predicate('p', { cascade: ['a', '~b'], normalize: true })],
    ['p @cascade(__all__)', predicate('p', { cascade: true })],
    ['count(p @filter(has(a)))', { kind: 'count', predicate: 'p', filter: has('a') }],
    ['n: count(uid)', { kind: 'countUid', alias: 'n' }],
    ['checkpwd(p, "x")', call('checkpwd', p, literal('x'))],
    ['expand(A, B) { uid }', { kind: 'expand', types: ['A', 'B'], fields: [{ kind: 'uid' }] }],
    ['distance(first: 1)', predicate('distance', { first: 1 })],
    ['math(first: 1)', predicate('math', { first: 1 })],
    ['count', predicate('count')],
  ])('%s', (text, tree) => expect(fieldsOf(text)).toStrictEqual([tree]));

  test('an alias and a variable come in either order', () => {
    const [first, second] = blockOf('{ q(func: uid(1)) { a: x as p, y AS b: p } r(func: uid(x, y)) }').fields;
    expect([first, second]).toEqual([predicate('p', { alias: 'a', as: 'x' }), predicate('p', { alias: 'b', as: 'y' })]);
  });
});

describe('math', () => {
  const show = (e) =>
    e.kind === 'operation' ? `(${e.name} ${e.operands.map(show).join(' ')})` : (e.value ?? e.variable);
  test.each([
    ['a-b-a', '(- (- a b) a)'],
    ['a + b - a', '(+ a (- b a))'],
    ['a % b * a', '(% a (* b a))'],
    ['a dot b * 2', '(dot a (* b 2))'],
    ['a<b', '(< a b)'],
    ['a > -1 == b', '(== (> a -1) b)'],
    ['-a * b-1', '(- (* (- a) b) 1)'],
    ['cond(a>=1e-3, 2.50, max(b, .5e2))', '(cond (>= a 0.001) 2.50 (max b 50.0))'],
    [
      'a + b + 9223372036854775808 + -9223372036854775808',
      '(+ (+ (+ a b) 9223372036854775808.0) -9223372036854775808)',
    ],
  ])('%s', (text, shown) => expect(show(fieldsOf(`a as x b as y m: math(${text})`)[2].expression)).toBe(shown));
});

describe('requests', () => {
  test('a path block', () => {
    expect(blockOf('{ shortest(from: uid(0x1), to: 2, numpaths: 2, depth: 0, maxweight: 1.5) { p } }')).toStrictEqual({
      name: 'shortest',
      shortest: { from: uids('0x1'), to: uids('0x2'), numPaths: 2, depth: 0, maxWeight: 1.5 },
      fields: [p],
    });
  });

  test('false is left out', () => {
    expect(blockOf('{ q(func: uid(1)) @recurse(loop: false) @ignorereflex { p } }')).toMatchObject({
      ignoreReflex: true,
    });
    expect(blockOf('{ q(func: uid(1)) @recurse(loop: false) { p } }').recurse).toStrictEqual({});
  });

  test('schema queries', () => {
    expect(parseQuery('schema {}')).toStrictEqual({ kind: 'schema' });
    expect(parseQuery('{ schema(type: Book) {} }')).toStrictEqual({ kind: 'schema', types: ['Book'] });
    expect(parseQuery('schema(pred: [a, <人>]) { type }')).toEqual({
      kind: 'schema',
      predicates: ['a', '人'],
      fields: ['type'],
    });
    expect(blockOf('{ schema(func: has(a)) { a } }').name).toBe('schema');
  });

  test('fragments nest, stand on either side, and see $variables', () => {
    const text =
      'fragment B on T { c(first: $n) } query q($n: int) { q(func: uid(1)) { a ...A } } fragment A { b { ...B } }';
    expect(blockOf(text, { $n: 2 }).fields).toEqual([
      predicate('a'),
      predicate('b', { fields: [predicate('c', { first: 2 })] }),
    ]);
  });

  test('a block reports what it defines and what it needs from others', () => {
    const text = `{ a as q(func: uid(x), orderasc: val(y)) { b as p @facets(c as w) @filter(uid(a)) { m: math(z + c) } val(b) }
      var(func: uid(1)) { x as uid y as p z as r } }`;
    expect(blockVariables(blockOf(text))).toEqual({ defines: ['a', 'b', 'c'], uses: ['x', 'y', 'z'] });
  });

  test('a use elsewhere counts, and has to be defined too', () => {
    const query = { kind: 'query', blocks: [{ name: 'q', as: 'v', func: has('p') }] };
    expect(checkVariables(query, ['v'])).toBeUndefined();
    expect(errorOf(() => checkVariables(query, ['v', 'w'])).message).toMatch(/w is not defined/);
  });
});

describe('errors', () => {
  test('a syntax error gives line, column and what was expected', () => {
    const error = errorOf(() => parseQuery('{\r\n  q(func: eq(name "x")) {\n name } }'));
    expect(error).toMatchObject({ code: 'syntax', line: 2, column: 19 });
    expect(error.message).toBe('Line 2, column 19: expected "," or ")", found a quoted string.');
  });

  test('a broken rule gives the place of its node', () => {
    expect(errorOf(() => parseQuery('{ q(func: uid(1)) {\n  p @filter(near(p, [1, 2])) } }'))).toMatchObject({
      code: 'invalid-query',
      line: 2,
      column: 13,
      message: expect.stringContaining('predicate; coordinates; metres'),
    });
  });

  const inBlock = (fields) => `{ q(func: uid(1)) { ${fields} } }`;
  test.each([
    ['', /expected a query/],
    ['{ q(func: has("p")) }', /without quotes/],
    ['{ q(func: has(uid)) }', /uid is not a predicate/],
    ['{ q(func: eq(p, "a)) }', /never ends/],
    ['{ q(func: eq(p, "\\q")) }', /column 18: expected an escape/],
    ['{ q(func: regexp(p, /a/g)) }', /no flag but "i"/],
    ['{ q(func: uid(0x10000000000000000)) }', /expected a uid/],
    ['{ q(func: uid(1), first: 1, first: 2) }', /first is given twice/],
    ['{ q(func: uid(1), first: 1.5) }', /whole number/],
    ['{ q(func: uid(1), orderasc: a, orderdesc: a) }', /sort key is given twice/],
    ['{ q(func: uid(1), orderasc: a@en:fr) }', /single language/],
    ['{ q(func: uid(1)) @facets }', /expected @filter/],
    ['{ q(func: uid(1)) q(func: uid(2)) }', /two blocks are named q/],
    ['{ q(first: 1) }', /needs a function/],
    ['{ q() { p } }', /only aggregates and math/],
    ['{ q(func: uid(1)) @recurse { a { b } } }', /flat selection/],
    ['{ q(func: uid(1)) @groupby(a) { b } }', /@groupby selects only/],
    ['{ q(func: checkpwd(p, "x")) }', /is a field/],
    ['{ shortest(from: 1) { p } }', /both ends/],
    ['{ q(func: uid(1)) } schema {}', /nothing but fragments/],
    ['{ q(func: uid(x)) }', /x is not defined/],
    ['{ x as q(func: uid(1)) }', /never used/],
    ['{ x as q(func: uid(1)) { x as p } }', /defined twice/],
    ['{ x as q(func: uid(y)) y as r(func: uid(x)) }', /cycle/],
    ['{ q(func: uid(x)) { x as p } }', /cycle/],
    [inBlock('p @filter(has(a)) @filter(has(b))'), /given twice/],
    [inBlock('p @fliter { a }'), /@fliter is not a directive/],
    [inBlock('p@*:en'), /stands alone/],
    [inBlock('p(orderasc: a) @facets(orderasc: b)'), /not both/],
    [inBlock('p @facets(has(a))'), /facet filter takes/],
    [inBlock('sum(p)'), /sum\(val/],
    [inBlock('math(1)'), /needs a name/],
    [inBlock('m: math(1 / -0.0)'), /divides by zero/],
    [inBlock('m: math(pow(1))'), /takes 2 operands/],
    [inBlock('e: expand(_all_)'), /no alias/],
    [inBlock('expand(_all_) @filter(has(p))'), /only by type/],
    [inBlock('...F'), /no fragment F/],
    [`${inBlock('...F')} fragment F { a { ...F } }`, /contains itself/],
  ])('%s', (text, message) => expect(errorOf(() => parseQuery(text)).message).toMatch(message));
});
