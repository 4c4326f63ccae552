import { hasCode } from '../../base/errors.js';
import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import type { ImportField } from '../../contract/import-export.js';
import type { NodeTerm, Nquad } from '../../dql/mutation-tree.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { facetsOf } from '../../mutation/from-nquads.js';
import { fromLiteral } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { badOption } from '../check-options.js';
import { atLine, fileError } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import { isBuiltIn, predicateName } from '../names.js';
import { RdfTyping } from './typing.js';
import { ownName, RDF_TYPE } from './vocabulary.js';

const ZONED_DATE = /^\d{4}-\d\d-\d\d(?=(?:Z|[+-]\d\d:\d\d)$)/;

/** Turns the statements of N-Triples, N-Quads, Turtle or TriG into facts. */
export class RdfStatements {
  private readonly sink: FactSink;
  private readonly typing: RdfTyping | undefined;
  private readonly iris = new NameTable();
  /** Maps each IRI to its predicate, or to `''` if the predicate is skipped. */
  private readonly predicates = new Map<string, string>();
  /** Files list a node's facts together, so most subjects need no look-up. */
  private lastSubject: NodeTerm | undefined;
  private lastNode: NodeRef = 0;

  private constructor(private readonly mapping: Mapping) {
    this.sink = mapping.sink;
    this.typing = mapping.type && new RdfTyping(mapping, mapping.type, this.write);
  }

  static async open(mapping: Mapping): Promise<RdfStatements> {
    const { sink, options, type } = mapping;
    if (options.type !== undefined && !type)
      throw badOption('type', `must name a type of a typed schema, since this source is RDF`);
    sink.edgesAreLists = true;
    // Two files that describe one node mean what one file with the statements of both would.
    sink.accumulates = options.key !== undefined;
    if (type) await mapping.loadRecordKeys();
    else if (options.key !== undefined) await mapping.loadKeys(options.key);
    return new RdfStatements(mapping);
  }

  readonly add = (given: Nquad): void => {
    const nquad = given.predicate === RDF_TYPE ? withOwnType(given) : given;
    if (this.typing) this.typing.add(nquad);
    else this.write(nquad, undefined);
  };

  /** Follows each piece of the file, with its size. */
  advance(characters: number): Promise<void> {
    this.typing?.flush(false);
    return this.sink.advance(characters);
  }

  finish(): void {
    this.typing?.flush(true);
  }

  private readonly write = (nquad: Nquad, field: ImportField | undefined): void => {
    const { object: term, line } = nquad;
    if (term.kind === 'star' || term.kind === 'val') throw fileError(line, 'a file can only add facts.');
    const predicate = field?.predicate ?? this.predicateOf(nquad.predicate);
    if (!predicate || (predicate === TYPE_PREDICATE && term.kind === 'literal' && isBuiltIn(term.text))) return;
    try {
      const subject = this.subjectOf(nquad.subject, line);
      const object =
        term.kind === 'literal' ? this.valueOf(term.text, term.type, predicate, line) : this.nodeOf(term, line);
      this.mapping.add({ subject, predicate, object, lang: nquad.lang ?? '', facets: facetsOf(nquad), line }, field);
    } catch (error) {
      throw atLine(error, line, predicate);
    }
  };

  private predicateOf(iri: string): string {
    let name = this.predicates.get(iri);
    if (name === undefined) this.predicates.set(iri, (name = isBuiltIn(iri) ? '' : predicateName(ownName(iri) ?? iri)));
    return name;
  }

  private subjectOf(term: NodeTerm, line: number): NodeRef {
    if (term.name !== this.lastSubject?.name || term.kind !== this.lastSubject.kind) {
      this.lastNode = this.nodeOf(term, line);
      this.lastSubject = term;
    }
    return this.lastNode;
  }

  private nodeOf(term: NodeTerm, line: number): NodeRef {
    const { mapping, typing } = this;
    const { nodes, options } = this.sink;
    const { key } = options;
    const { kind, name } = term;
    if (kind === 'blank') return nodes.blank(name);
    const numbered = nodes.byUid(name);
    if (numbered !== undefined || key === undefined) return numbered ?? this.iris.numberOf(name, nodes.create);
    const byKey = (predicate: string) =>
      mapping.loadedKeys(predicate)?.nodeOf({ type: 'string', value: name }, line) ?? nodes.create();
    // A node's type says which field keeps its IRI, and the type may be found only after the node was first named.
    return typing ? this.iris.numberOf(name, () => byKey(mapping.keyPredicate(typing.typeOf(term), key))) : byKey(key);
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
      const message = `Line ${line}: ${excerpt(text)} is not a valid ${type}, so ${predicate} holds text.`;
      this.sink.warnings.count(predicate, message, 'value');
      return { type: 'string', value: text };
    }
  }
}

/** Our N-Triples export writes `dgraph.type` as `rdf:type`. */
function withOwnType(nquad: Nquad): Nquad {
  const text = nquad.object.kind === 'iri' ? ownName(nquad.object.name) : undefined;
  return text ? { ...nquad, predicate: TYPE_PREDICATE, object: { kind: 'literal', text, type: 'string' } } : nquad;
}
