// Node-link JSON, GraphML and GEXF all list nodes that have ids, and edges between those ids. Their readers hand over
// the attributes of each as a JSON object.

import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { convertsLosslessly, preservesMeaning } from '../../values/lossless.js';
import type { Value } from '../../values/value.js';
import { JsonObjectImporter } from '../json/objects.js';
import { JsonNumber, JsonObject, type ParsedJson } from '../json/parser.js';
import { jsonFacetValue, stringify } from '../json/values.js';
import type { Mapping } from '../mapping/mapping.js';
import { facetName } from '../names.js';
import { DEFAULT_KEY, EdgeImporter } from './edge-importer.js';

export class GraphImporter {
  private readonly objects: JsonObjectImporter;
  private readonly edges: EdgeImporter;
  /** A file's ids mean nothing outside it, so its nodes join the database's only through the option `key`. */
  private readonly ids = new NameTable();
  /** True once a node has shown that the option `key` names an attribute, and not the place for the ids. */
  private keyIsAttribute = false;
  /** The predicates that have been given ids, each with whether the import declared it. */
  private readonly idPredicates = new Map<string, boolean>();

  constructor(private readonly mapping: Mapping) {
    this.objects = new JsonObjectImporter(mapping);
    this.edges = new EdgeImporter(mapping);
  }

  has(id: string): boolean {
    return this.ids.find(id) !== undefined;
  }

  /** Returns the node with this id, and makes a placeholder if the file has not listed it yet. */
  nodeById(id: string, line: number): NodeRef {
    return this.ids.numberOf(id, () => {
      const node = this.load(id, new JsonObject(line), undefined);
      if (node < 0) this.mapping.placeholders.add(node);
      return node;
    });
  }

  /** An id that is a `JsonNumber` is stored as a number for now, and `finish` makes it text. */
  addNode(id: string | JsonNumber | undefined, attributes: JsonObject): NodeRef {
    const { options, placeholders, sink } = this.mapping;
    if (options.key !== undefined && attributes.has(options.key)) this.keyIsAttribute = true;
    if (id === undefined) return this.load(id, attributes, undefined);
    const text = id instanceof JsonNumber ? id.text : id;
    const known = this.ids.find(text);
    if (known !== undefined && known < 0 && !placeholders.delete(known)) {
      sink.warnings.count('same id', `Line ${attributes.line}: a node repeats an id, so the two are merged.`, 'node');
    }
    const node = this.load(id, attributes, known);
    this.ids.set(text, node);
    return node;
  }

  /** The attribute `relation` names the edge's predicate. The others become its facets. */
  addEdge(source: NodeRef, target: NodeRef, attributes: JsonObject, directed: boolean): void {
    const named = attributes.get('relation');
    const name = typeof named === 'string' && named.trim() ? named : undefined;
    if (name !== undefined) attributes.delete('relation');
    const facets = new Map<string, Value>();
    for (const [key, json] of attributes) if (json !== null) facets.set(facetName(key), facetOf(json, key));
    const relation = this.edges.relationOf(name, facets);
    this.edges.add({ source, target, relation, facets, directed, line: attributes.line });
  }

  /** Counts something in the file that a database has no place for. */
  leaveOut(what: string, line: number): void {
    this.mapping.sink.warnings.count(what, `Line ${line}: ${what} is left out.`, 'place');
  }

  finish(): Promise<void> {
    for (const [predicate, isNew] of this.idPredicates) this.mapping.indexKey(predicate, isNew);
    return this.edges.finish();
  }

  private load(id: string | JsonNumber | undefined, attributes: JsonObject, node: NodeRef | undefined): NodeRef {
    const { mapping } = this;
    const { type } = mapping.options;
    setAside(attributes, 'uid');
    if (id !== undefined) {
      const member = this.memberFor(id, attributes);
      attributes.set(member, id);
    }
    const hasOwnType = attributes.has(TYPE_PREDICATE);
    const subject = this.objects.load(attributes, { node, type: mapping.type });
    if (type !== undefined && !hasOwnType) mapping.addType(subject, type, attributes.line);
    return subject;
  }

  /** Chooses the member that takes a node's id, and clears it of any attribute. */
  private memberFor(id: string | JsonNumber, attributes: JsonObject): string {
    const { mapping } = this;
    const { key } = mapping.options;
    const isKey = key !== undefined && !this.keyIsAttribute;
    const member = isKey ? key : DEFAULT_KEY;
    const name = mapping.keyPredicate(mapping.type, member);
    const known = mapping.graph.predicate(name);
    if (!this.idPredicates.has(name)) this.idPredicates.set(name, !known);
    const value = { type: 'string', value: id instanceof JsonNumber ? id.text : id } as const;
    const fits =
      !known ||
      this.idPredicates.get(name) ||
      (convertsLosslessly(value, known.type) && preservesMeaning(value, known.type));
    if (!isKey && !fits) {
      const message = `Line ${attributes.line}: ${name} holds ${known.type} values, so an id that is not one is in _id.`;
      mapping.sink.warnings.count('id type', message, 'node');
      return '_id';
    }
    if (stringify(attributes.get(member) ?? id) !== stringify(id)) setAside(attributes, member);
    return member;
  }
}

/** Renames an attribute whose name has another meaning here. */
function setAside(attributes: JsonObject, name: string): void {
  const json = attributes.get(name);
  if (json !== undefined) attributes.set(`_${name}`, json).delete(name);
}

/** A facet holds one plain value, so an array or an object is kept as JSON text. */
function facetOf(json: ParsedJson, key: string): Value {
  return jsonFacetValue(json instanceof JsonObject || Array.isArray(json) ? stringify(json) : json, key);
}
