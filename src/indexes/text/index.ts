import type { IndexFamily, IndexKind } from '../contract.js';
import { enumOption } from '../options.js';
import { ANALYZER_VERSION, analyzerFor, queryTokensOf, type TextKind } from './analysis/analyzer.js';
import { filters } from './filters.js';
import { highlight } from './highlight.js';
import { rankedFunctions } from './ranking/functions.js';
import { updateIndex, type IndexDetail } from './update.js';

function kind(name: TextKind, detail: IndexDetail, options?: IndexKind['options']): IndexKind {
  return {
    name,
    type: 'string',
    version: ANALYZER_VERSION,
    options,
    update: (index, changes, out) => updateIndex(detail, index, changes, out),
  };
}

const STEMMING_OPTIONS = {
  stopwords: enumOption(['default', 'none']),
  language: { expected: 'a language tag such as "de"', accepts: (text: string) => /^[a-z]{2,3}(-\w+)*$/i.test(text) },
};

export const textIndexes: IndexFamily = {
  kinds: [
    kind('term', 'terms'),
    kind('fulltext', 'statistics', STEMMING_OPTIONS),
    kind('ngram', 'positions', STEMMING_OPTIONS),
    kind('word', 'statistics', {
      fold: enumOption(['accents', 'none']),
      case: enumOption(['insensitive', 'sensitive']),
    }),
  ],
  searches: [...filters(), ...rankedFunctions()],
  fields: [highlight],
};

/** The distinct words of a text, as a `term` index has them. */
export function termsOf(text: string, lang: string): string[] {
  return [...new Set(queryTokensOf(analyzerFor('term', {}, lang), text).flatMap((token) => token.terms))];
}
