import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/base/limits.js';
import { parseMutation, parseNquads } from '../../../src/dql.js';
import { parseCondition } from '../../../src/dql/parse-mutation.js';
import { readNquads } from '../../../src/dql/parse-nquads.js';
import { call, errorOf, literal } from './helpers.js';

const text = (value, type = 'default') => ({ kind: 'literal', text: value, type });
const blank = (name) => ({ kind: 'blank', name });
const XSD = 'http://www.w3.org/2001/XMLSchema#';

function importing(source, firstLine?) {
  const nquads = [];
  readNquads(source, (nquad) => nquads.push(nquad), { lenient: true, firstLine });
  return nquads;
}

describe('N-Quads', () => {
  test.each([
    ['<0x1> <p> _:a.b-c.', { subject: { kind: 'iri', name: '0x1' }, predicate: 'p', object: blank('a.b-c') }],
    ['<_:é><\\u4eba>"x"@pt-BR<0x0>.', { subject: blank('é'), predicate: '人', object: text('x'), lang: 'pt-BR' }],
    ['_:a <p@fr> * .', { predicate: 'p', lang: 'fr', object: { kind: 'star' } }],
    ['uid( v ) * * . # all', { subject: { kind: 'variable', name: 'v' }, predicate: '*' }],
    ['_:a <p> val(v) .', { object: { kind: 'val', name: 'v' } }],
    ['_:a <p> "_STAR_ALL" .', { object: text('_STAR_ALL') }],
    [String.raw`_:a <p> "\t\v\'\"\\\x41\xe9\u00e9\U0001F600 # }" .`, { object: text('\t\v\'"\\Aéé😀 # }') }],
    ['_:a <p> "1"^^<xs:decimal> .', { object: text('1', 'bigfloat') }],
    ['_:a <p> "[1]"^^<xs:[]float32> .', { object: text('[1]', 'float32vector') }],
    [`_:a <p> "2031"^^<${XSD}gYear> .`, { object: text('2031', 'datetime') }],
  ])('%s', (line, nquad) => expect(parseNquads(line)).toMatchObject([nquad]));

  test('a facet takes the first type that fits, and a quoted one is text', () => {
    const [{ facets }] = parseNquads(
      '_:a <p> "" (a=, b = "2031,)", c=2031, d=0x10, e=3.0, f=true, g=2031-04-09T07:05:00Z ) .',
    );
    expect(facets.map(({ key, text, type }) => `${key} ${type} ${text}`)).toEqual([
      'a string ',
      'b string 2031,)',
      'c int 2031',
      'd int 16',
      'e float 3.0',
      'f bool true',
      'g datetime 2031-04-09T07:05:00Z',
    ]);
  });

  test('statements know their line under any line end, also two on one line', () => {
    const source = '\ufeff_:a <p> "1" . _:a <p> "2" .\r\n# note\r\r_:a <p> "3" .\n';
    expect(importing(source, 10).map(({ line }) => line)).toEqual([10, 10, 13]);
    expect(errorOf(() => importing(`${source}_:a <p> 4 .`, 10))).toMatchObject({ code: 'syntax', line: 14, column: 9 });
  });

  test.each([
    ['_:a <p> "x"', /"\." to end the statement, found the end of the text/],
    ['_:a <p> "x\ny" .', /closing quote/],
    ['_:a <p> "\\a" .', /an escape/],
    ['_:a <p> "\\U00110000" .', /an escape/],
    ['_:a <p q> "x" .', /cannot hold spaces/],
    ['_:a <p> <*> .', /without brackets/],
    ['_:a * <0x1> .', /\* as the object/],
    ['val(v) <p> "x" .', /a subject/],
    ['_:a <p@fr> "x"@en .', /two language tags/],
    ['_:a <p> ""^^<xs:int> .', /empty text/],
    ['_:a <p> "1"^^<xs:long> .', /xs:long> is unknown/],
    ['_:a <p> "x" <http://g> .', /namespace number/],
    ['_:a <p> "x" (k=1, k=2) .', /given twice/],
    ['_:a <p> "x" (k@en=1) .', /"=" after the key/],
    ['_:a <p> "x" (k=99999999999999999999) .', /64-bit int/],
    ['_:a <p> "x" (k=word) .', /"text"/],
    ['_:a <p> "x" . }', /a statement/],
  ])('%s is refused', (line, message) => expect(errorOf(() => parseNquads(line)).message).toMatch(message));

  test('an import takes any label and datatype, and no wildcard', () => {
    const source = `<http://a> <http://p> "1"^^<${XSD}duration> <http://g> .\n_:a <p> ""^^<${XSD}date> _:g .`;
    expect(importing(source).map(({ object }) => object)).toEqual([text('1', 'string'), text('', 'string')]);
    for (const line of ['_:a <p> * .', 'uid(v) <p> "x" .']) expect(errorOf(() => importing(line)).code).toBe('syntax');
  });

  test('an import knows the numbers of XML Schema', () => {
    const typeOf = (name) => importing(`_:a <p> "1"^^<${XSD}${name}> .`)[0].object.type;
    expect(['long', 'nonNegativeInteger', 'decimal'].map(typeOf)).toEqual(['int', 'int', 'bigfloat']);
  });

  test('any text survives as a literal', () => {
    const property = fc.property(fc.string({ unit: 'binary' }), (value) => {
      expect(parseNquads(`_:a <p> ${JSON.stringify(value)} .`)[0].object.text).toBe(value);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('mutation blocks', () => {
  test('a second set adds to the first', () => {
    const { mutations } = parseMutation('{ set { _:a <p> "}" . }\n delete { <1> * * . } # }\n set {\n_:a <p> "2" .} }');
    expect(mutations).toMatchObject([{ set: [{ line: 1 }, { line: 4 }], delete: [{ line: 2 }] }]);
  });

  test('an upsert takes its parts in any order, with fragments and $variables', () => {
    const { query, mutations } = parseMutation(
      `upsert { mutation @if(eq(len(v), 0)) { set { _:a <p> "x" . } }
        query q($p: string) { q(func: eq(p, $p)) { ...F } } fragment F { v as uid w as n }
        mutation { set { uid(v) <n> val(w) . } } }`,
      { $p: 'x' },
    );
    expect(query.blocks[0]).toMatchObject({ func: { args: [{}, literal('x')] }, fields: [{ as: 'v' }, { as: 'w' }] });
    expect(mutations.map(({ condition }) => condition)).toEqual([
      call('eq', { kind: 'len', variable: 'v' }, literal('0')),
      undefined,
    ]);
  });

  test.each([
    ['{ set { _:a <p> "x" . }', /set, delete or "}"/],
    ['{ set { } } { }', /the end of the text/],
    ['{ set { uid(v) <p> "x" . } }', /v is not defined/],
    ['upsert { mutation { } }', /needs a query and a mutation/],
    ['upsert { query { v as q(func: has(p)) } mutation { } }', /never used/],
    ['upsert { query { schema {} } mutation { } }', /cannot ask for the schema/],
  ])('%s is refused', (source, message) => expect(errorOf(() => parseMutation(source)).message).toMatch(message));

  test.each(['eq(len(v), 0)', '@if(has(p))', '@if(eq(len(v), val(w)))', '@if(eq(len(v), $n))', '@if(eq(len(v), 0)) x'])(
    '%s is no condition',
    (source) => expect(errorOf(() => parseCondition(source, DEFAULT_LIMITS)).line).toBe(1),
  );
});
