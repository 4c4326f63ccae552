import type { XmlGraph } from './xml-graph.js';
import type { XmlElement, XmlVisitor } from './xml-reader.js';

export class GexfVisitor implements XmlVisitor {
  private fallback: string | undefined;
  /** The format's own default is undirected. */
  private edgeType = 'undirected';

  constructor(private readonly graph: XmlGraph) {}

  open(element: XmlElement): void {
    const { graph } = this;
    const { name, attributes, line } = element;
    switch (name) {
      case 'graph':
        this.edgeType = attributes.defaultedgetype ?? this.edgeType;
        break;
      case 'attribute':
        this.fallback = undefined;
        break;
      case 'node':
      case 'edge':
        graph.begin(element);
        break;
      case 'attvalue':
        graph.setDeclared(attributes.for ?? attributes.id ?? '', attributes.value ?? '');
        break;
      case 'position':
        for (const axis of ['x', 'y', 'z']) this.setBuiltIn(axis, attributes[axis], 'double');
        break;
      case 'size':
      case 'thickness':
        this.setBuiltIn(name, attributes.value, 'double');
        break;
      case 'shape':
        this.setBuiltIn(name, attributes.value);
        break;
      case 'color':
        this.setBuiltIn(name, attributes.hex ?? hexColour(attributes));
        break;
      case 'spell':
      case 'slice':
      case 'parent':
        graph.importer.leaveOut(`a <${name}>`, line);
    }
  }

  close({ name, attributes, parent, line }: XmlElement, text: string): void {
    const { graph } = this;
    if (name === 'default') this.fallback = text;
    else if (name === 'attribute') {
      const { id = '', title = id, type = 'string' } = attributes;
      const kind = parent?.attributes.class === 'edge' ? 'edge' : 'node';
      graph.declare(kind, id, { name: title, type, fallback: this.fallback }, line);
    } else if (name === 'node' || name === 'edge') {
      for (const own of ['label', 'kind', 'start', 'end']) this.setBuiltIn(own, attributes[own] || undefined);
      if (name === 'node') return graph.endNode(attributes.pid);
      // Gephi writes no weight where it is the format's default.
      if (!graph.has('weight')) graph.set('weight', attributes.weight ?? '1', 'double');
      graph.endEdge((attributes.type ?? this.edgeType).toLowerCase() === 'directed');
    }
  }

  /** The format's own attributes get a `_` in front where the file declares one of the same name. */
  private setBuiltIn(name: string, text: string | undefined, type?: string): void {
    this.graph.set(this.graph.has(name) ? `_${name}` : name, text, type);
  }
}

function hexColour({ r, g, b }: XmlElement['attributes']): string {
  return `#${[r, g, b].map((level) => (Number(level) & 255).toString(16).padStart(2, '0')).join('')}`;
}
