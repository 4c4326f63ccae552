// Turns JSON objects into nodes, by the rules of a JSON mutation, relaxed to accept whatever an ordinary file holds.

import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { preservesMeaning } from '../../values/lossless.js';
import { LANGUAGE } from '../../mutation/from-json.js';
import { sortedFacets } from '../../mutation/from-nquads.js';
import { FACET_KEY } from '../../mutation/json-facets.js';
import { convert, fromText, tryConvert } from '../../values/convert.js';
import type { Facets, Value, ValueType } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import type { KeyLookup } from '../key-lookup.js';
import { isBuiltIn, predicateName, splitLanguage } from '../names.js';
import { JsonNumber, JsonObject, LoadedNode, type Json } from './parser.js';
import { geometryValue, isGeometry, jsonFacetValue, scalarValue, stringify } from './values.js';

/** A placeholder for an object that is already loaded. Its members are the facets of the edge to it. */
export class LoadedObject extends JsonObject {
  constructor(
    line: number,
    readonly node: NodeRef,
  ) {
    super(line);
  }
}

/** What a member's name means. */
interface Member {
  /** It is `''` when the member is skipped. */
  readonly predicate: string;
  readonly lang: string;
  readonly declared: ValueType | undefined;
  /** The predicate's type, declared or inferred, at the time when the member was first seen. */
  readonly type: ValueType | undefined;
}

/** The statements of a longer list are made while they are written, and not all at once. */
const LONG_LIST = 50_000;
const NAMESPACE = /^0x[\da-f]+$/;

export class JsonObjectImporter {
  private readonly members = new Map<string, Member>();
  private readonly named = new NameTable();

  constructor(
    private readonly sink: FactSink,
    private readonly keys: KeyLookup | undefined,
  ) {}

  /** Adds the object's facts, and those of the objects in it. `via` is the member that holds it. */
  load(object: JsonObject, via?: string): NodeRef {
    if (object instanceof LoadedObject) return object.node;
    const subject = this.identify(object);
    const facetMembers = facetMembersByOwner(object);
    for (const [key, json] of object) {
      if (key === 'uid' || (facetMembers && isFacet(key, object, via))) continue;
      if (key === 'namespace' && isNamespaceMarker(object)) continue;
      try {
        this.addMember(subject, key, json, object, facetMembers?.get(key.split('|', 1)[0]));
      } catch (error) {
        throw atLine(error, object.line, key);
      }
    }
    return subject;
  }

  /** Loads an object now, and returns a placeholder for the array that held it. */
  placeholderOf(object: JsonObject, via: string): LoadedObject | LoadedNode {
    const placeholder = new LoadedObject(object.line, this.load(object, via));
    for (const [key, json] of object) if (key.startsWith(`${via}|`)) placeholder.set(key, json);
    return placeholder.size ? placeholder : new LoadedNode(placeholder.node);
  }

  private identify(object: JsonObject): NodeRef {
    try {
      const named = this.byUid(object);
      const node = this.byKey(object, named) ?? named ?? this.sink.nodes.create();
      if (named === undefined || node === named) return node;
      const advice = 'Give the key wherever the uid first appears, or import without key.';
      throw fileError(object.line, `this object's uid and its key belong to different nodes. ${advice}`);
    } catch (error) {
      throw atLine(error, object.line);
    }
  }

  private byUid(object: JsonObject): NodeRef | undefined {
    const { nodes } = this.sink;
    const uid = object.get('uid') ?? '';
    const name = uid instanceof JsonNumber ? uid.text : uid;
    if (typeof name !== 'string')
      throw fileError(object.line, `uid must be text or a number, not ${excerpt(stringify(uid))}.`);
    if (name === '' || name === '0' || name === '0x0') return undefined;
    const create = this.keys && (() => this.byKey(object) ?? nodes.create());
    if (name.startsWith('_:')) return nodes.blank(name, create);
    const node = nodes.byUid(name, create);
    if (node !== undefined) return node;
    // It is another system's identifier. It names the node, and is data too.
    object.delete('uid');
    if (!object.has('_uid')) object.set('_uid', name);
    return this.byKey(object) ?? this.named.numberOf(name, nodes.create);
  }

  private byKey(object: JsonObject, named?: NodeRef): NodeRef | undefined {
    const { keys } = this;
    const name = this.sink.options.key;
    if (!keys || name === undefined) return undefined;
    const member = name === 'uid' ? '_uid' : name;
    const json = object.get(member) ?? '';
    if (json === '') return undefined;
    if (json instanceof JsonObject || json instanceof LoadedNode || Array.isArray(json))
      throw fileError(object.line, `the key ${name} must be one value.`);
    const { declared, type } = this.memberOf(member);
    const value = scalarValue(json, declared);
    object.delete(member);
    // A key is looked up as it would be stored.
    const stored = declared
      ? convert(value, declared, this.sink.loader.graph.task.parts)
      : type && preservesMeaning(value, type) && tryConvert(value, type);
    return keys.nodeOf(stored || value, object.line, named);
  }

  private memberOf(key: string): Member {
    let member = this.members.get(key);
    if (!member) {
      const { graph } = this.sink.loader;
      const [, head = '', tag = ''] = /^([^@]+)@(.+)$/.exec(key) ?? [];
      // After a predicate with @lang, any tag is one. Elsewhere it has to look like a language.
      const [name, lang] = graph.predicate(head)?.lang && LANGUAGE.test(tag) ? [head, tag] : splitLanguage(key);
      const predicate = isBuiltIn(name) ? '' : predicateName(name);
      const known = graph.predicate(predicate);
      this.members.set(
        key,
        (member = { predicate, lang, declared: known && !known.inferred ? known.type : undefined, type: known?.type }),
      );
    }
    return member;
  }

  private addMember(subject: NodeRef, key: string, json: Json, parent: JsonObject, beside?: JsonObject): void {
    const { predicate, lang, declared } = this.memberOf(key);
    if (!predicate) return;
    const add = (element: Json, position: number): void => {
      const object = this.objectOf(element, key, declared);
      if (object === undefined || (predicate === TYPE_PREDICATE && typeof element === 'string' && isBuiltIn(element)))
        return;
      const isEdge = element instanceof JsonObject && typeof object === 'number';
      const facets = isEdge
        ? facetsOf(element, key, 0)
        : beside && typeof object !== 'number'
          ? facetsOf(beside, key, position)
          : undefined;
      this.sink.add({ subject, predicate, object, lang, facets, line: parent.line });
    };
    if (!Array.isArray(json) || isOneValue(json, declared)) return add(json, 0);
    if (!lang) this.sink.markList(predicate);
    if (!declared) this.warnOfRepeats(json, predicate, parent.line);
    if (json.length <= LONG_LIST) return json.forEach(add);
    // An object makes nodes, which have to get their uids before the sink starts on the statements.
    if (json.some((element) => element instanceof JsonObject)) return json.forEach(add);
    this.sink.addLater(json.length, (position) => {
      try {
        add(json[position], position);
      } catch (error) {
        throw atLine(error, parent.line, key);
      }
    });
  }

  private objectOf(json: Json, key: string, declared: ValueType | undefined): Value | NodeRef | undefined {
    if (json === null) return undefined;
    if (json instanceof LoadedNode) return json.node;
    if (Array.isArray(json)) return fromText(stringify(json), declared === 'float32vector' ? declared : 'string');
    if (!(json instanceof JsonObject)) return scalarValue(json, declared);
    if (declared === 'geo' || isGeometry(json)) return geometryValue(json);
    return json.size || json instanceof LoadedObject ? this.load(json, key) : undefined;
  }

  private warnOfRepeats(array: readonly Json[], predicate: string, line: number): void {
    if (array.length < 2 || !array.every((element) => element instanceof JsonNumber)) return;
    const advice = `To keep it whole, declare "${predicate}: float32vector ." first.`;
    this.sink.warn(predicate, `Line ${line}: ${predicate} is a set of numbers, with no order or repeats. ${advice}`);
  }
}

/** A vector is one value. So is an array that no list can hold, with booleans or arrays in it: it is kept as JSON text. */
function isOneValue(array: readonly Json[], declared: ValueType | undefined): boolean {
  if (declared === 'float32vector') return array.every((element) => element instanceof JsonNumber);
  if (declared || array.some((element) => element instanceof JsonObject || element instanceof LoadedNode)) return false;
  return array.some((element) => typeof element === 'boolean' || Array.isArray(element));
}

/** Dgraph's exports mark each object with its tenant. Any other `namespace` is data. */
function isNamespaceMarker(object: JsonObject): boolean {
  const namespace = object.get('namespace');
  if (typeof namespace !== 'string' || !NAMESPACE.test(namespace) || !object.has('uid')) return false;
  return [...object.keys()].some((key) => key !== 'uid' && key.split('|', 1)[0] !== 'namespace');
}

/** The members that are named `p|key`, by what precedes their first bar. Undefined if there are none. */
function facetMembersByOwner(object: JsonObject): Map<string, JsonObject> | undefined {
  let byOwner: Map<string, JsonObject> | undefined;
  for (const key of object.keys()) {
    if (!key.includes('|')) continue;
    const owner = key.split('|', 1)[0];
    const members = (byOwner ??= new Map<string, JsonObject>()).get(owner) ?? new JsonObject(object.line);
    byOwner.set(owner, members.set(key, object.get(key) ?? null));
  }
  return byOwner;
}

/** `p|key` is a facet beside `p`, or inside the target of a `p` edge. Anywhere else it is just an odd name. */
function isFacet(key: string, object: JsonObject, via: string | undefined): boolean {
  const bar = key.indexOf('|');
  if (bar < 0 || !FACET_KEY.test(key.slice(bar + 1))) return false;
  const owner = key.slice(0, bar);
  const beside = object.get(owner);
  const first = Array.isArray(beside) ? beside[0] : beside;
  if (first instanceof LoadedNode) return owner === via;
  return owner === via || (first !== undefined && (!(first instanceof JsonObject) || isGeometry(first)));
}

/** Beside a list, each facet is a map from positions to values. */
function facetsOf(object: JsonObject, owner: string, position: number): Facets | undefined {
  let facets: [string, Value][] | undefined;
  for (const [key, json] of object) {
    if (key[owner.length] !== '|' || !key.startsWith(owner) || !FACET_KEY.test(key.slice(owner.length + 1))) continue;
    const facet = (json instanceof JsonObject ? json.get(String(position)) : json) ?? null;
    if (facet !== null) (facets ??= []).push([key.slice(owner.length + 1), jsonFacetValue(facet, key)]);
  }
  return facets && sortedFacets(facets);
}
