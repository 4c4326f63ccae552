// Words whose accents are no separate marks, which the first release indexed wrongly.

/** Each word, and what people type for it. */
export const TYPED = {
  Łódź: 'lodz',
  Straße: 'strasse',
  GROẞE: 'grosse',
  bær: 'baer',
  bør: 'bor',
  Ærø: 'aero',
  Œuvre: 'oeuvre',
  Þórður: 'thordur',
  Đà: 'da',
  Ħamrun: 'hamrun',
  Kadıköy: 'kadikoy',
  máŋga: 'manga',
};

export async function storeWords(db) {
  await db.alter('byWord: string @index(word) .\nbyStem: string @index(fulltext) @lang .');
  await db.mutate({ set: Object.keys(TYPED).map((word) => ({ byWord: word, byStem: word, 'byStem@pl': word })) });
}

/** Pairs of what a search finds and what it should, by the word as it is written and as it is typed. */
export async function findWords(db) {
  const pairs = [];
  for (const [word, typed] of [...Object.entries(TYPED), [undefined, 'undefinedodz']]) {
    for (const call of ['bm25(byWord, $t)', 'anyoftext(byStem, $t)', 'phrase(byStem@pl, $t)']) {
      for (const $t of [typed, word ?? typed]) {
        const { q } = await db.query(`query q($t: string) { q(func: ${call}) { byWord } }`, { $t });
        pairs.push([
          [call, $t, q],
          [call, $t, word ? [{ byWord: word }] : []],
        ]);
      }
    }
  }
  return pairs;
}
