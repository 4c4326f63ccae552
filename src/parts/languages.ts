// A part for each language but English, which comes with `text`. Stop words and stemmers decide what is stored, so their
// packages are pinned to exact versions, and any change here needs a new ANALYZER_VERSION.
//
// The calls are marked as pure, so that a bundler drops the languages that an app does not import.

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
import { stopwords as fiStop } from '@orama/stopwords/finnish';
import { stopwords as frStop } from '@orama/stopwords/french';
import { stopwords as itStop } from '@orama/stopwords/italian';
import { stopwords as nlStop } from '@orama/stopwords/dutch';
import { stopwords as noStop } from '@orama/stopwords/norwegian';
import { stopwords as ptStop } from '@orama/stopwords/portuguese';
import { stopwords as ruStop } from '@orama/stopwords/russian';
import { stopwords as svStop } from '@orama/stopwords/swedish';
import { ara, bul, cat, ell, eus, fas, gle, glg, hin, hun, hye, ind, kur, ron, spa, tur } from 'stopword';
import type { Part } from '../base/parts.js';
import { LANGUAGES, type Language } from '../indexes/text/analysis/languages.js';

/** Only function words: the packaged list also drops numbers and words such as "day" and "good". */
const CZECH_STOP_WORDS =
  'a aby ale ani až byl byla bylo by či do i jak jako je jeho jsem jsou k kde když která které který na ne nebo o od po pro při s se si ta tak ten to u už v ve z za ze že';

function language(tag: string, rules: Omit<Language, 'name'>): Part {
  return { name: LANGUAGES.suppliersOf(tag)[0], provides: [LANGUAGES.provide({ name: tag, ...rules })] };
}

/** Stop words and stems for Arabic, `@ar`. */
export const arabic = /* @__PURE__ */ language('ar', { stopWords: ara, stem: arStem });
/** Stop words for Armenian, `@hy`. */
export const armenian = /* @__PURE__ */ language('hy', { stopWords: hye });
/** Stop words for Basque, `@eu`. */
export const basque = /* @__PURE__ */ language('eu', { stopWords: eus });
/** Stop words for Bulgarian, `@bg`. */
export const bulgarian = /* @__PURE__ */ language('bg', { stopWords: bul });
/** Stop words for Catalan, `@ca`. */
export const catalan = /* @__PURE__ */ language('ca', { stopWords: cat, clitics: /^[dlmnst]'/ });
/** Stop words for Czech, `@cs`. */
export const czech = /* @__PURE__ */ language('cs', { stopWords: /* @__PURE__ */ CZECH_STOP_WORDS.split(' ') });
/** Stop words and stems for Danish, `@da`. */
export const danish = /* @__PURE__ */ language('da', { stopWords: daStop, stem: daStem });
/** Stop words and stems for Dutch, `@nl`. */
export const dutch = /* @__PURE__ */ language('nl', { stopWords: nlStop, stem: nlStem });
/** Stop words and stems for Finnish, `@fi`. */
export const finnish = /* @__PURE__ */ language('fi', { stopWords: fiStop, stem: fiStem });
/** Stop words and stems for French, `@fr`. */
export const french = /* @__PURE__ */ language('fr', {
  stopWords: frStop,
  stem: frStem,
  clitics: /^(?:[cdjlmnst]|(?:jus|lors|puis|quoi)?qu)'/,
});
/** Stop words for Galician, `@gl`. */
export const galician = /* @__PURE__ */ language('gl', { stopWords: glg });
/** Stop words and stems for German, `@de`. */
export const german = /* @__PURE__ */ language('de', { stopWords: deStop, stem: deStem });
/** Stop words for Greek, `@el`. */
export const greek = /* @__PURE__ */ language('el', { stopWords: ell });
/** Stop words and stems for Hindi, `@hi`. */
export const hindi = /* @__PURE__ */ language('hi', { stopWords: hin, stem: hiStem });
/** Stop words and stems for Hungarian, `@hu`. */
export const hungarian = /* @__PURE__ */ language('hu', { stopWords: hun, stem: huStem });
/** Stop words for Indonesian, `@id`. */
export const indonesian = /* @__PURE__ */ language('id', { stopWords: ind });
/** Stop words for Irish, `@ga`. */
export const irish = /* @__PURE__ */ language('ga', { stopWords: gle, clitics: /^[bdm]'/ });
/** Stop words and stems for Italian, `@it`. */
export const italian = /* @__PURE__ */ language('it', {
  stopWords: itStop,
  stem: itStem,
  clitics: /^(?:[cdlmstv]|un|quest|(?:a|co|da|de|ne|que|su)?[gl]l)'/,
});
/** Stop words for Central Kurdish, `@ckb`. */
export const kurdish = /* @__PURE__ */ language('ckb', { stopWords: kur });
/** Stop words and stems for Norwegian, `@no`. */
export const norwegian = /* @__PURE__ */ language('no', { stopWords: noStop, stem: noStem });
/** Stop words for Persian, `@fa`. */
export const persian = /* @__PURE__ */ language('fa', { stopWords: fas });
/** Stop words and stems for Portuguese, `@pt`. */
export const portuguese = /* @__PURE__ */ language('pt', { stopWords: ptStop, stem: ptStem });
/** Stop words and stems for Romanian, `@ro`. Its stemmer and list spell ș and ț the old way, with a cedilla. */
export const romanian = /* @__PURE__ */ language('ro', {
  stopWords: /* @__PURE__ */ ron.flatMap((word) => [word, word.replaceAll('ş', 'ș').replaceAll('ţ', 'ț')]),
  stem: (word) => roStem(word.replaceAll('ș', 'ş').replaceAll('ț', 'ţ')),
});
/** Stop words and stems for Russian, `@ru`. */
export const russian = /* @__PURE__ */ language('ru', { stopWords: ruStop, stem: ruStem });
/** Stop words and stems for Spanish, `@es`. */
export const spanish = /* @__PURE__ */ language('es', { stopWords: spa, stem: esStem });
/** Stop words and stems for Swedish, `@sv`. */
export const swedish = /* @__PURE__ */ language('sv', { stopWords: svStop, stem: svStem });
/** Stop words and stems for Turkish, `@tr`. */
export const turkish = /* @__PURE__ */ language('tr', { stopWords: tur, stem: trStem, clitics: /'.*/ });
