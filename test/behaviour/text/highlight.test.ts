import fc from 'fast-check';
import { expect, test } from 'vitest';
import { corpus, database, marked } from './corpus.js';

test.each([
  ['fulltext', 'runs dog', '', ['Running', 'dogs', 'run', 'dog']],
  ['word', 'dog', '', ['dog']],
  ['term', 'RUN', '', ['run']],
  ['exact', 'dog', '', ['dogs', 'dog']],
  ['word', 'run dogs', ', match: "phrase"', []],
  ['word', 'dogs run', ', match: "phrase"', ['dogs: run']],
  ['word', 'runn', ', match: "prefix"', ['Running']],
  ['fulltext', 'runn', ', match: "prefix"', ['Running', 'run']],
  ['word', 'dig', ', match: "fuzzy", edits: 1', ['dog']],
  ['fulltext', '図書館', '', ['図書館']],
])('@index(%s) highlights "%s"%s', async (index, query, options, expected) => {
  const text = 'Running dogs: run, (dog)! 東京の図書館で';
  const [{ ranges, snippet }] = await (await corpus(index, [text])).highlights(query, options);
  expect(marked(text, ranges)).toEqual(expected);
  expect(snippet).toEqual({ text, start: 0, ranges });
});

test('the snippet shows the passage with the most different words, cut between words', async () => {
  const filler = 'lorem ipsum dolor '.repeat(20);
  const { highlights } = await corpus('fulltext', [`tea tea tea ${filler}green tea ${filler}`, filler]);
  const [found, missed] = await highlights('green tea', ', length: 40');
  expect(found.snippet.text).toBe('ipsum dolor green tea lorem ipsum dolor');
  expect(marked(found.snippet.text, found.snippet.ranges)).toEqual(['green', 'tea']);
  expect(missed).toEqual({
    ranges: [],
    snippet: { text: 'lorem ipsum dolor lorem ipsum dolor', start: 0, ranges: [] },
  });
});

test('a snippet is a whole-character slice that fits its length and shows a match', async () => {
  const unit = fc.constantFrom('tea ', 'x', ' ', '𐐨', '🍕', '東京', '. ', 'e\u0301');
  const texts = fc.sample(fc.string({ unit, minLength: 1, maxLength: 60, size: 'max' }), { seed: 4, numRuns: 200 });
  const { highlights } = await corpus('fulltext', texts);
  for (const length of [1, 3, 8, 30]) {
    (await highlights('tea 東京', `, length: ${length}`)).forEach(({ ranges, snippet }, i) => {
      expect(texts[i].startsWith(snippet.text, snippet.start)).toBe(true);
      expect(snippet.text.length).toBeLessThanOrEqual(length);
      expect(snippet.text.isWellFormed()).toBe(true);
      if (length >= 3) expect(snippet.ranges.length > 0, texts[i]).toBe(ranges.length > 0);
    });
  }
});

test('a list gives the values that match, and a node without a value gives nothing', async () => {
  const db = await database('p: [string] @index(word) .');
  await db.mutate({ set: { uid: '0x1', p: ['red car', 'blue bus'] } });
  expect((await db.query('{ q(func: uid(1, 2)) { uid h: highlight(p, "bus") } }')).q).toEqual([
    {
      uid: '0x1',
      h: [{ value: 'blue bus', ranges: [[5, 8]], snippet: { text: 'blue bus', start: 0, ranges: [[5, 8]] } }],
    },
    { uid: '0x2' },
  ]);
});
