import { expect, test } from 'vitest';
import { findWords, storeWords } from '../../support/solid-letters.mjs';
import { corpus, database, marked } from './corpus.js';

test('a letter whose accent is no separate mark is found as people type it, and finds no other', async () => {
  const db = await database('');
  await storeWords(db);
  for (const [actual, expected] of await findWords(db)) expect(actual).toEqual(expected);
});

test('such a letter folds in prefixes, typos and highlights', async () => {
  const text = 'Z Łodzi do Großenhain';
  const { find, highlights } = await corpus('word', [text, 'Bodzi']);
  expect(await find('prefix', 'lod')).toEqual([text]);
  expect(await find('fuzzy', 'grossenhein', ', 1')).toEqual([text]);
  expect(marked(text, (await highlights('lodzi'))[0].ranges)).toEqual(['Łodzi']);
});
