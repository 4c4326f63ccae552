// What people type for characters that their keyboard lacks, or has in another form.

// prettier-ignore
const ARABIC_VARIANTS: Readonly<Record<string, string>> = {
  'ة': 'ه', 'ۀ': 'ه', 'ہ': 'ه', 'ۃ': 'ه', 'ھ': 'ه', 'ە': 'ه', 'ى': 'ي', 'ی': 'ي', 'ک': 'ك', 'ٱ': 'ا',
};

// prettier-ignore
const DIGRAPHS: Readonly<Record<string, string>> = {
  ä: 'ae', ö: 'oe', ü: 'ue', ø: 'oe', å: 'aa', Ä: 'Ae', Ö: 'Oe', Ü: 'Ue', Ø: 'Oe', Å: 'Aa',
};

/** Finnish or Turkish `ö` is never written `oe`. English stands for untagged text, which may hold any name. */
const LANGUAGES_WITH_DIGRAPHS = ['de', 'da', 'no', 'en'];

/** The digit zero of Arabic, Persian, the scripts of India, Thai, Lao, Tibetan, Myanmar and Khmer. */
const ZEROS = [
  0x660, 0x6f0, 0x966, 0x9e6, 0xa66, 0xae6, 0xb66, 0xbe6, 0xc66, 0xce6, 0xd66, 0xe50, 0xed0, 0xf20, 0x1040, 0x17e0,
];

const SKIN_TONES = ['🏻', '🏼', '🏽', '🏾', '🏿'];
const ASCII = /^[ -~]*$/;

/** Makes a function that gives the other spelling of a word in this language, if the word has one. */
export function respellerFor(language: string): (word: string) => string | undefined {
  const typedAs = new Map([
    ...Object.entries(ARABIC_VARIANTS),
    ...(LANGUAGES_WITH_DIGRAPHS.includes(language) ? Object.entries(DIGRAPHS) : []),
    ...ZEROS.flatMap((zero) => Array.from('0123456789', (digit, i) => [String.fromCharCode(zero + i), digit] as const)),
    ...SKIN_TONES.map((tone) => [tone, ''] as const),
  ]);
  const pattern = new RegExp(`[${[...typedAs.keys()].join('')}]`, 'gu');
  return (word) => {
    if (ASCII.test(word)) return undefined;
    const composed = word.normalize('NFKC');
    const respelt = composed.replace(pattern, (character) => typedAs.get(character) ?? character);
    return respelt === composed ? undefined : respelt;
  };
}
