// Reads the JSON that large writes nearly always consist of: new or named nodes, with values, lists and edges. It gives
// the same edits as from-json.ts for less work, by leaving all else to that: facets, deletes, variables, whatever a change
// of schema could give another meaning, and saying what is wrong. It keeps nothing of its input that can be changed.

import { toPlain } from '../base/plain.js';
import type { Catalog } from '../graph/catalog.js';
import { fromJs } from '../values/input.js';
import type { ValueType } from '../values/value.js';
import { Edits, type PredicateEdits } from './edits.js';
import { bareReference, LANGUAGE, looksLikeVector, namesOneNode } from './from-json.js';
import type { PlainObject } from './json-facets.js';
import type { NodeResolver } from './node-resolver.js';

interface JsonMember {
  readonly edits: PredicateEdits;
  readonly lang: string | undefined;
  /** The declared type, if there is one. */
  readonly type: ValueType | undefined;
}

export class FastJsonReader {
  readonly edits = new Edits();
  private readonly fields = new Map<string, JsonMember>();

  constructor(
    private readonly nodes: NodeResolver,
    private readonly catalog: Catalog,
    private readonly maxDepth: number,
  ) {}

  /** False, with the edits left half made, unless all of the objects `from..to` are plain and valid. */
  read(objects: readonly unknown[], from: number, to: number): boolean {
    try {
      for (let i = from; i < to; i++) this.add(objects[i]);
      return true;
    } catch {
      return false;
    }
  }

  private add(input: unknown): void {
    if (!isLiteral(input)) bailOut();
    this.addMembers(input, this.nodeOf(input), 1);
  }

  private nodeOf(object: PlainObject): number {
    const { uid } = object;
    if (namesOneNode(uid)) return this.nodeNamed(uid);
    // An object without members is no node.
    if (uid === undefined) for (const key in object) if (object[key] !== undefined) return this.nodes.anonymous();
    bailOut();
  }

  private nodeNamed(name: string): number {
    return name[0] === '_' ? this.nodes.blank(name.slice(2)) : this.nodes.named(name, false);
  }

  private addMembers(object: PlainObject, subject: number, depth: number): void {
    for (const key in object) {
      if (key === 'uid') continue;
      if (depth > this.maxDepth) bailOut();
      const input = object[key];
      const field = this.fields.get(key) ?? this.resolveMember(key);
      if (typeof input === 'string') this.addString(input, field, subject);
      else if (Array.isArray(input)) this.addList(input, field, subject, depth);
      else if (input !== undefined && input !== null) this.addItem(input, field, subject, depth);
    }
  }

  private addList(list: readonly unknown[], field: JsonMember, subject: number, depth: number): void {
    // It may be a list or a vector.
    if (typeof list[0] === 'number' || (!list.length && field.type === 'float32vector')) bailOut();
    field.edits.list ||= list.length > 0;
    for (let i = 0; i < list.length; i++) {
      const input = list[i];
      const name = field.type === 'uid' ? bareReference(input) : undefined;
      if (name && isLiteral(input)) field.edits.sets.addEdge(subject, this.nodeNamed(name), field.lang);
      else if (typeof input === 'string') this.addString(input, field, subject);
      else this.addItem(input, field, subject, depth);
    }
  }

  private addString(text: string, { edits, lang }: JsonMember, subject: number): void {
    if (!edits.sets.length && looksLikeVector(text)) bailOut();
    edits.sets.addString(subject, text, lang);
  }

  private addItem(input: unknown, field: JsonMember, subject: number, depth: number): void {
    if (!isLiteral(input)) return this.addValue(toPlain(input, ''), field, subject);
    if (field.type === 'geo') return this.addGeometry(input, field, subject);
    // It may be a geometry, or a node with such members.
    if ('coordinates' in input) bailOut();
    const object = this.nodeOf(input);
    field.edits.sets.addEdge(subject, object, field.lang);
    this.addMembers(input, object, depth + 1);
  }

  private addGeometry(input: PlainObject, field: JsonMember, subject: number): void {
    const { type, coordinates: at } = input;
    if (type !== 'Point' || field.lang || !isFlatPosition(at)) return this.addValue(input, field, subject);
    for (const key in input) if (key !== 'type' && key !== 'coordinates') bailOut();
    // Adding zero turns -0 into 0.
    field.edits.sets.addPoint(subject, at[0] + 0, at[1] + 0);
  }

  private addValue(input: unknown, field: JsonMember, subject: number): void {
    const value = fromJs(input);
    if (!value || (value.type === 'geo' && field.type !== 'geo')) bailOut();
    if (value.type === 'string') this.addString(value.value, field, subject);
    else field.edits.set(subject, value, field.lang);
  }

  private resolveMember(key: string): JsonMember {
    const [name, lang, ...rest] = key.split('@') as [string, string?];
    if (key.includes('|') || rest.length || (lang !== undefined && !LANGUAGE.test(lang))) bailOut();
    const field = { edits: this.edits.of(name), lang, type: this.catalog.predicates.get(name)?.type };
    this.fields.set(key, field);
    return field;
  }
}

function isLiteral(input: unknown): input is PlainObject {
  return typeof input === 'object' && input !== null && Object.getPrototypeOf(input) === Object.prototype;
}

function isFlatPosition(input: unknown): input is [lng: number, lat: number] {
  if (!Array.isArray(input) || input.length !== 2 || typeof input[0] !== 'number' || typeof input[1] !== 'number')
    return false;
  return Math.abs(input[0]) <= 180 && Math.abs(input[1]) <= 90;
}

function bailOut(): never {
  throw new Error('Not plain JSON.');
}
