import { GraphError } from '../../base/errors.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { readNquads } from '../../dql/parse-nquads.js';
import { startsWith } from './bytes.js';

const NAME = String.raw`(?:<[^>\s]*>|[\p{L}_][\p{L}\p{N}_.-]*)`;
const TYPE = '(?:default|binary|int|float|bool|datetime|geo|uid|password|string|bigfloat|float32vector)';
/** A directive, a graph of TriG, or a subject that N-Triples cannot spell. */
const TURTLE_START = String.raw`@?(?:prefix\s+\S*:|base)\s*<|@?version\s*["']1\.|(?:graph\s+)?(?:<[^>\s]*>|_:\S+|\[\s*\])\s*\{(?!\s*")|[{[]\s*(?:<|_:)|\{\s*[[(]|\[\s*\]?\s*(?:<|a\s+<)|\([^\n]*\)\s*<\w+:|<<[\s(]*[<_]`;
/** A declaration, a comment, a tag with attributes, a known root, or a tag that is closed later. */
const XML_START = String.raw`<[?!]|<[\w:.-]+\s+[\w:.-]+\s*=|<(?:html|graphml|gexf)\b|<([\w:.-]+)>[^]*<\/\1>\s*$`;
const NOT_TEXT = 'not text. Use CSV, JSON, GeoJSON, RDF, GraphML, GEXF, an edge list, a schema or a backup';

/** Refuses the files that people pick by mistake, which would otherwise read as a table of nonsense. */
export function refuseBinary(start: Uint8Array): void {
  if (startsWith(start, 'PK\x03\x04') || startsWith(start, '\xd0\xcf\x11\xe0')) {
    throw notData('a workbook or a zip archive. Save the sheet as CSV, or unpack the archive');
  }
  for (const magic of ['%PDF-', '\x89PNG', '\xff\xd8\xff', 'GIF8', 'SQLite format 3', 'PAR1\x15', 'BZh9', '\xfd7zXZ']) {
    if (startsWith(start, magic)) throw notData(NOT_TEXT);
  }
}

/** Detects the format from the first statement. Any JSON is `json`, and any table `csv`: their readers tell the kinds apart. */
export function detectFormat(start: string, isWhole: boolean): ImportFormat {
  const text = withoutComments(start);
  const begins = (pattern: string): boolean => new RegExp(`^(?:${pattern})`, 'iu').test(text);
  const namespace = String.raw`(?:\[(?:0x)?[\da-f]+\]\s*)?`;
  if (begins(String.raw`${namespace}(?:${NAME}\s*:\s*\[?\s*${TYPE}\b[^,;\n]*[.(]|type\s+${NAME}\s*\{)`))
    return 'schema';
  if (begins(String.raw`(?:\{\s*(?:set|delete)|upsert)\s*\{`)) throw notData('a mutation. Give it to mutate');
  if (begins(TURTLE_START)) return 'turtle';
  if (begins(String.raw`\{|\[\s*(?:[{[\]"\d-]|null|true|false|$)`)) return 'json';
  if (begins(XML_START)) return xmlFormat(text);
  if (begins('```')) throw notData('Markdown. Remove the lines with ```');
  if (!text || begins(String.raw`(?:<[^>\n]*>|_:\S+\s)\s*(?:<|a\s)`))
    return needsTurtle(text, isWhole) ? 'turtle' : 'rdf';
  if ((text.match(/[^\P{Cc}\s]/gu)?.length ?? 0) * 20 > text.length) throw notData(NOT_TEXT);
  return 'csv';
}

function xmlFormat(text: string): ImportFormat {
  const root =
    /<(?:!doctype\s+)?(?:[\w.-]+:)?([\w.-]+)/i.exec(text.replace(/<!--[^]*?(?:-->|$)/g, ''))?.[1].toLowerCase() ?? '';
  if (root === 'graphml' || root === 'gexf') return root;
  if (root === 'rdf') throw notData('RDF/XML. Convert it to Turtle or N-Triples');
  if (root === 'kml' || root === 'gpx' || root === 'osm') throw notData(`${root.toUpperCase()}. Convert it to GeoJSON`);
  if (root === 'html') throw notData('HTML, such as an error page. Check its address');
  throw notData(`XML that starts with <${root}>. Of XML, only GraphML and GEXF can be imported`);
}

/** True if the first line that is not N-Quads has Turtle's syntax. Any other is a mistake for the RDF reader to report. */
function needsTurtle(text: string, isWhole: boolean): boolean {
  const lines = isWhole ? text : text.slice(0, text.lastIndexOf('\n') + 1);
  try {
    readNquads(lines, () => {}, { lenient: true });
    return false;
  } catch (error) {
    if (!(error instanceof GraphError)) throw error;
    const [line, next = ''] = lines.split('\n').slice((error.line ?? 1) - 1);
    const shape = line.replace(/"""|"(?:[^"\\]|\\.)*"(?:@[\w-]+|\^\^<[^>]*>)?|<[^<>\s]*>|_:[\w-]+|#.*/g, (term) =>
      term === '"""' ? "'" : term[0] === '#' ? '' : 'T',
    );
    const hasFacets = /\([^()=]+=/.test(shape);
    const goesOn = /^\s*(?:T\s*){1,2}$/.test(shape) ? next.trim() !== '' : /^\s*[.;,]/.test(next);
    return !hasFacets && (goesOn || /[;,[({']|<<|[\sT](?:a[\sT]|[-+.]*\d|true|false)|prefix|base/i.test(shape));
  }
}

function withoutComments(text: string): string {
  const skipped = /\s+|(?:#|\/\/).*/y;
  let at = 0;
  while (skipped.test(text)) at = skipped.lastIndex;
  return text.slice(at);
}

function notData(what: string): GraphError {
  return new GraphError('invalid-file', `The source is ${what}.`, { line: 1 });
}
