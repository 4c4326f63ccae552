// Turns JSON objects into nodes, by the rules of a JSON mutation, relaxed to accept whatever an ordinary file holds.

import { excerpt } from '../../base/wording.js';
import type { FactSink } from '../../bulk/fact-sink.js';
import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import type { ImportField } from '../../contract/import-export.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { LANGUAGE } from '../../mutation/from-json.js';
import { sortedFacets } from '../../mutation/from-nquads.js';
import { FACET_KEY } from '../../mutation/json-facets.js';
import { fromText } from '../../values/convert.js';
import type { Facets, Value, ValueType } from '../../values/value.js';
import { atLine, fileError } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { isBuiltIn, predicateName, splitLanguage } from '../names.js';
import { JsonNumber, JsonObject, LoadedNode, type ParsedJson } from './parser.js';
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
  /** The field of a typed schema that it fills, and the type that the field leads to. */
  readonly field: ImportField | undefined;
  readonly target: TargetType | undefined;
}

/** What is known of an object from outside it. */
interface ObjectContext {
  /** The member that holds it. */
  readonly via?: string;
  /** Its type, unless it names one itself. */
  readonly type?: TargetType | undefined;
  /** Its node, if it has one already. */
  readonly node?: NodeRef | undefined;
}

/** The statements of a longer list are made while they are written, and not all at once. */
const LONG_LIST = 50_000;
const NAMESPACE = /^0x[\da-f]+$/;

export class JsonObjectImporter {
  private readonly members = new Map<TargetType | undefined, Map<string, Member>>();
  private readonly sink: FactSink;
  private readonly named = new NameTable();

  /** The mapping must have loaded its keys for records. */
  constructor(private readonly mapping: Mapping) {
    this.sink = mapping.sink;
  }

  /** Adds the object's facts, and those of the objects in it. */
  load(object: JsonObject, { via, type: expected, node }: ObjectContext): NodeRef {
    if (object instanceof LoadedObject) return object.node;
    if (via !== undefined && !expected) this.readTypeTag(object);
    const own = this.ownType(object);
    const type = own ?? expected;
    const subject = this.identify(object, type, node);
    if (via !== undefined && expected && !own) this.mapping.addType(subject, expected.name, object.line);
    const facetMembers = facetMembersByOwner(object);
    for (const [key, json] of object) {
      if (key === 'uid' || (facetMembers && isFacet(key, object, via))) continue;
      if (key === 'namespace' && isNamespaceMarker(object)) continue;
      try {
        this.addMember(subject, this.memberOf(key, type), key, json, object, facetMembers?.get(key.split('|', 1)[0]));
      } catch (error) {
        throw atLine(error, object.line, key);
      }
    }
    return subject;
  }

  /** Loads an object now, and returns a placeholder for the array that held it. */
  placeholderOf(object: JsonObject, via: string, type: TargetType | undefined): LoadedObject | LoadedNode {
    const placeholder = new LoadedObject(object.line, this.load(object, { via, type }));
    for (const [key, json] of object) if (key.startsWith(`${via}|`)) placeholder.set(key, json);
    return placeholder.size ? placeholder : new LoadedNode(placeholder.node);
  }

  /** The field that the member `key` of `holder` fills. The holder is of `type`, unless it names its own. */
  fieldOf(holder: JsonObject, type: TargetType | undefined, key: string): ImportField | undefined {
    return (this.ownType(holder) ?? type)?.field(key);
  }

  /** Under an edge to several types, an object names its own with `$type`, as in a typed write. */
  private readTypeTag(object: JsonObject): void {
    const name = object.get('$type');
    if (typeof name !== 'string' || !this.mapping.types.has(name) || object.has(TYPE_PREDICATE)) return;
    object.delete('$type');
    object.set(TYPE_PREDICATE, name);
  }

  private ownType(object: JsonObject): TargetType | undefined {
    const { types } = this.mapping;
    if (!types.size) return undefined;
    const names = [object.get(TYPE_PREDICATE)].flat().filter((name) => typeof name === 'string');
    return names.map((name) => types.get(name)).find(Boolean);
  }

  private identify(object: JsonObject, type: TargetType | undefined, known: NodeRef | undefined): NodeRef {
    try {
      const named = known ?? this.byUid(object, type);
      const node = this.byKey(object, type, named) ?? named ?? this.sink.nodes.create();
      if (named === undefined || node === named) return node;
      const advice = 'Give the key wherever the uid first appears, or import without key.';
      throw fileError(object.line, `this object's uid and its key belong to different nodes. ${advice}`);
    } catch (error) {
      throw atLine(error, object.line);
    }
  }

  private byUid(object: JsonObject, type: TargetType | undefined): NodeRef | undefined {
    const { nodes } = this.sink;
    const uid = object.get('uid') ?? '';
    const name = uid instanceof JsonNumber ? uid.text : uid;
    if (typeof name !== 'string')
      throw fileError(object.line, `uid must be text or a number, not ${excerpt(stringify(uid))}.`);
    if (name === '' || name === '0' || name === '0x0') return undefined;
    const create = () => this.byKey(object, type) ?? nodes.create();
    if (name.startsWith('_:')) return nodes.blank(name, create);
    const node = nodes.byUid(name, create);
    if (node !== undefined) return node;
    // It is another system's identifier. It names the node, and is data too.
    object.delete('uid');
    if (!object.has('_uid')) object.set('_uid', name);
    return this.byKey(object, type) ?? this.named.numberOf(name, nodes.create);
  }

  private byKey(object: JsonObject, type: TargetType | undefined, named?: NodeRef): NodeRef | undefined {
    const name = this.sink.options.key;
    if (name === undefined) return undefined;
    const member = name === 'uid' ? '_uid' : name;
    const json = object.get(member) ?? '';
    if (json === '') return undefined;
    if (json instanceof JsonObject || json instanceof LoadedNode || Array.isArray(json))
      throw fileError(object.line, `the key ${name} must be one value.`);
    const { declared, field } = this.memberOf(member, type);
    const keys = this.mapping.loadedKeys(field?.predicate ?? predicateName(name));
    object.delete(member);
    return keys?.nodeOf(keys.asStored(scalarValue(json, declared)), object.line, named);
  }

  private memberOf(key: string, type: TargetType | undefined): Member {
    let members = this.members.get(type);
    if (!members) this.members.set(type, (members = new Map<string, Member>()));
    let member = members.get(key);
    if (!member) members.set(key, (member = this.resolve(key, type)));
    return member;
  }

  private resolve(key: string, type: TargetType | undefined): Member {
    const { mapping } = this;
    const [, head = '', tag = ''] = /^([^@]+)@(.+)$/.exec(key) ?? [];
    // After a predicate with @lang, any tag is one. Elsewhere it has to look like a language.
    const [name, lang] = mapping.graph.predicate(head)?.lang && LANGUAGE.test(tag) ? [head, tag] : splitLanguage(key);
    const field = type?.field(name);
    const predicate = field?.predicate ?? (isBuiltIn(name) ? '' : predicateName(name));
    if (!field) mapping.noteStray(type, predicate);
    const known = mapping.graph.predicate(predicate);
    const declared = known && !known.inferred ? known.type : undefined;
    return { predicate, lang, declared, field, target: mapping.typeNamed(field?.target) };
  }

  private addMember(
    subject: NodeRef,
    member: Member,
    key: string,
    json: ParsedJson,
    parent: JsonObject,
    beside?: JsonObject,
  ): void {
    const { predicate, lang, declared, field } = member;
    if (!predicate) return;
    // Under the name of its predicate, as in an export, a string is the stored JSON text itself.
    if (field?.isJson && json !== null && (key !== predicate || typeof json !== 'string')) json = stringify(json);
    const add = (element: ParsedJson, position: number): void => {
      if (subject > 0) this.warnOfUnkeyed(element, key);
      const object = this.objectOf(element, key, member, parent.line);
      if (object === undefined || (predicate === TYPE_PREDICATE && typeof element === 'string' && isBuiltIn(element)))
        return;
      const isEdge = element instanceof JsonObject && typeof object === 'number';
      const facets = isEdge
        ? facetsOf(element, key, 0, parent)
        : beside && typeof object !== 'number'
          ? facetsOf(beside, key, position, parent)
          : undefined;
      this.mapping.add({ subject, predicate, object, lang, facets, line: parent.line }, field);
    };
    if (!Array.isArray(json) || isOneValue(json, declared)) return add(json, 0);
    if (!lang) this.sink.markList(predicate);
    if (!declared) this.warnOfRepeats(json, predicate, parent.line);
    if (json.length <= LONG_LIST) return json.forEach(add);
    // An object makes nodes, which have to get their uids before the sink starts on the statements.
    if (member.target || json.some((element) => element instanceof JsonObject)) return json.forEach(add);
    this.sink.addLater(json.length, (position) => {
      try {
        add(json[position], position);
      } catch (error) {
        throw atLine(error, parent.line, key);
      }
    });
  }

  private objectOf(
    json: ParsedJson,
    key: string,
    { declared, target }: Member,
    line: number,
  ): Value | NodeRef | undefined {
    if (json === null) return undefined;
    if (json instanceof LoadedNode) return json.node;
    if (Array.isArray(json)) return fromText(stringify(json), declared === 'float32vector' ? declared : 'string');
    if (!(json instanceof JsonObject)) {
      // In the place of an edge, a plain value is the key of its target.
      const keys = this.mapping.loadedKeys(target?.key?.predicate);
      const value = scalarValue(json, declared);
      return keys ? keys.targetOf(keys.asStored(value), line, target?.name) : value;
    }
    if (declared === 'geo' || isGeometry(json)) return geometryValue(json);
    return json.size || json instanceof LoadedObject ? this.load(json, { via: key, type: target }) : undefined;
  }

  /** Nothing tells whether an object inside a record that is imported again is one that the database already has. */
  private warnOfUnkeyed(json: ParsedJson, via: string): void {
    const { key } = this.sink.options;
    const isNew = json instanceof JsonObject && json.size > 0 && !json.has('uid') && !(json instanceof LoadedObject);
    if (key === undefined || !isNew || json.has(key) || isGeometry(json)) return;
    const message = `Line ${json.line}: an object in ${via} has no ${key}, so each import makes a new node of it.`;
    this.sink.warnings.count(`${via} no key`, message, 'object');
  }

  private warnOfRepeats(array: readonly ParsedJson[], predicate: string, line: number): void {
    if (array.length < 2 || !array.every((element) => element instanceof JsonNumber)) return;
    const advice = `To keep it whole, declare "${predicate}: float32vector ." first.`;
    this.sink.warnings.add(
      predicate,
      `Line ${line}: ${predicate} is a set of numbers, with no order or repeats. ${advice}`,
    );
  }
}

/** A vector is one value. So is an array that no list can hold, with booleans or arrays in it: it is kept as JSON text. */
function isOneValue(array: readonly ParsedJson[], declared: ValueType | undefined): boolean {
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
function facetsOf(object: JsonObject, owner: string, position: number, record: JsonObject): Facets | undefined {
  let facets: [string, Value][] | undefined;
  for (const [key, json] of object) {
    if (key[owner.length] !== '|' || !key.startsWith(owner) || !FACET_KEY.test(key.slice(owner.length + 1))) continue;
    const facet = (json instanceof JsonObject ? json.get(String(position)) : json) ?? null;
    // Dgraph's exports put quotes around a boolean facet.
    const isBoolean = (facet === 'true' || facet === 'false') && isNamespaceMarker(record);
    if (facet !== null)
      (facets ??= []).push([key.slice(owner.length + 1), jsonFacetValue(isBoolean ? facet === 'true' : facet, key)]);
  }
  return facets && sortedFacets(facets);
}
