import { hasCode } from '../base/errors.js';
import { excerpt } from '../base/wording.js';
import type { FactSink } from '../bulk/fact-sink.js';
import { NameTable } from '../bulk/name-table.js';
import type { NodeRef } from '../bulk/node-map.js';
import type { NodeTerm, Nquad } from '../dql/mutation-tree.js';
import { readNquads } from '../dql/parse-nquads.js';
import { TYPE_PREDICATE } from '../graph/catalog.js';
import { facetsOf } from '../mutation/from-nquads.js';
import { fromLiteral } from '../values/convert.js';
import type { Value } from '../values/value.js';
import { atLine, fileError } from './errors.js';
import { KeyLookup } from './key-lookup.js';
import { isBuiltIn, predicateName } from './names.js';
import { oversized, recordLimitsOf } from './source/bounds.js';
import { countLines } from './source/decode.js';
import type { TextSource } from './source/text.js';

const ZONED_DATE = /^\d{4}-\d\d-\d\d(?=(?:Z|[+-]\d\d:\d\d)$)/;
/** Small chunks let the garbage collector free the text and its statements in its cheap, young generation. */
const CHUNK_SIZE = 32_768;
/** The window stays large after a long line. Even then, no more than this is parsed at a time. */
const MAX_CHUNK_SIZE = 262_144;

/** Imports N-Triples, N-Quads and Dgraph's RDF exports. */
export async function importRdf(source: TextSource, sink: FactSink): Promise<void> {
  const { key } = sink.options;
  sink.edgesAreLists = true;
  const statements = new RdfStatements(sink, key === undefined ? undefined : await KeyLookup.load(sink, key));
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
    await sink.advance(lines.length);
  }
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

class RdfStatements {
  private readonly iris = new NameTable();
  /** Maps each IRI to its predicate, or to `''` if the predicate is skipped. */
  private readonly predicates = new Map<string, string>();
  /** Files list a node's facts together, so most subjects need no look-up. */
  private lastSubject: NodeTerm | undefined;
  private lastNode: NodeRef = 0;

  constructor(
    private readonly sink: FactSink,
    private readonly keys: KeyLookup | undefined,
  ) {}

  readonly add = (nquad: Nquad): void => {
    const { object: term, line } = nquad;
    if (term.kind === 'star' || term.kind === 'val') throw fileError(line, 'a file can only add facts.');
    const predicate = this.predicateOf(nquad.predicate);
    if (!predicate || (predicate === TYPE_PREDICATE && term.kind === 'literal' && isBuiltIn(term.text))) return;
    try {
      const subject = this.subjectOf(nquad.subject, line);
      const object =
        term.kind === 'literal' ? this.valueOf(term.text, term.type, predicate, line) : this.nodeOf(term, line);
      this.sink.add({ subject, predicate, object, lang: nquad.lang ?? '', facets: facetsOf(nquad), line });
    } catch (error) {
      throw atLine(error, line, predicate);
    }
  };

  private predicateOf(iri: string): string {
    let name = this.predicates.get(iri);
    if (name === undefined) this.predicates.set(iri, (name = isBuiltIn(iri) ? '' : predicateName(iri)));
    return name;
  }

  private subjectOf(term: NodeTerm, line: number): NodeRef {
    if (term.name !== this.lastSubject?.name || term.kind !== this.lastSubject.kind) {
      this.lastNode = this.nodeOf(term, line);
      this.lastSubject = term;
    }
    return this.lastNode;
  }

  private nodeOf({ kind, name }: NodeTerm, line: number): NodeRef {
    const { nodes } = this.sink;
    if (kind === 'blank') return nodes.blank(name);
    const node = nodes.byUid(name) ?? this.keys?.nodeOf({ type: 'string', value: name }, line);
    return node ?? this.iris.numberOf(name, nodes.create);
  }

  /** RDF allows literals that we have no value for, such as a date BC. They stay text, unless a type is declared. */
  private valueOf(text: string, type: Value['type'], predicate: string, line: number): Value {
    if (type === 'default' || type === 'string') return { type, value: text };
    try {
      // XML Schema lets a date have a zone.
      return fromLiteral(type === 'datetime' ? text.replace(ZONED_DATE, '$&T00:00:00') : text, type);
    } catch (error) {
      const declared = this.sink.loader.graph.predicate(predicate);
      if (!hasCode(error, 'invalid-value') || type === 'password' || (declared && !declared.inferred)) throw error;
      this.sink.warn(predicate, `Line ${line}: ${excerpt(text)} is not a valid ${type}, so ${predicate} holds text.`);
      return { type: 'string', value: text };
    }
  }
}
