import { expect, it } from 'vitest';
import { ByteReader, ByteWriter } from '../../../../src/base/bytes.js';
import { runToCompletion } from '../../../../src/base/coroutine.js';
import { Parts } from '../../../../src/base/parts.js';
import { analyzerFor } from '../../../../src/indexes/text/analysis/analyzer.js';
import { allTokensOf } from '../../../../src/indexes/text/analysis/tokens.js';
import { DocumentReader } from '../../../../src/indexes/text/document.js';
import { secondaryKey } from '../../../../src/indexes/text/layout.js';
import { ALL_PARTS } from '../../../../src/parts/all.js';
import { seeded } from '../../../support/random.js';

const PIECES = [
  [' ', ' ', ' ', ' ', '\n', '\u00a0', "'", '.', ',', ':', '_', '-', '+', '#', ';', '$', '<', '>', '/'],
  ['the', 'The', 'I', 'a', '7', 'run', 'running', 'abcde', 'abcdefghij', 'abcdefghijk', 'été', 'İ', 'ß', 'ü', 'ة'],
  ['\u0301', '\u200d', '\ufe0f\u20e3', '😀', '🇫', '\ud83d', '猫', 'が', 'カ', '한', 'เก'],
].flat();

it.each([
  ['term', {}, ''],
  ['term', {}, 'tr'],
  ['fulltext', {}, 'en'],
  ['fulltext', {}, 'fr'],
  ['ngram', {}, 'en'],
  ['word', {}, ''],
  ['word', { case: 'sensitive' }, ''],
  ['word', { fold: 'none' }, ''],
])('indexes a text as queries and highlights analyse it: %s %j %s', (kind, options, lang) => {
  const analyzer = analyzerFor(kind, options, lang, new Parts(ALL_PARTS));
  const document = new DocumentReader(analyzer, false);
  const { int, pick } = seeded(3);
  for (let round = 0; round < 1500; round++) {
    const text = Array.from({ length: round % 100 ? int(12) : 900 }, () => pick(PIECES)).join('');
    const expected = {};
    for (const { terms, position, secondary } of allTokensOf(analyzer, text))
      for (const term of terms) (expected[secondary ? secondaryKey(term) : term] ??= []).push(position);

    runToCompletion(document.read([{ type: 'string', value: text }], 1));
    const found = document.terms.slice(0, document.termCount).map((term) => {
      const out = new ByteWriter(document.payloadSize(term));
      document.writePayload(term, out);
      expect(out.length).toBe(out.bytes.length);
      const payload = new ByteReader(out.bytes, 1);
      if (!document.isShort) payload.varint();
      const positions = [];
      while (!payload.done) positions.push((positions.at(-1) ?? 0) + payload.varint());
      return [term.text, positions];
    });
    expect(Object.fromEntries(found), JSON.stringify(text)).toEqual(expected);
  }
});
