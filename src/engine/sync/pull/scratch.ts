// Rewinding and replaying happen on a scratch draft, which is read and then dropped. Its catalog has only what syncs. So
// it leaves local facts alone, runs the rules that the server will run, and spends no time on search indexes.

import type { NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import { Catalog, TYPE_PREDICATE, type Predicate } from '../../../graph/catalog.js';
import type { Graph } from '../../../graph/graph.js';
import type { FreeUids } from '../../../journal/meta.js';
import { UidAllocator } from '../../../journal/uid-allocator.js';
import { Draft } from '../../../mutation/draft.js';
import { indexSchema } from '../../../sync/schema-index.js';
import { NodeMirror } from './node-mirror.js';

export interface Scratch {
  readonly graph: Graph;
  /** Its uids mean nothing outside the scratch draft. */
  readonly uids: UidAllocator;
}

/** The synced part of `graph`, with the records written over it. */
export async function scratchWith(
  graph: Graph,
  schema: SyncedSchema,
  free: FreeUids,
  records: readonly NodeRecord[],
): Promise<Scratch> {
  const draft = new Draft(graph.at({ ...graph.state, catalog: syncedPart(graph.state.catalog, schema) }));
  const uids = new UidAllocator(free);
  await new NodeMirror(draft, schema, uids).write(records);
  return { graph: draft.graph, uids };
}

function syncedPart(catalog: Catalog, schema: SyncedSchema): Catalog {
  const index = indexSchema(schema);
  const keys = new Set([TYPE_PREDICATE, ...schema.types.map(({ key }) => key.predicate)]);
  const predicates = [...catalog.predicates.values()].flatMap((predicate): Predicate | [] => {
    if (!keys.has(predicate.name) && !index.hasPredicate(predicate.name)) return [];
    if (keys.has(predicate.name) || predicate.unique) return predicate;
    const { indexes: _, ...unindexed } = predicate;
    return unindexed;
  });
  const types = [...catalog.types.values()]
    .filter(({ name }) => index.findType(name))
    .map(({ indexes = [], ...type }) => ({
      ...type,
      indexes: indexes.filter(({ unique, fields }) => unique && fields.every((field) => index.hasPredicate(field))),
    }));
  return Catalog.of(predicates, types, catalog.nextId).with({ synced: schema });
}
