// Plugins that leave out the parts of libraries that we do not use, and put off what they would do as they load. They cut
// the download, and the time that opening a database takes. Should a library change shape, the build or its size test fails.

import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

// s2-geometry needs `long` only for its decimal cell ids.
const leaveOutLong = {
  name: 'leave-out-long',
  load: { filter: { id: /node_modules[\\/]long[\\/]/ }, handler: () => '' },
};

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

// DQL has no trigonometry, other bases, fractions or random numbers. What only these call is then left out too.
const UNUSED_DECIMAL = [
  /^P\.(\w*([sS]ine|[tT]angent)|toBinary|toHexadecimal|toOctal|toFraction) = [^]*?^};$/gm,
  /^ {2}Decimal\.(a?(cos|sin|tan)h?|atan2|hypot|random) = \w+;/gm,
];

const lessDecimal = {
  name: 'less-decimal',
  transform: {
    filter: { id: /node_modules[\\/]decimal\.js[\\/]/ },
    handler: (code) => UNUSED_DECIMAL.reduce((rest, pattern) => rest.replace(pattern, ''), code),
  },
};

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

// A list of stop words is a set. As one sorted string it loads faster, and compresses better.
const joinedStopWords = {
  name: 'joined-stop-words',
  transform: {
    filter: { id: /@orama[\\/]stopwords[\\/]dist[\\/]|stopword[\\/]src[\\/]stopwords_/ },
    async handler(code) {
      const lists = await import(`data:text/javascript,${encodeURIComponent(code)}`);
      const joined = (words) => `/* @__PURE__ */ ${JSON.stringify(words.toSorted().join('\t'))}.split('\\t')`;
      return Object.entries(lists)
        .map(([name, words]) => `export const ${name} = ${joined(words)};`)
        .join('\n');
    },
  },
};

export const trimLibraries = [leaveOutLong, papaParserOnly, lessDecimal, lazyStemmers, joinedStopWords];
