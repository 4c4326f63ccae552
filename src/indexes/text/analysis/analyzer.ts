// An analyzer turns text into the terms that an index stores and a query looks up.

import type { Parts } from '../../../base/parts.js';
import { baseLanguage, languageOf, type Language } from './languages.js';
import { foldAccents, lowerCase, normalize, shorten } from './normalize.js';
import { respellerFor } from './respell.js';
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

export interface Analyzer {
  readonly split: Splitter;
  /** Whether a stop word leaves a hole in the positions. */
  readonly countsStopWords: boolean;
  /** True if several spellings can share a term. */
  readonly stems: boolean;
  /** Gives the other spelling of a word, if it has one. An analyzer without this has no secondary tokens. */
  readonly respell?: ((raw: string) => string | undefined) | undefined;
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
  if (stemmed) return new Stemming(stemmed, options.stopwords !== 'none', kind);
  const recase = options.case === 'sensitive' ? (text: string) => text : lowerCase;
  if (options.fold === 'none') return unstemmed(splitVerbatim, recase);
  return unstemmed(splitWords, (text) => foldAccents(recase(normalize(text))), respellerFor(language));
}

const ALREADY_NORMAL = /^[a-z0-9]+$/;

function unstemmed(split: Splitter, spell: (text: string) => string, respell?: Analyzer['respell']): Analyzer {
  const word = (raw: string): Word => {
    const spelling = shorten(ALREADY_NORMAL.test(raw) ? raw : spell(raw));
    return { spelling, terms: [spelling] };
  };
  return { split, countsStopWords: true, stems: false, respell, spell, word, termOf: (spelling) => spelling };
}

/** No language has longer words, and the stemmers are not linear. */
const MAX_STEMMED_LENGTH = 64;
/** Stemming is slow, and each keystroke or batch of writes meets the same common words. This many take about 2 MB. */
const MAX_RECENT_TERMS = 32_768;

class Stemming implements Analyzer {
  readonly split = splitProse;
  readonly stems = true;
  readonly countsStopWords: boolean;
  readonly respell: Analyzer['respell'];
  private readonly stopWords = new Set<string>();
  private readonly recentTerms = new Map<string, string>();

  constructor(
    private readonly language: Language,
    dropsStopWords: boolean,
    kind: TextKind,
  ) {
    this.countsStopWords = kind === 'fulltext';
    this.respell = kind === 'fulltext' ? respellerFor(language.name) : undefined;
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
    if (word.length > MAX_STEMMED_LENGTH) return shorten(foldAccents(word));
    const { recentTerms } = this;
    let term = recentTerms.get(word);
    if (term !== undefined) return term;
    if (recentTerms.size === MAX_RECENT_TERMS) recentTerms.clear();
    recentTerms.set(word, (term = shorten(foldAccents(this.language.stem?.(word) || word))));
    return term;
  }

  private lower(text: string): string {
    return lowerCase(normalize(text), this.language.name);
  }

  private withoutClitics(word: string): string {
    const { clitics } = this.language;
    return (clitics ? word.replace(clitics, '') : word).replace(/'s$/, '');
  }
}
