import { describe, expect, test } from 'vitest';
import { corpus, database } from './corpus.js';

describe('relevance', () => {
  test('more of the words beat a rare word, which beats a common one', async () => {
    const { find } = await corpus('fulltext', [
      'old house',
      'old barn',
      'old lighthouse',
      'new lighthouse',
      'old mill',
    ]);
    expect(await find('bm25', 'old lighthouses')).toEqual([
      'old lighthouse',
      'new lighthouse',
      'old house',
      'old barn',
      'old mill',
    ]);
    expect(await find('bm25', 'old lighthouses', ', match: "all"')).toEqual(['old lighthouse']);
  });

  test('a text that is mostly about the word beats one that mentions it', async () => {
    const texts = ['cheap flights, hotels, trains and tea', 'green tea', 'tea, more tea'];
    expect(await (await corpus('fulltext', texts)).find('bm25', 'tea')).toEqual(texts.toReversed());
  });

  test('the word itself beats its completions and its misspellings, even rare ones', async () => {
    const { find } = await corpus('word', ['carpentry', 'cart', 'car', 'car', 'cur']);
    expect(await find('prefix', 'car')).toEqual(['car', 'car', 'cart', 'carpentry']);
    expect(await find('fuzzy', 'car', ', 1')).toEqual(['car', 'car', 'cart', 'cur']);
  });

  test('a weight decides between a title and a body, and required words may be spread over both', async () => {
    const db = await database('title: string @index(word) .\nbody: string @index(fulltext) .');
    await db.mutate({
      set: [
        { uid: '0x1', title: 'Storage engines', body: 'graph layouts' },
        { uid: '0x2', title: 'Graph layouts', body: 'storage engines' },
        { uid: '0x3', title: 'Drawing tools', body: 'pretty layouts' },
      ],
    });
    const uids = async (func) => (await db.query(`{ q(func: ${func}) { uid } }`)).q.map(({ uid }) => uid);
    expect(await uids('bm25([title^3, body], "graph")')).toEqual(['0x2', '0x1']);
    expect(await uids('bm25([title, body^3], "graph")')).toEqual(['0x1', '0x2']);
    expect(await uids('bm25([title^3, body], "the drawing layouts", match: "all")')).toEqual(['0x3']);
    expect(await uids('prefix([title, body], "pretty too")')).toEqual(['0x3']);
    expect(await uids('phrase([title^2, body], "graph layouts")')).toEqual(['0x2', '0x1']);
    expect(await uids('phrase([title, body], "engines graph")')).toEqual([]);
  });
});

test('every word stays required where predicates split or stem the query differently', async () => {
  const db = await database('title: string @index(word) .\nbody: string @index(fulltext) .');
  await db.mutate({
    set: [
      { uid: '0x1', title: 'node basics', body: 'long runs' },
      { uid: '0x2', title: 'node.js runs', body: 'a guide' },
      { uid: '0x3', title: 'servers for $20', body: 'about node.js' },
      { uid: '0x4', title: '図書室', body: '図書館' },
      { uid: '0x5', title: '図書室', body: 'servers' },
    ],
  });
  const hits = async (func) => (await db.query(`{ s as q(func: ${func}) { uid score: val(s) } }`)).q;
  for (const [text, expected] of [
    ['node.js', ['0x2', '0x3']],
    ['node.js servers node.js', ['0x3']],
    ['node.python', []],
    ['runs running', ['0x1']],
    ['servers $20', ['0x3']],
    ['図書館', ['0x4']],
  ]) {
    for (const name of ['prefix', 'fuzzy']) {
      const found = await hits(`${name}([title, body], "${text}")`);
      expect(found.map(({ uid }) => uid).sort(), `${name} ${text}`).toEqual(expected);
    }
    const any = await hits(`bm25([title^2, body], "${text}")`);
    expect(await hits(`bm25([title^2, body], "${text}", match: "all")`), text).toEqual(
      any
        .filter(({ uid }) => expected.includes(uid))
        .map(({ uid, score }) => ({ uid, score: expect.closeTo(score, 9) })),
    );
  }
});

test('a phrase needs its words in a row and in order', async () => {
  const { find } = await corpus('word', ['to be, or not to be', 'be to or', 'not to see, to be', 'to to be']);
  expect(await find('phrase', 'not to be')).toEqual(['to be, or not to be']);
  expect(await find('phrase', 'to to')).toEqual(['to to be']);
  expect(await find('phrase', 'or be')).toEqual([]);
});

test('in a phrase of stems a stop word holds a place; ngram closes the gap', async () => {
  const { find } = await corpus('fulltext, ngram', ['Lord of the Rings', 'lord rings', 'rings of the lord']);
  expect(await find('phrase', 'lords of a ring')).toEqual(['Lord of the Rings']);
  expect(await find('ngram', 'lord ring')).toEqual(['Lord of the Rings', 'lord rings']);
});

test('ngram takes any three stems in a row, in the language of the value', async () => {
  const { find } = await corpus('ngram', ['rote Häuser brennen', 'Häuser brennen hell', 'rote Häuser'], 'de');
  expect(await find('ngram', 'große rote Haus brennen hell')).toEqual(['rote Häuser brennen', 'Häuser brennen hell']);
});

test('on stems, every keystroke of a word still finds it, and so does a typo in its ending', async () => {
  const { find } = await corpus('fulltext', ['happily running', 'theory of runes']);
  for (const typed of ['runn', 'runni', 'runnin', 'running', 'happil', 'happily run']) {
    expect(await find('prefix', typed), typed).toEqual(['happily running']);
  }
  expect(await find('fuzzy', 'runnimg', ', 1')).toEqual(['happily running']);
  expect(await find('prefix', 'the')).toEqual(['theory of runes']);
  expect(await find('prefix', 'theory of')).toEqual(['theory of runes']);
});

test('without a number of edits, longer words are forgiven more', async () => {
  const { find } = await corpus('word', ['ox', 'house', 'database']);
  expect(await find('fuzzy', 'ax')).toEqual([]);
  expect(await find('fuzzy', 'hause')).toEqual(['house']);
  expect(await find('fuzzy', 'hauze')).toEqual([]);
  expect(await find('fuzzy', 'databsae')).toEqual(['database']);
});

test('the options index and language choose the analysis', async () => {
  const { find } = await corpus('fulltext(language: "de"), word', ['alte Häuser']);
  expect(await find('bm25', 'Haus')).toHaveLength(1);
  expect(await find('bm25', 'Haus', ', index: "word"')).toHaveLength(0);
  expect(await find('phrase', 'altes Haus')).toHaveLength(0);
  expect(await find('phrase', 'altes Haus', ', index: "fulltext"')).toHaveLength(1);
});

test('each language has its own index, and @. searches them all', async () => {
  const db = await database('p: string @index(fulltext) @lang .');
  await db.mutate({ setNquads: '<1> <p> "Häuser"@de .\n<1> <p> "boats"@en .\n<2> <p> "Haus" .' });
  await db.mutate({ delNquads: '<1> <p@en> * .' });
  expect(await db.query('{ de(func: bm25(p@de, "Haus")) { uid } any(func: anyoftext(p@., "Haus")) { uid } }')).toEqual({
    de: [{ uid: '0x1' }],
    any: [{ uid: '0x1' }, { uid: '0x2' }],
  });
});

test('a weighted search passes over a predicate that nothing was written to', async () => {
  const db = await database('p: string @index(word) @lang .\nempty: string @index(fulltext) .');
  await db.mutate({ set: { uid: '0x1', 'p@de': 'grüner Tee' } });
  for (const columns of ['[empty^2, p@de]', '[unknown, p@de]', '[p@.^2, empty]']) {
    const answer = await db.query(`{ q(func: bm25(${columns}, "tee gruner", match: "all")) { uid } }`);
    expect(answer.q, columns).toEqual([{ uid: '0x1' }]);
  }
});

test('a top 10 leaves a common word unread where it cannot matter', async () => {
  const texts = Array.from({ length: 3000 }, (_, i) => (i % 100 ? `common w${i}` : 'common rare'));
  const { db } = await corpus('fulltext', texts);
  const { steps } = await db.explain('{ q(func: bm25(p, "common rare"), first: 10) { uid } }');
  expect(steps.find((step) => step.index === 'fulltext').details).toMatchObject({ postings: 3030, ranked: 30 });
});

test('adding a word to a long text writes little more than the text', async () => {
  const text = Array.from({ length: 5000 }, (_, i) => `w${i}`).join(' ');
  const written = async (indexes) => {
    const { db } = await corpus(indexes, [text]);
    await db.compact();
    await db.mutate({ set: { uid: '0x1', p: `${text} more` } });
    return (await db.usage()).log.bytes;
  };
  expect((await written('hash, term, fulltext, ngram, word')) - (await written('hash'))).toBeLessThan(500);
});

test.each([
  ['bm25(p, "a", mach: "all")', 'invalid-query', /no option "mach".*match/],
  ['bm25(p, "a", match: "most")', 'invalid-query', /"any" or "all"/],
  ['fuzzy(p, "a", -1)', 'invalid-query', /whole number/],
  ['fuzzy(p, "a", 1.5)', 'invalid-query', /whole number/],
  ['prefix(p, "a", expansions: 0)', 'invalid-query', /whole number/],
  ['allofterms(p, "a")', 'missing-index', /@index\(fulltext, term\)/],
  ['bm25([p, q], "a")', 'missing-index', /q: string @index\(fulltext\)/],
  ['phrase(p, "a", index: "word")', 'missing-index', /word/],
])('%s is refused', async (func, code, message) => {
  const db = await database('p: string @index(fulltext) .\nq: string .');
  await db.mutate({ set: { p: 'b', q: 'b' } });
  await expect(db.query(`{ q(func: ${func}) { uid } }`)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

describe('look-ups', () => {
  test('give positions, phrases, whole values and counts', async () => {
    const { lookup } = (await corpus('word(fold: "none")', ['Tea, more tea!', 'more TEA', "it's c++", '?!', 'thé'])).db;
    expect(await lookup.word('p', 'TEA')).toEqual({ '0x1': [1, 3], '0x2': [2] });
    expect(await lookup.word('p', 'c++')).toEqual({ '0x3': [3] });
    for (const word of ['tea!', 'more tea', "it's", '', 'the']) expect(await lookup.word('p', word), word).toEqual({});
    expect(await lookup.phrase('p', 'more; tea')).toEqual(['0x1', '0x2']);
    expect(await lookup.phrase('p', 'tea more')).toEqual(['0x1']);
    expect(await lookup.phrase('p', '?!')).toEqual([]);
    expect(await lookup.value('p', 'More tea')).toEqual(['0x2']);
    expect(await lookup.value('p', 'more  tea')).toEqual([]);
    expect(await lookup.value('p', '?!')).toEqual(['0x4']);
    expect(await lookup.count('p', 'tea')).toBe(2);
    expect(await lookup.count('p', 'more tea')).toBe(0);
  });

  test('follow the options of the index', async () => {
    const sensitive = (await corpus('word(case: "sensitive")', ['Café au lait', '東京の図書館'])).db.lookup;
    expect(await sensitive.count('p', 'Cafe')).toBe(1);
    expect(await sensitive.count('p', 'cafe')).toBe(0);
    expect(await sensitive.value('p', 'café au lait')).toEqual([]);
    expect(await sensitive.word('p', '図書館')).toEqual({ '0x2': [4] });
  });

  test('take one language tag, and refuse a predicate that they cannot read', async () => {
    const db = await database('p: string @index(word) @lang .\nplain: string @index(word) .\nn: int .');
    await db.mutate({ set: { 'p@fr': 'chat', plain: 'chat', n: 1 } });
    expect(await db.lookup.count('p@fr', 'chat')).toBe(1);
    expect(await db.lookup.count('p@de', 'chat')).toBe(0);
    for (const [predicate, message] of [
      ['p@.', /one language tag/],
      ['p@*', /one language tag/],
      ['p@fr:de', /one language tag/],
      ['plain@fr', /declared with @lang/],
      ['n', /string, not int/],
    ]) {
      await expect(db.lookup.count(predicate, 'chat'), predicate).rejects.toMatchObject({
        code: 'invalid-argument',
        message: expect.stringMatching(message),
      });
    }
  });

  test('give every position in a long text', async () => {
    const { lookup } = (await corpus('word', [`a ${'b '.repeat(20_000)}a`])).db;
    expect(await lookup.word('p', 'a')).toEqual({ '0x1': [1, 20_002] });
    expect((await lookup.word('p', 'b'))['0x1']).toHaveLength(20_000);
  });
});
