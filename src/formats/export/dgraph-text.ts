// Prints one fact the way Dgraph's exports do, in namespace 0.

import { DATATYPES } from '../../dql/datatypes.js';
import type { PredicateSchema } from '../../dql/schema-tree.js';
import { toText } from '../../values/convert.js';
import { formatUid, type Fact, type Value } from '../../values/value.js';

export function toNquad(subject: number, { name }: PredicateSchema, lang: string, { value, facets }: Fact): string {
  const spelled = facets?.map(([key, facet]) => `${key}=${facet.type === 'string' ? quoted(facet) : bare(facet)}`);
  const list = spelled?.length ? ` (${spelled.join(',')})` : '';
  return `<${formatUid(subject)}> <${name}> ${rdfObject(value, lang)} <0x0>${list} .\n`;
}

function rdfObject(value: Value, lang: string): string {
  if (value.type === 'uid') return `<${formatUid(value.value)}>`;
  const literal = quoted(value);
  if (lang) return `${literal}@${lang}`;
  // Only a string may be an empty literal with a datatype.
  const datatype = literal === '""' && value.type !== 'string' ? undefined : DATATYPES[value.type];
  return datatype ? `${literal}^^<${datatype}>` : literal;
}

export function toJsonObject(subject: number, predicate: PredicateSchema, lang: string, fact: Fact): string {
  const { value, facets = [] } = fact;
  const key = lang ? `${predicate.name}@${lang}` : predicate.name;
  const isListed = predicate.list && value.type !== 'uid';
  const facetMembers = facets.map(([facet, content]) => {
    return `,${JSON.stringify(`${key}|${facet}`)}:${isListed ? `{"0":${jsonValue(content)}}` : jsonValue(content)}`;
  });
  const member =
    value.type === 'uid'
      ? `[{"uid":"${formatUid(value.value)}"${facetMembers.join('')}}]`
      : (isListed ? `[${jsonValue(value)}]` : jsonValue(value)) + facetMembers.join('');
  // Beside a namespace, an import takes these texts for the booleans of Dgraph's own exports.
  const looksBoolean = facets.some(([, facet]) => facet.value === 'true' || facet.value === 'false');
  const namespace = key === 'namespace' || looksBoolean ? '' : '"namespace":"0x0",';
  return `\n  {"uid":"${formatUid(subject)}",${namespace}${JSON.stringify(key)}:${member}}`;
}

/** Bools and shapes keep their JSON form, which Dgraph loads too, so that they keep their type with no schema. */
export function jsonValue(value: Value): string {
  if (value.type === 'geo') return JSON.stringify(value.value);
  const isBare =
    value.type === 'int' || value.type === 'bool' || (value.type === 'float' && Number.isFinite(value.value));
  return isBare ? bare(value) : quoted(value);
}

function quoted(value: Value): string {
  return JSON.stringify(toText(value));
}

/** Prints a value without quotes. No datatype stands beside it, so a whole float needs its decimal point. */
function bare(value: Value): string {
  const text = toText(value);
  return value.type === 'float' && /^-?\d+$/.test(text) ? `${text}.0` : text;
}
