// Counts are read from the data, so they are the same whether a commit is still in the log or already in blocks.

import type { Counts } from '../../contract/service.js';
import { TYPE_PREDICATE, type Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { NO_UIDS, UidBuffer, union, type Uids } from '../../posting/uids.js';
import { toText } from '../../values/convert.js';

/** How many facts a predicate has, and the nodes that they mention. */
interface PredicateCount {
  readonly facts: number;
  readonly nodes: Uids;
}

export async function countGraph(graph: Graph): Promise<Counts> {
  const predicates = new Map<string, number>();
  let nodes = NO_UIDS;
  let facts = 0;
  let typed = 0;
  for (const predicate of graph.predicates()) {
    const count = await (predicate.type === 'uid' ? countEdges : countValues)(graph, predicate);
    predicates.set(predicate.name, count.facts);
    nodes = union(nodes, count.nodes);
    facts += count.facts;
    if (predicate.name === TYPE_PREDICATE) typed = count.nodes.length;
  }
  return {
    nodes: nodes.length,
    facts,
    types: Object.fromEntries(await countTypes(graph)),
    untyped: nodes.length - typed,
    predicates: Object.fromEntries(predicates),
  };
}

async function countEdges(graph: Graph, predicate: Predicate): Promise<PredicateCount> {
  const ends = new UidBuffer();
  let facts = 0;
  for await (const { segment, from, to, firstKey, endKey } of graph.edges(predicate).scan()) {
    for (let key = firstKey; key < endKey; key++) ends.push(segment.keys[key]);
    for (let at = from; at < to; at++) ends.push(segment.uids[at]);
    facts += to - from;
  }
  return { facts, nodes: ends.toSet() };
}

async function countValues(graph: Graph, predicate: Predicate): Promise<PredicateCount> {
  let nodes = NO_UIDS;
  let facts = 0;
  for (const column of graph.columns(predicate)) {
    const subjects = await column.uids();
    nodes = union(nodes, subjects);
    if (!predicate.list) facts += subjects.length;
    else for await (const { values } of column.scan()) for (const list of values) facts += list.length;
  }
  return { facts, nodes };
}

/** A declared type is listed even if no node has it. */
async function countTypes(graph: Graph): Promise<Map<string, number>> {
  const counts = new Map([...graph.types().keys()].map((name) => [name, 0]));
  const predicate = graph.predicate(TYPE_PREDICATE);
  if (!predicate) return counts;
  for await (const { values } of graph.column(predicate).scan()) {
    for (const name of values.flat().map(toText)) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  return counts;
}
