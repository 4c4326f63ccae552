// Plugins that leave out the parts of libraries that we do not use, and put off what they would do as they load. They cut
// the download, and the time that opening a database takes. Should a library change shape, the build or its size test fails.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

// s2-geometry needs `long` only for its decimal cell ids.
const leaveOutLong = {
  name: 'leave-out-long',
  load: { filter: { id: /node_modules[\\/]long[\\/]/ }, handler: () => '' },
};

/** A plugin that cuts these parts out of a library, and fails if one is not there. What only they call then goes too. */
const without = (library, parts) => ({
  name: `less-${library}`,
  transform: {
    filter: { id: new RegExp(`node_modules[\\\\/]${library}[\\\\/]`) },
    handler(code, id) {
      const cut = (rest, part) => (rest.search(part) < 0 ? this.error(`${id} lacks ${part}.`) : rest.replace(part, ''));
      return parts.reduce(cut, code);
    },
  },
});

// DQL has no trigonometry, other bases, fractions or random numbers.
const lessDecimal = without('decimal.js', [
  /^P\.(\w*([sS]ine|[tT]angent)|toBinary|toHexadecimal|toOctal|toFraction) = [^]*?^};$/gm,
  /^ {2}Decimal\.(a?(cos|sin|tan)h?|atan2|hypot|random) = \w+;/gm,
]);

// We use the projections of s2-geometry, and none of its cell objects and keys.
const lessS2 = without('s2-geometry', [/^S2\.L\.LatLng = [^]*?(?=^var largestAbs)/m, /^S2\.IJToST = [^]*(?=^}\)\()/m]);

// The bridge only calls methods, on a worker of its own that it terminates. It sets no property, constructs nothing, opens
// no further channel, has no origins to tell apart, and never asks to release a proxy.
const lessComlink = without('comlink', [
  /^ {16}case "(SET|CONSTRUCT|ENDPOINT)"[^]*?break;$/gm,
  /^ {8}(set|construct)\(_target[^]*?^ {8}},$/gm,
  /^ {12}if \((last === createEndpoint|prop === releaseProxy)\)[^]*?^ {12}}$/gm,
  /^ {8}if \(!isAllowedOrigin[^]*?^ {8}}$/m,
  /^ {12}throwIfProxyReleased\(isProxyReleased\);$/gm,
  /^ {16}if \(finalizer in obj[^]*?^ {16}}$/m,
  /^ {4}\["proxy", proxyTransferHandler\],$/m,
]);

// We use papaparse's tokenizer, and none of its streams, workers and writer.
const papaParserOnly = {
  name: 'papa-parser-only',
  load: {
    filter: { id: /node_modules[\\/]papaparse[\\/]/ },
    handler(id) {
      const source = readFileSync(join(dirname(id), 'papaparse.js'), 'utf8');
      const take = (pattern) => new RegExp(pattern, 'ms').exec(source)?.[0] ?? this.error(`${id} lacks ${pattern}.`);
      const constants = ['BYTE_ORDER_MARK', 'BAD_DELIMITERS'].map((name) => take(`^\\tPapa\\.${name} = .*?;$`));
      const functions = ['Parser', 'escapeRegExp', 'isFunction', 'stripBom'].map((name) =>
        take(`^\\tfunction ${name}\\(.*?^\\t}`),
      );
      return ['const Papa = { Parser };', ...constants, ...functions, 'export default Papa;'].join('\n');
    },
  },
};

const STEMMER_EXPORT = /export function stemmer\((\w+)\)\{(.*?)\}export const language="\w+";\s*$/s;

// A stemmer builds its tables on its first word.
const lazyStemmers = {
  name: 'lazy-stemmers',
  transform: {
    filter: { id: /@orama[\\/]stemmers[\\/]dist[\\/]/ },
    handler(code, id) {
      const [ending, word, body] = STEMMER_EXPORT.exec(code) ?? [];
      if (!ending) this.error(`${id} does not end as expected.`);
      const setUp = `function setUp() { ${code.slice(0, -ending.length)}; return (${word}) => { ${body} }; }`;
      return `${setUp} let stem; export const stemmer = (word) => (stem ??= setUp())(word);`;
    },
  },
};

/** Sorted words, each as a digit that says how many letters it shares with the one before, and then its other letters. */
function frontCoded(words) {
  return words.map((word, i) => {
    let shared = 0;
    while (shared < 9 && shared < word.length && word[shared] === words[i - 1]?.[shared]) shared++;
    return shared + word.slice(shared);
  });
}

function* frontDecoded(text) {
  let word = '';
  for (const part of text.split(/(?=\d)/)) yield (word = word.slice(0, Number(part[0])) + part.slice(1));
}

const DECODER = '\0front-decoded';

// A list of stop words is a set, which we only iterate. Front-coded, it compresses to three quarters of the size.
const packedStopWords = {
  name: 'packed-stop-words',
  resolveId: { filter: { id: /front-decoded$/ }, handler: () => DECODER },
  load: { filter: { id: /front-decoded$/ }, handler: () => `export ${frontDecoded.toString()}` },
  transform: {
    filter: { id: /@orama[\\/]stopwords[\\/]dist[\\/]|stopword[\\/]src[\\/]stopwords_/ },
    async handler(code) {
      const lists = await import(`data:text/javascript,${encodeURIComponent(code)}`);
      const exports = Object.entries(lists).map(([name, words]) => {
        const sorted = words.toSorted();
        const text = frontCoded(sorted).join('');
        // A list that has digits, or no words, stays as it is.
        if (!isDeepStrictEqual([...frontDecoded(text)], sorted))
          return `export const ${name} = ${JSON.stringify(words)};`;
        return `export const ${name} = { [Symbol.iterator]: () => frontDecoded(${JSON.stringify(text)}) };`;
      });
      return ["import { frontDecoded } from 'front-decoded';", ...exports].join('\n');
    },
  },
};

export const trimLibraries = [
  leaveOutLong,
  lessDecimal,
  lessS2,
  lessComlink,
  papaParserOnly,
  lazyStemmers,
  packedStopWords,
];
