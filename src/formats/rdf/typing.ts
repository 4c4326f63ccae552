// RDF into a typed schema. A class or a property means the type or the field that has the last part of its IRI as name.

import { NameTable } from '../../bulk/name-table.js';
import type { ImportField } from '../../contract/import-export.js';
import type { NodeTerm, Nquad } from '../../dql/mutation-tree.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { predicateName } from '../names.js';
import { ownName, RDF_TYPE } from './vocabulary.js';

/** The last statements of a piece wait for the next one, which may still give their subject its class. */
const MAX_WAITING = 1000;
/** Types are passed down this many edges that stand in reverse order, which keeps the work linear. */
const MAX_PASSES = 8;

export class RdfTyping {
  private readonly types: readonly TargetType[];
  /** The position in `types` of each node's type. */
  private readonly typeByNode = new NameTable();
  private readonly fields = new Map<string, ImportField | undefined>();
  private waiting: Nquad[] = [];

  constructor(
    private readonly mapping: Mapping,
    /** The type of a subject that neither a class nor an edge gives one. */
    private readonly fallback: TargetType,
    private readonly write: (nquad: Nquad, field: ImportField | undefined) => void,
  ) {
    this.types = [...mapping.types.values()];
  }

  typeOf({ kind, name }: NodeTerm): TargetType | undefined {
    const position = this.typeByNode.find(`${kind} ${name}`);
    return position === undefined ? undefined : this.types[position];
  }

  add(nquad: Nquad): void {
    if (!this.takeClass(nquad)) this.waiting.push(nquad);
  }

  /** Writes the statements so far. Edges are read first, so that a node may come before the edge that gives it its type. */
  flush(isLast: boolean): void {
    const nquads = this.waiting;
    const last = nquads.at(-1)?.subject.name;
    const end = nquads.findLastIndex(({ subject }) => subject.name !== last) + 1;
    // A target that gets its type may have edges of its own, earlier in the file.
    for (let pass = 0; pass < MAX_PASSES; pass++) if (!this.typeTargets(nquads)) break;
    this.waiting = isLast || nquads.length - end > MAX_WAITING ? [] : nquads.splice(end);
    for (const nquad of nquads) this.writeAs(this.assign(nquad.subject, this.fallback, nquad.line), nquad);
  }

  /** Gives the targets of edges the types that their fields lead to. Returns true if any had none. */
  private typeTargets(nquads: readonly Nquad[]): boolean {
    let found = false;
    for (const { subject, predicate, object, line } of nquads) {
      if ((object.kind !== 'iri' && object.kind !== 'blank') || this.typeOf(object)) continue;
      const target = this.mapping.typeNamed(this.fieldOf(this.typeOf(subject) ?? this.fallback, predicate)?.target);
      if (target) this.assign(object, target, line);
      found ||= target !== undefined;
    }
    return found;
  }

  /** Returns true if the statement gives its subject a type of the schema. */
  private takeClass({ subject, predicate, object, line }: Nquad): boolean {
    const isClass = predicate === RDF_TYPE && object.kind === 'iri';
    const isType = predicate === TYPE_PREDICATE && object.kind === 'literal';
    const type = this.mapping.typeNamed(isClass ? localName(object.name) : isType ? object.text : undefined);
    if (!type) return false;
    if (this.assign(subject, type, line) === type) return true;
    const message = `Line ${line}: this node already has another type, so its values are not in the fields of ${type.name}.`;
    this.mapping.sink.warnings.count('second type', message, 'node');
    return false;
  }

  /** Gives a node this type unless it has one, and returns the type that it has. */
  private assign(node: NodeTerm, type: TargetType, line: number): TargetType {
    const known = this.typeOf(node);
    if (known) return known;
    this.typeByNode.set(`${node.kind} ${node.name}`, this.types.indexOf(type));
    const object = { kind: 'literal', text: type.name, type: 'string' } as const;
    this.write({ subject: node, predicate: TYPE_PREDICATE, object, line }, undefined);
    return type;
  }

  private fieldOf(type: TargetType, iri: string): ImportField | undefined {
    const id = `${type.name} ${iri}`;
    if (!this.fields.has(id))
      this.fields.set(id, iri === RDF_TYPE ? undefined : (type.field(iri) ?? type.field(localName(iri))));
    return this.fields.get(id);
  }

  private writeAs(type: TargetType, nquad: Nquad): void {
    const { mapping } = this;
    const { object, lang, line } = nquad;
    const field = this.fieldOf(type, nquad.predicate);
    const stored = field && mapping.graph.predicate(field.predicate);
    if (!stored) mapping.noteStray(type, predicateName(nquad.predicate));
    if (stored && stored.type !== 'uid' && object.kind === 'iri') {
      this.write({ ...nquad, object: { kind: 'literal', text: object.name, type: 'string' } }, field);
    } else if (stored && lang && !stored.lang) {
      mapping.sink.warnings.count(
        `${stored.name} lang`,
        `Line ${line}: ${stored.name} has no languages, so @${lang} is left out.`,
        'tag',
      );
      this.write({ ...nquad, lang: '' }, field);
    } else this.write(nquad, field);
  }
}

function localName(iri: string): string {
  return ownName(iri) ?? iri.slice(Math.max(iri.lastIndexOf('#'), iri.lastIndexOf('/'), iri.lastIndexOf(':')) + 1);
}
