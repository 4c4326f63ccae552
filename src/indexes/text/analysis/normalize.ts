// Gives the spellings of a word one form. Nothing here depends on the device's locale.

const PLAIN = /^[ -~]*$/;
/** Joiners, soft hyphens and variation selectors. The tags that tell regional flags apart stay. */
const INVISIBLE = /[\u00ad\u200c-\u200f\u202a-\u202e\u2060-\u206f\ufeff]|[\ufe00-\ufe0f]|[\u{e0100}-\u{e01ef}]/gu;

/** Compatibility forms (`ﬁ`, full-width letters) and apostrophes made plain, and invisible characters removed. */
export function normalize(word: string): string {
  if (PLAIN.test(word)) return word;
  return word.replace(INVISIBLE, '').normalize('NFKC').replace(/[‘’ʼ]/g, "'");
}

/** Lower case without the stray dot that `İ` leaves, and with one sigma wherever it stands in the word. */
export function lowerCase(word: string, language = ''): string {
  if (language === 'tr' || language === 'az') word = word.replaceAll('I', 'ı');
  if (PLAIN.test(word)) return word.toLowerCase();
  return word.replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');
}

/** Marks that writers often leave out. Elsewhere, as in kana, Devanagari, Thai or `й`, a mark makes another word. */
const LATIN_AND_GREEK_MARKS = /([\p{sc=Latin}\p{sc=Greek}])[\u0300-\u036f]+/gu;
const CYRILLIC_MARKS = /([еЕ])\u0308|([аеиоуыэюяАЕИОУЫЭЮЯ])[\u0300\u0301]/g;
const HEBREW_AND_ARABIC_MARKS = /[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u0655\u0670]|\u0640/g;

/** Letters whose accent is no separate mark, and what people type for them. */
// prettier-ignore
const TYPED_AS: Readonly<Record<string, string>> = {
  ß: 'ss', ẞ: 'SS', æ: 'ae', Æ: 'AE', œ: 'oe', Œ: 'OE', þ: 'th', Þ: 'TH', ø: 'o', Ø: 'O', ł: 'l', Ł: 'L',
  đ: 'd', Đ: 'D', ð: 'd', Ð: 'D', ħ: 'h', Ħ: 'H', ŧ: 't', Ŧ: 'T', ŋ: 'n', Ŋ: 'N', ı: 'i',
};
const SOLID_LETTER = new RegExp(`[${Object.keys(TYPED_AS).join('')}]`, 'g');

/** The word as typed without accents. */
export function foldAccents(word: string): string {
  if (PLAIN.test(word)) return word;
  return word
    .normalize('NFD')
    .replace(LATIN_AND_GREEK_MARKS, '$1')
    .replace(CYRILLIC_MARKS, '$1$2')
    .replace(HEBREW_AND_ARABIC_MARKS, '')
    .replace(SOLID_LETTER, (letter) => TYPED_AS[letter])
    .normalize('NFC');
}

const MAX_WORD_LENGTH = 120;

/** Keeps keys small: a very long word, such as pasted base64, ends in a digest of itself. Idempotent. */
export function shorten(word: string): string {
  if (word.length <= MAX_WORD_LENGTH) return word;
  let low = 0x811c9dc5;
  let high = word.length;
  for (let i = 0; i < word.length; i++) {
    low = Math.imul(low ^ word.charCodeAt(i), 0x01000193);
    high = Math.imul(high ^ (high >>> 15) ^ word.charCodeAt(i), 0x5bd1e995);
  }
  return `${word.slice(0, MAX_WORD_LENGTH - 16)} ${(low >>> 0).toString(36)} ${(high >>> 0).toString(36)}`;
}
