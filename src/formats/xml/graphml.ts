import { TYPE_PREDICATE } from '../../graph/catalog.js';
import type { XmlGraph } from './xml-graph.js';
import type { XmlElement, XmlVisitor } from './xml-reader.js';

/** TinkerPop keeps a node's type and an edge's relation in attributes of these names. */
const TINKERPOP = new Map([
  ['labelV', { name: TYPE_PREDICATE, type: TYPE_PREDICATE }],
  ['labelE', { name: 'relation', type: 'string' }],
]);

export class GraphmlVisitor implements XmlVisitor {
  private fallback: string | undefined;
  /** The `data` element that is open, and whether it holds XML of its own, as yEd's drawings do. */
  private data: { element: XmlElement; holdsXml: boolean } | undefined;

  constructor(private readonly graph: XmlGraph) {}

  open(element: XmlElement): void {
    const { graph, data } = this;
    const { name, attributes, line } = element;
    if (data) data.holdsXml = true;
    else if (name === 'data') this.data = { element, holdsXml: false };
    else if (name === 'key') this.fallback = undefined;
    else if (name === 'hyperedge' || name === 'port') graph.importer.leaveOut(`a ${name}`, line);
    else if (name === 'node' || name === 'edge') {
      graph.begin(element);
      // Neo4j writes these two.
      if (name === 'node') graph.set(TYPE_PREDICATE, attributes.labels, TYPE_PREDICATE);
      else graph.set('relation', attributes.label);
    }
  }

  close(element: XmlElement, text: string): void {
    const { graph, data } = this;
    const { name, attributes, parent } = element;
    if (data?.element === element) this.closeData(element, text, data.holdsXml);
    else if (data) {
      if (/^(?:Node|Edge)?Label(?:\.Text)?$/.test(name)) this.setLabel(text || attributes.Text);
    } else if (name === 'default') this.fallback = text;
    else if (name === 'key') this.declare(element);
    else if (name === 'desc' && parent === graph.item && !graph.has('description')) graph.set('description', text);
    else if (name === 'node') graph.endNode();
    else if (name === 'edge') {
      const { directed } = attributes;
      graph.endEdge(directed ? /^(?:true|1)$/i.test(directed) : parent?.attributes.edgedefault !== 'undirected');
    }
  }

  private setLabel(text: string | undefined): void {
    if (text?.trim() && !this.graph.has('label')) this.graph.set('label', text.trim());
  }

  private declare({ attributes, line }: XmlElement): void {
    const { id = '', for: kinds = 'all', 'attr.name': name = id, 'attr.type': type = 'string' } = attributes;
    // A default that is XML leaves only blanks.
    const declaration = {
      ...(TINKERPOP.get(name) ?? { name, type }),
      fallback: this.fallback?.trim() ? this.fallback : undefined,
    };
    for (const kind of ['node', 'edge'] as const) {
      if (kinds === kind || kinds === 'all') this.graph.declare(kind, id, declaration, line);
    }
  }

  private closeData({ attributes, parent, line }: XmlElement, text: string, holdsXml: boolean): void {
    const { graph } = this;
    this.data = undefined;
    if (holdsXml) graph.importer.leaveOut('data that is XML, such as a drawing, other than its label', line);
    else if (parent === graph.item) graph.setDeclared(attributes.key ?? '', text);
    else if (text.trim()) graph.importer.leaveOut('data that belongs to no node or edge', line);
  }
}
