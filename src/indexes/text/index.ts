import type { Part } from '../../base/parts.js';
import type { IndexKind } from '../contract.js';
import { enumOption } from '../options.js';
import { COMPUTED_FIELDS, INDEX_KINDS, SEARCH_FUNCTIONS, WORD_LOOKUPS } from '../registry.js';
import { ANALYZER_VERSION, type TextKind } from './analysis/analyzer.js';
import { english } from './analysis/english.js';
import { LANGUAGES } from './analysis/languages.js';
import { equalityCandidates } from './candidates.js';
import { filters } from './filters.js';
import { highlight } from './highlight.js';
import { lookup } from './lookup.js';
import { rankedFunctions } from './ranking/functions.js';
import { updateIndex, type IndexDetail } from './update.js';

function kind(name: TextKind, detail: IndexDetail, options?: IndexKind['options']): IndexKind {
  return {
    name,
    type: 'string',
    version: ANALYZER_VERSION,
    options,
    candidates: equalityCandidates,
    update: (index, changes, out) => updateIndex(detail, index, changes, out),
  };
}

const STEMMING_OPTIONS = {
  stopwords: enumOption(['default', 'none']),
  language: { expected: 'a language tag such as "de"', accepts: (tag: string) => /^[a-z]{2,3}(-\w+)*$/i.test(tag) },
};

/** The `term`, `fulltext`, `ngram` and `word` indexes, the functions that search them, and English. */
export const textPart: Part = {
  name: 'text',
  provides: [
    INDEX_KINDS.provide(
      kind('term', 'terms'),
      kind('fulltext', 'statistics', STEMMING_OPTIONS),
      kind('ngram', 'positions', STEMMING_OPTIONS),
      kind('word', 'statistics', {
        fold: enumOption(['accents', 'none']),
        case: enumOption(['insensitive', 'sensitive']),
      }),
    ),
    SEARCH_FUNCTIONS.provide(...filters(), ...rankedFunctions()),
    COMPUTED_FIELDS.provide(highlight),
    WORD_LOOKUPS.provide({ name: 'lookup', run: lookup }),
    LANGUAGES.provide(english),
  ],
};
