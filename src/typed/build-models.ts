// Checks the declarations of a schema, and resolves their names.

import { POSITION_FACET } from '../contract/operations.js';
import type { IndexSchema } from '../dql/schema-tree.js';
import type { Declaration, EdgeDeclaration } from './edge-fields.js';
import type { ValueDeclaration } from './fields.js';
import { expected, isObject, objectOf } from './input.js';
import { isOpaque, refuse, variantsOf, type EdgeMember, type Member, type Model, type ValueMember } from './model.js';
import { isStandardSchema } from './standard-schema.js';
import { deriveEdges } from './through.js';
import { toOperand, validated } from './values.js';

type MemberNames = Pick<Member, 'name' | 'label' | 'predicate' | 'isLocal'>;

const RESERVED = ['uid', 'and', 'or', 'not', '__proto__'];

export function buildModels(shape: unknown): Model[] {
  const types = objectOf(shape, 'schema');
  const models = new Map<string, Model>();
  for (const name of Object.keys(types)) models.set(name, { name, members: new Map(), schema: models, uniqueKeys: [] });
  for (const model of models.values()) {
    if (!/^\p{L}/u.test(model.name)) refuse(model.name, 'the name of a type starts with a letter');
    for (const [name, field] of Object.entries(objectOf(types[model.name], model.name))) {
      const label = `${model.name}.${name}`;
      if (RESERVED.includes(name) || name[0] === '$') refuse(label, 'that name is reserved');
      model.members.set(name, buildMember(name, label, field, models));
    }
  }
  for (const model of models.values()) for (const member of model.members.values()) joinReverse(model, member);
  deriveEdges([...models.values()]);
  return [...models.values()];
}

function buildMember(name: string, label: string, field: unknown, models: Map<string, Model>): Member {
  const declared = declarationOf(field, label);
  const names = { name, label, predicate: declared.predicate ?? label, isLocal: declared.isLocal };
  return declared.kind === 'edge' ? buildEdge(names, declared, models) : buildValue(names, declared);
}

function declarationOf(field: unknown, label: string): Declaration {
  if (!isObject(field) || !field.declared) expected(label, 'a field such as string()', field, 'invalid-schema');
  return field.declared as Declaration;
}

function buildValue(names: MemberNames, declared: ValueDeclaration): ValueMember {
  const { kind, dimensions, choices, validators, isCollated = false, isKey = false, isGenerated = false } = declared;
  const { isList = false, isRequired = false, isUnique = false, hasLanguages = false } = declared;
  checkModifiers(declared, names.label);
  const indexes = indexesOf(declared);
  const indexedAs = indexes.map(({ name }) =>
    kind === 'string' ? name : /bool|geo|vector/.test(kind) ? kind : 'sorted',
  );
  const fallback = 'fallback' in declared ? fallbackOf(names, declared) : undefined;
  const { makeOnUpdate, makeDefault = fallback === undefined ? makeOnUpdate : undefined } = declared;
  const modifiers = { isList, isRequired, isUnique, hasLanguages, isCollated, isKey, isGenerated, choices, validators };
  const defaults = { fallback, makeDefault, makeOnUpdate };
  return { ...names, kind, isFacet: false, ...modifiers, ...defaults, dimensions, indexes, indexedAs };
}

function fallbackOf({ name, label }: MemberNames, declared: ValueDeclaration): unknown {
  const [shape, at] = [{ ...declared, name }, `${label}.default`];
  const fallback = validated(shape, declared.fallback, at);
  toOperand(shape, fallback, at);
  return fallback;
}

function checkModifiers(declared: ValueDeclaration, label: string): void {
  const { kind, choices, validators = [], makeDefault, makeOnUpdate, isList, isKey, hasLanguages } = declared;
  const hasDefault = 'fallback' in declared || makeDefault;
  if (isList && (hasDefault || declared.isRequired)) refuse(label, 'a list takes no default() or required()');
  if ('fallback' in declared && makeDefault) refuse(label, 'default() takes a value or a function, and not both');
  if (declared.isCollated && kind !== 'string') refuse(label, 'only a string takes collate()');
  if (isKey && (isList || hasLanguages || !/^(string|int|int64)$/.test(kind)))
    refuse(label, 'a key is one string or one int');
  if (declared.isGenerated && hasDefault) refuse(label, 'id() makes its own value, and takes no default()');
  if (kind === 'json' && (isList || hasLanguages || declared.isUnique))
    refuse(label, 'json() takes no list(), lang() or unique()');
  if (kind === 'blob' && ('fallback' in declared || hasLanguages || declared.isUnique))
    refuse(label, 'blob() takes no fixed default(), lang() or unique()');
  if ('makeOnUpdate' in declared && typeof makeOnUpdate !== 'function')
    expected(`${label}.onUpdate`, 'a function', makeOnUpdate, 'invalid-schema');
  if (makeOnUpdate && (isList || isKey)) refuse(label, 'a list or a key takes no onUpdate()');
  for (const validator of validators.filter((given) => !isStandardSchema(given)))
    expected(label, 'a Standard Schema validator, such as one of Zod or Valibot', validator, 'invalid-schema');
  if (choices) checkChoices(choices, label);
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
  const { isOrdered = false } = declared;
  if (isOrdered && (isOne || via !== undefined)) refuse(names.label, 'only many() takes ordered()');
  const onDelete = declared.onDelete ?? (isRequired ? 'restrict' : undefined);
  if (isRequired && isList) refuse(names.label, 'only one() takes required()');
  if (onDelete !== undefined && onDelete !== 'cascade' && onDelete !== 'restrict') {
    expected(`${names.label}.onDelete`, "'cascade' or 'restrict'", onDelete, 'invalid-schema');
  }
  const target = targetModelOf(declared, names.label, models);
  const facets = Object.entries(declared.facets ?? {}).map(([key, field]) => buildFacet(names.label, key, field));
  if (isOrdered && facets.some(({ predicate }) => predicate === POSITION_FACET))
    refuse(names.label, `the facet ${POSITION_FACET} holds the order`);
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
    isOrdered,
    path: declared.path,
    isReversed: false,
    facets: byName,
  };
}

function targetModelOf({ target, via, path }: EdgeDeclaration, label: string, models: Map<string, Model>): Model {
  const named = (name: unknown) => models.get(name as string) ?? refuse(label, `there is no type ${String(name)}`);
  if (!Array.isArray(target) || via !== undefined) return named(target);
  const variants = [...new Set(target)].map(named);
  // A `through` field gets its target once all the other fields are known.
  if (!variants.length && !path) refuse(label, 'name at least one type');
  const name = variants.map((variant) => variant.name).join(' | ');
  return { name, members: new Map(), schema: models, uniqueKeys: [], variants };
}

function buildFacet(edge: string, key: string, field: unknown): ValueMember {
  const label = `${edge}.$${key}`;
  const declared = declarationOf(field, label);
  const facet = declared.kind === 'edge' ? undefined : buildValue({ name: `$${key}`, label, predicate: key }, declared);
  if (
    !facet ||
    isOpaque(facet) ||
    facet.isList ||
    facet.isRequired ||
    facet.isUnique ||
    facet.hasLanguages ||
    facet.isCollated ||
    facet.choices ||
    facet.makeDefault ||
    declared.isLocal ||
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
  if (
    forward?.kind !== 'edge' ||
    forward.via !== undefined ||
    !(forward.path || variantsOf(forward.target).includes(model))
  ) {
    refuse(label, `${target.name}.${via} has to be one('${model.name}') or many('${model.name}')`);
  }
  if (member.predicate !== label || member.facets.size || member.onDelete || member.isAcyclic || member.isLocal)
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
