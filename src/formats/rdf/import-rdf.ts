import type { ImportFormat } from '../../contract/import-export.js';
import { readNquads } from '../../dql/parse-nquads.js';
import type { Mapping } from '../mapping/mapping.js';
import { oversized, recordLimitsOf } from '../source/bounds.js';
import { countLines, toLineFeeds } from '../source/line-ends.js';
import type { TextSource } from '../source/text.js';
import { RdfStatements } from './statements.js';

/** Small chunks let the garbage collector free the text and its statements in its cheap, young generation. */
const CHUNK_SIZE = 32_768;
/** The window stays large after a long line. Even then, no more than this is parsed at a time. */
const MAX_CHUNK_SIZE = 262_144;

/** Imports N-Triples, N-Quads and Dgraph's RDF exports. */
export async function importRdf(source: TextSource, mapping: Mapping): Promise<ImportFormat> {
  source.convertLineEnds(toLineFeeds);
  const statements = await RdfStatements.open(mapping);
  for (let line = 1; source.text || !source.ended;) {
    await source.fill(CHUNK_SIZE);
    while (!source.ended && !source.text.includes('\n')) await source.extend(line);
    const lines = nextLines(source);
    const { limits } = source.task;
    if (exceedsOutsideStrings(lines, recordLimitsOf(limits).syntax)) {
      throw oversized(limits, 'The line has too many statements, or too long a name', line);
    }
    readNquads(lines, statements.add, { firstLine: line, lenient: true });
    line += countLines(lines);
    source.drop(lines.length);
    await statements.advance(lines.length);
  }
  statements.finish();
  return 'rdf';
}

/** Whole lines from the start of the window: one, or as many as fit in `MAX_CHUNK_SIZE`. */
function nextLines({ text, ended }: TextSource): string {
  if (ended && text.length <= MAX_CHUNK_SIZE) return text;
  return text.slice(0, text.lastIndexOf('\n', MAX_CHUNK_SIZE) + 1 || text.indexOf('\n') + 1 || text.length);
}

function exceedsOutsideStrings(text: string, bound: number): boolean {
  if (text.length <= bound) return false;
  let inString = false;
  for (let at = 0, outside = 0; at < text.length; at++) {
    if (!inString && ++outside > bound) return true;
    if (text[at] === '"') inString = !inString;
    else if (inString && text[at] === '\\') at++;
  }
  return false;
}
