// Korean attaches particles to its words, so it is also indexed by syllables and their pairs. Those are spelled as the
// keys that type them. While 도서 is being typed the screen shows ㄷ, 도 and 돗, and each is then a prefix of it.

import { Char, charAt, clusterEnd } from './characters.js';

/** The keys for Unicode's initial consonants, vowels and final consonants, each list in the order of their codes. */
const INITIALS = 'ㄱ ㄲ ㄴ ㄷ ㄸ ㄹ ㅁ ㅂ ㅃ ㅅ ㅆ ㅇ ㅈ ㅉ ㅊ ㅋ ㅌ ㅍ ㅎ'.split(' ');
const VOWELS = 'ㅏ ㅐ ㅑ ㅒ ㅓ ㅔ ㅕ ㅖ ㅗ ㅗㅏ ㅗㅐ ㅗㅣ ㅛ ㅜ ㅜㅓ ㅜㅔ ㅜㅣ ㅠ ㅡ ㅡㅣ ㅣ'.split(' ');
const FINALS =
  'ㄱ ㄲ ㄱㅅ ㄴ ㄴㅈ ㄴㅎ ㄷ ㄹ ㄹㄱ ㄹㅁ ㄹㅂ ㄹㅅ ㄹㅌ ㄹㅍ ㄹㅎ ㅁ ㅂ ㅂㅅ ㅅ ㅆ ㅇ ㅈ ㅊ ㅋ ㅌ ㅍ ㅎ'.split(' ');
const FIRST_INITIAL = 0x1100;
const FIRST_VOWEL = 0x1161;
const FIRST_FINAL = 0x11a8;

export function isHangul(text: string): boolean {
  return charAt(text, 0) === Char.Hangul;
}

/** The keys that type this text on the standard keyboard. */
export function keystrokesOf(text: string): string {
  let keys = '';
  for (const letter of text.normalize('NFKD')) {
    const code = letter.charCodeAt(0);
    keys += INITIALS[code - FIRST_INITIAL] ?? VOWELS[code - FIRST_VOWEL] ?? FINALS[code - FIRST_FINAL] ?? letter;
  }
  return keys;
}

/** How many keys at the end of a syllable are final consonants, which the next key may move to a new syllable. */
export function finalKeyCount(syllableKeys: string): number {
  return /[ㅏ-ㅣ]([ㄱ-ㅎ]+)$/.exec(syllableKeys)?.[1].length ?? 0;
}

/** Where the syllable at `at` ends. Decomposed text, as in file names from macOS, has a character for each letter. */
export function hangulSyllableEnd(text: string, at: number): number {
  do at = clusterEnd(text, at);
  while (text.charCodeAt(at) >= FIRST_VOWEL && text.charCodeAt(at) <= 0x11ff);
  return at;
}
