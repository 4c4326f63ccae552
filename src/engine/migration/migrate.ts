// The protocol of a migration. One tab takes writer priority, so that the others' writes wait. It runs the app's steps
// on the draft of an exclusive bulk write, adopts the app's schema, and publishes both with the version number.
//
// Invariants:
// 1. The steps, the schema, the version number and the migrated outbox are one commit.
// 2. That commit follows the one that the steps read. If another tab gets in between, they run again.
// 3. Writer priority lapses when the tab dies, freezes, or stops making calls, so no tab waits for ever.

import { callSafely } from '../../base/async.js';
import { GraphError, hasCode, reworded } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { RequiredField } from '../../contract/migration.js';
import type { AlterOptions, MigrationSteps } from '../../contract/service.js';
import type { SyncDeclaration } from '../../contract/sync-data.js';
import type { Schema } from '../../dql/schema-tree.js';
import { isNew } from '../../graph/catalog.js';
import { outdated } from '../../journal/errors.js';
import type { AlterHooks } from '../../mutation/build-derived.js';
import type { Draft } from '../../mutation/draft.js';
import { adoptSchema, liftChangedChoices } from '../../mutation/migration/adopt.js';
import { forgottenFields, missingRequired, requirementOf } from '../../mutation/migration/fit.js';
import { Lineage } from '../../sync/lineage.js';
import { adoptSyncedSchema, syncableSchema } from '../../sync/synced-schema.js';
import type { Core } from '../core.js';
import { outboxOf, rehearsalFor } from './declare-sync.js';
import { DraftSession } from './draft-session.js';

const MAX_ATTEMPTS = 5;
/** Other tabs may write again once a step has made no call for this long, as when it waits for the network. */
const MAX_IDLE_MS = 10_000;

/** What a database is migrated to. */
export interface MigrationTarget {
  readonly version: number;
  readonly schema: Schema;
  readonly required: readonly RequiredField[];
  readonly synced?: SyncDeclaration | undefined;
}

/** Moves the database to the target, unless another tab does so first. Resolves to warnings about the data. */
export async function runMigration(
  core: Core,
  task: Task,
  target: MigrationTarget,
  steps: MigrationSteps | undefined,
  { onProgress }: AlterOptions = {},
): Promise<string[]> {
  for (let attempts = 1; ; attempts++) {
    let session: DraftSession | undefined;
    const migrate = async (bulk: BulkWrite) => {
      const { draft } = bulk;
      const from = draft.catalog.appVersion;
      if (from >= target.version) return [];
      const before = draft.graph;
      const syncing = draft.catalog.synced && { schema: syncableSchema(target.synced), lineage: new Lineage() };
      const hooks: AlterHooks = {
        spill: () => bulk.spillAndYield(true),
        onProgress: (predicate, done, total) => onProgress && callSafely(onProgress, { predicate, done, total }),
      };
      const runSteps = async (started: DraftSession, on: Draft) => {
        if (!steps) throw outdated(from, target.version);
        liftChangedChoices(on, target.schema);
        await task.race(steps((session = started), from)).finally(() => started.end());
      };
      if (!isNew(draft.catalog))
        await runSteps(new DraftSession(core, bulk, target.schema, hooks, syncing?.lineage), draft);
      await adoptSchema(draft, target.schema, hooks).catch((error: unknown) => Promise.reject(withRemedy(error)));
      refuseMisfits(await missingRequired(draft.graph, target.required));
      const checked = target.required.map(requirementOf);
      draft.setState({ catalog: draft.catalog.with({ appVersion: target.version, checked }) });
      if (syncing) {
        // The rehearsal's draft is never stored, so it stays in memory.
        const rehearse = rehearsalFor(core, before, async (copy) => {
          const unstored = { draft: copy, spillAndYield: () => task.yield() };
          await runSteps(new DraftSession(core, unstored, target.schema, { spill: unstored.spillAndYield }), copy);
        });
        await adoptSyncedSchema(outboxOf(core, bulk), before, syncing.schema, { lineage: syncing.lineage, rehearse });
      }
      return forgottenFields(draft.graph, target.schema);
    };
    try {
      return await BulkWrite.run(core, task, migrate, { while: () => (session?.idleMs ?? 0) < MAX_IDLE_MS });
    } catch (error) {
      if (!hasCode(error, 'conflict', 'snapshot-expired') || attempts === MAX_ATTEMPTS) throw error;
    }
  }
}

export function refuseMisfits(problems: readonly string[]): void {
  if (problems.length)
    throw new GraphError('invalid-schema', `The data does not fit the schema. ${problems.join(' ')}`);
}

/** Adds to the refusal of a schema the step that would mend the field at fault. */
export function withRemedy(error: unknown): unknown {
  if (!hasCode(error, 'not-unique', 'invalid-value', 'invalid-schema') || error.field === undefined) return error;
  const [type, field] = error.field.split(/\.(.*)/);
  const step = field ? `m.each('${type}', ['${field}'], …)` : 'm.mutate(…)';
  return reworded(error, `${error.message} To mend the data, raise the version and give it a migration with ${step}.`);
}
