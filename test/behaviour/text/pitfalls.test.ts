// What goes wrong with text search in the field.

import { describe, expect, test, vi } from 'vitest';
import { corpus, database, marked } from './corpus.js';

describe.each([
  ['fulltext', 'alloftext'],
  ['fulltext', 'bm25'],
  ['word', 'phrase'],
])('@index(%s) through %s', (index, func) => {
  /** Each query finds its text and no other. */
  async function expectFinds(pairs, lang = '') {
    const { find } = await corpus(index, [...new Set(pairs.map(([, text]) => text))], lang);
    for (const [query, text] of pairs) expect(await find(func, query), query).toEqual([text]);
  }

  test.each(['', 'ja'])('words are found inside Japanese tagged "%s"', (lang) =>
    expectFinds(
      [
        ...['図書館', '館', 'wifi', 'ＷｉＦｉ'].map((query) => [query, '東京の図書館でWiFiを使う']),
        ['京都', '京都の地図'],
      ],
      lang,
    ),
  );

  test('words are found inside Thai, Lao and Khmer', () =>
    expectFinds([
      ['ข้าว', 'ฉันกินข้าวผัด'],
      ['ເຂົ້າ', 'ຂ້ອຍກິນເຂົ້າໜຽວ'],
      ['បាយ', 'ខ្ញុំញ៉ាំបាយឆា'],
    ]));

  test('accents need not be typed', async () => {
    await expectFinds([
      ['lodz', 'Łódź'],
      ['strasse', 'Straße'],
      ['smorrebrod', 'Smørrebrød'],
      ['οδος', 'ΟΔΌΣ'],
    ]);
    const { find } = await corpus(index, ['crème', 'cre\u0300me', 'creme']);
    for (const query of ['creme', 'crème', 'cre\u0300me']) expect(await find(func, query)).toHaveLength(3);
  });

  test('marks that make another word are kept', () =>
    expectFinds(['かき', 'がき', 'कम', 'काम', 'ขาว', 'ข้าว', 'мой', 'мои'].map((word) => [word, word])));

  test('the Turkish i has no stray dot', async () => {
    await expectFinds([['izmir', 'İzmir']]);
    await expectFinds(
      [
        ['ılık', 'ILIK'],
        ['izmir', 'İZMİR'],
      ],
      'tr',
    );
  });

  test('an emoji is one word, whatever joins or selects it', () =>
    expectFinds([
      ['🍕', 'pizza🍕night'],
      ['☀️', 'sun ☀️'],
      ['☀', 'sun ☀️'],
      ['✈️', 'trip ✈️'],
      ['👩‍🚀', '👩‍🚀'],
      ['👩‍🍳', '👩‍🍳'],
      ['🇫🇷', '🇫🇷🇩🇪'],
      ['🇷🇩', '🇷🇩'],
    ]));

  test('names on Object.prototype are just words', async () => {
    await expectFinds(['constructor', '__proto__', 'toString', 'hasOwnProperty'].map((word) => [word, `x ${word}`]));
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
});

test('no token depends on the locale or on Intl', async () => {
  const spies = [
    vi.spyOn(String.prototype, 'toLocaleLowerCase'),
    vi.spyOn(String.prototype, 'localeCompare'),
    vi.spyOn(Intl, 'Segmenter'),
  ];
  const { find } = await corpus('term, fulltext, word', ['ILIK 東京 ข้าว'], 'tr');
  expect(await find('allofterms', 'ılık')).toHaveLength(1);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  vi.restoreAllMocks();
});

test('terms and eq keep accents', async () => {
  const { find } = await corpus('exact, term, fulltext', ['crème', 'creme']);
  expect(await find('eq', 'creme')).toEqual(['creme']);
  expect(await find('anyofterms', 'CRÈME')).toEqual(['crème']);
});

test('terms of a language without spaces meet their query', async () => {
  expect(await (await corpus('term', ['我爱北京', '上海'], 'zh')).find('allofterms', '北京')).toEqual(['我爱北京']);
});

test('an accented word meets both its other forms and its unaccented spelling', async () => {
  const { find } = await corpus('fulltext', ['información', 'informaciones'], 'es');
  expect(await find('alloftext', 'información')).toHaveLength(2);
  expect(await find('alloftext', 'informacion')).toContain('información');
});

test('apostrophes of either shape, and what they attach, do not matter', async () => {
  const texts = ["the baker's shop", 'the baker’s shop', 'a baker'];
  const { find } = await corpus('fulltext, term', texts);
  for (const query of ['baker', "baker's", 'baker’s']) expect(await find('alloftext', query)).toEqual(texts);
  expect(await find('allofterms', 'baker’s')).toEqual(texts.slice(0, 2));
  const french = await corpus('fulltext', ['l’avion', "d'avion", 'le train'], 'fr');
  expect(await french.find('alloftext', 'avion')).toEqual(['l’avion', "d'avion"]);
});

test('a lone surrogate corrupts no key', async () => {
  const texts = ['a\ud83d b', 'a\ude00 b', 'a\ufffd b'];
  const { db, find } = await corpus('term, fulltext, word(fold: "none")', texts);
  await db.compact();
  for (const text of texts) expect(await find('phrase', text)).toEqual([text]);
  expect(await find('anyoftext', '\ud83d')).toEqual([]);
  expect((await db.check()).problems).toEqual([]);
});

test('text without words finds nothing, and is stored all the same', async () => {
  const { db, find } = await corpus('term, fulltext, ngram', ['', '?!', 'The Who', 'The Band']);
  for (const func of ['alloftext', 'anyoftext', 'ngram', 'bm25', 'phrase', 'prefix', 'fuzzy']) {
    for (const query of ['', '?!', 'The Who']) expect(await find(func, query), `${func} ${query}`).toEqual([]);
  }
  for (const text of ['', '?!', 'The Who']) expect(await find('eq', text)).toEqual([text]);
  expect(await find('allofterms', 'the who')).toEqual(['The Who']);
  expect(await find('allofterms', '')).toEqual([]);
  expect(await db.query('{ q(func: has(p)) @filter(anyofterms(p, "")) { p } }')).toEqual({ q: [{ p: '' }] });
  expect(await db.query('{ q(func: has(p)) @filter(anyofterms(p, "?!")) { p } }')).toEqual({ q: [] });
  expect((await db.check()).problems).toEqual([]);
});

test('stop words can be switched off, also later', async () => {
  const { db, find } = await corpus('fulltext', ['The Who', 'The Band']);
  await db.alter('p: string @index(fulltext(stopwords: "none")) @lang .');
  expect(await find('alloftext', 'the who')).toEqual(['The Who']);
});

test('deleting one value of a list keeps a term that another has', async () => {
  const db = await database('p: [string] @index(term, fulltext, word) .');
  await db.mutate({ set: { uid: '0x1', p: ['red car', 'red bus'] } });
  await db.mutate({ delete: { uid: '0x1', p: 'red car' } });
  for (const func of ['anyofterms', 'anyoftext', 'bm25', 'prefix']) {
    const answer = await db.query(`{ red(func: ${func}(p, "red")) { uid } car(func: ${func}(p, "car")) { uid } }`);
    expect(answer).toEqual({ red: [{ uid: '0x1' }], car: [] });
  }
});

test('highlights point into the original string, though folding changes lengths', async () => {
  const text = '👨‍👩‍👧 İzmir, Straße ﬁnal cre\u0300me 🍕 end';
  const [{ ranges }] = await (await corpus('fulltext', [text])).highlights('izmir strasse final creme 🍕 end');
  expect(marked(text, ranges)).toEqual(['İzmir', 'Straße', 'ﬁnal', 'cre\u0300me', '🍕', 'end']);
});

test('an expansion is bounded, keeps the commonest words, and says when it was cut', async () => {
  const texts = [...Array.from({ length: 1200 }, (_, i) => `a${i}`), 'azure azure', 'a'];
  const { find } = await corpus('word', texts);
  const warnings = [];
  const options = { onWarning: (warning) => warnings.push(warning) };
  const found = await find('prefix', 'a', '', options);
  expect(found).toHaveLength(1000);
  expect(found).toEqual(expect.arrayContaining(['azure azure', 'a']));
  expect(await find('fuzzy', 'a11', ', 2, expansions: 3', options)).toContain('a11');
  expect(await find('prefix', 'a', ', expansions: 2000', options)).toHaveLength(1202);
  expect(warnings).toEqual([expect.stringContaining('1202 words'), expect.stringContaining('only 3')]);
});
