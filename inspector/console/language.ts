// DQL for CodeMirror. The same tokens serve for JSON.

import { StreamLanguage, type StringStream } from '@codemirror/language';

export const FUNCTIONS =
  `allofterms alloftext anyofterms anyoftext avg between bm25 contains count distance eq expand fuse
  fuzzy ge gt has highlight inbox intersects le lt match math max min near nearest phrase prefix regexp shortest
  similar_to sum type uid uid_in val within`.split(/\s+/);

const RULES: readonly (readonly [RegExp, string])[] = [
  [/^#.*/, 'comment'],
  [/^"(?:[^"\\]|\\.)*"(?=\s*:)/, 'propertyName'],
  [/^"(?:[^"\\]|\\.)*"?/, 'string'],
  [/^<[^\s<>]+>/, 'propertyName'],
  [
    /^(?:@\w+|(?:query|fragment|upsert|mutation|set|delete|schema|as|and|or|not|true|false|null)\b(?![.:]))/i,
    'keyword',
  ],
  [/^(?:func|first|offset|after|orderasc|orderdesc|depth|from|to)(?=:)/, 'keyword'],
  [/^-?(?:0x[\da-f]+|\d+(?:\.\d+)?(?:e[+-]?\d+)?)/i, 'number'],
  [/^\w+(?=\()/, 'typeName'],
  [/^[~$]?[\p{L}_][\p{L}\d_.]*/u, 'variableName'],
];

function token(stream: StringStream): string | null {
  const rule = RULES.find(([pattern]) => stream.match(pattern));
  if (!rule) stream.next();
  return rule?.[1] ?? null;
}

export const dql = StreamLanguage.define({ token, languageData: { commentTokens: { line: '#' } } });
