// What GraphML and GEXF have in common: declared attributes with defaults, and nodes that may lie inside others.

import type { Limits } from '../../base/limits.js';
import { TYPE_PREDICATE } from '../../graph/catalog.js';
import { fileError } from '../errors.js';
import type { GraphImporter } from '../graph/graph-importer.js';
import { LoadedObject } from '../json/objects.js';
import { JsonNumber, JsonObject, type ParsedJson } from '../json/parser.js';
import { MAX_CELLS, MAX_COLUMNS, oversized, recordLimitsOf } from '../source/bounds.js';
import type { ExpansionGuard } from '../source/expansion.js';
import type { XmlElement } from './xml-reader.js';

export type ItemKind = 'node' | 'edge';

export interface AttributeDeclaration {
  readonly name: string;
  /** The type as the file spells it, such as `double` or `liststring`. */
  readonly type: string;
  fallback?: string;
}

/** A node or an edge whose closing tag is still to come. */
interface OpenItem {
  readonly element: XmlElement;
  readonly attributes: JsonObject;
  characters: number;
}

/** A default that is applied takes the memory of this many characters, beside its own. */
const DEFAULT_WEIGHT = 8;
const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

export class XmlGraph {
  private readonly declared = {
    node: new Map<string, AttributeDeclaration>(),
    edge: new Map<string, AttributeDeclaration>(),
  };
  private readonly open: OpenItem[] = [];
  /** The characters in the declarations, which are held to the end of the file. */
  private declaredCharacters = 0;

  constructor(
    readonly importer: GraphImporter,
    private readonly expansion: ExpansionGuard,
    private readonly limits: Limits,
  ) {}

  /** The element of the innermost node or edge that is open. */
  get item(): XmlElement | undefined {
    return this.open.at(-1)?.element;
  }

  declare(kind: ItemKind, id: string, declaration: AttributeDeclaration, line: number): void {
    this.declared[kind].set(id, declaration);
    this.declaredCharacters += id.length + declaration.name.length + (declaration.fallback?.length ?? 0);
    this.checkSize(this.declared[kind].size, this.declaredCharacters, line);
  }

  begin(element: XmlElement): void {
    this.open.push({ element, attributes: new JsonObject(element.line), characters: 0 });
  }

  /** Gives the open item a value for the declared attribute `id`. One that was never declared is text. */
  setDeclared(id: string, text: string): void {
    const { name, type } = this.declared[this.item?.name === 'node' ? 'node' : 'edge'].get(id) ?? {
      name: id,
      type: 'string',
    };
    this.set(name, text, type);
  }

  set(name: string, text: string | undefined, type = 'string'): void {
    const item = this.open.at(-1);
    if (!item || text === undefined) return;
    const { attributes, element } = item;
    this.checkSize(attributes.size, (item.characters += name.length + text.length), element.line);
    if (attributes.has(name))
      this.importer.leaveOut(`every value of ${name} but the last of its ${element.name}`, element.line);
    attributes.set(name, this.valueOf(text, type.toLowerCase(), element.line));
  }

  has(name: string): boolean {
    return this.open.at(-1)?.attributes.has(name) ?? false;
  }

  /** Ends the open node. It gets an edge to the node that it lies in, or else to `parentId`. */
  endNode(parentId?: string): void {
    const { element, attributes } = this.end('node');
    const { id } = element.attributes;
    if (id === undefined) throw fileError(element.line, 'a node needs an id.');
    const parent = this.item?.name === 'node' ? this.item.attributes.id : parentId;
    if (parent) attributes.set('parent', new LoadedObject(element.line, this.importer.nodeById(parent, element.line)));
    this.importer.addNode(id, attributes);
  }

  endEdge(directed: boolean): void {
    const { element, attributes } = this.end('edge');
    const [source, target] = [element.attributes.source, element.attributes.target].map((id) => {
      if (id === undefined) throw fileError(element.line, 'an edge needs a source and a target.');
      return this.importer.nodeById(id, element.line);
    });
    if (element.attributes.id !== undefined && !attributes.has('id')) attributes.set('id', element.attributes.id);
    this.importer.addEdge(source, target, attributes, directed);
  }

  private end(kind: ItemKind): OpenItem {
    const [item] = this.open.slice(-1);
    const { line } = item.element;
    this.expansion.expand(this.declared[kind].size, line);
    for (const { name, type, fallback } of this.declared[kind].values()) {
      if (fallback === undefined || item.attributes.has(name)) continue;
      this.expansion.expand(fallback.length + DEFAULT_WEIGHT, line);
      this.set(name, fallback, type);
    }
    this.open.pop();
    return item;
  }

  private checkSize(attributes: number, characters: number, line: number): void {
    if (attributes <= MAX_COLUMNS && characters <= recordLimitsOf(this.limits).token) return;
    throw oversized(this.limits, 'There are too many attributes, or they are too long', line);
  }

  /** A value that is not of its declared type stays text. */
  private valueOf(text: string, type: string, line: number): ParsedJson {
    const trimmed = text.trim();
    if (type.startsWith('list')) {
      // GEXF 1.3 writes [a, b], and earlier versions a|b.
      const elements = /^\[.*\]$/s.test(trimmed)
        ? trimmed.slice(1, -1).split(',', MAX_CELLS)
        : trimmed.split('|', MAX_CELLS);
      if (elements.length === MAX_CELLS) throw oversized(this.limits, 'A list has too many elements', line);
      return elements.flatMap((element) =>
        element.trim() ? [this.valueOf(element.trim(), /^list(?!list)(.*)/.exec(type)?.[1] ?? '', line)] : [],
      );
    }
    if (type === TYPE_PREDICATE) return trimmed.split(':', MAX_COLUMNS).filter(Boolean);
    if (type === 'boolean')
      return /^(?:true|1)$/i.test(trimmed) || (/^(?:false|0)$/i.test(trimmed) ? false : trimmed || null);
    if (!/^(?:int|integer|long|short|byte|float|double|big(?:integer|decimal))$/.test(type)) return text;
    if (/^(?:nan|na|)$/i.test(trimmed)) return null;
    if (/^-?inf(?:inity)?$/i.test(trimmed)) return new JsonNumber(trimmed.startsWith('-') ? '-Infinity' : 'Infinity');
    if (!DECIMAL.test(trimmed)) return trimmed;
    return new JsonNumber(/^(?:float|double)$/.test(type) && !/[.e]/i.test(trimmed) ? `${trimmed}.0` : trimmed);
  }
}
