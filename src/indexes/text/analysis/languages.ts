// Stop words and stemmers by language. They decide what is stored, so their packages are pinned to exact versions, and
// any change here needs a new ANALYZER_VERSION.

import { stemmer as arStem } from '@orama/stemmers/arabic';
import { stemmer as daStem } from '@orama/stemmers/danish';
import { stemmer as deStem } from '@orama/stemmers/german';
import { stemmer as esStem } from '@orama/stemmers/spanish';
import { stemmer as fiStem } from '@orama/stemmers/finnish';
import { stemmer as frStem } from '@orama/stemmers/french';
import { stemmer as hiStem } from '@orama/stemmers/indian';
import { stemmer as huStem } from '@orama/stemmers/hungarian';
import { stemmer as itStem } from '@orama/stemmers/italian';
import { stemmer as nlStem } from '@orama/stemmers/dutch';
import { stemmer as noStem } from '@orama/stemmers/norwegian';
import { stemmer as ptStem } from '@orama/stemmers/portuguese';
import { stemmer as roStem } from '@orama/stemmers/romanian';
import { stemmer as ruStem } from '@orama/stemmers/russian';
import { stemmer as svStem } from '@orama/stemmers/swedish';
import { stemmer as trStem } from '@orama/stemmers/turkish';
import { stopwords as daStop } from '@orama/stopwords/danish';
import { stopwords as deStop } from '@orama/stopwords/german';
import { stopwords as enStop } from '@orama/stopwords/english';
import { stopwords as fiStop } from '@orama/stopwords/finnish';
import { stopwords as frStop } from '@orama/stopwords/french';
import { stopwords as itStop } from '@orama/stopwords/italian';
import { stopwords as nlStop } from '@orama/stopwords/dutch';
import { stopwords as noStop } from '@orama/stopwords/norwegian';
import { stopwords as ptStop } from '@orama/stopwords/portuguese';
import { stopwords as ruStop } from '@orama/stopwords/russian';
import { stopwords as svStop } from '@orama/stopwords/swedish';
import { stemmer as porter } from 'stemmer';
import { ara, bul, cat, ell, eus, fas, gle, glg, hin, hun, hye, ind, kur, ron, spa, tur } from 'stopword';

/** Only function words: the packaged list also drops numbers and words such as "day" and "good". */
const CZECH_STOP_WORDS =
  'a aby ale ani až byl byla bylo by či do i jak jako je jeho jsem jsou k kde když která které který na ne nebo o od po pro při s se si ta tak ten to u už v ve z za ze že';

export interface Language {
  readonly stopWords?: readonly string[];
  readonly stem?: (word: string) => string;
  /** Articles and endings that an apostrophe attaches to a word. */
  readonly clitics?: RegExp;
}

/** The base of a tag: `pt-BR` gives `pt`. No tag, or one that names no language, means English. */
export function baseLanguage(tag: string): string {
  const base = tag.split(/[-_]/)[0].toLowerCase();
  if (base === 'nb' || base === 'nn') return 'no';
  return /^[a-z]{2,3}$/.test(base) ? base : 'en';
}

/** Snowball's list. The package adds words that are also nouns (a will, a can, May, the US), and lacks "a". */
function englishStopWords(): string[] {
  const meaningful = ['us', 'will', 'shall', 'can', 'may', 'might', 'must'];
  return ['a', ...enStop.filter((word) => !meaningful.includes(word))];
}

/** The Romanian stemmer and list spell ș and ț the old way, with a cedilla. */
function romanian(): Language {
  return {
    stopWords: ron.flatMap((word) => [word, word.replaceAll('ş', 'ș').replaceAll('ţ', 'ț')]),
    stem: (word) => roStem(word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ')),
  };
}

export function languageOf(base: string): Language {
  const languages: Record<string, Language> = {
    ar: { stopWords: ara, stem: arStem },
    bg: { stopWords: bul },
    ca: { stopWords: cat, clitics: /^[dlmnst]'/ },
    ckb: { stopWords: kur },
    cs: { stopWords: CZECH_STOP_WORDS.split(' ') },
    da: { stopWords: daStop, stem: daStem },
    de: { stopWords: deStop, stem: deStem },
    el: { stopWords: ell },
    en: { stopWords: englishStopWords(), stem: porter },
    es: { stopWords: spa, stem: esStem },
    eu: { stopWords: eus },
    fa: { stopWords: fas },
    fi: { stopWords: fiStop, stem: fiStem },
    fr: { stopWords: frStop, stem: frStem, clitics: /^(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu)'/ },
    ga: { stopWords: gle, clitics: /^[bdm]'/ },
    gl: { stopWords: glg },
    hi: { stopWords: hin, stem: hiStem },
    hu: { stopWords: hun, stem: huStem },
    hy: { stopWords: hye },
    id: { stopWords: ind },
    it: { stopWords: itStop, stem: itStem, clitics: /^(?:[cdlmstv]|un|quest|(?:a|co|da|de|ne|que|su)?[gl]l)'/ },
    nl: { stopWords: nlStop, stem: nlStem },
    no: { stopWords: noStop, stem: noStem },
    pt: { stopWords: ptStop, stem: ptStem },
    ro: romanian(),
    ru: { stopWords: ruStop, stem: ruStem },
    sv: { stopWords: svStop, stem: svStem },
    tr: { stopWords: tur, stem: trStem, clitics: /'.*/ },
  };
  return languages[base] ?? {};
}
