// A schema with its names resolved.

import { alternatives } from '../base/wording.js';
import type { Hop } from '../dql/question-tree.js';
import type { DeleteRule, IndexSchema, ScalarType } from '../dql/schema-tree.js';
import type { Kind } from './fields.js';
import { describe, expected, fail } from './input.js';
import type { StandardSchema } from './standard-schema.js';

/** A node type, or the union of several that an edge leads to. A union has no members of its own. */
export interface Model {
  readonly name: string;
  readonly members: Map<string, Member>;
  /** Every type of the schema, by name. */
  readonly schema: ReadonlyMap<string, Model>;
  /** The sets of fields whose values name one node: its key first, then unique fields, then those that are unique together. */
  readonly uniqueKeys: (readonly Member[])[];
  /** The types of a union. */
  readonly variants?: readonly Model[];
}

/** A field of a node type, or a facet of an edge. Its `kind` tells which of the two shapes it has. */
export type Member = ValueMember | EdgeMember;

interface MemberNames {
  readonly name: string;
  /** The name as messages give it: `Type.field`. */
  readonly label: string;
  /** The predicate that stores it, or the key of a facet. */
  predicate: string;
  /** True if `local()` keeps it from syncing. */
  readonly isLocal?: true | undefined;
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
  /** Makes the value of a new node that is given none. */
  readonly makeDefault: (() => unknown) | undefined;
  readonly makeOnUpdate: (() => unknown) | undefined;
  readonly validators: readonly StandardSchema[] | undefined;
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
  readonly isOrdered: boolean;
  /** For a `through` field, the names of its steps. */
  readonly path: readonly string[] | undefined;
  /** Set for a `through` field and its reverse: the stored edges that it follows, as fields and as a tree has them. */
  through?: { readonly steps: readonly EdgeMember[]; readonly hops: readonly Hop[] };
  /** True if a reverse field follows this edge backwards. */
  isReversed: boolean;
  /** The facets by name, `$` included. */
  facets: Map<string, ValueMember>;
}

const STORED_AS: Partial<Record<Kind | 'edge', ScalarType>> = {
  int64: 'int',
  vector: 'float32vector',
  json: 'string',
  blob: 'string',
  edge: 'uid',
};

export function memberOf(model: Model, name: unknown, at: string): Member {
  if (model.variants) fail(at, `${String(name)} cannot be used here, on an edge to ${model.name}`);
  return findIn(model.members, model.name, name, at);
}

export function facetOf(edge: EdgeMember | undefined, name: string, at: string): ValueMember {
  return edge ? findIn(edge.facets, edge.label, name, at) : fail(at, `only an edge has facets such as ${name}`);
}

/**
 * The built-in that a key names, such as `type` for `$type`. A facet that the edge declares keeps its name, and the
 * built-in is then reached with a second `$`.
 */
export function builtInOf(key: string, edge: EdgeMember | undefined): string | undefined {
  return key[0] !== '$' || edge?.facets.has(key) ? undefined : key.slice(key[1] === '$' ? 2 : 1);
}

/** The types of a union, or the one type. */
export function variantsOf(model: Model): readonly Model[] {
  return model.variants ?? [model];
}

export function variantNamed(model: Model, name: unknown, at: string): Model {
  const variants = variantsOf(model);
  const found = variants.find((variant) => variant.name === name);
  return found ?? expected(at, alternatives(variants.map((variant) => describe(variant.name))), name);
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

/** The type that has the edge as a field. */
export function ownerOf({ target, label, name }: EdgeMember): Model {
  return target.schema.get(label.slice(0, -name.length - 1)) ?? target;
}

export function isDerived(member: Member): boolean {
  return member.kind === 'edge' && member.through !== undefined;
}

/** Refuses a derived edge, for a write. */
export function writable<M extends Member>(member: M): M {
  return isDerived(member) ? fail('', `${member.label} is derived. Write the edges that it goes through`) : member;
}

/** True for a field that is stored as JSON text, whose order and groups would mean nothing. */
export function isOpaque({ kind }: Pick<Member, 'kind'>): boolean {
  return kind === 'json' || kind === 'blob';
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
