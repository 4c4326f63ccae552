/** Exercises the stemmers, the stop words, the parsers of CSV, XML and Turtle, and the arithmetic of bigfloats. */
export async function useLibraries(open) {
  const db = await open({ name: 'a', storage: 'memory' });
  await db.alter('text: string @index(fulltext) @lang .\nbig: bigfloat .');
  const texts = {
    ar: 'في المكتبات',
    bg: 'на книги',
    da: 'og bøgerne',
    de: 'die Häuser',
    el: 'και βιβλία',
    en: 'the houses',
    es: 'las casas',
    fi: 'ja taloissa',
    fr: 'les maisons',
    hi: 'और लड़कियों',
    hu: 'a házakban',
    it: 'le case',
    nl: 'de huizen',
    no: 'og husene',
    pl: 'w Łodzi',
    pt: 'as casas',
    ro: 'și casele',
    ru: 'и домами',
    sv: 'och husen',
    tr: 've evlerde',
  };
  const found = [];
  for (const [lang, text] of Object.entries(texts)) {
    await db.mutate({ set: { [`text@${lang}`]: text } });
    const [stopWord, word] = text.split(' ');
    for (const asked of [stopWord, word, word.slice(0, -1), word.slice(0, -2), word.slice(0, -3)]) {
      found.push(await db.query(`{ q(func: anyoftext(text@${lang}, "${asked}")) { count(uid) } }`));
    }
  }
  await db.import('label,big\n"a, ""b""\nc",2.5\n', { format: 'csv' });
  await db.import('<gexf><node id="a" label="x &amp; y"/></gexf>');
  await db.import('@prefix : <> . :a :label "z" .');
  const sums = ['ln(b)', 'exp(b)', 'sqrt(b)', 'pow(b, b)', 'logbase(b, 3)', 'floor(b)', 'b % 2', 'b / 3'];
  const fields = sums.map((sum, i) => `m${i}: math(${sum})`).join(' ');
  found.push(await db.query(`{ q(func: has(label)) { label b as big ${fields} } }`));
  await db.close();
  return found;
}
