// An analyzer turns text into the terms that an index stores and a query looks up.

import { NO_PARTS, type Parts } from '../../../base/parts.js';
import { baseLanguage, languageOf, type Language } from './languages.js';
import { foldAccents, lowerCase, normalize, shorten } from './normalize.js';
import { splitProse, splitTerms, splitVerbatim, splitWords, type Splitter } from './split.js';

/** Stored with each text index. Raise it whenever some text would give other terms. */
export const ANALYZER_VERSION = 2;

export type TextKind = 'term' | 'fulltext' | 'ngram' | 'word';

export interface Word {
  /** The word in its normal form, unstemmed. Prefixes and typos are measured against this. */
  readonly spelling: string;
  /** The terms that the word is indexed under. A stop word has none; an accented word may have two stems. */
  readonly terms: readonly string[];
}

/** A word, or a pair of characters from a script without spaces, where it stands in a text. */
export interface Token extends Word {
  readonly start: number;
  readonly end: number;
  /** The number of words before this one. A pair has the position of its first character. */
  readonly position: number;
  readonly isPair: boolean;
}

export interface Analyzer {
  readonly split: Splitter;
  /** Whether a stop word leaves a hole in the positions. */
  readonly countsStopWords: boolean;
  /** The normal form of any text, unsplit. */
  spell(text: string): string;
  /** Analyses one word as `split` cut it. */
  word(raw: string): Word;
  /** The term that every word of this spelling is indexed under. */
  termOf(spelling: string): string;
}

type Options = Readonly<Record<string, string>>;

const analyzers = new Map<string, Analyzer>();

/** The analyzer of a kind of index with these options, for values under a language tag. */
export function analyzerFor(kind: TextKind, options: Options, tag: string, parts: Parts): Analyzer {
  const language = baseLanguage(tag || (options.language ?? ''));
  // Engines share the cache, so this one's parts are asked first.
  const stemmed = kind === 'fulltext' || kind === 'ngram' ? languageOf(language, parts) : undefined;
  const key = `${kind} ${language} ${options.stopwords} ${options.fold} ${options.case}`;
  let analyzer = analyzers.get(key);
  if (!analyzer) analyzers.set(key, (analyzer = createAnalyzer(kind, options, language, stemmed)));
  return analyzer;
}

function createAnalyzer(kind: TextKind, options: Options, language: string, stemmed?: Language): Analyzer {
  if (kind === 'term') return unstemmed(splitTerms, (text) => lowerCase(normalize(text), language));
  if (stemmed) return new Stemming(stemmed, options.stopwords !== 'none', kind === 'fulltext');
  const recase = options.case === 'sensitive' ? (text: string) => text : lowerCase;
  if (options.fold === 'none') return unstemmed(splitVerbatim, recase);
  return unstemmed(splitWords, (text) => foldAccents(recase(normalize(text))));
}

const ALREADY_NORMAL = /^[a-z0-9]+$/;

function unstemmed(split: Splitter, spell: (text: string) => string): Analyzer {
  const word = (raw: string): Word => {
    const spelling = shorten(ALREADY_NORMAL.test(raw) ? raw : spell(raw));
    return { spelling, terms: [spelling] };
  };
  return { split, countsStopWords: true, spell, word, termOf: (spelling) => spelling };
}

/** No language has longer words, and the stemmers are not linear. */
const MAX_STEMMED_LENGTH = 64;

class Stemming implements Analyzer {
  readonly split = splitProse;
  private readonly stopWords = new Set<string>();

  constructor(
    private readonly language: Language,
    dropsStopWords: boolean,
    readonly countsStopWords: boolean,
  ) {
    // A stop word typed without its accents is still one, but `schön` is not `schon`.
    for (const word of (dropsStopWords && this.language.stopWords) || []) {
      this.stopWords.add(this.lower(word)).add(this.spell(word));
    }
  }

  spell(text: string): string {
    return foldAccents(this.lower(text));
  }

  word(raw: string): Word {
    const whole = this.lower(raw);
    const accented = whole.includes("'") ? this.withoutClitics(whole) : whole;
    const spelling = shorten(foldAccents(accented));
    if (this.stopWords.has(whole) || this.stopWords.has(accented)) return { spelling, terms: [] };
    // Stemmers need the accents to recognise an ending, yet people type without them, so both stems are kept.
    const plain = this.termOf(spelling);
    const proper = accented === spelling ? plain : this.termOf(accented);
    return { spelling, terms: proper === plain ? [plain] : [plain, proper] };
  }

  termOf(word: string): string {
    const stem = word.length <= MAX_STEMMED_LENGTH && this.language.stem?.(word);
    return shorten(foldAccents(stem || word));
  }

  private lower(text: string): string {
    return lowerCase(normalize(text), this.language.name);
  }

  private withoutClitics(word: string): string {
    const { clitics } = this.language;
    return (clitics ? word.replace(clitics, '') : word).replace(/'s$/, '');
  }
}

/**
 * Walks what a text is indexed under, in order: every word, and after a chained character its pair with the one before.
 * `visit` says whether the word has any term. Returns the next free position.
 */
export function walkTokens(
  analyzer: Analyzer,
  text: string,
  position: number,
  visit: (start: number, end: number, position: number, isPair: boolean) => boolean,
): number {
  analyzer.split(text, (start, end, previous) => {
    if (previous >= 0) visit(previous, end, position - 1, true);
    if (visit(start, end, position, false) || analyzer.countsStopWords) position++;
  });
  return position;
}

/** Every token of a stored text, stop words included, by ascending start. */
export function tokensOf(analyzer: Analyzer, text: string): Token[] {
  const tokens: Token[] = [];
  const words = new Map<string, Word>();
  walkTokens(analyzer, text, 0, (start, end, position, isPair) => {
    const raw = text.slice(start, end);
    let word = words.get(raw);
    if (!word) words.set(raw, (word = analyzer.word(raw)));
    tokens.push({ spelling: word.spelling, terms: word.terms, start, end, position, isPair });
    return word.terms.length > 0;
  });
  return tokens;
}

/** The tokens of a query. A character that is part of a pair is asked for only through the pair. */
export function queryTokensOf(analyzer: Analyzer, text: string): Token[] {
  const tokens = tokensOf(analyzer, text);
  return tokens.filter((token, i) => token.isPair || !(tokens[i - 1]?.isPair || tokens[i + 1]?.isPair));
}

/** The distinct words of a text, as a `term` index has them. */
export function termsOf(text: string): string[] {
  return [...new Set(queryTokensOf(analyzerFor('term', {}, '', NO_PARTS), text).flatMap((token) => token.terms))];
}
