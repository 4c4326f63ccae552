import { excerpt } from '../../base/wording.js';
import type { NodeRef } from '../../bulk/node-map.js';
import { toText } from '../../values/convert.js';
import type { Value } from '../../values/value.js';
import { badOption } from '../check-options.js';
import { atLine, fileError } from '../errors.js';
import { DEFAULT_KEY, EdgeImporter, type Relation } from '../graph/edge-importer.js';
import type { KeyLookup } from '../mapping/key-lookup.js';
import { declaredFacet, type Mapping } from '../mapping/mapping.js';
import type { TargetType } from '../mapping/target-types.js';
import { facetName, looseName } from '../names.js';
import { meansNoEdge } from './cells.js';
import { ColumnReader, type TypedColumn } from './column-reader.js';
import type { EdgeEnds } from './edge-columns.js';
import { existingPredicate, idPredicate } from './header.js';
import { ColumnFinder, newName, type Heading } from './headings.js';
import { readPythonDictionary } from './python-dictionary.js';
import type { TableRow } from './rows.js';
import { TypeInferrer } from './type-inference.js';

interface FacetColumn extends TypedColumn {
  readonly key: string;
}

type IdReader = (cells: readonly string[]) => string;

const WHOLE_FLOAT = /^(\d+)\.0$/;
/** The words that Gephi writes in the column `Type`. */
const DIRECTION = /^(?:(directed)|undirected|mutual)$/i;
const FACET_TYPES = ['string', 'int', 'float', 'bool', 'datetime'];

/** Turns each row into an edge between the nodes that it names. Its other cells become the edge's facets. */
export class EdgeTableImporter {
  private readonly edges: EdgeImporter;
  private readonly reader: ColumnReader<FacetColumn>;
  /** The predicates that the option `edges` gives the two ends, by position. */
  private readonly targets: Map<number, string>;
  /** The position of the column that names each edge's relation, or -1. */
  private readonly relationAt: number;
  private readonly keysByRelation = new Map<Relation, KeyLookup[]>();
  private idReaders: IdReader[] | undefined;

  constructor(
    private readonly headings: readonly Heading[],
    private readonly ends: EdgeEnds,
    private readonly delimiter: string,
    private readonly mapping: Mapping,
  ) {
    const { options, sink, graph } = mapping;
    const finder = new ColumnFinder(headings);
    const renamed = finder.byPosition('columns', options.columns);
    const types = finder.byPosition('types', options.types);
    this.edges = new EdgeImporter(mapping);
    this.targets = finder.byPosition('edges', options.edges);
    if ([...this.targets.keys()].some((position) => position !== ends.source && position !== ends.target)) {
      throw badOption('edges', 'can name only the two ends in a table of edges');
    }
    const nameAt = (position: number) =>
      renamed.has(position) ? renamed.get(position) : newName(headings[position].name);
    this.relationAt = headings.findIndex(
      ({ role }, at) => role === 'TYPE' || looseName(nameAt(at) ?? '') === 'relation',
    );
    const { field } = this.edges.relationOf(undefined, new Map());
    const taken = new Set<string>();
    const columns = headings.flatMap(({ header, role, type }, position): FacetColumn[] => {
      const name = nameAt(position);
      if (!name || role || [ends.source, ends.target, this.relationAt].includes(position)) return [];
      const key = taken.has(facetName(name)) ? `${facetName(name)}_${position + 1}` : facetName(name);
      taken.add(key);
      // A facet holds one value, so a list stays the text that it is.
      const fixed =
        types.get(position) ?? declaredFacet(field, key)?.[1] ?? (headings[position].separator ? 'string' : type);
      return [{ key, mapping: { position }, inferrer: new TypeInferrer(header, fixed, !fixed, sink) }];
    });
    this.reader = new ColumnReader(columns, delimiter, graph.task);
  }

  async add(given: readonly TableRow[]): Promise<void> {
    const { edges, ends, mapping } = this;
    const rows = given.filter((row) => this.hasBothEnds(row));
    const facetsOfRows = rows.map(() => new Map<string, Value>());
    for (const { column, cells, values } of await this.reader.read(rows)) {
      values.forEach((value, i) => value && addFacet(facetsOfRows[cells.rows[i]], column.key, value));
    }
    const [sourceId, targetId] = (this.idReaders ??= [ends.source, ends.target].map((at) => this.idReader(rows, at)));
    const from = mapping.typeNamed(this.headings[ends.source].space);
    for (const [at, { cells, line }] of rows.entries()) {
      const facets = facetsOfRows[at];
      const relation = edges.relationOf(cells[this.relationAt] || undefined, facets, from);
      const keys = this.keysByRelation.get(relation) ?? (await this.loadKeys(relation));
      const source = this.nodeOf(sourceId(cells), keys[0], relation.from, line);
      const target = this.nodeOf(targetId(cells), keys[1], relation.to, line);
      edges.add({ source, target, relation, facets, directed: takeDirection(facets), line });
    }
  }

  finish(): Promise<void> {
    // In a list that stands alone, every node comes from an edge.
    const lookups = [...this.keysByRelation.values()].flat();
    this.mapping.warnsOfPlaceholders = this.targets.size > 0 || lookups.some(({ hadKeys }) => hadKeys);
    return this.edges.finish();
  }

  /** Programs such as pandas write a column of whole numbers as 1.0 and 2.0 once one of its cells is empty. */
  private idReader(rows: readonly TableRow[], position: number): IdReader {
    if (!rows.length || !rows.every(({ cells }) => WHOLE_FLOAT.test(cells[position])))
      return (cells) => cells[position];
    const message = `The ids in ${this.headings[position].header} all end in .0, which is left out.`;
    this.mapping.sink.warnings.add(`${position} floats`, message);
    return (cells) => cells[position].replace(WHOLE_FLOAT, '$1');
  }

  private hasBothEnds({ cells, line }: TableRow): boolean {
    const [source = '', target = ''] = [cells.at(this.ends.source), cells.at(this.ends.target)];
    if (source && target && !meansNoEdge(source) && !meansNoEdge(target)) return true;
    const message = `Line ${line}: ${excerpt(cells.join(this.delimiter))} does not name both ends of an edge, and is skipped.`;
    this.mapping.sink.warnings.count('one end', message, 'row');
    return false;
  }

  private async loadKeys(relation: Relation): Promise<KeyLookup[]> {
    const { mapping, ends } = this;
    const keys: KeyLookup[] = [];
    for (const name of [this.keyPredicate(ends.source, relation.from), this.keyPredicate(ends.target, relation.to)]) {
      keys.push(await mapping.loadKeys(name));
      mapping.indexKey(name);
    }
    this.keysByRelation.set(relation, keys);
    return keys;
  }

  /** The predicate in which to look for the nodes that the column at `position` names. */
  private keyPredicate(position: number, type: TargetType | undefined): string {
    const { mapping } = this;
    const { graph } = mapping;
    const given = this.targets.get(position) ?? mapping.options.key;
    if (given !== undefined)
      return type?.field(given)?.predicate ?? existingPredicate(graph, given) ?? mapping.keyPredicate(type, given);
    const id = idPredicate(mapping, type, this.headings[position].space);
    return existingPredicate(graph, id) ?? type?.key?.predicate ?? id;
  }

  private nodeOf(cell: string, keys: KeyLookup, type: TargetType | undefined, line: number): NodeRef {
    try {
      const key = keys.asStored({ type: 'string', value: cell });
      if (keys.hadKeys && key.type === 'string' && this.mapping.graph.predicate(keys.predicate)?.type === 'int') {
        const advice = `To keep this file's nodes apart, give an option such as key: 'name'.`;
        throw fileError(
          line,
          `${excerpt(cell)} cannot be the ${DEFAULT_KEY} of a node, since ${keys.predicate} holds ints. ${advice}`,
        );
      }
      return keys.targetOf(key, line, type?.name ?? this.mapping.options.type);
    } catch (error) {
      throw atLine(error, line, keys.predicate);
    }
  }
}

function addFacet(facets: Map<string, Value>, key: string, value: Value): void {
  const attributes = key === 'data' && value.type === 'string' ? readPythonDictionary(value.value) : undefined;
  for (const [name, attribute] of attributes ?? []) facets.set(facetName(name), attribute);
  if (!attributes) facets.set(key, FACET_TYPES.includes(value.type) ? value : { type: 'string', value: toText(value) });
}

/** Removes Gephi's `Type` from the facets, and returns whether the edge is directed. Any other type stays a facet. */
function takeDirection(facets: Map<string, Value>): boolean {
  const type = facets.get('type');
  const word = type?.type === 'string' ? DIRECTION.exec(type.value) : null;
  if (word) facets.delete('type');
  return !word || word[1] !== undefined;
}
