import { open } from 'pocketgraph';
import { parseQuery } from 'pocketgraph/dql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

let db;
beforeAll(async () => {
  db = await open({ name: crypto.randomUUID(), storage: 'memory' });
  await db.alter(`
    Place.name: string @index(exact, trigram) .  Place.population: int @index(int) .  note: string .
    links: [uid] .  loc: geo @index(geo) .  tags: [string] .  emb: float32vector @index(hnsw) .`);
  await db.mutate({
    set: {
      uid: '0x1',
      'Place.name': 'Rome',
      'Place.population': 3,
      note: 'x',
      tags: ['a', 'b'],
      emb: [1, 2],
      links: [{ uid: '0x2', 'Place.name': 'Ostia' }],
    },
  });
});
afterAll(() => db.close());

/** Takes the ▸ out of a text, and gives the place that it marked. */
function marked(source) {
  const lines = source.slice(0, source.indexOf('▸')).split('\n');
  return { text: source.replace('▸', ''), line: lines.length, column: lines.at(-1).length + 1 };
}

const onLine3 = (blocks) => `{\n  # eqq(x) "abc"\n  ${blocks}\n}`;
const selecting = (fields) => `q(func: uid(0x1)) { ${fields} }`;
const filtered = (filter) => `q(func: has(Place.name)) @filter(has(note) AND ${filter}) { uid }`;

test.each([
  ['q(func: ▸eqq(Place.name, "Rome")) { uid }', 'invalid-query', 'no function named eqq. Did you mean eq?'],
  ['q(func: ▸foo(links)) { uid }', 'invalid-query', 'no function named foo'],
  [filtered('▸foo(~links)'), 'invalid-query', 'no function named foo'],
  [filtered('▸gtt(count(links), 1)'), 'invalid-query', 'no function named gtt'],
  [filtered('▸eqq(Place.name, ["a", "b"])'), 'syntax', 'no function named eqq'],
  [filtered('▸uidd(0x1)'), 'syntax', 'no function named uidd'],
  [selecting('n: ▸foo(links)'), 'syntax', 'no function named foo'],
  [selecting('links ▸@filtr(has(note)) { uid }'), 'syntax', '"@filtr"'],
  [selecting('count(links ▸@filtr(has(note)))'), 'syntax', '"@filtr"'],
  ['q(func: has(note)) ▸@filtr(has(note)) { uid }', 'syntax', '"@filtr"'],
  [selecting('links ▸@cascad { uid }'), 'invalid-query', '@cascad is not a directive'],
  [selecting('x: val(▸x)'), 'invalid-query', 'x is not defined'],
  [selecting('a as note m: math(a + ▸b)'), 'invalid-query', 'b is not defined'],
  ['q(func: uid(0x1, ▸x)) { uid }', 'invalid-query', 'x is not defined'],
  [selecting('n: ▸x as note'), 'invalid-query', 'never used'],
  [selecting('x as note ▸x as Place.name val(x)'), 'invalid-query', 'defined twice'],
  ['a as var(func: uid(▸b)) b as var(func: uid(a))', 'invalid-query', 'cycle'],
  ['a as var(func: has(note)) q(func: uid(a), orderasc: val(▸a)) { uid }', 'invalid-query', 'holds nodes'],
  ['q(func: gt(Place.population, ▸"abc")) { uid }', 'invalid-value', '"abc"'],
  [filtered('between(Place.population, 1, ▸"abc")'), 'invalid-value', '"abc"'],
  [filtered('gt(count(links), ▸"abc")'), 'invalid-value', '"abc"'],
  [filtered('near(loc, ▸[200, 10], 5)'), 'invalid-value', 'longitude 200'],
  [filtered('regexp(Place.name, ▸/abc(/)'), 'invalid-query', 'regexp'],
  [filtered('▸anyofterms(note, "x")'), 'missing-index', 'note'],
  [filtered('▸near(note, [1, 1], 5)'), 'invalid-query', 'geo'],
  [filtered('has(▸~links)'), 'missing-index', '@reverse'],
  ['q(func: ▸gt(count(links), 1)) { uid }', 'missing-index', '@count'],
  ['q(func: ▸uid_in(links, 0x2)) { uid }', 'invalid-query', 'root'],
  ['q(func: has(note), orderasc: ▸tags) { uid }', 'invalid-query', 'Cannot sort'],
  ['q(func: has(note)) @groupby(▸~links) { count(uid) }', 'missing-index', '@reverse'],
  [selecting('links { back: ▸~links { uid } }'), 'missing-index', '@reverse'],
  [selecting('uid ▸note@en'), 'invalid-query', '@lang'],
  [selecting('note links { Place.name ▸Place.name }'), 'invalid-query', 'Two fields'],
  [selecting('a as note m: ▸math(a * 2)'), 'invalid-query', ''],
  [selecting('d: distance(emb, ▸"[1, x]")'), 'invalid-value', ''],
  ['var(func: has(note)) { a as note } q() { ▸sum(val(a)) }', 'invalid-query', 'sum'],
  ['a as var(func: has(Place.name)) shortest(from: 0x1, to: ▸uid(a)) { links }', 'invalid-query', 'one node'],
])('%s', async (source, code, words) => {
  const { text, line, column } = marked(onLine3(source));
  const error = await db.query(text).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, line, column, message: expect.stringContaining(words) });
  expect(error.message).toMatch(new RegExp(`^Line 3, column ${column}: (?!Line)`));
});

test.each([
  ['query q($n: string) {\n q(func: gt(Place.population, ▸$n)) { uid } }', { $n: 'abc' }],
  ['query q($n: string) {\n q(func: eq(Place.name, $n)) { ...F } }\nfragment F { ▸~links { uid } }', { $n: 'Rome' }],
  ['query q($n: string) {\n q(func: uid(▸$n)) { uid } }', { $n: 'abc' }],
  ['query q($a: int,\n ▸$n: int) { q(func: has(note), first: $n) { uid } }', { $n: 'abc' }],
])('$variables and fragments keep their places: %s', async (source, vars) => {
  const { text, ...place } = marked(source);
  await expect(db.query(text, vars)).rejects.toMatchObject(place);
});

test('every call that takes a query gives the place, each time', async () => {
  const { text, ...place } = marked(onLine3('q(func: uid(0x1)) @filter(gt(Place.population, ▸"abc")) { uid }'));
  const calls = [
    () => db.query(text),
    () => db.explain(text),
    () => db.scoped('0x1').query(text),
    () => db.transaction((tx) => tx.query(text)),
    () => db.mutate({ query: text, set: { note: 'y' } }),
    () => new Promise((resolve, onError) => db.live(text, resolve, { onError })),
  ];
  for (const call of calls) await expect(call()).rejects.toMatchObject({ code: 'invalid-value', ...place });
  await expect(db.query(parseQuery(text))).rejects.not.toHaveProperty('line');
  expect(() => parseQuery(onLine3(selecting('val(x)')))).toThrow(/^Line 3, column 27/);
});

test.each([
  ['u as var(func: ▸eq(note, "x"))', '{ set { uid(u) <note> "y" . } }'],
  ['u as var(func: has(note))', '{ set { uid(u) <note> "y" . uid(u) <note> val(▸v) . } }'],
  ['▸u as var(func: has(note))', '{ set { <0x1> <note> "y" . } }'],
  ['u as var(func: has(note))', '@if(eq(len(▸v), 1)) { set { uid(u) <note> "y" . } }'],
  ['u as var(func: has(note))', '@if(eq(len(u), ▸"abc")) { set { uid(u) <note> "y" . } }'],
  ['u as var(func: has(note))', '{ set { uid(u) <note> "abc" . uid(u) <Place.population> ▸"abc" . } }'],
  ['u as var(func: has(note))', '{ set { uid(u) <note> "y" . uid(u) <note> ▸val(u) . } }'],
])('an upsert gives the place: %s %s', async (query, mutation) => {
  const { text, ...place } = marked(`upsert {\n  query { ${query} }\n  mutation ${mutation}\n}`);
  await expect(db.mutate(text)).rejects.toMatchObject(place);
  await expect(db.transaction((tx) => tx.mutate(text))).rejects.toMatchObject(place);
});

describe('an unknown predicate', () => {
  async function run(text, handle = db) {
    const warnings = [];
    return { data: await handle.query(text, undefined, { onWarning: (w) => warnings.push(w) }), warnings };
  }

  test.each([
    [selecting('n: ▸Place.nmae'), 'Place.name'],
    [selecting('▸place.name'), 'Place.name'],
    [selecting('▸population'), 'Place.population'],
    [selecting('▸link { uid }'), 'links'],
    ['q(func: eq(▸Place.nam, "Rome")) { uid }', 'Place.name'],
    [filtered('gt(▸Place.popilaton, 1)'), 'Place.population'],
    [selecting('▸Place.mayor'), undefined],
  ])('reads as empty, with a hint: %s', async (source, meant) => {
    const { text, line, column } = marked(onLine3(source));
    const hint = meant ? ` Did you mean ${meant}\\?` : '';
    const warning = expect.stringMatching(
      new RegExp(`^Line ${line}, column ${column}: there is no predicate .*empty\\.${hint}$`),
    );
    expect(await run(text)).toEqual({ data: { q: [] }, warnings: [warning] });
    expect((await db.transaction((tx) => run(text, tx))).warnings).toEqual([warning]);
  });

  test('gets no warning if it is like no other, and none once it is written', async () => {
    expect((await run(onLine3(selecting('archived links @facets(eq(notes, 1)) { uid }')))).warnings).toEqual([]);
    const text = onLine3(selecting('Place.motto'));
    expect((await run(text)).warnings).toHaveLength(1);
    await db.mutate({ set: { uid: '0x1', 'Place.motto': 'SPQR' } });
    expect((await run(text)).warnings).toEqual([]);
  });

  test('tells a scoped caller nothing of the schema', async () => {
    const text = onLine3(selecting('Place.nmae'));
    expect((await run(text)).warnings).toHaveLength(1);
    expect(await run(text, db.scoped('0x1'))).toEqual({ data: { q: [] }, warnings: [] });
  });
});
