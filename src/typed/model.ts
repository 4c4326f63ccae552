// A schema with its names resolved.

import type { DeleteRule, IndexSchema, ScalarType } from '../dql/schema-tree.js';
import type { Declaration, EdgeDeclaration, Kind, ValueDeclaration } from './fields.js';
import { expected, fail, isObject, objectOf } from './input.js';
import { toOperand } from './values.js';

/** A node type. */
export interface Model {
  readonly name: string;
  readonly members: Map<string, Member>;
  /** Every type of the schema, by name. */
  readonly schema: ReadonlyMap<string, Model>;
}

/** A field of a node type, or a facet of an edge. Its `kind` tells which of the two shapes it has. */
export type Member = ValueMember | EdgeMember;

interface MemberNames {
  readonly name: string;
  /** The name as messages give it: `Type.field`. */
  readonly label: string;
  /** The predicate that stores it, or the key of a facet. */
  predicate: string;
}

/** A field or a facet that holds values. */
export interface ValueMember extends MemberNames {
  readonly kind: Kind;
  readonly isFacet: boolean;
  readonly isList: boolean;
  readonly isRequired: boolean;
  readonly isUnique: boolean;
  readonly hasLanguages: boolean;
  readonly isCollated: boolean;
  readonly isKey: boolean;
  /** True for `id()`, whose value the engine makes if a write gives none. */
  readonly isGenerated: boolean;
  /** The arguments of `oneOf()`. */
  readonly choices: readonly (string | number)[] | undefined;
  /** What a node without a value reads as. Undefined if the field has no default. */
  readonly fallback: unknown;
  readonly dimensions: number | undefined;
  readonly indexes: readonly IndexSchema[];
  /** The indexes by the names that operators ask for: a string's own names, or `sorted`, `bool`, `geo` or `vector`. */
  readonly indexedAs: readonly string[];
}

/** A field that leads to other nodes. */
export interface EdgeMember extends MemberNames {
  readonly kind: 'edge';
  readonly target: Model;
  /** True if the database may hold several of these edges for one node. */
  readonly isList: boolean;
  /** True if the field is read and written as one node. After `.one()`, a field is both this and a list. */
  readonly isOne: boolean;
  /** For a reverse field, the name of the target's field that points here. */
  readonly via: string | undefined;
  readonly isRequired: boolean;
  readonly onDelete: DeleteRule | undefined;
  readonly isAcyclic: boolean;
  /** True if a reverse field follows this edge backwards. */
  isReversed: boolean;
  /** The facets by name, `$` included. */
  facets: Map<string, ValueMember>;
}

const RESERVED = ['uid', 'and', 'or', 'not', '__proto__'];
const STORED_AS: Partial<Record<Kind | 'edge', ScalarType>> = { int64: 'int', vector: 'float32vector', edge: 'uid' };

export function memberOf(model: Model, name: unknown, at: string): Member {
  return findIn(model.members, model.name, name, at);
}

export function facetOf(edge: EdgeMember | undefined, name: string, at: string): ValueMember {
  return edge ? findIn(edge.facets, edge.label, name, at) : fail(at, `only an edge has facets such as ${name}`);
}

export function edgeOf(model: Model, name: unknown, at: string): EdgeMember {
  const member = memberOf(model, name, at);
  return member.kind === 'edge' ? member : fail(at, `${member.label} is not an edge`);
}

export function valueFieldOf(model: Model, name: unknown, at: string): ValueMember {
  const member = memberOf(model, name, at);
  return member.kind === 'edge' ? fail(at, `${member.label} is an edge, and holds no values`) : member;
}

/** The name of the field that is stored as a predicate: in this type if it has one, or else in any other. */
export function fieldStoredAs(model: Model, predicate: string): string | undefined {
  const members = [model, ...model.schema.values()].flatMap((other) => [...other.members.values()]);
  return members.find((member) => member.predicate === predicate && !(member.kind === 'edge' && member.via))?.name;
}

/** For a reverse field, the target's field that points here. Any other edge is its own. */
export function forwardOf(edge: EdgeMember): EdgeMember {
  return edge.via === undefined ? edge : edgeOf(edge.target, edge.via, edge.label);
}

export function isFacet(member: Member): boolean {
  return member.kind !== 'edge' && member.isFacet;
}

export function storedType(kind: Kind | 'edge'): ScalarType {
  return STORED_AS[kind] ?? (kind as ScalarType);
}

function findIn<M>(members: Map<string, M>, owner: string, name: unknown, at: string): M {
  const member = members.get(name as string);
  return (
    member ?? fail(at, `${owner} has no field ${String(name)}. It has ${[...members.keys()].join(', ') || 'none'}`)
  );
}

export function refuse(at: string, problem: string): never {
  return fail(at, problem, 'invalid-schema');
}

export function buildModels(shape: unknown): Model[] {
  const types = objectOf(shape, 'schema');
  const models = new Map<string, Model>();
  for (const name of Object.keys(types)) models.set(name, { name, members: new Map(), schema: models });
  for (const model of models.values()) {
    if (!/^\p{L}/u.test(model.name)) refuse(model.name, 'the name of a type starts with a letter');
    for (const [name, field] of Object.entries(objectOf(types[model.name], model.name))) {
      const label = `${model.name}.${name}`;
      if (RESERVED.includes(name) || name[0] === '$') refuse(label, 'that name is reserved');
      model.members.set(name, buildMember(name, label, field, models));
    }
  }
  for (const model of models.values()) for (const member of model.members.values()) joinReverse(model, member);
  return [...models.values()];
}

function buildMember(name: string, label: string, field: unknown, models: Map<string, Model>): Member {
  const declared = declarationOf(field, label);
  const names = { name, label, predicate: declared.predicate ?? label };
  return declared.kind === 'edge' ? buildEdge(names, declared, models) : buildValue(names, declared);
}

function declarationOf(field: unknown, label: string): Declaration {
  if (!isObject(field) || !field.declared) expected(label, 'a field such as string()', field, 'invalid-schema');
  return field.declared as Declaration;
}

function buildValue(names: MemberNames, declared: ValueDeclaration): ValueMember {
  const { kind, fallback, dimensions, choices, isCollated = false, isKey = false, isGenerated = false } = declared;
  const { isList = false, isRequired = false, isUnique = false, hasLanguages = false } = declared;
  const indexes = indexesOf(declared);
  const indexedAs = indexes.map(({ name }) =>
    kind === 'string' ? name : /bool|geo|vector/.test(kind) ? kind : 'sorted',
  );
  const modifiers = { isList, isRequired, isUnique, hasLanguages, isCollated, isKey, isGenerated, choices, fallback };
  const member = { ...names, kind, isFacet: false, ...modifiers, dimensions, indexes, indexedAs };
  const hasDefault = 'fallback' in declared;
  if (isList && (hasDefault || isRequired)) refuse(names.label, 'a list takes no default() or required()');
  if (isCollated && kind !== 'string') refuse(names.label, 'only a string takes collate()');
  if (isKey && (isList || hasLanguages || !/^(string|int|int64)$/.test(kind)))
    refuse(names.label, 'a key is one string or one int');
  if (isGenerated && hasDefault) refuse(names.label, 'id() makes its own value, and takes no default()');
  if (choices) checkChoices(choices, names.label);
  if (hasDefault) toOperand(member, fallback, `${names.label}.default`);
  return member;
}

function checkChoices(choices: readonly unknown[], label: string): void {
  const areAlike = choices.every((choice) => typeof choice === 'string') || choices.every(Number.isSafeInteger);
  if (choices.length && areAlike && new Set(choices).size === choices.length) return;
  refuse(label, 'oneOf() takes one or more strings, or one or more whole numbers, each once');
}

/** A unique field has to be found by its value, so it gets an index if it names none that would do. */
function indexesOf({ kind, isUnique, indexes }: ValueDeclaration): readonly IndexSchema[] {
  const found = !isUnique || indexes.some(({ name }) => /^(exact|hash|int)$/.test(name));
  return found ? indexes : [...indexes, { name: kind === 'string' ? 'hash' : 'int' }];
}

function buildEdge(names: MemberNames, declared: EdgeDeclaration, models: Map<string, Model>): EdgeMember {
  const { kind, via, isList = false, isOne = false, isRequired = false, isAcyclic = false } = declared;
  const onDelete = declared.onDelete ?? (isRequired ? 'restrict' : undefined);
  if (isRequired && isList) refuse(names.label, 'only one() takes required()');
  if (onDelete !== undefined && onDelete !== 'cascade' && onDelete !== 'restrict') {
    expected(`${names.label}.onDelete`, "'cascade' or 'restrict'", onDelete, 'invalid-schema');
  }
  const target = models.get(declared.target) ?? refuse(names.label, `there is no type ${declared.target}`);
  const facets = Object.entries(declared.facets ?? {}).map(([key, field]) => buildFacet(names.label, key, field));
  const byName = new Map(facets.map((facet) => [facet.name, facet]));
  return {
    ...names,
    kind,
    target,
    isList,
    isOne,
    via,
    isRequired,
    onDelete,
    isAcyclic,
    isReversed: false,
    facets: byName,
  };
}

function buildFacet(edge: string, key: string, field: unknown): ValueMember {
  const label = `${edge}.$${key}`;
  const declared = declarationOf(field, label);
  const facet = declared.kind === 'edge' ? undefined : buildValue({ name: `$${key}`, label, predicate: key }, declared);
  if (
    !facet ||
    facet.isList ||
    facet.isRequired ||
    facet.isUnique ||
    facet.hasLanguages ||
    facet.isCollated ||
    facet.choices ||
    'fallback' in declared
  ) {
    refuse(label, 'a facet takes no modifier');
  }
  // Facets are compared one by one, so every comparison works without an index.
  return { ...facet, isFacet: true, indexedAs: ['sorted'] };
}

function joinReverse(model: Model, member: Member): void {
  if (member.kind !== 'edge' || member.via === undefined) return;
  const { via, target, label } = member;
  const forward = target.members.get(via);
  if (forward?.kind !== 'edge' || forward.via !== undefined || forward.target !== model) {
    refuse(label, `${target.name}.${via} has to be one('${model.name}') or many('${model.name}')`);
  }
  if (member.predicate !== label || member.facets.size || member.onDelete || member.isAcyclic)
    refuse(label, `declare that on ${forward.label}`);
  forward.isReversed = true;
  member.predicate = forward.predicate;
  member.facets = forward.facets;
}

/** What is doubtful in a schema, but is no reason to refuse it. */
export function warningsOf(models: readonly Model[]): string[] {
  const members = models.flatMap((model) => [...model.members.values()]).filter((member) => member.kind !== 'edge');
  const unique = new Set(members.filter(({ isUnique }) => isUnique).map(({ predicate }) => predicate));
  return members
    .filter(({ predicate, fallback }) => fallback !== undefined && unique.has(predicate))
    .map(
      ({ label }) =>
        `${label} is unique() and has a default(). Every node without a value reads as that same default, and only ` +
        'one insert can store it. Remove default(), and give each node a value of its own.',
    );
}
