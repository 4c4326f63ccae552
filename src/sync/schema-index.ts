import { GraphError } from '../base/errors.js';
import type { SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';

/** The types and fields of a synced schema by name. */
export class SchemaIndex {
  private readonly types = new Map<string, { type: SyncedType; fields: ReadonlyMap<string, SyncedField> }>();
  private readonly byPredicate = new Map<string, ReadonlyMap<string, SyncedField>>();
  /** One field for each predicate, which several types may share. Keys are left out. */
  readonly distinctFields: readonly SyncedField[];
  /** The predicates of all its keys and fields. */
  readonly predicates = new Set<string>();

  constructor(schema: SyncedSchema) {
    for (const type of schema.types) {
      this.types.set(type.name, { type, fields: new Map(type.fields.map((field) => [field.name, field])) });
      for (const { predicate } of [type.key, ...type.fields]) this.predicates.add(predicate);
      this.byPredicate.set(type.name, new Map(type.fields.map((field) => [field.predicate, field])));
    }
    this.distinctFields = [...new Map([...this.byPredicate.values()].flatMap((fields) => [...fields])).values()];
  }

  findType(name: string): SyncedType | undefined {
    return this.types.get(name)?.type;
  }

  findField(type: string, name: string): SyncedField | undefined {
    return this.types.get(type)?.fields.get(name);
  }

  fieldStoredAs(type: string, predicate: string): SyncedField | undefined {
    return this.byPredicate.get(type)?.get(predicate);
  }

  /** Throws `invalid-mutation` if there is no such type. */
  type(name: string): SyncedType {
    return this.findType(name) ?? refuse(`type ${JSON.stringify(name)}`);
  }

  /** Throws `invalid-mutation` if there is no such field. */
  field(type: string, name: string): SyncedField {
    return this.findField(type, name) ?? refuse(`field ${JSON.stringify(`${type}.${name}`)}`);
  }

  hasPredicate(predicate: string): boolean {
    return this.predicates.has(predicate);
  }
}

const indexes = new WeakMap<SyncedSchema, SchemaIndex>();

export function indexSchema(schema: SyncedSchema): SchemaIndex {
  let index = indexes.get(schema);
  if (!index) indexes.set(schema, (index = new SchemaIndex(schema)));
  return index;
}

function refuse(what: string): never {
  throw new GraphError('invalid-mutation', `The schema has no synced ${what}.`);
}
