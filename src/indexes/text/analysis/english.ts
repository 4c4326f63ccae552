import { stopwords } from '@orama/stopwords/english';
import { stemmer } from 'stemmer';
import type { Language } from './languages.js';

/** The package adds these to Snowball's stop words, though they are also nouns: a will, a can, May, the US. */
const ALSO_NOUNS = ['us', 'will', 'shall', 'can', 'may', 'might', 'must'];

export const english: Language = {
  name: 'en',
  // The package's list lacks "a".
  stopWords: ['a', ...stopwords.filter((word) => !ALSO_NOUNS.includes(word))],
  stem: stemmer,
};
