import { GraphError, inField, withLocation } from '../base/errors.js';
import { limitError, type Limits } from '../base/limits.js';
import type { Catalog } from '../graph/catalog.js';
import { tryConvert } from '../values/convert.js';
import { parseGeometry } from '../values/geo/parse.js';
import { fromJs } from '../values/input.js';
import type { Facets, Value, ValueType } from '../values/value.js';
import type { Edits, PredicateEdits } from './edits.js';
import { facetsIn, isPlainObject, type PlainObject } from './json-facets.js';
import { REMOVED_FACET } from './keep-facets.js';
import type { NodeResolver } from './node-resolver.js';

const REFERENCE = /^\s*(uid|val)\s*\(\s*([^\s()]+)\s*\)\s*$/;
/** The same tags as in N-Quads. */
export const LANGUAGE = /^[A-Za-z]+(-[A-Za-z\d-]*[A-Za-z\d])?$/;

export interface JsonContext {
  readonly nodes: NodeResolver;
  /** Says which predicates hold vectors, geometries or edges, which JSON cannot always tell apart. */
  readonly catalog: Catalog;
  readonly limits: Limits;
  readonly deleting?: boolean;
}

/** What one member name of a JSON object means. */
interface JsonMember {
  readonly key: string;
  readonly lang: string | undefined;
  readonly edits: PredicateEdits;
  /** The declared type, if there is one. */
  readonly type: ValueType | undefined;
  readonly isList: boolean | undefined;
}

/** Turns the objects of a JSON mutation into edits. */
export class JsonMutationReader {
  private readonly fields = new Map<string, JsonMember | undefined>();
  private readonly deleting: boolean;
  /** What a facet given as `null` stands for. By default it is left out. */
  private readonly nullFacet: Value | undefined;
  /** The members down to where an error arose, innermost first. */
  private readonly errorPath: string[] = [];
  /** Whether any member seen so far was a facet. Most mutations have none, and need not look for them. */
  private hasFacets = false;
  /** For each depth, the member whose edge led to the object being read there. */
  private readonly via: string[] = [];

  constructor(
    private readonly edits: Edits,
    private readonly context: JsonContext,
  ) {
    this.deleting = context.deleting ?? false;
    this.nullFacet = edits.keepsFacets ? REMOVED_FACET : undefined;
  }

  /** Adds one top-level object. `place` names it in errors, as in `set[2]`. */
  add(input: unknown, place: () => string): void {
    try {
      if (!isPlainObject(input)) throw invalid('Expected an object.');
      const keys = this.keysOf(input);
      if (!keys.length) return;
      const subjects = this.subjectsOf(input, keys);
      if (this.deleting && keys.length === 1) for (const uid of subjects) this.edits.cleared.push(uid);
      else this.addMembers(input, keys, subjects, 1);
    } catch (error) {
      throw withLocation(error, place() + this.errorPath.splice(0).reverse().slice(0, 12).join(''));
    }
  }

  private keysOf(object: PlainObject): string[] {
    const keys = Object.keys(object);
    for (const key of keys) {
      if (object[key] === undefined) return this.keysOf(Object.fromEntries(Object.entries(object).filter(isDefined)));
      if (key !== 'uid' && !this.fields.has(key)) this.resolveMember(key);
    }
    return keys;
  }

  private resolveMember(key: string): void {
    if (key.includes('|')) {
      this.hasFacets = true;
      this.fields.set(key, undefined);
      return;
    }
    const tag = key.indexOf('@');
    const [name, lang] = tag < 0 ? [key, undefined] : [key.slice(0, tag), key.slice(tag + 1)];
    if (lang !== undefined && !LANGUAGE.test(lang)) {
      throw invalid(`"${key}" does not end in a language tag such as @en. A predicate's name cannot hold @.`);
    }
    const declared = this.context.catalog.predicates.get(name);
    this.fields.set(key, { key, lang, edits: this.edits.of(name), type: declared?.type, isList: declared?.list });
  }

  private subjectsOf(object: PlainObject, keys: readonly string[]): number[] {
    const { nodes } = this.context;
    const uid = keys.includes('uid') ? object.uid : undefined;
    if (namesOneNode(uid)) return [this.nodeNamed(uid)];
    if (uid === undefined || uid === null || uid === '' || uid === 0 || uid === '0' || uid === '0x0') {
      if (this.deleting) throw invalid('Every object in a delete needs a "uid".');
      return [nodes.anonymous()];
    }
    if (typeof uid === 'number' || typeof uid === 'bigint') return [nodes.named(String(uid), this.deleting)];
    if (typeof uid !== 'string') throw invalid('"uid" must be a string such as "0x2a" or "_:a".');
    const [, kind, name] = (uid.includes('(') && REFERENCE.exec(uid)) || [];
    if (kind !== 'uid') return [nodes.named(uid, this.deleting)];
    return [...nodes.inVariable(name, this.deleting)];
  }

  private nodeNamed(uid: string): number {
    const { nodes } = this.context;
    return uid[0] === '_' ? nodes.blank(uid.slice(2)) : nodes.named(uid, this.deleting);
  }

  private addMembers(object: PlainObject, keys: readonly string[], subjects: readonly number[], depth: number): void {
    const { limits } = this.context;
    if (depth > limits.depth) throw limitError(limits, 'depth', 'The objects nest too deeply');
    for (const key of keys) {
      const field = this.fields.get(key);
      if (!field) continue;
      try {
        this.addMember(object, field, subjects, depth);
      } catch (error) {
        this.errorPath.push(`.${key}`);
        const isPlain = typeof object[key] !== 'object' && field.type !== 'password';
        throw inField(error, key.split('@')[0], isPlain ? object[key] : undefined);
      }
    }
  }

  private addMember(object: PlainObject, field: JsonMember, subjects: readonly number[], depth: number): void {
    const input = object[field.key];
    if (input === null) {
      if (this.deleting) for (const subject of subjects) field.edits.delete(subject, undefined, field.lang);
    } else if (!Array.isArray(input) || this.isOneVector(input, field)) {
      this.addItem(input, object, undefined, field, subjects, depth);
    } else {
      field.edits.list ||= input.length > 0;
      for (let i = 0; i < input.length; i++) this.addItem(input[i], object, i, field, subjects, depth);
    }
  }

  private isOneVector(input: readonly unknown[], { type, isList }: JsonMember): boolean {
    return type === 'float32vector' && (input.length ? typeof input[0] === 'number' : !isList);
  }

  private addItem(
    input: unknown,
    parent: PlainObject,
    position: number | undefined,
    field: JsonMember,
    subjects: readonly number[],
    depth: number,
  ): void {
    if (!this.hasFacets && !this.deleting && subjects.length === 1 && this.addDirectly(input, field, subjects[0]))
      return;
    const isNode = isPlainObject(input) && (field.type === 'uid' || 'uid' in input);
    const value = isNode ? undefined : valueFor(field, input);
    if (!value) {
      if (isPlainObject(input)) return this.addEdge(input, parent, field, subjects, depth);
      throw invalid(`${Array.isArray(input) ? 'An array inside an array' : String(input)} cannot be stored.`);
    }
    const facets = this.hasFacets && !this.deleting ? facetsIn(parent, field.key, position, this.nullFacet) : undefined;
    if (value.type === 'string' && this.addReference(value.value, facets, field, subjects)) return;
    const inferred =
      value.type === 'string' && !field.type && position === undefined ? this.asVector(value, field) : value;
    for (const subject of subjects) this.emit(field, subject, inferred, facets);
  }

  /** Sets the items that most of a large write consists of, with no `Value` made for them. False for any other item. */
  private addDirectly(input: unknown, { edits: { sets }, type, lang }: JsonMember, subject: number): boolean {
    if (typeof input === 'string') {
      // The text may name a variable, and the first text of a new predicate may spell a vector.
      if (this.context.nodes.upsert || !(type || sets.length)) return false;
      sets.addString(subject, input, lang);
      return true;
    }
    if (typeof input !== 'object' || input === null) return false;
    if (type === 'geo') return !lang && !('uid' in input) && sets.addIfPoint(subject, input);
    const uid = bareReference(input);
    if (uid) sets.add(subject, this.nodeNamed(uid), lang);
    return uid !== undefined;
  }

  private addEdge(
    target: PlainObject,
    parent: PlainObject,
    field: JsonMember,
    subjects: readonly number[],
    depth: number,
  ) {
    const keys = this.keysOf(target);
    if (!keys.length) return;
    if (field.type === 'geo') throw invalid('Expected a GeoJSON geometry, with "type" and "coordinates".');
    const objects = this.subjectsOf(target, keys);
    let facets: Facets | undefined;
    if (this.hasFacets && !this.deleting) {
      const stray = Object.keys(parent).find((key) => key.startsWith(`${field.key}|`));
      // On a chain of nodes, the holder's own member of that name belongs to the edge that led to it.
      if (stray && this.via[depth] !== field.key)
        throw invalid(`The facet "${stray}" of an edge goes inside the object that it points to.`);
      facets = facetsIn(target, field.key, undefined, this.nullFacet);
    }
    for (const subject of subjects) for (const value of objects) this.emit(field, subject, value, facets);
    this.via[depth + 1] = field.key;
    if (keys.length > 1 || keys[0] !== 'uid') this.addMembers(target, keys, objects, depth + 1);
  }

  /** `"uid(v)"` and `"val(v)"` are ordinary text unless the request's query defines `v`. */
  private addReference(
    text: string,
    facets: Facets | undefined,
    field: JsonMember,
    subjects: readonly number[],
  ): boolean {
    const { nodes } = this.context;
    const [, kind, name] = (nodes.upsert && REFERENCE.exec(text)) || [];
    if (!kind || !nodes.upsert?.defined.has(name)) return false;
    if (kind === 'uid' && field.type && field.type !== 'uid') return false;
    for (const subject of subjects) {
      const values =
        kind === 'val' ? [nodes.value(name, subject, this.deleting)] : nodes.inVariable(name, this.deleting);
      for (const value of values) if (value) this.emit(field, subject, value, facets);
    }
    return true;
  }

  /** As in Dgraph, text such as `"[1, 2]"` makes an undeclared predicate a vector. */
  private asVector(text: Value & { type: 'string' }, { edits, lang }: JsonMember): Value {
    const isFirst = !edits.sets.length && lang === undefined && !this.deleting;
    return (isFirst && looksLikeVector(text.value) && tryConvert(text, 'float32vector')) || text;
  }

  private emit({ edits, lang }: JsonMember, subject: number, value: Value | number, facets: Facets | undefined): void {
    if (this.deleting) edits.delete(subject, value, lang);
    else edits.set(subject, value, lang, facets);
  }
}

/** The declared type tells a vector from a list, and GeoJSON with further members from a node. */
function valueFor({ type }: JsonMember, input: unknown): Value | undefined {
  if (type === 'geo' && isPlainObject(input) && 'type' in input) return { type, value: parseGeometry(input) };
  if (type !== 'float32vector' || !Array.isArray(input)) return fromJs(input);
  if (input.some((item) => typeof item !== 'number')) throw invalid('A vector holds only numbers.');
  return fromJs(Float32Array.from(input as number[]));
}

/** The variables that a JSON mutation may be referring to. */
export function referencesIn(input: unknown, found = new Set<string>(), depth = 0): Set<string> {
  if (typeof input === 'string') {
    const name = REFERENCE.exec(input)?.[2];
    if (name) found.add(name);
  } else if ((Array.isArray(input) || isPlainObject(input)) && depth < 1000) {
    for (const member of Object.values(input)) referencesIn(member, found, depth + 1);
  }
  return found;
}

function looksLikeVector(text: string): boolean {
  return /^\[\s*[-+.\d]/.test(text);
}

/** True if the text starts as a blank name does, or as a uid that is not 0. */
function namesOneNode(uid: unknown): uid is string {
  return typeof uid === 'string' && (uid[0] === '_' ? uid[1] === ':' : uid[1] === 'x' && uid !== '0x0');
}

/** The name in `{ uid: name }` with no other member. */
function bareReference(input: object): string | undefined {
  if (!('uid' in input) || !namesOneNode(input.uid)) return undefined;
  for (const key in input) if (key !== 'uid') return undefined;
  return input.uid;
}

function isDefined([, value]: [string, unknown]): boolean {
  return value !== undefined;
}

function invalid(message: string): GraphError {
  return new GraphError('invalid-mutation', message);
}
