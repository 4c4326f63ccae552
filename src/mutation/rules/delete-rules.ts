// `@ondelete`. Removing a node leaves the edges into it that have such a rule, so that the rules can act at the end of
// the write. By then the write may have moved those edges, or removed their subjects itself.

import { TYPE_PREDICATE, type Catalog, type Predicate } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import { VALUES_KEY } from '../../graph/run-names.js';
import { difference, NO_UIDS, toUids, union, unionAll, type Uids } from '../../posting/uids.js';
import { formatUid } from '../../values/value.js';
import { applyEdits } from '../apply.js';
import { changedNodes, type Draft, type UnfinishedWrite } from '../draft.js';
import { Edits } from '../edits.js';
import { violation } from './violation.js';

const ruledByCatalog = new WeakMap<Catalog, readonly Predicate[]>();

/** Removes the nodes that cascade from those which the write removed, or throws if an edge restricts any removal. */
export async function applyDeleteRules(draft: Draft, write: UnfinishedWrite): Promise<void> {
  const untyped = await nodesLeftUntyped(draft.graph, write);
  if (!untyped.length && !write.removed.length) return;
  const ruled = edgesWithDeleteRules(draft.catalog);
  if (!ruled.length) return;
  const named = unionAll(write.removed);
  const removed = union(named, await emptiedNodes(write.before, draft.graph, difference(untyped, named)));
  const dependents = await dependentsOf(draft.graph, removed);
  if (dependents.length) {
    const edits = new Edits();
    for (const uid of dependents) edits.removed.push(uid);
    await applyEdits(draft, edits);
  }
  const gone = union(removed, dependents);
  for (const predicate of ruled) if (predicate.onDelete === 'restrict') await checkUnused(draft.graph, predicate, gone);
}

export function edgesWithDeleteRules(catalog: Catalog): readonly Predicate[] {
  let ruled = ruledByCatalog.get(catalog);
  if (!ruled)
    ruledByCatalog.set(catalog, (ruled = [...catalog.predicates.values()].filter(({ onDelete }) => onDelete)));
  return ruled;
}

/** The nodes whose types the write changed, and that now have none. */
async function nodesLeftUntyped(graph: Graph, write: UnfinishedWrite): Promise<Uids> {
  const nodes = changedNodes(write.changes, TYPE_PREDICATE);
  const predicate = nodes.length > 0 && graph.predicate(TYPE_PREDICATE);
  return predicate ? difference(nodes, await graph.column(predicate).run.intersect(VALUES_KEY, nodes)) : NO_UIDS;
}

/** DQL removes a node with `S * *`, or fact by fact. Either way it had a type, and now has none of that type's fields. */
async function emptiedNodes(before: Graph, after: Graph, untyped: Uids): Promise<Uids> {
  const typePredicate = untyped.length > 0 && before.predicate(TYPE_PREDICATE);
  if (!typePredicate) return NO_UIDS;
  const types = await before.column(typePredicate).values(untyped);
  let emptied: Uids = untyped.filter((_, i) => types[i].length);
  for (const type of new Set(types.flat().map(({ value }) => value as string))) {
    const nodes = untyped.filter((_, i) => types[i].some(({ value }) => value === type));
    for (const field of after.types().get(type)?.fields ?? []) {
      const predicate = after.predicate(field);
      if (predicate) emptied = difference(emptied, await nodesWithFacts(after, predicate, nodes));
    }
  }
  return emptied;
}

async function nodesWithFacts(graph: Graph, predicate: Predicate, nodes: Uids): Promise<Uids> {
  if (predicate.type === 'uid') {
    const counts = await graph.edges(predicate).counts(nodes);
    return nodes.filter((_, i) => counts[i]);
  }
  const found: Uids[] = [];
  for (const { run } of graph.columns(predicate)) found.push(await run.intersect(VALUES_KEY, nodes));
  return unionAll(found);
}

/** The nodes from which a path of cascading edges leads to a removed node. Each is visited once, so cycles end. */
export async function dependentsOf(graph: Graph, removed: Uids): Promise<Uids> {
  const edges = edgesWithDeleteRules(graph.state.catalog).filter(({ onDelete }) => onDelete === 'cascade');
  if (!edges.length) return NO_UIDS;
  const found = new Set<number>();
  for (let targets = removed; targets.length;) {
    const subjects: number[] = [];
    for (const predicate of edges) {
      await graph.edges(predicate, true).read(targets, (_, { uids }, from, to) => {
        for (let at = from; at < to; at++) if (found.size < found.add(uids[at]).size) subjects.push(uids[at]);
      });
    }
    targets = toUids(subjects);
    if (graph.task.shouldYield) await graph.task.yield();
  }
  return toUids([...found]);
}

async function checkUnused(graph: Graph, predicate: Predicate, removed: Uids): Promise<void> {
  await graph.edges(predicate, true).read(removed, (i, { uids }, from) => {
    const problem = `${formatUid(removed[i])} cannot be removed, since ${predicate.name} of ${formatUid(uids[from])} leads to it`;
    const message = `${problem} and restricts its removal. Remove that node too, or change its edge.`;
    throw violation('invalid-mutation', message, predicate.name, { type: 'uid', value: removed[i] });
  });
}
