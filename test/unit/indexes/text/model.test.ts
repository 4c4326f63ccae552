// Random edits, against a model that reads every text for every question.

import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { MemoryStore, openStore, TINY } from '../../../support/engine.js';

const hex = (uid) => `0x${uid.toString(16)}`;

async function database(schema, options) {
  const { db } = await openStore(undefined, options);
  onTestFinished(() => db.close());
  await db.alter(schema);
  return db;
}

// None is a stop word or changed by stemming, so every index sees the same words.
const WORDS = ['cat', 'cat', 'cat', 'cat', 'car', 'car', 'cart', 'dog', 'dog', 'dot', 'fox', 'zebra'];
const words = (minLength, maxLength) => fc.array(fc.constantFrom(...WORDS), { minLength, maxLength, size: 'max' });
// Short and long texts are stored differently.
const text = fc.oneof({ arbitrary: words(0, 7), weight: 5 }, words(60, 68), words(130, 200));
const edit = fc.record({ uid: fc.integer({ min: 1, max: 40 }), texts: fc.array(text, { maxLength: 3 }) });

const has = (value, word) => value.includes(word);
const inRow = (value, query) => value.some((_, at) => query.every((word, i) => value[at + i] === word));
const isNear = (a, b) =>
  a.length === b.length
    ? [...a].filter((c, i) => c !== b[i]).length <= 1
    : isShorterByOne(a, b) || isShorterByOne(b, a);
const isShorterByOne = (a, b) => [...b].some((_, i) => b.slice(0, i) + b.slice(i + 1) === a);

const any = (value, query) => query.some((word) => has(value, word));
const all = (value, query) => query.every((word) => has(value, word));
const FUNCTIONS = {
  'anyofterms(p, $t)': any,
  'allofterms(p, $t)': all,
  'anyoftext(p, $t)': any,
  'alloftext(p, $t)': all,
  'ngram(p, $t)': (value, query) =>
    inRow(value, query.slice(0, 3)) || (query.length > 3 && inRow(value, query.slice(1))),
  'bm25(p, $t)': any,
  'bm25(p, $t, match: "all")': all,
  'phrase(p, $t)': inRow,
  'phrase(p, $t, index: "fulltext")': inRow,
  'prefix(p, $t)': (value, query) => all(value, query.slice(0, -1)) && value.some((w) => w.startsWith(query.at(-1))),
  'prefix(p, $t, typos: true)': (value, query) =>
    all(value, query.slice(0, -1)) && value.some((w) => w.startsWith(query.at(-1))),
  'fuzzy(p, $t, 1)': (value, query) => query.every((word) => value.some((other) => isNear(word, other))),
};

function bm25(model, uid, query) {
  const texts = [...model.values()].map((values) => values.flat());
  const average = texts.flat().length / texts.length;
  const own = model.get(uid).flat();
  const isWholeValue = model.get(uid).some((value) => value.join() === query.join());
  return [...new Set(query)].reduce((sum, word) => {
    const n = texts.filter((each) => has(each, word)).length;
    const f = own.filter((other) => other === word).length;
    const idf = Math.log(1 + (texts.length - n + 0.5) / (n + 0.5));
    return sum + idf * 2.2 * (Number(isWholeValue) + f / (f + 1.2 * (0.25 + (0.75 * own.length) / average)));
  }, 0);
}

async function apply(db, model, edits, isList) {
  for (const { uid, texts } of new Map(edits.map((each) => [each.uid, each])).values()) {
    const values = [...new Map(texts.slice(0, isList ? 3 : 1).map((each) => [each.join(' '), each])).values()];
    await db.mutate({
      delNquads: `<${uid}> <p> * .`,
      setNquads: [`<${uid}> <odd> "${uid % 2}" .`, ...values.map((each) => `<${uid}> <p> "${each.join(' ')}" .`)].join(
        '\n',
      ),
    });
    if (values.length) model.set(uid, values);
    else model.delete(uid);
  }
}

async function expectAgreement(db, model, query) {
  const ask = async (block) => (await db.query(`query q($t: string) { ${block} }`, { $t: query.join(' ') })).q;
  for (const [func, holds] of Object.entries(FUNCTIONS)) {
    const expected = [...model.keys()].filter((uid) => model.get(uid).some((value) => holds(value, query)));
    const ascending = expected.toSorted((a, b) => a - b).map((uid) => ({ uid: hex(uid) }));
    const odd = ({ uid }) => uid % 2 === 1;
    expect(await ask(`q(func: eq(odd, 1)) @filter(${func}) { uid }`), func).toEqual(ascending.filter(odd));
    if (/^(a|ngram)/.test(func)) {
      expect(await ask(`q(func: ${func}) { uid }`), func).toEqual(ascending);
      continue;
    }
    const hits = await ask(`s as q(func: ${func}) { uid score: val(s) }`);
    expect(hits.map(({ uid }) => Number(uid)).sort(), func).toEqual(expected.sort());
    expect(hits, func).toEqual(hits.toSorted((a, b) => b.score - a.score || a.uid - b.uid));
    if (/^(bm25|phrase)/.test(func)) {
      for (const { uid, score } of hits) expect(score, func).toBeCloseTo(bm25(model, Number(uid), query), 9);
    }
    expect(await ask(`s as q(func: ${func}, first: 2) { uid score: val(s) }`), func).toEqual(hits.slice(0, 2));
    expect(await ask(`s as q(func: ${func}, first: 2, offset: 1) @filter(eq(odd, 1)) { uid score: val(s) }`)).toEqual(
      hits.filter(odd).slice(1, 3),
    );
  }
}

test.each(['string', '[string]'])('a %s index agrees with the model and with one built from scratch', async (type) => {
  const round = fc.record({
    edits: fc.array(edit, { minLength: 1, maxLength: 25, size: 'max' }),
    queries: fc.array(words(1, 4), { minLength: 2, maxLength: 2 }),
    then: fc.constantFrom('nothing', 'nothing', 'compact', 'reindex'),
  });
  const db = await database(`p: ${type} @index(term, fulltext, ngram, word) .\nodd: int @index(int) .`);
  const model = new Map();
  for (const { edits, queries, then } of fc.sample(round, { seed: 5, numRuns: 15 })) {
    await apply(db, model, edits, type !== 'string');
    expect((await db.check()).problems).toEqual([]);
    if (then !== 'nothing') await db[then]();
    for (const query of queries) await expectAgreement(db, model, query);
  }
  await apply(
    db,
    model,
    [...model.keys()].map((uid) => ({ uid, texts: [] })),
    true,
  );
  expect((await db.check()).problems).toEqual([]);
  await expectAgreement(db, model, ['cat']);
});

test('lists that span blocks give the scores of a direct computation, through a tiny cache', async () => {
  const texts = fc.sample(words(1, 9), { seed: 6, numRuns: 20_000 });
  const model = new Map(texts.map((each, i) => [i + 1, [each]]));
  const db = await database('p: string @index(word) .', { cacheBytes: 300_000 });
  await db.import(texts.map((each, i) => `<${i + 1}> <p> "${each.join(' ')}" .\n`).join(''), { format: 'rdf' });
  for (const func of ['bm25(p, "cat zebra fox")', 'phrase(p, "cat zebra fox")']) {
    const hits = (await db.query(`{ s as q(func: ${func}) { uid score: val(s) } }`)).q;
    const holds = func.startsWith('bm25') ? any : inRow;
    expect(hits).toHaveLength(texts.filter((each) => holds(each, ['cat', 'zebra', 'fox'])).length);
    const top = (await db.query(`{ s as q(func: ${func}, first: 10) { uid score: val(s) } }`)).q;
    expect(top).toEqual(hits.slice(0, 10));
    for (const { uid, score } of top) expect(score).toBeCloseTo(bm25(model, Number(uid), ['cat', 'zebra', 'fox']), 9);
  }
});

test('two handles that import and write at once keep the totals and the vocabulary right', async () => {
  const store = new MemoryStore();
  const handles = [await openStore(store, { tuning: TINY }), await openStore(store, { tuning: TINY })];
  const [a, b] = handles.map(({ db }) => db);
  await a.alter('p: string @index(term, fulltext, ngram, word) .\nodd: int @index(int) .');
  const texts = fc.sample(text, { seed: 7, numRuns: 160 });
  const uids = texts.map((_, i) => (i % 2 ? i : 0xffffffff - i));
  const quads = texts.map(
    (each, i) => `<${uids[i]}> <p> "${each.join(' ')}" .\n<${uids[i]}> <odd> "${uids[i] % 2}" .\n`,
  );
  // An import that keeps its uids fails if others take new ones meanwhile, so the nodes exist already.
  await a.mutate({ set: uids.map((uid) => ({ uid, known: true })) });
  await handles[1].service.refresh();
  await Promise.all([
    a.import(quads.slice(40).join(''), { format: 'rdf', keepUids: true }),
    ...quads.slice(0, 40).map((setNquads, i) => (i % 2 ? a : b).mutate({ setNquads })),
  ]);
  await handles[0].service.refresh();
  expect((await a.check()).problems).toEqual([]);
  await expectAgreement(a, new Map(texts.map((each, i) => [uids[i], [each]])), ['zebra', 'car']);
  await Promise.all([a.close(), b.close()]);
});

test.each(['string', '[string]'])(
  'compounds and scripts in a %s are found just where they are marked',
  async (type) => {
    const pieces = "tax Tax return running runs the of to do c 25 ü 도 서 관 図 書 👍🏽 ة - _ . / + # $ ' <b> </b>".split(
      ' ',
    );
    const unit = fc.oneof({ arbitrary: fc.constantFrom(...pieces), weight: 2 }, fc.constant(' '));
    const mixed = fc.oneof(
      { arbitrary: fc.string({ unit, maxLength: 9 }), weight: 9 },
      fc.string({ unit, minLength: 200, maxLength: 250 }),
    );
    const round = fc.record({
      edits: fc.array(fc.tuple(fc.integer({ min: 1, max: 25 }), fc.uniqueArray(mixed, { maxLength: 2 })), {
        minLength: 12,
      }),
      queries: fc.array(fc.string({ unit, minLength: 1, maxLength: 4 }), { minLength: 8, maxLength: 8 }),
    });
    const db = await database(`p: ${type} @index(fulltext, word) .`);
    let found = 0;
    for (const { edits, queries } of fc.sample(round, { seed: 8, numRuns: Number(process.env.TEXT_ROUNDS ?? 6) })) {
      for (const [uid, texts] of edits) {
        const values = texts.slice(0, type === 'string' ? 1 : 2);
        await db.mutate({ delNquads: `<${uid}> <p> * .`, set: values.map((p) => ({ uid, p })) });
      }
      expect((await db.check()).problems).toEqual([]);
      for (const [$t, index] of queries.flatMap((query) => [
        [query, 'word'],
        [query, 'fulltext'],
      ])) {
        for (const [name, match, more] of [
          ['bm25', 'any', ''],
          ['phrase', 'phrase', ''],
          ['prefix', 'prefix', ', typos: true'],
        ]) {
          const args = `(p, $t, index: "${index}"${more}`;
          const { hits, top, all } = await db.query(
            `query q($t: string) { hits(func: ${name}${args})) { uid } top(func: ${name}${args}), first: 2) { uid }
             all(func: has(p)) { uid p marks: highlight${args}, match: "${match}") } }`,
            { $t },
          );
          const label = `${name} on ${index}: ${$t}`;
          const uids = hits.map(({ uid }) => uid);
          const marked = all.filter(({ marks }) => [marks ?? []].flat().some(({ ranges }) => ranges.length));
          // A highlight marks single words too. It also sees a phrase across a tag that stands between spaces.
          const isExact = (node) => name === 'bm25' || (name === 'phrase' && !(node.p + $t).includes('<'));
          expect(
            marked.map(({ uid }) => uid),
            label,
          ).toEqual(expect.arrayContaining(uids));
          expect(
            marked.filter((node) => isExact(node) && !uids.includes(node.uid)),
            label,
          ).toEqual([]);
          expect(top, label).toEqual(hits.slice(0, 2));
          found += hits.length;
        }
      }
    }
    expect(found).toBeGreaterThan(200);
  },
);

test('a short prefix beside a rare or a common word gives the page that the whole answer starts with', async () => {
  const uids = Array.from({ length: 4000 }, (_, i) => 1 + i * (i < 3900 ? 1 : 2 ** 17));
  const textOf = (i) => `${i % 97 ? 'common' : 'rare'} ${'pad '.repeat(i % 5)}${i % 3 ? 's' : 't'}${(i * 7) % 50}`;
  const db = await database('p: string @index(word) .');
  await db.mutate({ set: uids.map((uid, i) => ({ uid, p: textOf(i) })) });
  for (const typed of ['s', 'rare s', 'common s', 'raer s', 'commno s1']) {
    const ask = async (page) => (await db.query(`{ q(func: prefix(p, "${typed}", typos: true)${page}) { uid } }`)).q;
    const pattern = new RegExp(typed.replace('raer', 'rare').replace('commno', 'common').replace(' ', ' .*'));
    const hits = await ask('');
    expect(
      hits.map(({ uid }) => Number(uid)).sort((a, b) => a - b),
      typed,
    ).toEqual(uids.filter((_, i) => pattern.test(textOf(i))));
    expect(await ask(', first: 7'), typed).toEqual(hits.slice(0, 7));
  }
});
