import { GraphError } from '../../base/errors.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { startsWith } from './bytes.js';

const NAME = String.raw`(?:<[^>\s]*>|[\p{L}_][\p{L}\p{N}_.-]*)`;
const TYPE = '(?:default|binary|int|float|bool|datetime|geo|uid|password|string|bigfloat|float32vector)';
const NOT_TEXT = 'not text. Use RDF, JSON, GeoJSON, CSV, a schema or a backup';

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
export function detectFormat(start: string): ImportFormat {
  const text = withoutComments(start);
  const begins = (pattern: string): boolean => new RegExp(`^(?:${pattern})`, 'iu').test(text);
  const namespace = String.raw`(?:\[(?:0x)?[\da-f]+\]\s*)?`;
  if (begins(String.raw`${namespace}(?:${NAME}\s*:\s*\[?\s*${TYPE}\b[^,;\n]*[.(]|type\s+${NAME}\s*\{)`))
    return 'schema';
  if (begins(String.raw`(?:\{\s*(?:set|delete)|upsert)\s*\{`)) throw notData('a mutation. Give it to mutate');
  if (begins(String.raw`\{|\[\s*(?:[{[\]"\d-]|null|true|false|$)`)) return 'json';
  if (begins(String.raw`<[?!]|<html\b`)) throw notData('XML or HTML, such as an error page. Check its address');
  if (begins(String.raw`@?(?:prefix\s+\S*:|base)\s*<`)) throw notData('Turtle. Convert it to N-Triples');
  if (begins('```')) throw notData('Markdown. Remove the lines with ```');
  if (!text || begins(String.raw`(?:<[^>\n]*>|_:\S+\s)\s*<`)) return 'rdf';
  if ((text.match(/[^\P{Cc}\s]/gu)?.length ?? 0) * 20 > text.length) throw notData(NOT_TEXT);
  return 'csv';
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
