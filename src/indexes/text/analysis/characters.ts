// Classifies characters for the splitters.
//
// Browsers ship different versions of Unicode. So scripts and emoji, where new characters keep arriving, are recognised by
// fixed ranges, and a character that this browser does not know yet counts as a letter, which most turn out to be.

export const Char = {
  /** White space and controls, and what lies past the end of the text. */
  Space: 1,
  Punctuation: 2,
  /** Punctuation that may stand inside a word: between letters, between digits, or either. */
  MidLetter: 3,
  MidNumber: 4,
  MidEither: 5,
  /** Marks, joiners and selectors, which belong to the character before them. */
  Extend: 6,
  Letter: 7,
  Digit: 8,
  /** `_` and its kin. */
  Connector: 9,
  Symbol: 10,
  Emoji: 11,
  Hangul: 12,
  /** Han and hiragana. */
  Ideograph: 13,
  Katakana: 14,
  /** Thai, Lao, Khmer and Myanmar: alphabets written without spaces. */
  Unspaced: 15,
} as const;

export type Char = (typeof Char)[keyof typeof Char];

/** The first rule that matches decides. */
function characterClasses(): [RegExp, Char][] {
  return [
    [/[\p{White_Space}\p{Cc}\p{Cs}\u200b]/u, Char.Space],
    [/[.'‘’ʼ․﹒＇．]/u, Char.MidEither],
    [/[:·\u0387՟״‧︓﹕：]/u, Char.MidLetter],
    [/[,;\u037e։،؍٬⁄︐︔﹐﹔，；]/u, Char.MidNumber],
    [/[\p{M}\p{Cf}\u{1f3fb}-\u{1f3ff}\uff9e\uff9f]/u, Char.Extend],
    [/\p{Nd}/u, Char.Digit],
    [/\p{Pc}/u, Char.Connector],
    // These four symbols stand beside a word, and are never part of it.
    [/[\p{P}`©®™]/u, Char.Punctuation],
    [/[\u{1f000}-\u{1faff}]|(?=\p{Emoji})[\u2000-\u32ff]/u, Char.Emoji],
    [/[\u3005-\u3007\u3041-\u3096\u309d-\u309f\u2e80-\u2fdf\u3400-\u4dbf\u4e00-\u9fff]/u, Char.Ideograph],
    [/[\uf900-\ufaff\u{20000}-\u{3ffff}]/u, Char.Ideograph],
    [/[\u30a1-\u30ff\u31f0-\u31ff\uff66-\uff9d]/u, Char.Katakana],
    [/[\u1100-\u11ff\u3131-\u318e\uac00-\ud7ff]/u, Char.Hangul],
    [/[\p{S}\p{No}\p{Co}]/u, Char.Symbol],
    [/[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]/u, Char.Unspaced],
  ];
}

let classifiers: [RegExp, Char][] | undefined;
/** The class of each character met so far, or 0. It covers the first two planes, since the others are rare. */
const known = /* @__PURE__ */ new Uint8Array(0x20000);

function classify(code: number): Char {
  const character = String.fromCodePoint(code);
  const kind = (classifiers ??= characterClasses()).find(([pattern]) => pattern.test(character))?.[1] ?? Char.Letter;
  if (code < known.length) known[code] = kind;
  return kind;
}

/** The class of the character that starts at `at`. */
export function charAt(text: string, at: number): Char {
  if (at >= text.length) return Char.Space;
  let code = text.charCodeAt(at);
  if (code >= 0x61 && code <= 0x7a) return Char.Letter;
  if (code >= 0xd800) code = text.codePointAt(at) ?? code;
  return (known[code] as Char | 0) || classify(code);
}

/** Where the character after the one at `at` starts. */
export function after(text: string, at: number): number {
  return text.charCodeAt(at) >= 0xd800 && (text.codePointAt(at) ?? 0) > 0xffff ? at + 2 : at + 1;
}

/** Where the character at `at` ends, with its marks. */
export function clusterEnd(text: string, at: number): number {
  do at = after(text, at);
  while (charAt(text, at) === Char.Extend);
  return at;
}
