import { callSafely } from '../../base/async.js';
import { GraphError, hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { BulkWrite } from '../../bulk/bulk-write.js';
import type { AlterOptions, DropTarget } from '../../contract/service.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { Catalog, Predicate } from '../../graph/catalog.js';
import { buildingIndexes } from '../../graph/column.js';
import { isReady } from '../../graph/compound.js';
import { graphOf } from '../../journal/version.js';
import { rebuildCompoundIndex } from '../../mutation/alter-types.js';
import { alterSchema, dropAll, dropData, dropPredicate, dropType, keepingJson } from '../../mutation/alter.js';
import type { AlterHooks } from '../../mutation/build-derived.js';
import { checkLossless, missingSchema } from '../../mutation/ensure.js';
import { isPlainObject } from '../../mutation/json-facets.js';
import { PredicateRebuilder } from '../../mutation/rebuild.js';
import { refuseAltering, refuseErasing } from '../../sync/refusals.js';
import type { Core } from '../core.js';
import { predicatesWithStaleIndexes } from '../read/stale-indexes.js';

/** A build over fewer facts is so short that this tab's later writes, or opening, simply wait for it. */
const SHORT_BUILD_FACTS = 5000;
const MAX_ATTEMPTS = 5;

type SchemaWork = (bulk: BulkWrite, hooks: AlterHooks) => Promise<void>;

export function runAlter(core: Core, task: Task, schema: Schema, options?: AlterOptions): Promise<void> {
  return runSchemaChange(core, task, options, async (bulk, hooks) => {
    // Another tab may start to sync while the indexes are built.
    bulk.amend = async (draft, latest) => refuseAltering(latest.state.catalog, draft.catalog);
    await alterSchema(bulk.draft, keepingJson(bulk.draft.catalog, schema), hooks);
  });
}

/** `checked` replaces the catalog's list of the required fields that the data was found to have. */
export function runEnsureSchema(
  core: Core,
  task: Task,
  schema: Schema,
  options?: AlterOptions,
  checked?: readonly string[],
): Promise<void> {
  return runSchemaChange(core, task, options, async ({ draft }, hooks) => {
    const missing = missingSchema(draft.graph, schema);
    await checkLossless(draft.graph, missing);
    await alterSchema(draft, missing, { ...hooks, leavesForLater: (nodes) => nodes > SHORT_BUILD_FACTS });
    if (checked) draft.setState({ catalog: draft.catalog.with({ checked }) });
  });
}

/** Rebuilds the indexes of one predicate, with the compound indexes that use it, or all indexes. */
export function runReindex(core: Core, task: Task, name: string | undefined, options?: AlterOptions): Promise<void> {
  return runSchemaChange(core, task, options, async ({ draft }, hooks) => {
    const { catalog } = draft;
    const predicates = [...catalog.predicates.values()].filter((other) => name === undefined || other.name === name);
    if (!predicates.length) throw new GraphError('invalid-argument', `There is no predicate ${name} to reindex.`);
    const rebuilder = new PredicateRebuilder(draft, hooks);
    for (const predicate of predicates) await rebuilder.reindex(predicate);
    for (const { type, index } of compoundIndexesOf(catalog)) {
      if (name === undefined || index.fields.includes(name)) await rebuildCompoundIndex(draft, type, index, hooks);
    }
  });
}

/** Rebuilds the indexes of an older release that queries cannot do without, and those that take next to no time. */
export async function upgradeIndexes(core: Core): Promise<void> {
  const task = core.task();
  await upgradeEach(core, task, (catalog) => predicatesWithStaleIndexes(catalog, core.parts));
  const graph = graphOf(core.journal.current, task);
  const facts = buildingPredicates(graph.state.catalog).reduce(
    (sum, predicate) => sum + graph.column(predicate).size,
    0,
  );
  if (facts <= SHORT_BUILD_FACTS) await upgradeEach(core, task, buildingPredicates);
}

export function hasBuildingIndexes(catalog: Catalog): boolean {
  return buildingPredicates(catalog).length > 0 || compoundIndexesOf(catalog).some(({ index }) => !isReady(index));
}

/** Builds the indexes that are `building`. Each is a commit of its own, so that even short visits make progress. */
export async function finishBuildingIndexes(core: Core, task: Task): Promise<void> {
  await upgradeEach(core, task, buildingPredicates);
  const building = (catalog: Catalog) => compoundIndexesOf(catalog).filter(({ index }) => !isReady(index));
  for (const {
    index: { id },
  } of building(core.journal.current.catalog)) {
    await tryBuild(core, task, async ({ draft }, hooks) => {
      const found = building(draft.catalog).find(({ index }) => index.id === id);
      if (found) await rebuildCompoundIndex(draft, found.type, found.index, hooks);
    });
  }
}

/** `outdated` is asked again for each build, since another tab may have done it meanwhile. */
async function upgradeEach(core: Core, task: Task, outdated: (catalog: Catalog) => Predicate[]): Promise<void> {
  for (const { id } of outdated(core.journal.current.catalog)) {
    await tryBuild(core, task, async ({ draft }, hooks) => {
      const predicate = outdated(draft.catalog).find((other) => other.id === id);
      if (predicate) await new PredicateRebuilder(draft, hooks).upgrade(predicate);
    });
  }
}

/** Runs a build that nobody asked for. One that cannot be stored now is left for the next opening. */
async function tryBuild(core: Core, task: Task, work: SchemaWork): Promise<void> {
  try {
    await runSchemaChange(core, task, undefined, work);
  } catch (error) {
    if (!hasCode(error, 'quota-exceeded', 'storage-failed', 'corrupt', 'conflict', 'snapshot-expired', 'outdated'))
      throw error;
  }
}

function buildingPredicates({ predicates }: Catalog): Predicate[] {
  return [...predicates.values()].filter((predicate) => buildingIndexes(predicate).length);
}

function compoundIndexesOf({ types }: Catalog) {
  return [...types.values()].flatMap(({ name, indexes = [] }) => indexes.map((index) => ({ type: name, index })));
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
      const before = draft.catalog;
      if (!named) refuseErasing(before, `drop({ ${kind}: true })`);
      if (kind === 'predicate') dropPredicate(draft, String(value));
      else if (kind === 'type') dropType(draft, String(value));
      else if (kind === 'data') dropData(draft);
      else dropAll(draft);
      refuseAltering(before, draft.catalog);
    });
    return Promise.resolve();
  });
}

/** Runs a change again if another tab changed the same predicate meanwhile. */
async function runSchemaChange(
  core: Core,
  task: Task,
  { onProgress }: AlterOptions = {},
  work: SchemaWork,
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
