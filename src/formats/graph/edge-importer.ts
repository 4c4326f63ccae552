import type { NodeRef } from '../../bulk/node-map.js';
import type { ImportField } from '../../contract/import-export.js';
import type { Graph } from '../../graph/graph.js';
import { sortedFacets } from '../../mutation/from-nquads.js';
import type { Value } from '../../values/value.js';
import { atLine } from '../errors.js';
import type { Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { predicateName } from '../names.js';

/** The predicate for edges that name none. */
export const DEFAULT_RELATION = 'link';
/** The predicate that holds the ids which a graph file gives its nodes. */
export const DEFAULT_KEY = 'id';

/** Where the edges of one kind are stored. */
export interface Relation {
  readonly predicate: string;
  readonly field: ImportField | undefined;
  /** The types of its two ends, where a typed schema gives them. */
  readonly from: TargetType | undefined;
  readonly to: TargetType | undefined;
}

export interface FileEdge {
  readonly source: NodeRef;
  readonly target: NodeRef;
  readonly relation: Relation;
  readonly facets: Map<string, Value>;
  readonly directed: boolean;
  readonly line: number;
}

/** Writes the edges of any graph file, and counts those that it doubles or merges. */
export class EdgeImporter {
  private readonly before: Graph;
  private readonly relations = new Map<string, Relation>();
  /** The number of edges that each predicate was given. */
  private readonly added = new Map<string, number>();
  private undirected = 0;

  constructor(private readonly mapping: Mapping) {
    this.before = mapping.graph;
  }

  /**
   * Finds the relation for an edge that the file calls `named`, from a node of the type `from`. Where the option
   * `relation` overrides that name, the name is added to `facets`.
   */
  relationOf(named: string | undefined, facets: Map<string, Value>, from = this.mapping.type): Relation {
    const { relation: given } = this.mapping.options;
    if (given !== undefined && named !== undefined) facets.set('relation', { type: 'string', value: named });
    const name = given ?? named;
    const id = `${from?.name ?? ''} ${name ?? ''}`;
    let relation = this.relations.get(id);
    if (!relation) this.relations.set(id, (relation = this.resolve(name, from)));
    return relation;
  }

  add({ source, target, relation, facets, directed, line }: FileEdge): void {
    const { mapping, added } = this;
    const { predicate, field } = relation;
    const fact = { subject: source, predicate, object: target, lang: '', facets: sortedFacets([...facets]), line };
    const isMirrored = !(mapping.options.directed ?? directed) && source !== target;
    try {
      mapping.add(fact, field);
      if (isMirrored) mapping.add({ ...fact, subject: target, object: source }, field);
    } catch (error) {
      throw atLine(error, line, predicate);
    }
    if (isMirrored) this.undirected++;
    added.set(predicate, (added.get(predicate) ?? 0) + (isMirrored ? 2 : 1));
  }

  async finish(): Promise<void> {
    const { sink } = this.mapping;
    await sink.flush();
    const mirrored = 'An undirected edge is stored in both directions. To store it once, give directed: true.';
    if (sink.options.directed === undefined) sink.warnings.count('undirected', mirrored, 'edge', this.undirected);
    for (const [name, added] of this.added) {
      // A predicate that is not a list has a warning of its own.
      if (!this.mapping.graph.predicate(name)?.list) continue;
      const growth = (await countEdges(this.mapping.graph, name)) - (await countEdges(this.before, name));
      const message = `Two nodes have at most one ${name} edge each way, so one that is given again replaces the earlier.`;
      sink.warnings.count(`${name} merged`, message, 'edge', added - growth);
    }
  }

  private resolve(name: string | undefined, from: TargetType | undefined): Relation {
    const { mapping } = this;
    const owners = from ? [from] : name === undefined ? [] : [...mapping.types.values()];
    const matches = owners.flatMap((owner) => this.edgeFields(owner, name).map((field) => ({ owner, field })));
    if (matches.length === 1) {
      const [{ owner, field }] = matches;
      return { predicate: field.predicate, field, from: owner, to: mapping.typeNamed(field.target) ?? from };
    }
    const spelling = predicateName(name ?? DEFAULT_RELATION);
    // Neo4j's custom is ACTED_IN.
    const isShouted = !mapping.options.relation && !/\p{Ll}/u.test(spelling) && !mapping.graph.predicate(spelling);
    const predicate = isShouted ? spelling.toLowerCase() : spelling;
    mapping.sink.markList(predicate);
    mapping.noteStray(from, predicate);
    return { predicate, field: undefined, from, to: from };
  }

  /** The type's edge of this name. Edges with no name may mean any field that leads to the same type. */
  private edgeFields(type: TargetType, name: string | undefined): readonly ImportField[] {
    const field = type.field(name ?? DEFAULT_RELATION);
    if (field) return this.mapping.graph.predicate(field.predicate)?.type === 'uid' ? [field] : [];
    return name === undefined ? type.fields.filter(({ target, isReverse }) => target === type.name && !isReverse) : [];
  }
}

async function countEdges(graph: Graph, name: string): Promise<number> {
  const predicate = graph.predicate(name);
  let count = 0;
  if (predicate?.type === 'uid') for await (const { from, to } of graph.edges(predicate).scan()) count += to - from;
  return count;
}
