import { callSafely } from '../../base/async.js';
import { GraphError, hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { AlterOptions, DropTarget } from '../../contract/service.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { Catalog, Predicate } from '../../graph/catalog.js';
import {
  alterSchema,
  dropAll,
  dropData,
  dropPredicate,
  dropType,
  reindexPredicate,
  type AlterHooks,
} from '../../mutation/alter.js';
import { checkLossless, missingSchema } from '../../mutation/ensure.js';
import { isPlainObject } from '../../mutation/json-facets.js';
import type { Core } from '../core.js';
import { predicatesWithStaleIndexes } from '../read/stale-indexes.js';

/** A build over fewer facts is so short that this tab's later writes simply wait for it. */
const SHORT_BUILD_FACTS = 5000;
const MAX_ATTEMPTS = 5;

export function runAlter(core: Core, task: Task, schema: Schema, options?: AlterOptions): Promise<void> {
  return runSchemaChange(core, task, options, ({ draft }, hooks) => alterSchema(draft, schema, hooks));
}

export function runEnsureSchema(core: Core, task: Task, schema: Schema, options?: AlterOptions): Promise<void> {
  return runSchemaChange(core, task, options, async ({ draft }, hooks) => {
    const missing = missingSchema(draft.graph, schema);
    await checkLossless(draft.graph, missing);
    await alterSchema(draft, missing, hooks);
  });
}

export function runReindex(core: Core, task: Task, choose: (catalog: Catalog) => Predicate[], options?: AlterOptions) {
  return runSchemaChange(core, task, options, async ({ draft }, hooks) => {
    for (const predicate of choose(draft.catalog)) await reindexPredicate(draft, predicate, hooks);
  });
}

/** The predicate with this name, or every predicate if no name is given. */
export function predicatesNamed({ predicates }: Catalog, name: string | undefined): Predicate[] {
  if (name === undefined) return [...predicates.values()];
  const predicate = predicates.get(name);
  if (!predicate) throw new GraphError('invalid-argument', `There is no predicate ${name} to reindex.`);
  return [predicate];
}

/** Rebuilds the indexes of an older release. One that cannot be stored now is left for the next opening. */
export async function upgradeIndexes(core: Core): Promise<void> {
  for (const { id } of predicatesWithStaleIndexes(core.journal.current.catalog, core.parts)) {
    try {
      await runReindex(core, core.task(), (catalog) =>
        predicatesWithStaleIndexes(catalog, core.parts).filter((other) => other.id === id),
      );
    } catch (error) {
      if (!hasCode(error, 'quota-exceeded', 'storage-failed', 'corrupt', 'conflict')) throw error;
    }
  }
}

export function runDrop(core: Core, task: Task, target: DropTarget): Promise<void> {
  const [[kind, value] = [], ...more] = isPlainObject(target) ? Object.entries(target) : [];
  const named = (kind === 'predicate' || kind === 'type') && typeof value === 'string' && value !== '';
  if (more.length || !(named || ((kind === 'data' || kind === 'all') && value === true))) {
    const choices = '{ predicate: name }, { type: name }, { data: true } or { all: true }';
    throw new GraphError('invalid-argument', `drop takes exactly one of ${choices}.`);
  }
  return runSchemaChange(core, task, undefined, (bulk) => {
    bulk.applyInstantChange((draft) => {
      if (kind === 'predicate') dropPredicate(draft, String(value));
      else if (kind === 'type') dropType(draft, String(value));
      else if (kind === 'data') dropData(draft);
      else dropAll(draft);
    });
    return Promise.resolve();
  });
}

/** Runs a change again if another tab changed the same predicate meanwhile. */
async function runSchemaChange(
  core: Core,
  task: Task,
  { onProgress }: AlterOptions = {},
  work: (bulk: BulkWrite, hooks: AlterHooks) => Promise<void>,
): Promise<void> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await BulkWrite.run(core, task, (bulk) =>
        work(bulk, {
          onStart: (facts) => facts > SHORT_BUILD_FACTS && bulk.releaseWriter(),
          spill: () => bulk.spillAndYield(true),
          onProgress: (predicate, done, total) => onProgress && callSafely(onProgress, { predicate, done, total }),
        }),
      );
    } catch (error) {
      if (!hasCode(error, 'conflict', 'snapshot-expired') || attempts === MAX_ATTEMPTS) throw error;
    }
  }
}
