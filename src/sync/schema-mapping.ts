import type { SyncedField, SyncedSchema, SyncedType } from '../contract/sync-data.js';
import type { Catalog } from '../graph/catalog.js';
import type { Lineage } from './lineage.js';
import { indexSchema } from './schema-index.js';

/** A catalog that syncs. */
export interface SyncedCatalog {
  readonly catalog: Catalog;
  readonly schema: SyncedSchema;
}

/** What becomes of the pending changes to one field. */
export interface FieldMapping {
  readonly from: SyncedField;
  /** The field that they carry over to. Undefined if it is gone, local, or among the `results`. */
  readonly to: SyncedField | undefined;
  /** The fields whose facts a migration has worked out from this one. */
  readonly results: readonly SyncedField[];
}

/** How the types and fields of one synced schema live on in the next. */
export class SchemaMapping {
  private readonly fields = new Map<SyncedField, FieldMapping>();

  constructor(
    readonly old: SyncedCatalog,
    readonly next: SyncedCatalog,
    private readonly lineage: Lineage,
  ) {}

  /** Undefined if the type is gone or local. */
  type(name: string): SyncedType | undefined {
    return indexSchema(this.next.schema).findType(this.lineage.typeNamed(name));
  }

  field(type: string, name: string): FieldMapping {
    const from = indexSchema(this.old.schema).field(type, name);
    let mapping = this.fields.get(from);
    if (!mapping) this.fields.set(from, (mapping = this.map(from, this.type(type))));
    return mapping;
  }

  /** True if a step has read a field that is now gone, and this device cannot tell where the step puts its values. */
  isUntraced({ from, to, results }: FieldMapping): boolean {
    const id = this.old.catalog.predicates.get(from.predicate)?.id;
    return !to && !results.length && id !== undefined && this.lineage.wasRead(id) && !this.isStored(id);
  }

  /** The fields of a type that any step has written. */
  writtenIn(type: SyncedType): SyncedField[] {
    return this.fieldsAmong(type, this.lineage.allResults());
  }

  /** True for a type that did not sync before. */
  isNewType(type: SyncedType): boolean {
    return !this.old.schema.types.some(({ name }) => this.type(name) === type);
  }

  /** The fields of a type that were stored before, and did not sync. The server cannot have what is in them. */
  formerlyLocalIn(type: SyncedType): SyncedField[] {
    const { catalog, schema } = this.old;
    const former = schema.types.filter(({ name }) => this.type(name) === type);
    const synced = new Set(former.flatMap(({ key, fields }) => [key, ...fields].map(({ predicate }) => predicate)));
    const local = [...catalog.predicates.values()].filter(({ name }) => !synced.has(name));
    return this.fieldsAmong(type, new Set(local.map(({ id }) => this.lineage.successorOf(id))));
  }

  private map(from: SyncedField, type: SyncedType | undefined): FieldMapping {
    const id = this.old.catalog.predicates.get(from.predicate)?.id;
    if (!type || id === undefined) return { from, to: undefined, results: [] };
    const results = this.fieldsAmong(type, this.lineage.resultsOf(id));
    const same = this.fieldsAmong(type, new Set([this.lineage.successorOf(id)])).at(0);
    // A predicate without facts gets a new id when its type changes.
    const to = same ?? type.fields.find(({ predicate }) => predicate === from.predicate && this.isFresh(predicate));
    if (!to && !results.length && this.lineage.wasRead(id) && !this.isStored(id))
      return { from, to, results: this.unexplainedIn(type) };
    if (!to || results.includes(to)) return { from, to: undefined, results };
    return same && takesChangesOf(to, from)
      ? { from, to, results }
      : { from, to: undefined, results: [...results, to] };
  }

  /**
   * The new fields that no step has written. If a step has read a field that is now gone, and has written nothing on this
   * device, then these are where it puts what the server still has in that field.
   */
  private unexplainedIn(type: SyncedType): SyncedField[] {
    const written = this.writtenIn(type);
    return type.fields.filter((field) => this.isFresh(field.predicate) && !written.includes(field));
  }

  private isStored(id: number): boolean {
    return [...this.next.catalog.predicates.values()].some((predicate) => predicate.id === id);
  }

  private isFresh(predicate: string): boolean {
    return (this.next.catalog.predicates.get(predicate)?.id ?? 0) >= this.old.catalog.nextId;
  }

  private fieldsAmong({ fields }: SyncedType, ids: ReadonlySet<number>): SyncedField[] {
    return fields.filter(({ predicate }) => ids.has(this.next.catalog.predicates.get(predicate)?.id ?? 0));
  }
}

/** True if the text of the old field's values means the same in the new one. */
function takesChangesOf(to: SyncedField, from: SyncedField): boolean {
  const isWidened = from.type === 'int' && (to.type === 'float' || to.type === 'bigfloat');
  return (to.type === from.type || isWidened) && Boolean(to.list ?? !from.list);
}
