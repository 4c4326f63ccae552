// The one way from any file's names to the database's. A reader finds records and edges, and asks the mapping which
// type, field and node each means. Once the file is read, `finish` completes what no single record could.

import type { FactSink, FileFact } from '../../bulk/fact-sink.js';
import type { NodeRef } from '../../bulk/node-map.js';
import type { ImportField, ImportFormat, ImportOptions, ImportSchema } from '../../contract/import-export.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { sortedFacets } from '../../mutation/from-nquads.js';
import { convert, toText } from '../../values/convert.js';
import type { Facets, Value } from '../../values/value.js';
import { looseName, predicateName } from '../names.js';
import type { FormatReader } from '../registry.js';
import type { TextSource } from '../source/text.js';
import { completeNodes } from './complete-nodes.js';
import { EdgeOrder } from './edge-order.js';
import { KeyLookup } from './key-lookup.js';
import { NodeSet } from './node-set.js';
import { targetTypesOf, type TargetType } from './target-types.js';

/** Makes the readers of some formats from a function that reads a file through a mapping. */
export function mappedReaders(
  formats: readonly ImportFormat[],
  readFile: (source: TextSource, mapping: Mapping) => Promise<ImportFormat>,
): FormatReader[] {
  const read: FormatReader['read'] = async (source, sink, schema) => {
    const mapping = new Mapping(sink, schema);
    const format = await readFile(source, mapping);
    await mapping.finish();
    return format;
  };
  return formats.map((name) => ({ name, read }));
}

export class Mapping {
  readonly options: ImportOptions;
  readonly types: ReadonlyMap<string, TargetType>;
  /** The type that the option `type` names, if a typed schema declares it. */
  readonly type: TargetType | undefined;
  /** The nodes that an edge leads to, and that the file has not described so far. */
  readonly placeholders = new NodeSet();
  /** Cleared for a file that has nothing but edges, in which every node is a placeholder. */
  warnsOfPlaceholders = true;
  /** Cleared by a reader that gives its own warning when a predicate becomes text. */
  warnsOfMixedTypes = true;
  private readonly edgeOrder = new EdgeOrder();
  private readonly lookups = new Map<string, KeyLookup>();
  /** The predicates to index at the end, each with whether its values are to become text. */
  private readonly keysToIndex = new Map<string, boolean>();
  /** The type of each predicate that took a name which that type has no field for. */
  private readonly strays = new Map<string, TargetType>();

  constructor(
    readonly sink: FactSink,
    private readonly schema: ImportSchema | undefined,
  ) {
    this.options = sink.options;
    this.types = targetTypesOf(this.graph, schema);
    this.type = this.typeNamed(this.options.type);
  }

  /** The database with everything that has been written so far. */
  get graph(): Graph {
    return this.sink.loader.graph;
  }

  typeNamed(name: string | undefined): TargetType | undefined {
    return name === undefined ? undefined : this.types.get(name);
  }

  /** Notes that `predicate` takes values for which `type` has no field. */
  noteStray(type: TargetType | undefined, predicate: string): void {
    if (type && predicate !== TYPE_PREDICATE) this.strays.set(predicate, type);
  }

  /** The field for a shape: the one that the option `geo` or else `usualName` names, or the type's only geo field. */
  geoField(type: TargetType | undefined, usualName: string): ImportField | undefined {
    const named = type?.field(this.options.geo ?? usualName);
    if (named || this.options.geo !== undefined) return named;
    const fields = type?.fields.filter(({ predicate }) => this.graph.predicate(predicate)?.type === 'geo');
    return fields?.length === 1 ? fields[0] : undefined;
  }

  /** The predicate in which nodes of this type keep the key that a file or an option calls `name`. */
  keyPredicate(type: TargetType | undefined, name: string): string {
    return type?.field(name)?.predicate ?? predicateName(name);
  }

  /** Loads the keys in a predicate, once for the import. A predicate that is new gets an index at the end. */
  async loadKeys(predicate: string): Promise<KeyLookup> {
    let keys = this.lookups.get(predicate);
    if (!keys) {
      this.lookups.set(predicate, (keys = await KeyLookup.load(this.sink, predicate, this.placeholders)));
      // An int from an earlier write stays open to widening, which an index would end.
      if (this.graph.predicate(predicate)?.type !== 'int') this.indexKey(predicate);
    }
    return keys;
  }

  /** The keys that `loadKeys` has loaded, for a reader that cannot wait in the middle of a record. */
  loadedKeys(predicate: string | undefined): KeyLookup | undefined {
    return predicate === undefined ? undefined : this.lookups.get(predicate);
  }

  /** Loads the keys that nested records may need: those of the option `key`, and those of the targets of typed edges. */
  async loadRecordKeys(): Promise<void> {
    const { key } = this.options;
    if (key !== undefined) {
      for (const type of [undefined, ...this.types.values()]) await this.loadKeys(this.keyPredicate(type, key));
    }
    const reached = new Set(this.type && [this.type]);
    for (const { fields } of reached) {
      for (const target of fields.flatMap((field) => this.typeNamed(field.target) ?? [])) {
        reached.add(target);
        if (target.key) await this.loadKeys(target.key.predicate);
      }
    }
  }

  /** Has a key predicate indexed at the end, unless it is declared. It is there to be looked up. */
  indexKey(predicate: string, asText = false): void {
    this.keysToIndex.set(predicate, asText);
  }

  addType(subject: NodeRef, name: string, line: number): void {
    const object = { type: 'string', value: name } as const;
    this.sink.add({ subject, predicate: TYPE_PREDICATE, object, lang: '', facets: undefined, line });
  }

  /** Adds a fact as `field` stores it: an edge of a reverse field is turned round, and facets get their declared types. */
  add(fact: FileFact, field: ImportField | undefined): void {
    const { subject, object } = fact;
    if (typeof object !== 'number')
      return this.sink.add(field?.isJson ? { ...fact, object: asJsonText(object) } : fact);
    if (!field) return this.sink.add(fact);
    const facets = fact.facets && declaredFacets(fact.facets, field);
    const edge = field.isReverse ? { ...fact, facets, subject: object, object: subject } : { ...fact, facets };
    if (field.isOrdered) this.edgeOrder.note(edge);
    this.sink.add(edge);
  }

  async finish(): Promise<void> {
    const { sink } = this;
    await sink.flush();
    await this.edgeOrder.write(sink);
    for (const [name, asText] of this.keysToIndex) await this.addIndex(name, asText);
    if (this.schema) await completeNodes(sink, this.schema);
    for (const name of this.warnsOfMixedTypes ? sink.mixedPredicates() : []) {
      if (this.graph.predicate(name)?.type !== 'string' || this.keysToIndex.has(name)) continue;
      sink.warnings.add(name, `${name} has both text and other values, so all of them are stored as text.`);
    }
    for (const [name, type] of this.strays) {
      const message = `${type.name} has no field for ${name}. It is stored, but typed queries do not see it.`;
      if (this.graph.predicate(name)) sink.warnings.add(`${name} stray`, message);
    }
    const message = 'Where an edge names a node that is neither in the file nor in the database, that node is made.';
    if (this.warnsOfPlaceholders) sink.warnings.count('placeholders', message, 'node', this.placeholders.size);
  }

  private async addIndex(name: string, asText: boolean): Promise<void> {
    const predicate = this.graph.predicate(name);
    if (!predicate?.inferred || predicate.lang || (predicate.type !== 'string' && predicate.type !== 'int')) return;
    const type = asText ? 'string' : predicate.type;
    const indexes = [{ name: type === 'int' ? 'int' : 'exact' }];
    await this.sink.alter({ predicates: [{ name, type, indexes, ...(predicate.list && { list: true }) }], types: [] });
  }
}

/** The facet that a field declares under this name, in any letter case. */
export function declaredFacet(field: ImportField | undefined, name: string) {
  const declared = Object.entries(field?.facets ?? {});
  return declared.find(([key]) => key === name) ?? declared.find(([key]) => looseName(key) === looseName(name));
}

/** A cell or a literal is taken as JSON text if it is that, and otherwise as a string. */
function asJsonText(value: Value): Value {
  const text = toText(value);
  try {
    JSON.parse(text);
    return { type: 'string', value: text };
  } catch {
    return { type: 'string', value: JSON.stringify(text) };
  }
}

function declaredFacets(facets: Facets, field: ImportField): Facets | undefined {
  const byKey = new Map<string, Value>();
  for (const [name, value] of facets) {
    const [key, type] = declaredFacet(field, name) ?? [name, value.type];
    byKey.set(key, convert(value, type));
  }
  return sortedFacets([...byKey]);
}
