import { TYPE_PREDICATE } from '../graph/catalog.js';
import { differingSubjects } from '../graph/diff.js';
import type { Graph } from '../graph/graph.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { removalOf } from '../mutation/removal.js';
import { difference, NO_UIDS, toUids, type Uids } from '../posting/uids.js';

/** The nodes that had a type in `base`, and of which nothing is left in `latest`. A commit records only their facts. */
export async function removedMeanwhile(base: Graph, latest: Graph): Promise<Uids> {
  const retyped = await differingSubjects(base, latest, TYPE_PREDICATE);
  const untyped = difference(await withType(base, retyped), await withType(latest, retyped));
  if (!untyped.length) return NO_UIDS;
  const inUse: number[] = [];
  for (const { deletes } of (await removalOf(latest, untyped)).predicates.values()) {
    for (let i = 0; i < deletes.length; i++) {
      const target = deletes.target(i);
      inUse.push(deletes.subjects[i]);
      if (typeof target === 'number') inUse.push(target);
    }
  }
  return difference(untyped, toUids(inUse));
}

async function withType(graph: Graph, nodes: Uids): Promise<Uids> {
  const predicate = nodes.length > 0 && graph.predicate(TYPE_PREDICATE);
  return predicate ? graph.column(predicate).run.intersect(VALUES_KEY, nodes) : NO_UIDS;
}
