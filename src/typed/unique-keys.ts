// The sets of fields by which `upsert`, `$find` and `$upsert` can name a node.

import type { Schema } from '../dql/schema-tree.js';
import { fail, itemsOf, type Input } from './input.js';
import { memberOf, type Member, type Model } from './model.js';

/** One of a model's `uniqueKeys`. */
export type UniqueKey = readonly Member[];

/** Fills each model's `uniqueKeys`. `tree` has a type for each model, in the same order. */
export function noteUniqueKeys(models: readonly Model[], tree: Schema): void {
  for (const [i, { members, uniqueKeys }] of models.entries()) {
    const stored = [...members.values()].filter((member) => member.kind !== 'edge' || member.via === undefined);
    for (const member of stored) {
      if (member.kind !== 'edge' && member.isUnique) uniqueKeys[member.isKey ? 'unshift' : 'push']([member]);
    }
    for (const { fields, unique } of tree.types[i].indexes ?? []) {
      if (unique) uniqueKeys.push(fields.flatMap((field) => stored.filter(({ predicate }) => predicate === field)));
    }
  }
}

/** The key that has just these fields, in any order. */
export function uniqueKeyNamed(model: Model, names: unknown, at: string): UniqueKey {
  const members = itemsOf(names).map((name) => memberOf(model, name, at));
  const key = model.uniqueKeys.find(
    (own) => own.length === members.length && own.every((one) => members.includes(one)),
  );
  if (key) return key;
  if (members.length === 1) fail(at, `${members[0].label} is not unique. Add unique() to it`);
  return fail(at, `${model.name} is not unique by ${spell(members)}. ${keysOffered(model)}`);
}

/** The first key of which the row gives every field. */
export function uniqueKeyIn(model: Model, row: Input, at: string): UniqueKey {
  const key = model.uniqueKeys.find((own) => own.every(({ name }) => Object.hasOwn(row, name) && row[name] != null));
  return key ?? fail(at, `it needs a unique value to find the ${model.name} by. ${keysOffered(model)}`);
}

function keysOffered({ uniqueKeys }: Model): string {
  if (!uniqueKeys.length) return 'Add unique() to a field, or list several under unique in the options of the schema';
  return `Give ${uniqueKeys.map(spell).join(' or ')}`;
}

function spell(key: UniqueKey): string {
  return `[${key.map(({ name }) => name).join(', ')}]`;
}
