// Standard N-Triples, which any RDF tool reads. It has no place for facets, and leaves out passwords.

import type { ExportOptions } from '../../contract/import-export.js';
import { XML_SCHEMA } from '../../dql/datatypes.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { toText } from '../../values/convert.js';
import type { Value, ValueType } from '../../values/value.js';
import { OWN_NAMESPACE, RDF_TYPE } from '../rdf/vocabulary.js';
import { encodeList, LINES } from './chunks.js';
import { printFacts } from './dgraph.js';
import { readNodeKeys } from './nodes.js';
import { badExportOption, checkExportOptions } from './options.js';

const DATATYPES: Partial<Record<ValueType, string>> = {
  int: `${XML_SCHEMA}integer`,
  float: `${XML_SCHEMA}double`,
  bigfloat: `${XML_SCHEMA}decimal`,
  bool: `${XML_SCHEMA}boolean`,
  datetime: `${XML_SCHEMA}dateTime`,
  binary: `${XML_SCHEMA}base64Binary`,
  geo: 'http://www.opengis.net/ont/geosparql#geoJSONLiteral',
};
const ABSOLUTE = /^[a-z][a-z\d+.-]*:/i;
const NOT_IN_IRI = /[\p{Cc}\p{Cs} <>"{}|^`\\]/gu;
const LANGUAGE_TAG = /^[a-z]+(?:-[a-z\d]+)*$/i;
/** A decimal has no exponent. One that would need more zeros than this is written as a double. */
const MAX_ZEROS = 400;

export async function* writeNtriples(graph: Graph, options: ExportOptions): AsyncGenerator<Uint8Array> {
  checkExportOptions(options, ['key', 'base']);
  const { key, base = OWN_NAMESPACE } = options;
  if (!ABSOLUTE.test(base)) throw badExportOption('base', "must be an absolute IRI, such as 'https://example.org/'");
  const keys = key === undefined ? undefined : await readNodeKeys(graph, key, undefined, true);
  const iriOf = (name: string) =>
    `<${(ABSOLUTE.test(name) ? name : base + name.replace(/[%#?[\]]/g, escaped)).replace(NOT_IN_IRI, escaped)}>`;
  const nodeOf = (uid: number) => {
    const name = keys?.get(uid);
    return name === undefined ? `_:n${uid}` : iriOf(name);
  };
  const lines = printFacts(graph, (subject, { name }, lang, { value }) => {
    if (value.type === 'password' || (name === key && !lang)) return '';
    if (name === TYPE_PREDICATE) return `${nodeOf(subject)} <${RDF_TYPE}> ${iriOf(toText(value))} .\n`;
    return `${nodeOf(subject)} ${iriOf(name)} ${value.type === 'uid' ? nodeOf(value.value) : literalOf(value, lang)} .\n`;
  });
  yield* encodeList(lines, LINES, graph.task);
}

function escaped(character: string): string {
  return encodeURIComponent(wellFormed(character));
}

function wellFormed(text: string): string {
  return text.replace(/\p{Cs}/gu, '\ufffd');
}

function literalOf(value: Value, lang: string): string {
  const decimal = value.type === 'bigfloat' ? withoutExponent(value.value) : undefined;
  const text = value.type === 'geo' ? JSON.stringify(value.value) : (decimal ?? toText(value));
  const literal = JSON.stringify(value.type === 'float' ? text.replace(/\+?Inf$/, 'INF') : wellFormed(text));
  if (lang)
    return `${literal}@${LANGUAGE_TAG.test(lang) ? lang : ['x', ...(lang.match(/[a-z\d]+/gi) ?? [])].join('-')}`;
  const datatype = DATATYPES[value.type === 'bigfloat' && !decimal ? 'float' : value.type];
  return datatype ? `${literal}^^<${datatype}>` : literal;
}

function withoutExponent(text: string): string | undefined {
  const [, sign, whole, fraction = '', exponent] = /^(-?)(\d+)(?:\.(\d+))?e([+-]?\d+)$/i.exec(text) ?? [];
  if (exponent === undefined) return text;
  if (Math.abs(+exponent) > MAX_ZEROS) return undefined;
  const point = whole.length + +exponent;
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const at = Math.max(point, 1);
  return sign + digits.slice(0, at) + (at < digits.length ? `.${digits.slice(at)}` : '');
}
