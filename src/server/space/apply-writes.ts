import type { SyncChange } from '../../contract/sync-data.js';
import type { PushedWrite } from '../../contract/sync-protocol.js';
import type { Draft } from '../../mutation/draft.js';
import { WriteContext } from '../../mutation/write-context.js';
import type { ValueCheck } from '../../sync/apply-changes.js';
import { applyBatch } from '../../sync/batched-writes.js';
import { unpackChanges } from '../../sync/pack.js';
import { toOutput } from '../../values/output.js';
import type { SpaceDatabase } from './database.js';
import { checkRequired, checkTargets } from './write-checks.js';

/** As `applyBatch`, with the checks that the typed API makes on a device. */
export async function applyWrites(
  { app, core }: SpaceDatabase,
  draft: Draft,
  writes: readonly PushedWrite[],
): Promise<SyncChange[][]> {
  const { schema } = app;
  // An answer would leave out an infinity.
  const checkValue: ValueCheck = (type, field, value) => app.checkValue(type, field, toOutput(value) ?? value.value);
  const unpacked = writes.map(({ changes, ifUnchanged }) => ({ changes: unpackChanges(changes), ifUnchanged }));
  return applyBatch(new WriteContext(draft, core.journal.uids), schema, unpacked, {
    value: checkValue,
    before: (changes) => checkTargets(schema, changes),
    after: (applier, changes, made) => checkRequired(applier, schema, changes, made),
  });
}
