// The languages that have stop words or a stemmer. Parts supply them.

import { ExtensionPoint, type Parts } from '../../../base/parts.js';

export interface Language {
  /** Its base tag, such as `de`. */
  readonly name: string;
  readonly stopWords?: readonly string[];
  readonly stem?: (word: string) => string;
  /** Articles and endings that an apostrophe attaches to a word. */
  readonly clitics?: RegExp;
}

/** The base of a tag: `pt-BR` gives `pt`. No tag, or one that names no language, means English. */
export function baseLanguage(tag: string): string {
  if (!tag) return 'en';
  const base = tag.split(/[-_]/)[0].toLowerCase();
  if (base === 'nb' || base === 'nn') return 'no';
  return /^[a-z]{2,3}$/.test(base) ? base : 'en';
}

export const LANGUAGES = new ExtensionPoint<Language>((tag) => `Stemming the language @${tag}`, {
  text: ['en'],
  arabic: ['ar'],
  armenian: ['hy'],
  basque: ['eu'],
  bulgarian: ['bg'],
  catalan: ['ca'],
  czech: ['cs'],
  danish: ['da'],
  dutch: ['nl'],
  finnish: ['fi'],
  french: ['fr'],
  galician: ['gl'],
  german: ['de'],
  greek: ['el'],
  hindi: ['hi'],
  hungarian: ['hu'],
  indonesian: ['id'],
  irish: ['ga'],
  italian: ['it'],
  kurdish: ['ckb'],
  norwegian: ['no'],
  persian: ['fa'],
  portuguese: ['pt'],
  romanian: ['ro'],
  russian: ['ru'],
  spanish: ['es'],
  swedish: ['sv'],
  turkish: ['tr'],
});

/** A language that no part covers has neither stop words nor a stemmer. */
export function languageOf(base: string, parts: Parts): Language {
  return LANGUAGES.names.has(base) ? parts.require(LANGUAGES, base) : { name: base };
}
