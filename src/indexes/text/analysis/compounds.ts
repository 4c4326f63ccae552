// Recognises compounds: runs of letters and digits that punctuation links, as in `tax_return_2030.pdf`, and the subwords
// of one run, as in `loadInvoiceLines`. Nothing here looks across white space.

import { after, Char, charAt } from './characters.js';

/** How tightly a link binds. A compound comes apart at its loosest links first. */
export const Link = { Path: 1, Dot: 2, Hyphen: 3, Apostrophe: 4 } as const;

/** Its groups are in the order of `Link`. Persian joins words with U+200C, and a comma groups a number's digits. */
const LINK = /(:\/\/|::|[/\\@:+])|(\.)|([-‐‑–&\u200c]|_+|,(?=\d{3}))|(['‘’ʼ])/y;
const ZERO_WIDTH_NON_JOINER = 0x200c;

/** One run of letters and digits in a compound. */
export interface CompoundComponent {
  readonly start: number;
  readonly end: number;
  /** The same range with any symbols that belong to it, as in `$25` and `c++`. */
  readonly outerStart: number;
  readonly outerEnd: number;
  /** The `Link` to the component before it, or 0 for the first. */
  readonly link: number;
}

export function isAlphanumeric(kind: Char): boolean {
  return kind === Char.Letter || kind === Char.Digit;
}

/** The components of the compound whose first letter or digit is at `start`. A plain word has one. */
export function componentsAt(text: string, start: number): CompoundComponent[] {
  const components: CompoundComponent[] = [];
  for (let link = 0; ;) {
    const end = componentEnd(text, start);
    const outerStart = !link && hasLeadingSymbol(text, start) ? start - 1 : start;
    const outerEnd = end + trailingSymbols(text, end);
    components.push({ start, end, outerStart, outerEnd, link });
    LINK.lastIndex = outerEnd;
    const found = LINK.exec(text);
    if (!found || !isAlphanumeric(charAt(text, LINK.lastIndex))) return components;
    start = LINK.lastIndex;
    link = found.lastIndexOf(found[0]);
  }
}

function componentEnd(text: string, at: number): number {
  for (; ; at = after(text, at)) {
    const kind = charAt(text, at);
    if (!isAlphanumeric(kind) && (kind !== Char.Extend || text.charCodeAt(at) === ZERO_WIDTH_NON_JOINER)) return at;
  }
}

/** True for the symbol of `$25`, `#tag`, `@name` and `.net`. */
function hasLeadingSymbol(text: string, start: number): boolean {
  if (start === 0) return false;
  const symbol = text[start - 1];
  return symbol === '.' ? start === 1 || charAt(text, start - 2) === Char.Space : '$€£¥#@'.includes(symbol);
}

/** The length of the symbols that end `c++`, `c#` and `25%`. */
function trailingSymbols(text: string, end: number): number {
  if (text.startsWith('++', end)) return 2;
  return end < text.length && '+#%'.includes(text[end]) && !isAlphanumeric(charAt(text, end + 1)) ? 1 : 0;
}

/** A subword ends after each match: `load|Invoice`, `utf8|Reader` and `XML|Http`, but not `UR|Ls`. */
const CASE_CHANGE = /\p{Ll}\p{M}*(?=\p{Lu})|[\p{Lu}\p{Nd}](?=\p{Lu}(?!s\b)\p{Ll})/gu;
/** Likewise `scan|2030` and `25|kg`. A single letter stays with its number, as in `A4`. */
const DIGIT_CHANGE = /\p{L}{2}(?=\p{Nd})|\p{Nd}(?=\p{L}{2})/gu;
/** Every word with subwords has a capital or a digit after its first character, or starts with a digit. */
const MAY_HAVE_SUBWORDS = /.\p{Lu}|\p{Nd}/u;

/** A longer run is encoded data, and not a name. */
const MAX_IDENTIFIER_LENGTH = 64;
/** A word that changes between letters and digits more often is a hash or a serial number. */
const MAX_DIGIT_CHANGES = 2;

const NO_CUTS: readonly number[] = [];

/** The offsets at which a word comes apart into subwords: by case if it can, and otherwise between letters and digits. */
export function subwordCuts(word: string): readonly number[] {
  if (word.length > MAX_IDENTIFIER_LENGTH || !MAY_HAVE_SUBWORDS.test(word)) return NO_CUTS;
  const cutsBy = (pattern: RegExp) => Array.from(word.matchAll(pattern), (match) => match.index + match[0].length);
  const byCase = cutsBy(CASE_CHANGE);
  if (byCase.length) return byCase;
  const byDigits = cutsBy(DIGIT_CHANGE);
  return byDigits.length <= MAX_DIGIT_CHANGES ? byDigits : NO_CUTS;
}
