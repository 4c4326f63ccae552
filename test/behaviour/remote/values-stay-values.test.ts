// Dgraph finds the end of each part of an upsert by counting braces and quotes, also inside patterns.

import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { parseMutation } from 'pocketgraph/dql';
import { connect } from 'pocketgraph/remote';
import { RE2JS } from 're2js';
import { afterAll, beforeAll, expect, test } from 'vitest';

let db, sent;
const server = createServer(async (request, response) => {
  const body = await text(request);
  if (request.url.startsWith('/mutate')) sent = body;
  response.end('{ "data": {} }');
});
beforeAll(async () => {
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  db = await connect({ url: `http://127.0.0.1:${server.address().port}` });
});
afterAll(async () => {
  await db.close();
  server.close();
});

/** The text with its strings and the contents of its blocks left out, as counting finds them. */
function outline(upsert) {
  let depth = 0;
  let kept = '';
  for (const [token] of upsert.matchAll(/"(?:\\.|[^"\\])*"|./gs)) {
    if (token === '"') return 'a string that never ends';
    if (token === '}') depth--;
    if (depth < 2) kept += token;
    if (token === '{') depth++;
  }
  return kept.replace(/\s+/g, ' ');
}

const OUTLINE = 'upsert { query {} mutation {} }';
const setNquads = 'uid(v) <seen> "yes" .';

async function patternSentFor(pattern) {
  const query = 'query q($r: string) { v as var(func: regexp(name, $r)) }';
  await db.mutate({ query, vars: { $r: `/${pattern}/` }, setNquads });
  expect(outline(sent), pattern).toBe(OUTLINE);
  return parseMutation(sent).query.blocks[0].func.args[1].pattern;
}

test.each([
  ['abc}', 'abc}'],
  ['abc{', 'abc{'],
  ['abc"', 'abc"'],
  ['}abc{', '}abc{'],
  [String.raw`abc\}\"`, 'abc}"'],
  [String.raw`abc\\"`, 'abc\\"'],
  ['abc[}"]', 'abc"'],
  [String.raw`\Qa.c}"\E+`, 'a.c}""'],
  [String.raw`\Qa{2}"`, 'a{2}"'],
  [String.raw`a{2}b{1,}\p{Greek}\x{41}}`, 'aabαA}'],
  ['a{,2}#\n}', 'a{,2}#\n}'],
  [
    'abc)) } mutation { set { _:x <p> "q" . } } #'.replaceAll(')', '\\)'),
    'abc)) } mutation { set { _:x <p> "q" . } } #',
  ],
])('the pattern %j stays in its query, and still matches %j', async (pattern, match) => {
  expect(RE2JS.matches(await patternSentFor(pattern), match)).toBe(true);
});

test('any pattern stays in its query and matches the same texts', () => {
  const joined = (parts, maxLength) => fc.array(fc.constantFrom(...parts), { maxLength }).map((all) => all.join(''));
  const patterns = joined([...'a{}"#[]^-*2,\n', '\\\\', '\\{', '\\}', '\\"', '\\Q', '\\E', '{2}', '\\pL'], 7);
  const texts = fc.array(joined([...'a{}"#2,\\\n'], 4), { minLength: 30, maxLength: 30 });
  const property = fc.asyncProperty(patterns, texts, async (pattern, samples) => {
    const escaped = await patternSentFor(pattern);
    let original;
    try {
      original = RE2JS.compile(pattern);
    } catch {
      return;
    }
    const found = (compiled) => samples.filter((sample) => compiled.matcher(sample).find());
    expect(found(RE2JS.compile(escaped))).toEqual(found(original));
  });
  return fc.assert(property, { numRuns: 400, seed: 1 });
});

test.each([
  'var(func: has(name)) @filter(NOT (has(a) OR regexp(name, $r))) { v as uid }',
  'var(func: has(name)) { v as friend @filter(regexp(name, $r)) }',
  'var(func: has(name)) { v as count(friend @filter(regexp(name, $r))) }',
  'v as var(func: eq(name, [$r, "x"])) @filter(type($r) AND anyofterms(name, $r))',
  'var(func: has(name)) { v as friend @facets(eq(note, $r)) }',
  'var(func: has(name)) { v as checkpwd(secret, $r) }',
])('a variable stays a value in %s', async (block) => {
  await db.mutate({ query: `query q($r: string) { ${block} }`, vars: { $r: '/a"}}/' }, setNquads });
  expect(outline(sent)).toBe(OUTLINE);
});

test('a pattern in the text of an upsert, and names and literals in its statements, stay in their places', async () => {
  await db.mutate(String.raw`upsert {
    query { v as var(func: regexp(<a\u007d>, /abc}/)) }
    mutation { set { uid(v) <b\u0022\u007d> "}\" \\" (note="}\"") . } }
  }`);
  expect(outline(sent)).toBe(OUTLINE);
});

test.each([
  ['a}}=1', 'unsupported'],
  ['at=2030-01-01T00:00:00 } }', 'invalid-value'],
  ['at=2030-01-01T00:00:00"', 'invalid-value'],
])('the facet (%s), which cannot be quoted, is refused before anything is sent', async (facet, code) => {
  sent = undefined;
  await expect(db.mutate({ setNquads: `_:a <p> "x" (${facet}) .` })).rejects.toMatchObject({ code });
  expect(sent).toBeUndefined();
});
