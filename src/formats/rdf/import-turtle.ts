import { DataFactory, Parser, type Quad, type Term, type TermFactory, type Token } from 'n3';
import { GraphError } from '../../base/errors.js';
import { limitError, type Limits } from '../../base/limits.js';
import type { ImportFormat } from '../../contract/import-export.js';
import { typeOfDatatype, typeOfForeignDatatype } from '../../dql/datatypes.js';
import type { NodeTerm } from '../../dql/mutation-tree.js';
import type { ScalarType } from '../../dql/schema-tree.js';
import { atLine } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import { oversized, recordLimitsOf } from '../source/bounds.js';
import { ExpansionGuard } from '../source/expansion.js';
import type { TextSource } from '../source/text.js';
import { RdfStatements } from './statements.js';

const CHUNK_SIZE = 32_768;
/** The parser splits a literal at its escapes and line ends. Each piece takes this many characters' memory. */
const PIECE_WEIGHT = 8;
const OPENING = new Set(['[', '(', '{|', '<<', '<<(']);
const CLOSING = new Set([']', ')', '|}', '>>', ')>>']);

/** A literal as the file spells it. N3.js's own lowers the tag's case, and cannot tell `"a"` from `"a"^^xsd:string`. */
interface Literal extends Term {
  readonly termType: 'Literal';
  readonly type: ScalarType;
  readonly lang: string;
}

interface ParsedQuad {
  readonly quad: Quad;
  readonly line: number;
}

/** Imports Turtle and TriG. Each statement becomes what it would in N-Triples. */
export async function importTurtle(source: TextSource, mapping: Mapping): Promise<ImportFormat> {
  const statements = await RdfStatements.open(mapping);
  const parser = new TurtleParser(mapping, statements, source.task.limits);
  for await (const chunk of source.chunks(CHUNK_SIZE)) {
    parser.write(chunk);
    await statements.advance(chunk.length);
  }
  parser.end();
  statements.finish();
  return 'turtle';
}

class TurtleParser {
  private readonly listeners = new Map<string, (text?: string) => void>();
  private readonly expansion: ExpansionGuard;
  private readonly quads: ParsedQuad[] = [];
  /** How many of `quads` belong to statements that have ended. */
  private finished = 0;
  private isAfterStatement = false;
  private line = 1;
  private depth = 0;
  /** The weight of the text since the last token. */
  private pending = 0;

  constructor(
    private readonly mapping: Mapping,
    private readonly statements: RdfStatements,
    private readonly limits: Limits,
  ) {
    this.expansion = new ExpansionGuard(limits);
    const factory: TermFactory = {
      ...DataFactory,
      literal,
      namedNode: (iri) => {
        this.expansion.expand(iri.length, this.line);
        return DataFactory.namedNode(iri);
      },
    };
    new Parser({ baseIRI: mapping.options.base, factory }).parse(
      { on: (event, listener) => this.listeners.set(event, listener) },
      {
        onToken: (token) => this.noteToken(token),
        onQuad: (error, quad) => {
          if (error) throw syntaxError(error.message, error.context?.line ?? this.line);
          if (quad) this.quads.push({ quad, line: this.line });
        },
      },
    );
  }

  write(chunk: string): void {
    this.expansion.read(chunk.length);
    if (this.pending > recordLimitsOf(this.limits).token) {
      throw oversized(this.limits, 'A literal or a name is too long, or a quote is never closed', this.line);
    }
    this.pending += chunk.length + PIECE_WEIGHT * (chunk.match(/[\\\r\n]/g)?.length ?? 0);
    const waiting = this.quads.length;
    this.listeners.get('data')?.(chunk);
    // The quads of an unfinished statement wait for the rest of it, but only for one chunk.
    this.flush(this.finished || waiting);
  }

  end(): void {
    this.listeners.get('end')?.();
    this.flush(this.quads.length);
  }

  private flush(count: number): void {
    for (const { quad, line } of inDocumentOrder(this.quads.splice(0, count))) this.add(quad, line);
    this.finished = 0;
  }

  private noteToken({ type, line }: Token): void {
    this.line = line;
    this.pending = 0;
    if (this.isAfterStatement) this.finished = this.quads.length;
    this.isAfterStatement = type === '.';
    if (CLOSING.has(type)) this.depth--;
    if (OPENING.has(type) && ++this.depth > this.limits.depth) {
      throw atLine(limitError(this.limits, 'depth', 'The Turtle nests too deeply'), line);
    }
  }

  private add({ subject, predicate, object, graph }: Quad, line: number): void {
    const { warnings } = this.mapping.sink;
    if (subject.termType === 'Quad' || object.termType === 'Quad') {
      return warnings.count(
        'triple terms',
        `Line ${line}: a statement whose object is a triple is left out.`,
        'statement',
      );
    }
    if (graph.termType !== 'DefaultGraph') {
      warnings.count(
        'graphs',
        `Line ${line}: named graphs are merged into one, and their names are left out.`,
        'statement',
      );
    }
    const statement = { subject: nodeTermOf(subject), predicate: predicate.value, line };
    if (!isLiteral(object)) return this.statements.add({ ...statement, object: nodeTermOf(object) });
    const { value: text, type, lang } = object;
    this.statements.add({ ...statement, object: { kind: 'literal', text, type }, lang });
  }
}

/**
 * The parser gives what is inside brackets before the statement that holds them. This puts that statement first, as in
 * the text, because a predicate that has both nodes and values keeps the kind that came first.
 */
function inDocumentOrder(quads: readonly ParsedQuad[]): ParsedQuad[] {
  const starts = new Map<string, number>();
  const ranked = quads.map((parsed, at) => {
    const { subject, object } = parsed.quad;
    const inner = object.termType === 'BlankNode' ? starts.get(object.value) : undefined;
    const rank = inner ?? at;
    if (subject.termType === 'BlankNode') starts.set(subject.value, Math.min(rank, starts.get(subject.value) ?? rank));
    return { parsed, rank, at };
  });
  return ranked.sort((a, b) => a.rank - b.rank || b.at - a.at).map(({ parsed }) => parsed);
}

function literal(value: string, suffix: Parameters<TermFactory['literal']>[1] = ''): Literal {
  if (typeof suffix === 'string' || !('termType' in suffix)) {
    return { termType: 'Literal', value, type: 'default', lang: typeof suffix === 'string' ? suffix : suffix.language };
  }
  const type = typeOfDatatype(suffix.value) ?? typeOfForeignDatatype(suffix.value);
  return { termType: 'Literal', value, type: value || type === 'binary' ? type : 'string', lang: '' };
}

function isLiteral(term: Term): term is Literal {
  return term.termType === 'Literal';
}

function nodeTermOf({ termType, value }: Term): NodeTerm {
  return { kind: termType === 'BlankNode' ? 'blank' : 'iri', name: value };
}

function syntaxError(message: string, line: number): GraphError {
  // The parser quotes a term by a member that our literals lack.
  const complaint = message
    .replace(/ on line \d+\.$/, '')
    .replace('"undefined"', 'the value')
    .slice(0, 200);
  return new GraphError('syntax', `Line ${line}: the Turtle is not valid. ${complaint}.`, { line });
}
