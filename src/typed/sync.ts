// Which of a schema's types and fields sync, and what would keep them from it.

import type { FixedDefault, SyncedField, SyncedType } from '../contract/sync-data.js';
import { expected, objectOf } from './input.js';
import { storedType, valueFieldOf, variantsOf, type Member, type Model, type ValueMember } from './model.js';
import type { TypedSync } from './protocol.js';
import { checkOwnOutputs, checkStoredValue } from './stored-values.js';
import { toOperand } from './values.js';

/** `options` is the second argument of `schema()`. */
export function typedSyncOf(models: readonly Model[], options: unknown = {}): TypedSync {
  const synced = models.filter(({ name }) => !isLocalType(name, options));
  const types = synced.flatMap((model): SyncedType[] => {
    const members = storedMembers(model);
    const key = members.find(isKey);
    const fields = members.filter((member) => member !== key && syncs(member));
    return key ? [{ name: model.name, key: syncedField(key), fields: fields.map(syncedField) }] : [];
  });
  let checked: Map<string, ValueMember[]> | undefined;
  return {
    schema: { types },
    problems: synced.flatMap((model) => problemsOf(model, synced)),
    defaults: synced.flatMap(fixedDefaultsOf),
    check(type, field, output) {
      const member = valueFieldOf(models.filter(({ name }) => name === type)[0], field, type);
      // Only DQL can store an infinity. It reads as no value, which does no harm unless the schema asks for more.
      if ((output === Infinity || output === -Infinity) && !needsValue(member) && !member.validators?.length) return;
      checkStoredValue(member, output);
    },
    checkWrite: (list) => checkOwnOutputs((checked ??= checkedFieldsOf(synced)), list),
  };
}

/** By predicate, the synced fields that hold it, where each has a validator. Those of a file see only its bytes. */
function checkedFieldsOf(synced: readonly Model[]): Map<string, ValueMember[]> {
  const fields = new Map<string, ValueMember[]>();
  for (const member of synced.flatMap(storedMembers)) {
    if (member.kind === 'edge' || member.kind === 'blob' || !syncs(member)) continue;
    fields.set(member.predicate, [...(fields.get(member.predicate) ?? []), member]);
  }
  return new Map([...fields].filter(([, members]) => members.every(({ validators }) => validators?.length)));
}

function fixedDefaultsOf(model: Model): FixedDefault[] {
  return storedMembers(model).flatMap((member) => {
    if (member.kind === 'edge' || member.fallback === undefined || member.isList || !syncs(member)) return [];
    return { type: model.name, field: member.name, value: toOperand(member, member.fallback, member.label) };
  });
}

function isLocalType(name: string, options: unknown): boolean {
  const byType = objectOf(options, 'The second argument of schema');
  const { local = false } = objectOf((Object.hasOwn(byType, name) ? byType[name] : undefined) ?? {}, name);
  return typeof local === 'boolean' ? local : expected(`${name}.local`, 'a boolean', local, 'invalid-schema');
}

function storedMembers({ members }: Model): Member[] {
  return [...members.values()].filter((member) => member.kind !== 'edge' || (!member.via && !member.through));
}

function isKey(member: Member): boolean {
  return member.kind !== 'edge' && member.isKey;
}

function syncs({ isLocal, kind }: Member): boolean {
  return !isLocal && kind !== 'password';
}

/** A field with a fixed default reads as that default, so it needs no stored value. */
function needsValue(member: Member): boolean {
  return member.isRequired && (member.kind === 'edge' || member.fallback === undefined);
}

function syncedField(member: Member): SyncedField {
  const { name, predicate, kind, isList } = member;
  const field: SyncedField = {
    name,
    predicate,
    type: storedType(kind),
    ...(isList && { list: true }),
    ...(needsValue(member) && { required: true }),
  };
  if (member.kind === 'edge') {
    const targets = variantsOf(member.target).map((target) => target.name);
    return { ...field, ...(member.isOrdered && { ordered: true }), targets };
  }
  const isText = kind === 'json' || (kind === 'string' && !member.choices && !isList && !member.isKey);
  return {
    ...field,
    ...(member.hasLanguages && { lang: true }),
    ...(kind === 'blob' && { blob: true }),
    ...(isText && { text: true }),
  };
}

function problemsOf(model: Model, synced: readonly Model[]): string[] {
  const { name } = model;
  const members = storedMembers(model);
  const problems = members.flatMap((member) => problemOf(member, synced) ?? []);
  if (members.some(isKey)) return problems;
  return [`${name} has no key. Give it an id() or a key(), or the option { ${name}: { local: true } }.`, ...problems];
}

function problemOf(member: Member, synced: readonly Model[]): string | undefined {
  const { label, isLocal } = member;
  if (isLocal && isKey(member)) return `${label} is a key, so it cannot be local().`;
  if (isLocal && needsValue(member))
    return `${label} cannot be both local() and required(), since a node from another device has nothing in it.`;
  if (member.kind !== 'edge') return undefined;
  if (isLocal) return member.onDelete && `${label} is local(), so its onDelete() would act on one device only.`;
  const local = variantsOf(member.target).find((target) => !synced.includes(target));
  return local && `${label} leads to the local type ${local.name}. Make that edge local() too.`;
}
