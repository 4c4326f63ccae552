// `m.each` and `m.fill`. A step may be years older than the app's schema, so its rows cannot go by that schema. They are
// read in the types that are stored, and each field is written in the first type that takes the patches' values: the
// stored one, the schema's, or any other. A field that changes type is written beside the old one, and then replaces it.
// JSON takes nearly any value, so in a change to or from it the schema's type comes first.

import { hasCode } from '../base/errors.js';
import { BLOB_INDEX, holdsBlobs } from '../contract/blob.js';
import type { RequiredField } from '../contract/migration.js';
import type { Data } from '../contract/service.js';
import type { PredicateSchema, ScalarType, Schema } from '../dql/schema-tree.js';
import { countQuery } from './aggregate.js';
import { buildModels } from './build-models.js';
import type { Declaration, EdgeDeclaration } from './edge-fields.js';
import type { Kind } from './fields.js';
import { fail, objectOf } from './input.js';
import { finishJsonFields, jsonOrText } from './migration-json.js';
import { isOpaque, memberOf, storedType, type Model } from './model.js';
import { pageQuery } from './page.js';
import type { MigrationAccess, TypedMigration, TypedQuery } from './protocol.js';
import { update } from './write.js';

/** Enough rows to hide the trip to the worker, and few enough to hold in memory. */
const ROWS_PER_BATCH = 1000;
const KIND_OF: Partial<Record<ScalarType, Kind>> = { default: 'string', float32vector: 'vector' };
const PLAIN_KINDS: readonly Kind[] = ['string', 'float', 'int64', 'bool', 'datetime', 'binary', 'geo', 'blob'];

type Fields = Record<string, Declaration>;
/** The first argument of `schema()`. */
export type DeclaredTypes = Readonly<Record<string, Readonly<Record<string, { readonly declared: Declaration }>>>>;
type Page = { nodes: Data[]; next: string | null };

export function typedMigrationOf(shape: DeclaredTypes, models: readonly Model[]): TypedMigration {
  const members = models.flatMap(({ name, members }) =>
    [...members.values()].map((member) => ({ type: name, member })),
  );
  const find = (label: string) => members.find(({ member }) => member.label === label)?.member;
  const predicateOf = (label: string) => {
    const member = find(label);
    return !member || (member.kind === 'edge' && member.via !== undefined) ? label : member.predicate;
  };
  const each: TypedMigration['each'] = async (access, type, fields, change) => {
    const stored = await access.changeSchema({ kind: 'describe' });
    await new RowRewriter(access, shape, models, stored, type, predicateOf).run(fields, change);
  };
  return {
    required: members.flatMap(({ type, member }): RequiredField[] =>
      member.isRequired && (member.kind === 'edge' || member.fallback === undefined) ? [[type, member.predicate]] : [],
    ),
    declares: (name) => Object.hasOwn(shape, name) || find(name) !== undefined,
    predicateOf,
    each,
    async finishJson(access) {
      const stored = await access.changeSchema({ kind: 'describe' });
      await finishJsonFields(models, stored, (schema, type, name, change) =>
        new RowRewriter(access, shape, models, schema, type, predicateOf).run([name], change),
      );
    },
    async fill(access, label, given) {
      const member = find(label);
      const value = given ?? (member?.kind === 'edge' ? undefined : (member?.makeDefault ?? member?.fallback));
      const [type, name] = label.split(/\.(.*)/);
      if (!name) fail('m.fill', `name the field as Type.field, not as ${label}`);
      if (value === undefined) fail('m.fill', `${label} has no default, so give the value to store`);
      const stored = await access.changeSchema({ kind: 'describe' });
      const isJson = stored.predicates.some((own) => own.json && [label, predicateOf(label)].includes(own.name));
      await new RowRewriter(access, shape, models, stored, type, predicateOf).run([name], (row) => {
        const isEmpty = row[name] === null || (!isJson && Array.isArray(row[name]) && !row[name].length);
        return isEmpty ? { [name]: typeof value === 'function' ? (value as () => unknown)() : value } : undefined;
      });
    },
  };
}

/** One run of `m.each`. */
class RowRewriter {
  /** How each field that a patch has named is written. */
  readonly #written: Fields = {};
  /** The stored declarations of the fields that are being replaced, by the name under which they are cleared. */
  readonly #replaced: Fields = {};
  /** The fields that any patch has had, even without a value. */
  readonly #mentioned = new Set<string>();
  readonly #at: string;

  constructor(
    private readonly access: MigrationAccess,
    private readonly shape: DeclaredTypes,
    private readonly models: readonly Model[],
    private readonly stored: Schema,
    private readonly type: string,
    private readonly predicateOf: (label: string) => string,
  ) {
    this.#at = `m.each('${type}')`;
  }

  async run(names: readonly string[], change: (row: Data) => unknown): Promise<void> {
    const { access, type } = this;
    const read = this.#reader(names);
    if (names.some((name) => isReverse(this.#asStored(name)))) await access.changeSchema({ kind: 'anticipate' });
    const total = await access.query(countQuery(this.#model({}), {}) as TypedQuery<number>);
    // The patches may make nodes of the same type. Those come last, and are not visited.
    for (let done = 0, after: string | null = null; done < total;) {
      const page: Page = await read(after, Math.min(ROWS_PER_BATCH, total - done));
      const patches: [uid: unknown, patch: Data][] = [];
      for (const row of page.nodes) {
        const { uid } = row;
        const result = change(row);
        const patch = result instanceof Promise ? await result : result;
        if (patch === undefined || patch === null) continue;
        patches.push([uid, this.#changesOf(patch, `${this.#at}, the patch of ${uid as string}`)]);
      }
      if (patches.length) await this.#write(patches);
      done = page.next === null ? total : done + page.nodes.length;
      after = page.next;
      access.onProgress?.({ predicate: type, done, total });
    }
    await access.changeSchema({
      kind: 'mention',
      read: names.map((name) => this.#predicateOfField(name)),
      predicates: Array.from(this.#mentioned, (name) => this.#predicateOfField(name)),
    });
    for (const { predicate = '' } of Object.values(this.#replaced))
      await access.changeSchema({ kind: 'replace', from: besideName(predicate), to: predicate });
  }

  /** Leaves out what changes nothing, since it would tell nothing about a new field's type. */
  #changesOf(patch: unknown, at: string): Data {
    const changes = Object.entries(objectOf(patch, at)).flatMap(([name, value]): [string, unknown][] => {
      this.#mentioned.add(name);
      if (name === 'uid' || value === undefined) return [];
      const isEmpty = value === null || (Array.isArray(value) && !value.length);
      const declared = this.#asDeclared(name);
      if (isEmpty && !declared && !Object.hasOwn(this.#written, name) && !this.#asStored(name)) return [];
      return [[name, value]];
    });
    return Object.fromEntries(changes);
  }

  /** Gives the function that reads a page of rows. An edge comes as the uids that it leads to. */
  #reader(names: readonly string[]): (after: string | null, first: number) => Promise<Page> {
    const stored = names.map((name) => [name, this.#asStored(name)] as const);
    const [fields, select]: [Fields, Data] = [{}, { uid: true }];
    for (const [name, declared] of stored) {
      if (!declared) continue;
      fields[name] = asRead(declared);
      select[name] = declared.kind === 'edge' ? { select: { uid: true } } : true;
    }
    const model = this.#model(fields);
    const read = async (after: string | null, first: number): Promise<Page> => {
      try {
        const page = await this.access.query(pageQuery(model, { select, after, first }) as TypedQuery<Page>);
        for (const row of page.nodes) for (const [name, declared] of stored) row[name] = toCell(declared, row[name]);
        return page;
      } catch (error) {
        if (first === 1 || !hasCode(error, 'limit-exceeded')) throw error;
        return read(after, Math.ceil(first / 8));
      }
    };
    return read;
  }

  async #write(patches: readonly [uid: unknown, patch: Data][]): Promise<void> {
    const build = () => {
      const model = this.#model({ ...this.#written, ...this.#replaced });
      return patches.map(([uid, patch]) => {
        const cleared = Object.keys(patch).filter(
          (name) => patch[name] !== undefined && oldName(name) in this.#replaced,
        );
        const clears = Object.fromEntries(cleared.map((name) => [oldName(name), null]));
        return update(model, uid, { ...patch, ...clears }, `${this.#at}, the patch of ${uid as string}`);
      });
    };
    const names = [...new Set(patches.flatMap(([, patch]) => Object.keys(patch)))];
    let writes = names.every((name) => Object.hasOwn(this.#written, name)) ? unlessRefused(build) : undefined;
    if (!writes) {
      for (const name of names) await this.#chooseType(name, patches);
      writes = build();
    }
    await this.access.mutate(writes);
  }

  /** Finds a declaration that takes all of these patches' values of the field, and makes the database ready for it. */
  async #chooseType(name: string, patches: readonly [uid: unknown, patch: Data][]): Promise<void> {
    const [stored, own] = [this.#asStored(name), this.#predicateOfField(name)];
    const declared = this.#asDeclared(name);
    const current = Object.hasOwn(this.#written, name) ? this.#written[name] : stored;
    const others = [undefined, true as const].flatMap((isList) => PLAIN_KINDS.map((kind) => ({ kind, isList })));
    const guesses: Declaration[] = [...others, { kind: 'vector' as const }, { kind: 'json' as const }].map((guess) => ({
      ...guess,
      indexes: [],
    }));
    const takesValues = (candidate: Declaration) => {
      const model = this.#model({ [name]: candidate });
      return unlessRefused(() => patches.map(([uid, patch]) => update(model, uid, { [name]: patch[name] })));
    };
    // Text is a uid only to an edge, and an object is a node only to an edge. Where the schema has one, it is meant.
    // So is its text, where the stored type would take that for a number.
    const prefersSchema = declared?.kind === 'edge' || (declared?.kind === 'string' && current?.kind === 'bigfloat');
    const changesJson =
      current === stored && stored?.kind !== 'edge' && [stored?.kind, declared?.kind].includes('json');
    const known = prefersSchema || changesJson ? [declared, current] : [current, declared];
    if (declared?.kind === 'edge' && !isReverse(declared)) known.unshift(this.#withFormerTargets(declared));
    const chosen =
      [...known, ...(declared?.kind === 'edge' ? [] : guesses)].find((one) => one && takesValues(one)) ??
      declared ??
      current;
    if (!chosen) return fail(this.#at, `no type of field can hold all the values of ${name}`, 'invalid-value');
    if (chosen === this.#written[name]) return;

    const isReplaced = current !== undefined && !canWiden(current, chosen);
    if (isReplaced && (current !== stored || oldName(name) in this.#replaced)) {
      fail(this.#at, `${name} was given both ${current.kind} and ${chosen.kind} values`, 'invalid-value');
    }
    if (isReplaced) {
      await this.#unlock(own, current);
      this.#replaced[oldName(name)] = current;
    }
    const predicate = oldName(name) in this.#replaced ? besideName(own) : own;
    const wasList = !isReplaced && current?.isList;
    const written = { ...chosen, predicate, isList: chosen.isList ?? (wasList || undefined) };
    if (written.kind === 'edge') await this.access.changeSchema({ kind: 'anticipate' });
    if (!isReverse(written)) await this.#unlock(predicate, written);
    this.#written[name] = written;
  }

  async #unlock(name: string, declared: Declaration): Promise<void> {
    const lang = declared.kind === 'edge' ? undefined : declared.hasLanguages;
    const predicate: PredicateSchema = { name, type: storedType(declared.kind), list: declared.isList, lang };
    const json = declared.kind === 'json' && { json: true as const };
    const blobs = declared.kind === 'blob' && { indexes: [{ name: BLOB_INDEX }] };
    await this.access.changeSchema({ kind: 'unlock', predicate: { ...predicate, ...blobs, ...json } });
  }

  /** The field as the app's schema has it, without its rules and defaults. */
  #asDeclared(name: string): Declaration | undefined {
    const fields = Object.hasOwn(this.shape, this.type) ? this.shape[this.type] : {};
    if (!Object.hasOwn(fields, name)) return undefined;
    const { declared } = fields[name];
    if (this.#isDerived(declared)) return undefined;
    if (declared.kind === 'edge') return { ...declared, isRequired: undefined };
    const { kind, isList, hasLanguages, predicate } = declared;
    return { kind, isList, hasLanguages, predicate, indexes: [] };
  }

  /** The schema's predicate of a field, unless the database still has the field under its own name. */
  #predicateOfField(name: string): string {
    const label = `${this.type}.${name}`;
    const isStored = (predicate: string) => this.stored.predicates.some((other) => other.name === predicate);
    return isStored(label) && !isStored(this.predicateOf(label)) ? label : this.predicateOf(label);
  }

  /** The field as the database had it when `each` began. */
  #asStored(name: string): Declaration | undefined {
    const predicate = this.#predicateOfField(name);
    const declared = this.#asDeclared(name);
    const stored = this.stored.predicates.find((other) => other.name === predicate);
    if (!stored && !declared && this.models.some((model) => model.name === this.type && model.members.has(name)))
      fail(this.#at, `${name} goes through other fields. Read it with m.query`);
    if (!stored) return isReverse(declared) ? declared : undefined;
    const { type, list: isList, lang: hasLanguages } = stored;
    if (type === 'uid') {
      const edge =
        declared?.kind === 'edge' && !isReverse(declared)
          ? declared
          : this.#withFormerTargets({ kind: 'edge', target: [this.type, ...Object.keys(this.shape)] });
      return isList
        ? { ...edge, predicate, isList, isOne: undefined }
        : { ...edge, predicate, isList, isOne: true, isOrdered: undefined };
    }
    if (stored.json) return { kind: 'json', predicate, indexes: [] };
    if (holdsBlobs(stored)) return { kind: 'blob', predicate, isList, indexes: [] };
    const kind = declared?.kind === 'int64' && type === 'int' ? 'int64' : (KIND_OF[type] ?? (type as Kind));
    return { kind, predicate, isList, hasLanguages, indexes: [] };
  }

  /** The stored types that the app's schema no longer has, as when a later step renames them. */
  #formerTypes(): string[] {
    const names = this.stored.types.map(({ name }) => name);
    return names.filter((name) => !Object.hasOwn(this.shape, name) && /^\p{L}/u.test(name));
  }

  #withFormerTargets(edge: EdgeDeclaration): EdgeDeclaration {
    const former = this.#formerTypes();
    return former.length ? { ...edge, target: [edge.target, former].flat() } : edge;
  }

  /** True for a `through` field and its reverse, which store nothing and need their steps as the schema has them. */
  #isDerived(declared: Declaration): boolean {
    if (declared.kind !== 'edge') return false;
    const { path, via, target } = declared;
    return path !== undefined || (via !== undefined && this.#isDerived(this.shape[String(target)][via].declared));
  }

  /** The type with these fields, and with the schema's stored edges, less the reverse of any edge that they replace. */
  #model(fields: Fields): Model {
    const { type } = this;
    const isKept = (owner: string, declared: Declaration) =>
      declared.kind === 'edge'
        ? !this.#isDerived(declared) &&
          (declared.via === undefined || declared.target !== type || !Object.hasOwn(fields, declared.via))
        : owner !== type;
    const shape: Record<string, DeclaredTypes[string]> = {};
    for (const [name, own] of Object.entries(this.shape))
      shape[name] = Object.fromEntries(Object.entries(own).filter(([, { declared }]) => isKept(name, declared)));
    for (const name of this.#formerTypes()) shape[name] = {};
    const given = Object.entries(fields).map(([name, declared]) => [name, { declared }] as const);
    shape[type] = { ...shape[type], ...Object.fromEntries(given) };
    const models = buildModels(shape);
    // A patch may find another type's nodes by a unique value.
    for (const [i, { name, uniqueKeys }] of this.models.entries()) {
      const keys = name === type ? [] : uniqueKeys;
      for (const key of keys)
        models[i].uniqueKeys.push(key.map((member) => memberOf(models[i], member.name, this.#at)));
    }
    return models.filter(({ name }) => name === type)[0];
  }
}

/** True if the predicate can take the second kind of value in place, and still be read as the first. */
function canWiden(from: Declaration, to: Declaration): boolean {
  const [old, next] = [storedType(from.kind), storedType(to.kind)];
  if (old === 'uid' || next === 'uid') return old === next;
  if (isOpaque(from) || isOpaque(to)) return from.kind === to.kind && from.isList === to.isList;
  return from.isList === to.isList && (old === next || (old === 'int' && next === 'float'));
}

function isReverse(declared: Declaration | undefined): boolean {
  return declared?.kind === 'edge' && declared.via !== undefined;
}

/** The catalog does not say which edges are ordered or which ints are large, and a patch may make an edge a list. */
function asRead(declared: Declaration): Declaration {
  if (declared.kind === 'json') return { ...declared, kind: 'string' };
  if (declared.kind !== 'edge') return declared.kind === 'int' ? { ...declared, kind: 'int64' } : declared;
  const list = { ...declared, isList: true as const, isOne: undefined };
  return isReverse(declared)
    ? list
    : { ...list, target: [declared.target].flat()[0], facets: undefined, isOrdered: true };
}

function toCell(declared: Declaration | undefined, value: unknown): unknown {
  if (!declared) return null;
  if (declared.kind === 'json') return jsonOrText(value);
  if (declared.kind === 'int') return Array.isArray(value) ? value.map(asNumberIfSafe) : asNumberIfSafe(value);
  if (declared.kind !== 'edge') return value;
  const uids = (value as Data[]).map(({ uid }) => uid);
  return declared.isOne ? (uids.at(0) ?? null) : uids;
}

function asNumberIfSafe(value: unknown): unknown {
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function besideName(predicate: string): string {
  return `${predicate}.migrated`;
}

function oldName(field: string): string {
  return `${field} (old)`;
}
