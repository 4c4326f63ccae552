// Takes what Dgraph holds of a space into a database.

import { GraphError } from '../../base/errors.js';
import type { Draft } from '../../mutation/draft.js';
import { finishWrite } from '../../mutation/finish.js';
import { WriteContext } from '../../mutation/write-context.js';
import { indexSchema } from '../../sync/schema-index.js';
import type { SpaceDatabase } from '../space/database.js';
import { storeDelta, type SpaceDelta } from '../space/delta.js';
import { readSpaceHead } from '../space/history.js';
import type { DgraphSpace } from './dgraph-space.js';
import { refuseNewer, splitFields, storedAppOf } from './stored-app.js';

/**
 * Brings a draft from its own head to Dgraph's. It throws `diverged` if it cannot get there from where it is, and
 * `outdated` if the space has become too new for the database.
 */
export async function loadSpace(
  { app, core }: SpaceDatabase,
  draft: Draft,
  space: DgraphSpace,
  onDelta?: (delta: SpaceDelta) => void,
): Promise<void> {
  const own = storedAppOf(app);
  const index = indexSchema(own.schema);
  for await (const { app: stored = own, delta } of space.readAfter(await readSpaceHead(draft.graph))) {
    refuseNewer(stored, own);
    if (stored.version < own.version)
      throw new GraphError('diverged', 'The space has gone back to an earlier version.');
    // Other servers may have more types and fields, and a type that a migration took away has left its tombstones.
    const records = delta.records
      .filter(({ record }) => index.findType(record.type))
      .map(({ stamp, record }) => ({
        stamp,
        record: record.fields ? { ...record, fields: splitFields(record, own.schema).known } : record,
      }));
    const known = { ...delta, records };
    await storeDelta(new WriteContext(draft, core.journal.uids), own.schema, known);
    await finishWrite(draft, { isJudged: true, isPartial: !delta.head });
    onDelta?.(known);
    if (!delta.head) await draft.maybeFlush?.();
  }
}
