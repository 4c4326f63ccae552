// A schema with its names resolved, and the predicates and types that it declares.

import type { IndexSchema, PredicateSchema, ScalarType, Schema } from '../dql/schema-tree.js';
import type { Declaration, Kind } from './fields.js';
import { expected, fail, isObject, objectOf } from './input.js';
import { toStored } from './values.js';

/** A node type. */
export interface Model {
  readonly name: string;
  readonly members: Map<string, Member>;
}

/** A field of a node type, or a facet of an edge. */
export interface Member extends Omit<Declaration, 'traits' | 'target' | 'facets'> {
  readonly name: string;
  /** `Type.field` */
  readonly label: string;
  /** The modifiers and the names of the indexes, as the field's type lists them. */
  readonly traits: Set<string>;
  /** For an edge, the type that it leads to. For a value, the type that holds it. */
  readonly target: Model;
  predicate: string;
  /** By name, `$` included. */
  facets: Map<string, Member>;
}

const RESERVED = ['uid', 'and', 'or', 'not', '__proto__'];
const FACET_TRAITS = ['facet', 'sorted'];
const STORED_AS: Partial<Record<Kind | 'edge', ScalarType>> = { int64: 'int', vector: 'float32vector', edge: 'uid' };

export function memberOf(model: Model, name: unknown, at: string): Member {
  return findIn(model.members, model.name, name, at);
}

export function facetOf(edge: Member | undefined, name: string, at: string): Member {
  return edge ? findIn(edge.facets, edge.label, name, at) : fail(at, `only an edge has facets such as ${name}`);
}

export function edgeOf(model: Model, name: unknown, at: string): Member {
  const member = memberOf(model, name, at);
  return member.kind === 'edge' ? member : fail(at, `${member.label} is not an edge`);
}

export function storedType(kind: Kind | 'edge'): ScalarType {
  return STORED_AS[kind] ?? (kind as ScalarType);
}

function findIn(members: Map<string, Member>, owner: string, name: unknown, at: string): Member {
  const member = members.get(name as string);
  return (
    member ?? fail(at, `${owner} has no field ${String(name)}. It has ${[...members.keys()].join(', ') || 'none'}`)
  );
}

function refuse(at: string, problem: string): never {
  return fail(at, problem, 'invalid-schema');
}

export function buildModels(shape: unknown): Model[] {
  const types = objectOf(shape, 'schema');
  const models = new Map(Object.keys(types).map((name): [string, Model] => [name, { name, members: new Map() }]));
  for (const model of models.values()) {
    if (!/^\p{L}/u.test(model.name)) refuse(model.name, 'the name of a type starts with a letter');
    for (const [name, field] of Object.entries(objectOf(types[model.name], model.name))) {
      const label = `${model.name}.${name}`;
      if (RESERVED.includes(name) || name[0] === '$') refuse(label, 'that name is reserved');
      model.members.set(name, buildMember(name, label, field, model, models));
    }
  }
  for (const model of models.values()) for (const member of model.members.values()) joinReverse(model, member);
  return [...models.values()];
}

function buildMember(name: string, label: string, field: unknown, owner: Model, models: Map<string, Model>): Member {
  if (!isObject(field) || !field.declared) expected(label, 'a field such as string()', field, 'invalid-schema');
  const declared = field.declared as Declaration;
  const indexes = indexesOf(declared);
  const member: Member = {
    ...declared,
    name,
    label,
    indexes,
    traits: new Set([...declared.traits, ...indexes.map((index) => traitOf(declared.kind, index))]),
    predicate: declared.predicate ?? label,
    target: models.get(declared.target ?? owner.name) ?? refuse(label, `there is no type ${declared.target}`),
    facets: new Map(),
  };
  for (const [key, value] of Object.entries(declared.facets ?? {})) {
    const facet = buildMember(`$${key}`, `${label}.$${key}`, value, owner, models);
    if (value.declared.traits.length) refuse(facet.label, 'a facet takes no modifier');
    member.facets.set(facet.name, { ...facet, predicate: key, traits: new Set(FACET_TRAITS) });
  }
  checkMember(member);
  return member;
}

/** A unique field has to be found by its value, so it gets an index if it names none that would do. */
function indexesOf({ kind, traits, indexes = [] }: Declaration): readonly IndexSchema[] {
  const found = !traits.includes('unique') || indexes.some(({ name }) => /^(exact|hash|int)$/.test(name));
  return found ? indexes : [...indexes, { name: kind === 'string' ? 'hash' : 'int' }];
}

function traitOf(kind: Kind | 'edge', index: IndexSchema): string {
  return kind === 'string' ? index.name : /^(bool|geo|vector)$/.test(kind) ? kind : 'sorted';
}

function checkMember(member: Member): void {
  const { label, traits, fallback } = member;
  if (traits.has('list') && (traits.has('default') || traits.has('required'))) {
    refuse(label, 'a list takes no default() or required()');
  }
  if (traits.has('default')) toStored(member, fallback, `${label}.default`);
}

function joinReverse(model: Model, member: Member): void {
  const { via, target, label } = member;
  if (via === undefined) return;
  const forward = target.members.get(via);
  if (forward?.kind !== 'edge' || forward.via !== undefined || forward.target !== model) {
    refuse(label, `${target.name}.${via} has to be one('${model.name}') or many('${model.name}')`);
  }
  if (member.predicate !== label || member.facets.size) refuse(label, `declare that on ${forward.label}`);
  forward.traits.add('reversed');
  member.predicate = forward.predicate;
  member.facets = forward.facets;
}

export function declare(models: readonly Model[]): Schema {
  const predicates = new Map<string, PredicateSchema>();
  const types = models.map(({ name, members }) => {
    const fields = new Set<string>();
    for (const member of members.values()) {
      if (member.via !== undefined) continue;
      if (fields.has(member.predicate)) refuse(member.label, `another field is stored as ${member.predicate}`);
      fields.add(member.predicate);
      predicates.set(member.predicate, declarePredicate(member, predicates.get(member.predicate)));
    }
    return { name, fields: [...fields] };
  });
  return { predicates: [...predicates.values()], types };
}

/** What is doubtful in a schema, but is no reason to refuse it. */
export function warningsOf(models: readonly Model[]): string[] {
  const members = models.flatMap((model) => [...model.members.values()]);
  const unique = new Set(members.filter(({ traits }) => traits.has('unique')).map(({ predicate }) => predicate));
  return members
    .filter(({ predicate, traits }) => traits.has('default') && unique.has(predicate))
    .map(
      ({ label }) =>
        `${label} is unique() and has a default(). Every node without a value reads as that same default, and only ` +
        'one insert can store it. Remove default(), and give each node a value of its own.',
    );
}

/** Types may share a predicate, which then has the indexes and directives of them all. */
function declarePredicate(member: Member, shared: PredicateSchema | undefined): PredicateSchema {
  const { predicate, kind, traits, label } = member;
  const type = storedType(kind);
  if (shared && (shared.type !== type || !shared.list === traits.has('list'))) {
    refuse(label, `another field is stored as ${predicate}`);
  }
  const indexes = new Map([...(shared?.indexes ?? []), ...(member.indexes ?? [])].map((index) => [index.name, index]));
  return {
    ...shared,
    name: predicate,
    type,
    ...(traits.has('list') && { list: true }),
    ...(indexes.size > 0 && { indexes: [...indexes.values()] }),
    ...(traits.has('reversed') && { reverse: true }),
    ...(traits.has('lang') && { lang: true }),
    ...(traits.has('unique') && { upsert: true, unique: true }),
  };
}
