// Any answer as tables, or as a graph.

import { shorten, toJson } from '../format.js';
import type { SchemaAnswer } from '../storage/use-catalogue.js';
import type { Graph, GraphNode } from '../widgets/graph-picture.js';

export const MAX_NODES = 250;
const LONGEST_CELL = 400;
const NAME_LIKE = /name|title|label|lemma|predicate/i;
const GEOMETRY = /^(Multi)?(Point|LineString|Polygon)$/;

type Members = Record<string, unknown>;
type Row = Map<string, string>;

const isObject = (value: unknown): value is Members => typeof value === 'object' && value !== null;

/** A geometry is an object too, but a value. A node may well have predicates called `type` and `coordinates`. */
const isGeometry = ({ type, coordinates, ...others }: Members) =>
  typeof type === 'string' && GEOMETRY.test(type) && Array.isArray(coordinates) && Object.keys(others).length === 0;

const isNode = (value: unknown): value is Members => isObject(value) && !Array.isArray(value) && !isGeometry(value);

const nodesIn = (value: unknown): Members[] => [value].flat().filter(isNode);

const membersOf = (value: unknown) => (isObject(value) ? Object.entries(value) : []);

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  if (isNode(value)) return labelOf(value);
  return isObject(value) ? toJson(value) : String(value);
}

function labelOf(node: Members): string {
  const values = Object.entries(node).filter(([key, value]) => key !== 'uid' && nodesIn(value).length === 0);
  const best = values.find(([key]) => NAME_LIKE.test(key)) ?? values.find(([, value]) => typeof value === 'string');
  return textOf([(best ?? values.at(0))?.[1] ?? node.uid ?? ''].flat().at(0) ?? '');
}

/** A table for each block, and one for each edge beneath it, whose rows say which node they belong to. */
export function tablesOf(data: unknown): { name: string; columns: string[]; rows: Row[] }[] {
  const tables = new Map<string, Row[]>();
  const visit = (name: string, value: unknown, parent?: Members) => {
    const rows = tables.get(name) ?? [];
    tables.set(name, rows);
    for (const node of nodesIn(value)) {
      const cells = Object.entries(node).map(([key, cell]) => [key, shorten(textOf(cell), LONGEST_CELL)] as const);
      rows.push(new Map(parent ? [['↳ of', labelOf(parent)], ...cells] : cells));
      for (const [key, member] of Object.entries(node)) {
        const says = nodesIn(member).some((child) => Object.keys(child).length > 1);
        // A recursion repeats one edge, whose nodes belong in one table.
        if (says) visit(name.endsWith(` › ${key}`) ? name : `${name} › ${key}`, member, node);
      }
    }
  };
  for (const [name, value] of membersOf(data)) visit(name, value);
  return [...tables].map(([name, rows]) => ({
    name,
    rows,
    columns: [...new Set(rows.flatMap((row) => [...row.keys()]))],
  }));
}

/** Objects with one uid are one node. Each block and edge gives its nodes a colour. */
export function graphOf(data: unknown): Graph {
  const nodes = new Map<string, GraphNode>();
  const links = new Map<string, Graph['links'][number]>();
  const colours = new Map<string, number>();
  const queue = membersOf(data).flatMap(([key, value]) => nodesIn(value).map((node) => ({ node, key, source: '' })));
  for (const { node, key, source } of queue) {
    const id = typeof node.uid === 'string' ? node.uid : `#${nodes.size}`;
    const known = nodes.get(id);
    if (!known && nodes.size >= MAX_NODES) continue;
    const colour = colours.get(key) ?? colours.size;
    colours.set(key, colour);
    if (!known || known.label === id) nodes.set(id, { id, label: labelOf(node), colour });
    if (source) links.set(toJson([source, key, id]), { source, target: id, label: key });
    for (const [key, value] of Object.entries(node)) {
      for (const child of nodesIn(value)) queue.push({ node: child, key, source: id });
    }
  }
  return { nodes: [...nodes.values()], links: [...links.values()] };
}

/** Each type, with its predicates around it. Those that no type lists gather around one more node. */
export function graphOfSchema({ schema = [], types = [] }: SchemaAnswer): Graph {
  const listed = new Set(types.flatMap(({ fields }) => fields.map(({ name }) => name)));
  const others = schema.filter(({ predicate }) => !listed.has(predicate)).map(({ predicate }) => ({ name: predicate }));
  const groups = others.length > 0 ? [...types, { name: 'In no type', fields: others }] : types;
  // The uids make a predicate that two types share one node.
  const nodes = groups.map(({ name, fields }) => ({
    uid: `type ${name}`,
    name,
    '': fields.map((field) => ({ uid: `predicate ${field.name}`, name: field.name })),
  }));
  return graphOf({ types: nodes });
}
