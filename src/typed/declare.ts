// The predicates and types that a schema's models declare, with their rules and compound indexes.

import { BLOB_INDEX, holdsBlobs } from '../contract/blob.js';
import { compoundFieldProblem, sameFields } from '../dql/check-schema.js';
import type { CompoundIndexSchema, KeySchema, PredicateSchema, Schema, TypeSchema } from '../dql/schema-tree.js';
import { arrayOf, objectOf, optionsOf, type Input } from './input.js';
import {
  isOpaque,
  memberOf,
  refuse,
  storedType,
  type EdgeMember,
  type Member,
  type Model,
  type ValueMember,
} from './model.js';

/** `options` is the second argument of `schema()`. */
export function declare(models: readonly Model[], options: unknown = {}): Schema {
  const byType = objectOf(options, 'The second argument of schema');
  const unknown = Object.keys(byType).find((name) => !models.some((model) => model.name === name));
  if (unknown !== undefined) refuse(unknown, 'the schema has no such type');
  const predicates = new Map<string, PredicateSchema>();
  const types = models.map((model): TypeSchema => {
    const { name, members } = model;
    const fields = new Set<string>();
    for (const member of members.values()) {
      if (member.kind === 'edge' && (member.via !== undefined || member.through)) continue;
      if (fields.has(member.predicate)) refuse(member.label, `another field is stored as ${member.predicate}`);
      fields.add(member.predicate);
      predicates.set(member.predicate, declarePredicate(member, predicates.get(member.predicate)));
    }
    const key = keyOf(model);
    const given = Object.hasOwn(byType, name) ? byType[name] : undefined;
    const indexes = compoundIndexesOf(model, optionsOf(given ?? {}, ['unique', 'indexes', 'local'], name));
    return { name, fields: [...fields], ...(key && { key }), ...(indexes.length > 0 && { indexes }) };
  });
  return { predicates: [...predicates.values()], types };
}

/** Types may share a predicate, which then has the indexes and directives of them all. */
function declarePredicate(member: Member, shared: PredicateSchema | undefined): PredicateSchema {
  const { predicate, kind, isList, label } = member;
  const type = storedType(kind);
  if (shared && (shared.type !== type || Boolean(shared.list) !== isList || holdsBlobs(shared) !== (kind === 'blob'))) {
    refuse(label, `another field is stored as ${predicate}`);
  }
  // A rule or a collation holds for the whole predicate, so it would surprise a type that did not ask for it.
  const rules = member.kind === 'edge' ? edgeRules(member) : valueRules(member);
  const differing = (['collate', 'json', 'oneOf', 'onDelete', 'acyclic'] as const).find(
    (rule) => shared && JSON.stringify(shared[rule]) !== JSON.stringify(rules[rule]),
  );
  if (differing) refuse(label, `another field is stored as ${predicate}, and differs in ${differing}()`);
  const declared: PredicateSchema = { ...shared, name: predicate, type, ...(isList && { list: true }), ...rules };
  if (member.kind === 'edge') return member.isReversed || member.onDelete ? { ...declared, reverse: true } : declared;
  const indexes = new Map([...(shared?.indexes ?? []), ...member.indexes].map((index) => [index.name, index]));
  if (kind === 'blob') indexes.set(BLOB_INDEX, { name: BLOB_INDEX });
  return {
    ...declared,
    ...(indexes.size > 0 && { indexes: [...indexes.values()] }),
    ...(member.hasLanguages && { lang: true }),
    ...(member.isUnique && { upsert: true, unique: true }),
  };
}

function edgeRules({ onDelete, isAcyclic }: EdgeMember): Partial<PredicateSchema> {
  return { ...(onDelete && { onDelete }), ...(isAcyclic && { acyclic: true }) };
}

function valueRules({ kind, isCollated, choices }: ValueMember): Partial<PredicateSchema> {
  return {
    ...(isCollated && { collate: true }),
    ...(kind === 'json' && { json: true }),
    ...(choices && { oneOf: choices.map(String) }),
  };
}

function keyOf({ members }: Model): KeySchema | undefined {
  const keys = [...members.values()].filter((member) => member.kind !== 'edge').filter(({ isKey }) => isKey);
  if (keys.length > 1) refuse(keys[1].label, `a type has one key, and that is ${keys[0].name}. Use unique() here`);
  return keys.length ? { field: keys[0].predicate, ...(keys[0].isGenerated && { generated: true }) } : undefined;
}

function compoundIndexesOf(model: Model, options: Input): CompoundIndexSchema[] {
  const indexes: CompoundIndexSchema[] = [];
  for (const option of ['unique', 'indexes']) {
    for (const [i, names] of arrayOf(options[option] ?? [], `${model.name}.${option}`).entries()) {
      const at = `${model.name}.${option}[${i}]`;
      const fields = arrayOf(names, at).map((name) => indexedPredicate(memberOf(model, name, at), at));
      if (!fields.length || new Set(fields).size < fields.length) refuse(at, 'list one or more fields, each once');
      // A unique index serves queries too, so the same fields under `indexes` add nothing.
      if (!indexes.some((index) => sameFields(index, { fields })))
        indexes.push(option === 'unique' ? { fields, unique: true } : { fields });
    }
  }
  return indexes;
}

function indexedPredicate(member: Member, at: string): string {
  const { label, kind, isList } = member;
  if (member.kind !== 'edge' && member.hasLanguages) refuse(at, `${label} has languages, so an index cannot use it`);
  if (isOpaque(member)) refuse(at, `${label} is ${kind}(), so an index cannot use it`);
  const problem = compoundFieldProblem({ name: label, type: storedType(kind), ...(isList && { list: true }) });
  return problem ? refuse(at, `${problem}, so an index cannot use it`) : member.predicate;
}
