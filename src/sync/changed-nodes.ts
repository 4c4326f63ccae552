import type { SyncedSchema } from '../contract/sync-data.js';
import { TYPE_PREDICATE, type Catalog } from '../graph/catalog.js';
import { parseRunName } from '../graph/run-names.js';
import type { Batch } from '../posting/snapshot.js';
import { UidBuffer, type Uids } from '../posting/uids.js';
import { indexSchema } from './schema-index.js';

/** The nodes whose types or synced facts a batch may have changed. Some of them may be of types that do not sync. */
export function changedSubjects(batch: Batch, catalog: Catalog, schema: SyncedSchema): Uids {
  const names = [TYPE_PREDICATE, ...indexSchema(schema).predicates];
  const ids = new Set(names.map((name) => catalog.predicates.get(name)?.id));
  const subjects = new UidBuffer();
  for (const { run, segment } of batch) {
    const { id, role, isData } = parseRunName(run);
    if (!segment || !isData || !ids.has(id)) continue;
    // Edges are keyed by their subjects, and values are one list of their subjects.
    const own = role === 'edges' ? (segment.keys as Uids) : segment.uids;
    subjects.append(own, 0, own.length);
  }
  return subjects.toSet();
}
