import { createHash } from 'node:crypto';
import fc from 'fast-check';
import snowball from 'snowball-stemmers';
import { describe, expect, test } from 'vitest';
import { Parts } from '../../../../src/base/parts.js';
import { ANALYZER_VERSION, analyzerFor } from '../../../../src/indexes/text/analysis/analyzer.js';
import { languageOf } from '../../../../src/indexes/text/analysis/languages.js';
import { allTokensOf, termsOf, tokensOf } from '../../../../src/indexes/text/analysis/tokens.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';

const parts = new Parts(ALL_PARTS);
const terms = (kind, text, lang = '', options = {}) =>
  tokensOf(analyzerFor(kind, options, lang, parts), text)
    .flatMap((token) => token.terms)
    .join(' ');

// Stored indexes hold these tokens. If one has to change, ANALYZER_VERSION has to change with it.
describe('the tokens of analyzer version 2', () => {
  test('are those of this release', () => expect(ANALYZER_VERSION).toBe(2));

  test.each([
    ["It's 5 o'clock, sea-green 3.14 snake_case!", "it's 5 o'clock sea green 3.14 snake_case"],
    ['1,000 a,b x.1 end. ___ _a e.g. R2-D2', '1,000 a b x 1 end _a e.g r2 d2'],
    ['Café CAFE\u0301 ﬁn ＷｉＦｉ co\u00adop', 'café café fin wifi coop'],
    ['東京のタワー TV를 🍕 c++', '東 京 の タワー tv를 c'],
    ['İzmir ΟΔΟΣ οδος', 'izmir οδοσ οδοσ'],
  ])('term: %s', (text, expected) => expect(terms('term', text)).toBe(expected));

  test.each([
    ['', "The ponies aren't running; adoption will help us, generally", 'poni run adopt will help us gener'],
    ['en-GB', 'Baker’s café', 'baker cafe'],
    ['cs', 'Ale pes je na zahradě', 'pes zahrade'],
    ['da', 'Og hundene løber', 'hund lob'],
    ['de', 'Die schönen Häuser der Straße', 'schon haus strass'],
    ['es', 'La información de los gatos', 'informacion inform gat'],
    ['fi', 'Ja taloissa', 'talo'],
    ['fr', 'Les chevaux de l’écurie', 'cheval ecur'],
    ['hu', 'A házakban', 'haz'],
    ['it', "I gatti dell'isola", 'gatt isol'],
    ['nl', 'De boeken', 'boek'],
    ['nb', 'Og bilene', 'bil'],
    ['pt-BR', 'Os meninos', 'menin'],
    ['ro', 'Și copiii', 'copii'],
    ['ru', 'И книги, ёлки', 'книг елк'],
    ['sv', 'Och flickorna', 'flick'],
    ['tr', "Ve KİTAPLAR Ankara'da", 'kitap ankar'],
    ['pl', 'The książki', 'the ksiazki'],
    ['ja', '東京でWiFi', '東 東京 京 京で で wifi'],
    ['ko', 'WiFi를 한국어', 'wifi 를 한국어'],
    ['th', 'กินข้าว', 'กิ กิน น นข้า ข้า ข้าว ว'],
    ['', '👍🏽 ☀️ 🇫🇷🇩🇪 👨‍👩‍👧 #️⃣ Acme™', '👍🏽 ☀ 🇫🇷 🇩🇪 👨👩👧 #⃣ acm'],
  ])('fulltext@%s: %s', (lang, text, expected) => expect(terms('fulltext', text, lang)).toBe(expected));

  test.each([
    [{}, 'it s 3 5 c++ a_b creme 東 東京 京 a 🍕'],
    [{ case: 'sensitive' }, 'It s 3 5 C++ a_b Creme 東 東京 京 a 🍕'],
    [{ fold: 'none' }, 'it s 3 5 c++ a_b crème 東京 a🍕'],
    [{ fold: 'none', case: 'sensitive' }, 'It s 3 5 C++ a_b Crème 東京 a🍕'],
  ])('word %j', (options, expected) => {
    expect(terms('word', "It's 3.5 C++ a_b Crème 東京 a🍕", '', options)).toBe(expected);
  });

  test('word parts backticks and trademark signs from a word, unless it is verbatim', () => {
    expect(terms('word', '`code` Acme® Acme™ ©Acme $20')).toBe('code acme acme acme $20');
    expect(terms('word', '`code` Acme®', '', { fold: 'none' })).toBe('`code` acme®');
  });

  test.each([
    ['word', '', 'plain words, (no) more.', ''],
    ['word', '', 'Wi-Fi', 'wi-fi wifi'],
    ['word', '', 'tax_return.pdf', 'tax_return.pdf taxreturnpdf taxreturn tax return'],
    ['word', '', 'XMLHttpRequest URLs utf8 A4 3f2ac91be0', 'xml http request utf 8'],
    ['word', '', 'me@x.io/a', 'me@x.io/a mexioa x.io xio'],
    ['word', '', '3.14 1,000 $25 c# .net', '3.14 1,000 1000 25 c# .net'],
    ['fulltext', '', "Node.js c++ baker's aren't o'clock", 'nodejs node js c++ oclock o clock'],
    ['fulltext', 'fr', 'l’avion', ''],
    ['fulltext', 'de', 'Krüger', 'krueger'],
    ['word', 'fi', 'Mäki', ''],
    ['word', '', 'مدرسة کتاب ۲۵ 👍🏽', 'مدرسه كتاب 25 👍'],
    ['word', '', '도서관', 'ㄷㅗㅅㅓ ㄷㅗ ㅅㅓㄱㅗㅏㄴ ㅅㅓ ㄱㅗㅏㄴ'],
    ['term', '', 'Wi-Fi 도서관', ''],
    ['ngram', '', 'Wi-Fi 도서관', ''],
  ])('secondary in %s@%s: %s', (kind, lang, text, expected) => {
    const secondary = allTokensOf(analyzerFor(kind, {}, lang, parts), text).filter((token) => token.secondary);
    expect(secondary.map((token) => token.spelling).join(' ')).toBe(expected);
  });

  test('come from these stop word lists', () => {
    const tags = 'ar bg ca ckb da de el en es eu fa fi fr ga gl hi hu hy id it nl no pt ro ru sv tr'.split(' ');
    const lists = tags.map((tag) => languageOf(tag, parts).stopWords);
    expect(lists.every((list) => list.length > 40)).toBe(true);
    expect(createHash('sha256').update(JSON.stringify(lists)).digest('hex').slice(0, 16)).toMatchInlineSnapshot(
      `"434ba21fc5871b30"`,
    );
  });
});

test.each(Object.entries({ da: 'danish', de: 'german', fi: 'finnish', fr: 'french', hu: 'hungarian', ru: 'russian' }))(
  'the stemmer for %s agrees with another build of Snowball',
  (tag, name) => {
    const { stopWords, stem } = languageOf(tag, parts);
    const reference = snowball.newStemmer(name);
    expect(stopWords.map((word) => stem(word))).toEqual(stopWords.map((word) => reference.stem(word)));
  },
);

test('terms break where the platform breaks words, in scripts that need no dictionary', () => {
  const segmenter = new Intl.Segmenter('en', { granularity: 'word' });
  const unit = fc.constantFrom(..."abЖé19_.,;' -+\u0301");
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 14 }), (text) => {
      const words = [...segmenter.segment(text)].map((each) => each.segment).filter((s) => /[\p{L}\p{N}]/u.test(s));
      expect(termsOf(text)).toEqual([...new Set(words.map((word) => word.toLowerCase().normalize('NFKC')))]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('any string gives tokens in order, inside the string, that part no surrogate pair', () => {
  const unit = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 1 }),
    fc.constantFrom(..."aB1 '.-+$<한東ข้เ🍕🇫\u200d\ufe0f_"),
  );
  const analyzer = fc.constantFrom(['term', {}], ['fulltext', {}], ['word', {}], ['word', { fold: 'none' }]);
  fc.assert(
    fc.property(fc.string({ unit }), analyzer, (text, [kind, options]) => {
      let previous = 0;
      for (const { start, end } of allTokensOf(analyzerFor(kind, options, '', parts), text)) {
        expect(previous <= start && start < end && end <= text.length).toBe(true);
        expect(text.slice(start, end).isWellFormed()).toBe(true);
        previous = start;
      }
    }),
    { seed: 2, numRuns: 1000 },
  );
});

test('very long words stay distinct under short keys', () => {
  const [a, b] = termsOf(`${'x'.repeat(100_000)}a ${'x'.repeat(100_000)}b ${'_'.repeat(100_000)}`);
  expect(a).not.toBe(b);
  expect(Math.max(a.length, b.length)).toBeLessThanOrEqual(120);
});
