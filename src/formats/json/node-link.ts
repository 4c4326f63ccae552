// A graph as JSON, in the spellings of D3, NetworkX, graphology, Cytoscape, vis and the JSON Graph Format.
//
// A long list of nodes has to be loaded before anything shows whether edges follow. If none do, the file is ordinary
// JSON after all, and those nodes become the objects in its member "nodes".

import { NameTable } from '../../bulk/name-table.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { fileError } from '../errors.js';
import { GraphImporter } from '../graph/graph-importer.js';
import type { Mapping } from '../mapping/mapping.js';
import { JsonNumber, JsonObject, LoadedNode, type ParsedJson } from './parser.js';
import type { JsonVisitor, OpenMember } from './reader.js';

const EDGE_LISTS = ['links', 'edges', 'elements'];
/** The members in which a file may keep its lists, and those in which a node or an edge may keep its attributes. */
const GRAPH_WRAPPERS = ['elements', 'graph'];
const ATTRIBUTE_WRAPPERS = ['data', 'attributes', 'metadata', 'properties', 'position'];
/** The members that describe the file, and are not data. */
const STRUCTURE = new Set(['nodes', ...EDGE_LISTS, 'directed', 'multigraph', 'options']);
/** Cytoscape's other form is one top-level array of nodes and edges. */
const ELEMENT_ARRAY = /^\s*\[\s*\{\s*"(?:data|group)"/;
const ELEMENT_EVIDENCE = /"group"\s*:\s*"nodes"|"data"\s*:\s*\{[^{}]{0,999}"source"[^{}]{0,999}"target"/;

export class NodeLinkVisitor implements JsonVisitor {
  private readonly graph: GraphImporter;
  private readonly isElementArray: boolean;
  /** False for a top-level array of records, and once one record has been read. */
  private mayStart: boolean;
  private isGraph = false;
  private directed = true;
  /** Older files give their nodes no ids, and refer to them by position or by name. */
  private readonly positions: NodeRef[] = [];
  private readonly names = new NameTable();
  private numbersAreIds = false;
  /** If edges came before any node: whether they named their ends by number. */
  private earlyEnds: 'numbers' | 'names' | undefined;

  constructor(
    start: string,
    private readonly mapping: Mapping,
    /** Takes whatever is not a graph. */
    private readonly records: JsonVisitor,
  ) {
    this.graph = new GraphImporter(mapping);
    const isArray = /^\s*\[/.test(start);
    const isDemanded = mapping.options.format === 'node-link';
    this.isElementArray = isArray && (isDemanded || (ELEMENT_ARRAY.test(start) && ELEMENT_EVIDENCE.test(start)));
    this.isGraph = this.isElementArray;
    this.mayStart = !isArray;
  }

  record(json: ParsedJson, line: number): void | Promise<void> {
    if (this.isElementArray) return this.addElement(json, line);
    const isFirst = this.mayStart;
    this.mayStart = false;
    if (isFirst && json instanceof JsonObject && this.addGraph(json)) return;
    if (this.isGraph) throw fileError(line, 'more JSON follows the graph. Import one graph at a time.');
    return this.records.record(json, line);
  }

  spill(object: JsonObject, path: readonly OpenMember[], depth: number): ParsedJson | undefined | Promise<undefined> {
    const { object: holder, key } = path[path.length - 1];
    const isInGraph =
      this.mayStart && depth === path.length - 1 && (!depth || (depth === 1 && GRAPH_WRAPPERS.includes(path[0].key)));
    if (isInGraph && key === 'nodes') return new LoadedNode(this.addNode(object, object.line));
    const isEdgeList = isInGraph && EDGE_LISTS.includes(key);
    if (!isEdgeList || !(this.isGraph || isEdge(object) || (key === 'elements' && isElement(object)))) {
      return this.records.spill(object, path, depth);
    }
    if (!this.isGraph) this.start(path[0].object, holder);
    if (key === 'elements') this.addElement(object, object.line);
    else this.addEdge(object, object.line);
    return undefined;
  }

  advance(characters: number): Promise<void> {
    return this.records.advance(characters);
  }

  /** Resolves to whether the file was a graph. */
  async finish(): Promise<boolean> {
    if (this.isGraph) await this.graph.finish();
    return this.isGraph;
  }

  /** Adds what `spill` has not. Returns false if `root` is not a graph. */
  private addGraph(root: JsonObject): boolean {
    const holders = [root, ...GRAPH_WRAPPERS.map((name) => root.get(name))].filter(
      (json) => json instanceof JsonObject,
    );
    const holder = holders.find((object) => object.has('nodes')) ?? root;
    const lists = EDGE_LISTS.map((name) => holder.get(name)).filter((json) => Array.isArray(json));
    const edges = lists.find((list) => list.some(isEdge)) ?? lists.find((list) => !list.length);
    const hasElements = edges !== undefined && edges === holder.get('elements');
    if (this.isGraph) {
      if (this.directed && !isDirected(root, holder) && this.mapping.options.directed === undefined) {
        throw fileError(
          root.line,
          'the graph says that it is undirected only after its edges. Give the option directed: false.',
        );
      }
      this.addNodes(holder);
    } else if (edges && (hasElements ? edges.length > 0 && edges.every(isElement) : holdsNodes(holder.get('nodes')))) {
      this.start(root, holder);
    } else return false;
    if (edges && !hasElements) this.checkPositions(edges);
    // The edges go last, since Cytoscape lets them stand before their nodes.
    if (hasElements) for (const element of edges) if (!isEdge(element)) this.addNode(element, holder.line);
    for (const edge of edges ?? []) if (!hasElements || isEdge(edge)) this.addEdge(edge, holder.line);
    for (const object of new Set([root, holder])) {
      for (const [name, json] of object) {
        const isEmpty =
          json === null || (json instanceof JsonObject && !json.size) || (Array.isArray(json) && !json.length);
        if (!STRUCTURE.has(name) && json !== holder && !isEmpty)
          this.graph.leaveOut(`the member "${name}" of the graph itself`, object.line);
      }
    }
    return true;
  }

  private start(root: JsonObject, holder: JsonObject): void {
    this.isGraph = true;
    this.directed = isDirected(root, holder);
    this.addNodes(holder);
  }

  private addNodes(holder: JsonObject): void {
    const nodes = holder.get('nodes');
    // The list is not to be added twice.
    if (nodes) holder.set('nodes', null);
    if (Array.isArray(nodes))
      for (const node of nodes) if (!(node instanceof LoadedNode)) this.addNode(node, holder.line);
    if (!(nodes instanceof JsonObject)) return;
    for (const [id, node] of nodes) this.addNode(node instanceof JsonObject ? node.set('id', id) : id, holder.line);
  }

  private addElement(json: ParsedJson, line: number): void {
    if (isEdge(json)) this.addEdge(json, line);
    else this.addNode(json, line);
  }

  private addNode(json: ParsedJson, line: number): NodeRef {
    const attributes = json instanceof JsonObject ? flattened(json) : new JsonObject(line).set('id', json);
    const member = attributes.has('id') ? 'id' : 'key';
    const given = attributes.get(member);
    const name = textOf(attributes.get('name') ?? attributes.get('label'));
    const implied = this.earlyEnds && (this.earlyEnds === 'numbers' ? String(this.positions.length) : name);
    const id = textOf(given) ?? implied;
    if (textOf(given) !== undefined) attributes.delete(member);
    if (textOf(attributes.get('key')) === id) attributes.delete('key');
    if (id !== undefined && /^-?\d+$/.test(id)) this.numbersAreIds = true;
    const node = this.graph.addNode(!this.isGraph && given instanceof JsonNumber ? given : id, attributes);
    this.positions.push(node);
    if (name !== undefined) this.names.numberOf(name, () => node);
    return node;
  }

  private addEdge(json: ParsedJson, line: number): void {
    const attributes = json instanceof JsonObject ? flattened(json) : new JsonObject(line);
    const [source, target] = (attributes.has('source') ? ['source', 'target'] : ['from', 'to']).map((member) => {
      const end = attributes.get(member);
      attributes.delete(member);
      return this.endOf(end, attributes.line);
    });
    const own = attributes.get('undirected') === true ? false : attributes.get('directed');
    for (const name of ['undirected', 'directed'])
      if (typeof attributes.get(name) === 'boolean') attributes.delete(name);
    this.graph.addEdge(source, target, attributes, typeof own === 'boolean' ? own : this.directed);
  }

  private endOf(given: ParsedJson | undefined, line: number): NodeRef {
    // D3's simulation puts the nodes themselves in the place of their ids.
    const end = given instanceof JsonObject ? (given.get('id') ?? given.get('index') ?? given.get('name')) : given;
    const id = textOf(end);
    if (id === undefined) throw fileError(line, 'an edge needs a "source" and a "target", each the id of a node.');
    const isNumber = end instanceof JsonNumber;
    if (!this.positions.length) this.earlyEnds ??= isNumber ? 'numbers' : 'names';
    const isPosition = isNumber && !this.numbersAreIds;
    const node = isPosition ? this.positions[Number(id)] : this.graph.has(id) ? undefined : this.names.find(id);
    return node ?? this.graph.nodeById(id, line);
  }

  /** Ends that are not all ids, but are all positions in the list of nodes, are positions. */
  private checkPositions(edges: readonly ParsedJson[]): void {
    const ends = edges.flatMap((edge) => (edge instanceof JsonObject ? [edge.get('source'), edge.get('target')] : []));
    const numbers = ends.filter((end) => end instanceof JsonNumber).map(({ text }) => text);
    if (!this.numbersAreIds || numbers.length < ends.length || numbers.every((id) => this.graph.has(id))) return;
    if (!numbers.every((position) => position in this.positions)) return;
    this.numbersAreIds = false;
    this.mapping.sink.warnings.add(
      'positions',
      'The ends of the edges are not all ids, so they are read as positions in the list of nodes.',
    );
  }
}

function isEdge(json: ParsedJson): boolean {
  if (!(json instanceof JsonObject)) return false;
  const data = json.get('data');
  const object = data instanceof JsonObject && data.has('source') ? data : json;
  return (object.has('source') && object.has('target')) || (json.has('from') && json.has('to'));
}

function isElement(json: ParsedJson): boolean {
  const data = json instanceof JsonObject && json.get('data');
  return data instanceof JsonObject && (data.has('id') || isEdge(json));
}

function holdsNodes(json: ParsedJson | undefined): boolean {
  return (
    json instanceof JsonObject || (Array.isArray(json) && !json.some((node) => Array.isArray(node) || node === null))
  );
}

function isDirected(root: JsonObject, holder: JsonObject): boolean {
  const options = root.get('options');
  if (options instanceof JsonObject && options.get('type') === 'undirected') return false;
  return (holder.get('directed') ?? root.get('directed')) !== false;
}

/** Brings the attributes up from their wrappers. One whose name is taken gets a `_` in front. */
function flattened(object: JsonObject): JsonObject {
  const group = object.get('group');
  if (object.has('data') && (group === 'nodes' || group === 'edges')) object.delete('group');
  const wrappers = ATTRIBUTE_WRAPPERS.flatMap((name) => {
    const wrapper = object.get(name);
    return wrapper instanceof JsonObject && object.delete(name) ? [{ name, wrapper }] : [];
  });
  for (const { name, wrapper } of wrappers) {
    // In graphology's form the id is "key", and "id" would be an attribute like any other.
    const isTaken = (key: string) => object.has(key) || (key === 'id' && name === 'attributes' && object.has('key'));
    for (const [key, json] of wrapper) object.set(isTaken(key) ? `_${key}` : key, json);
  }
  return object;
}

function textOf(json: ParsedJson | undefined): string | undefined {
  return json instanceof JsonNumber ? json.text : typeof json === 'string' ? json : undefined;
}
