// Korean, and the spellings that depend on a keyboard.

import { describe, expect, test } from 'vitest';
import { corpus, marked } from './corpus.js';

describe.each(['fulltext', 'word'])('@index(%s)', (index) => {
  test.each([
    ['', '도서관에서 책을 읽었다', '도서관', '도서관'],
    ['ko', '도서관에서 책을 읽었다', '책', '책'],
    ['ko', '국립중앙도서관', '중앙', '중앙'],
    ['', '도서관에서'.normalize('NFD'), '도서관', '도서관'.normalize('NFD')],
    ['', 'إلى المدرسة', 'المدرسه', 'المدرسة'],
    ['ar', 'إلى المدرسه', 'المدرسة', 'المدرسه'],
    ['ar', 'مستشفى كبير', 'مستشفي', 'مستشفى'],
    ['fa', 'کتاب فارسی', 'كتاب', 'کتاب'],
    ['fa', 'كتاب فارسي', 'فارسی', 'فارسي'],
    ['fa', 'کتاب\u200cخانه', 'خانه', 'خانه'],
    ['', 'سنة ٢٠٣٠', '2030', '٢٠٣٠'],
    ['', 'year 2030', '۲۰۳۰', '2030'],
    ['', 'سال ۲۰۳۰', '٢٠٣٠', '۲۰۳۰'],
    ['hi', 'वर्ष २०३०', '2030', '२०३०'],
    ['de', 'Frau Krüger', 'krueger', 'Krüger'],
    ['de', 'Frau Krüger', 'kruger', 'Krüger'],
    ['de', 'Frau Krueger', 'Krüger', 'Krueger'],
    ['de', 'Köln-Süd', 'koeln', 'Köln'],
    ['', 'ÄRZTE', 'aerzte', 'ÄRZTE'],
    ['da', 'Århus', 'aarhus', 'Århus'],
    ['', 'nice 👍🏽', '👍', '👍🏽'],
    ['', 'nice 👍', '👍🏿', '👍'],
    ['', '👩🏽‍🚀 crew', '👩🏻‍🚀', '👩🏽‍🚀'],
  ])('@%s %j is found by %j', async (lang, text, query, mark) => {
    const { find, highlights } = await corpus(index, [text, '서관도 👎 poet'], lang);
    for (const name of ['phrase', 'prefix', 'fuzzy']) expect(await find(name, query), name).toEqual([text]);
    expect((await find('bm25', query))[0]).toBe(text);
    expect(marked(text, (await highlights(query))[0].ranges)).toEqual([mark]);
  });

  test.each([
    ['국립도서관에서', 'ㄷ 도 돗 도서 도석 도서고 도서과 도서관 도서관ㅇ 도서관에 도서관엣 도서관에서'],
    ['달걀을 샀다', '다 달 닭 달갸 달걀'],
    ['책을 읽었다', '이 일 읽 읽ㅇ 읽어 읽었 읽었ㄷ'],
  ])('every state of the keyboard finds %j', async (text, states) => {
    const { find, highlights } = await corpus(index, [text, '포수']);
    for (const typed of states.split(' ')) {
      expect(await find('prefix', typed), typed).toEqual([text]);
      expect(await find('prefix', typed, ', typos: true'), typed).toEqual([text]);
      expect((await highlights(typed, ', match: "prefix"'))[0].ranges, typed).not.toEqual([]);
    }
  });

  test('a finished syllable is not taken for another', async () => {
    const { find } = await corpus(index, ['도서관', '도선사', '도시']);
    expect(await find('prefix', '도석')).toEqual(['도서관']);
    expect(await find('phrase', '도석')).toEqual([]);
  });

  test('the spelling that was typed comes first, and ue is not always an umlaut', async () => {
    const { find } = await corpus(index, ['Krüger', 'Krueger', '👍🏽', '👍', 'pot', 'blu'], 'de');
    expect(await find('bm25', 'krueger')).toEqual(['Krueger', 'Krüger']);
    expect(await find('bm25', 'krüger')).toEqual(['Krüger', 'Krueger']);
    expect(await find('bm25', '👍')).toEqual(['👍', '👍🏽']);
    expect(await find('bm25', 'poet')).toEqual([]);
  });
});
