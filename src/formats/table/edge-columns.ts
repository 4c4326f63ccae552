// Tells a table of edges from a table of nodes by its header.

import type { Mapping } from '../mapping/mapping.js';
import { looseName } from '../names.js';
import { existingPredicate } from './header.js';
import { ColumnFinder, type Heading } from './headings.js';
import type { TableRow } from './rows.js';

/** The positions of the columns that name an edge's two ends. */
export interface EdgeEnds {
  readonly source: number;
  readonly target: number;
}

/** The usual names of the two ends. Either may be followed by `node`, `id` or both. */
const END_NAMES = [
  ['source', 'target'],
  ['src', 'dst'],
  ['src', 'dest'],
  ['src', 'tgt'],
  ['source', 'destination'],
  ['from', 'to'],
  ['start', 'end'],
  ['node1', 'node2'],
  ['nodea', 'nodeb'],
  ['id1', 'id2'],
  ['u', 'v'],
  ['head', 'tail'],
];
/** These pairs also head ranges, journeys and messages, so the other columns have to be those of an edge too. */
const VAGUE_SOURCE = /^(?:from|start|u|head)$/;
const EDGE_ATTRIBUTE = /^(?:weight|value|cost|distance|length|count|width|strength|type|label|relation|id|column1)$/;
/** A date, a time or a fraction is no node's id. */
const QUANTITY = /^[-+]?\d+[.,:/-]\d/;

export function namedEnds(headings: readonly Heading[]): EdgeEnds | undefined {
  const [start, end] = ['START_ID', 'END_ID'].map((wanted) => headings.findIndex(({ role }) => role === wanted));
  if (start >= 0 && end >= 0) return { source: start, target: end };
  const names = headings.map(({ name }) =>
    looseName(name)
      .replace(/^#/, '')
      .replace(/(?<=.)(?:node)?(?:id)?$/, ''),
  );
  const found = END_NAMES.map(([source, target]) => ({ source: names.indexOf(source), target: names.indexOf(target) }));
  return found.find(({ source, target }) => source >= 0 && target >= 0);
}

/** True if the options say outright that the table holds edges. */
export function asksForEdges({ options }: Mapping): boolean {
  return options.format === 'edges' || options.relation !== undefined || options.directed !== undefined;
}

/** True if an option makes sense only where each row is a node. */
export function asksForRows({ options, type }: Mapping): boolean {
  const { format, lists, latitude, geo, prefix } = options;
  return (format ?? lists ?? latitude ?? geo ?? prefix ?? (type ? undefined : options.type)) !== undefined;
}

/** Whether a table whose header names two ends holds edges. If the options or the schema expect nodes, it does not. */
export function holdsEdges(
  headings: readonly Heading[],
  ends: EdgeEnds,
  first: TableRow | undefined,
  mapping: Mapping,
): boolean {
  const { options, type, graph } = mapping;
  const positions = [ends.source, ends.target];
  const source = looseName(headings[ends.source].name);
  if (asksForEdges(mapping) || headings[ends.source].role) return true;
  const finder = new ColumnFinder(headings);
  if (asksForRows(mapping) || (options.key !== undefined && finder.find(options.key) !== undefined)) return false;
  const hasPlace = ({ name }: Heading) => (type ? type.field(name) : existingPredicate(graph, name));
  const described = [...Object.keys(options.columns ?? {}), ...Object.keys(options.types ?? {})].map((name) =>
    finder.find(name),
  );
  if (positions.some((position) => hasPlace(headings[position]) || described.includes(position))) return false;
  if (options.edges) {
    const linked = Object.keys(options.edges).map((name) => finder.find(name));
    return source === 'source' && linked.length === 2 && positions.every((position) => linked.includes(position));
  }
  if (!VAGUE_SOURCE.test(source)) return true;
  const others = headings.filter((_, position) => !positions.includes(position));
  return (
    source !== 'start' &&
    others.every(({ name }) => EDGE_ATTRIBUTE.test(looseName(name))) &&
    !QUANTITY.test(first?.cells[ends.source] ?? '')
  );
}
