import { expect, test } from 'vitest';
import { parseSchema } from '../../../src/dql.js';
import { checkPredicate, checkPredicateName } from '../../../src/dql/check-schema.js';
import { printSchema } from '../../../src/dql/print-schema.js';
import { errorOf } from './helpers.js';

const TEXT = `# A comment
[0x0] <人/x>:String @index(Term,exact) @lang @unique .
type: [uid] @reverse @count @noconflict . v: float32vector @index(hnsw(metric: "cosine", "exponent":"4")).
w: float32vector @index(hnsw()) .
[0x0] type <Book> { type <~type> }
type Old {
  v: [T!]!
}`;

test('a schema parses, and prints as text that parses to the same', () => {
  const schema = parseSchema(TEXT);
  expect(schema).toStrictEqual({
    predicates: [
      {
        name: '人/x',
        type: 'string',
        indexes: [{ name: 'term' }, { name: 'exact' }],
        lang: true,
        unique: true,
        upsert: true,
      },
      { name: 'type', type: 'uid', list: true, reverse: true, count: true, noConflict: true },
      { name: 'v', type: 'float32vector', indexes: [{ name: 'hnsw', options: { metric: 'cosine', exponent: '4' } }] },
      { name: 'w', type: 'float32vector', indexes: [{ name: 'hnsw' }] },
    ],
    types: [
      { name: 'Book', fields: ['type', '~type'] },
      { name: 'Old', fields: ['v'] },
    ],
  });
  expect(parseSchema(printSchema(schema))).toStrictEqual(schema);
  expect(printSchema(schema)).toContain('type: [uid] @reverse @count @noconflict .\n');
});

test.each([
  ['a: int.', 'syntax', /column 7: expected a space before/],
  ['a: text .', 'syntax', /expected a type: string, int/],
  ['a: int @Count .', 'syntax', /expected index, reverse/],
  ['a: string @index .', 'syntax', /kind of index/],
  ['a: float32vector @index(hnsw(exponent: 4)) .', 'syntax', /in quotes/],
  ['a: int .\na: int .', 'invalid-schema', /Line 2.*declared twice/],
  ['type A { a a }', 'invalid-schema', /lists a twice/],
  ['a: string @index(term, term) .', 'invalid-schema', /listed twice/],
  ['a: [bool] .', 'invalid-schema', /no lists of bool/],
  ['a: int @index(term) .', 'invalid-schema', /for the type string/],
  ['a: uid @index(word) .', 'invalid-schema', /cannot have an index/],
  ['a: int @reverse .', 'invalid-schema', /@reverse needs/],
  ['a: [string] @lang .', 'invalid-schema', /@lang needs/],
  ['a: int @upsert .', 'invalid-schema', /@upsert needs/],
  ['a: string @index(term) @unique .', 'invalid-schema', /@unique needs/],
  ['UID: int .', 'invalid-schema', /reserved/],
  ['<a@en>: string .', 'invalid-schema', /cannot name a predicate/],
])('%s is refused', (text, code, message) => {
  expect(errorOf(() => parseSchema(text))).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('the same rules hold for a declaration that was never text', () => {
  expect(errorOf(() => checkPredicate({ name: 'a', type: 'int', lang: true })).message).toMatch(/^a: @lang/);
  for (const name of ['', '~a', 'a~b', 'a b', 'a>', 'DGRAPH.x'])
    expect(errorOf(() => checkPredicateName(name)).code).toBe('invalid-schema');
  for (const name of ['dgraph.type', '__proto__', 'http://a/~b#c']) expect(checkPredicateName(name)).toBeUndefined();
});
