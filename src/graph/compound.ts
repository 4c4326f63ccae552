// The compound indexes of a catalog, and reading the nodes and fields that they are made from.

import { COMPOUND_VERSION, compoundLayout } from '../indexes/compound.js';
import { filterByValue } from '../indexes/scalar/filter-by-value.js';
import { scalarIndexOf } from '../indexes/scalar/kinds.js';
import type { KeyLayout } from '../indexes/sorted/contract.js';
import type { Run } from '../posting/run.js';
import type { Segment } from '../posting/segment.js';
import { NO_UIDS, type Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import { TYPE_PREDICATE, type Catalog, type CompoundIndex, type Predicate } from './catalog.js';
import { filled, type GraphColumn } from './column.js';
import { readFacts } from './facts.js';
import { compoundRun, VALUES_KEY } from './run-names.js';

/** A compound index with its fields looked up. */
export interface ResolvedIndex {
  readonly type: string;
  readonly entry: CompoundIndex;
  readonly run: string;
  readonly predicates: readonly Predicate[];
  readonly layout: KeyLayout;
}

/** What this module needs of a `Graph`. */
interface FactSource {
  predicate(name: string): Predicate | undefined;
  column(predicate: Predicate): GraphColumn;
  edges(predicate: Predicate): Run<number>;
}

/** Nodes that were made together lie this close. One walk over their edges is then quicker than a search for each. */
const MAX_WALKED_SPREAD = 4;

const NONE: readonly never[] = [];
const readyByCatalog = new WeakMap<Catalog, ReadonlyMap<string, readonly ResolvedIndex[]>>();

/** False while the index waits for a background job to build it. Until then, reads and writes ignore it. */
export function isReady({ version }: CompoundIndex): boolean {
  return version === COMPOUND_VERSION;
}

/** The compound indexes that are ready, by the name of their type. Every query and write asks, so they are cached. */
export function readyIndexesOf(catalog: Catalog): ReadonlyMap<string, readonly ResolvedIndex[]> {
  const known = readyByCatalog.get(catalog);
  if (known) return known;
  const byType = new Map<string, ResolvedIndex[]>();
  for (const { name, indexes } of catalog.types.values()) {
    const ready = indexes?.filter(isReady).map((entry) => resolveIndex(catalog, name, entry));
    if (ready?.length) byType.set(name, ready);
  }
  readyByCatalog.set(catalog, byType);
  return byType;
}

/** The catalog must have each of the index's fields. */
export function resolveIndex({ predicates: all }: Catalog, type: string, entry: CompoundIndex): ResolvedIndex {
  const predicates = entry.fields.flatMap((field) => all.get(field) ?? []);
  return { type, entry, run: compoundRun(entry), predicates, layout: compoundLayout(type, predicates) };
}

/** Each node's untagged values of a predicate. An edge is a value of type `uid`, and must not be a list. */
export async function readField(graph: FactSource, predicate: Predicate, nodes: Uids): Promise<(readonly Value[])[]> {
  if (predicate.type !== 'uid') return graph.column(predicate).values(nodes);
  const targets = filled<readonly Value[]>(nodes.length, NONE);
  const edges = graph.edges(predicate);
  const [from, to] = [nodes[0], nodes[nodes.length - 1]];
  if (nodes.length > 1 && to - from < nodes.length * MAX_WALKED_SPREAD) {
    let i = 0;
    await edges.readRanges([{ from, to }], (_, { segment: { keys, starts, uids }, firstKey, endKey }) => {
      for (let list = firstKey; list < endKey; list++) {
        while (nodes[i] < keys[list]) i++;
        if (nodes[i] === keys[list]) targets[i] = [{ type: 'uid', value: uids[starts[list]] }];
      }
    });
  } else await edges.read(nodes, (i, { uids }, at) => (targets[i] = [{ type: 'uid', value: uids[at] }]));
  return targets;
}

/** The names of the types that any of the nodes has. One read of this spares a look into the index for every other type. */
export async function typesOf(graph: FactSource, nodes: Uids): Promise<Set<string>> {
  const types = new Set<string>();
  const predicate = nodes.length > 0 && graph.predicate(TYPE_PREDICATE);
  if (!predicate) return types;
  let last: { readonly segment: Segment<number>; readonly at: number } | undefined;
  await graph.column(predicate).run.find(VALUES_KEY, nodes, (_, segment, at) => {
    // The nodes of one write mostly have the same types, which are then decoded once.
    if (last?.segment === segment && segment.samePayloads(last.at, at)) return;
    last = { segment, at };
    for (const { value } of readFacts(predicate, segment, at)) types.add(value.value as string);
  });
  return types;
}

/** The nodes that have a type: all of them, or those `among` a set. */
export async function nodesOfType(graph: FactSource, type: string, among?: Uids): Promise<Uids> {
  const predicate = graph.predicate(TYPE_PREDICATE);
  const index = predicate && scalarIndexOf(graph.column(predicate));
  if (!index) return NO_UIDS;
  const token = index.kind.token({ type: 'string', value: type });
  const nodes = await (among ? index.run<string>().intersect(token, among) : index.run<string>().uids(token));
  return index.kind.isLossy(token) ? filterByValue(index.column, nodes, ({ value }) => value === type) : nodes;
}
