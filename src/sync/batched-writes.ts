// Applies several writes as one, and yet succeeds only if each would have succeeded in its turn.
//
// The engine checks its rules when a write is finished. So a later write could hide that an earlier one broke a rule, as by
// giving up a unique value which that one took. The earlier writes are therefore finished before any that could do so.

import type { SyncChange, SyncedSchema } from '../contract/sync-data.js';
import type { Catalog } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { finishWrite } from '../mutation/finish.js';
import { edgesWithDeleteRules } from '../mutation/rules/delete-rules.js';
import type { WriteContext } from '../mutation/write-context.js';
import { toUids } from '../posting/uids.js';
import { ChangeApplier, type ChangeOptions, type ValueCheck } from './apply-changes.js';
import type { NamedNodes } from './named-nodes.js';
import { indexSchema } from './schema-index.js';

export interface UnpackedWrite extends ChangeOptions {
  readonly changes: readonly SyncChange[];
}

/** What a server checks of each write, beyond the engine's rules. Each throws to refuse it. */
export interface WriteChecks {
  readonly value: ValueCheck;
  before(changes: readonly SyncChange[]): void;
  after(applier: ChangeApplier, changes: readonly SyncChange[], made: ReadonlySet<number>): Promise<void>;
}

/** Resolves, for each write, to changes that would put back the text which it replaced unseen. */
export async function applyBatch(
  context: WriteContext,
  schema: SyncedSchema,
  writes: readonly UnpackedWrite[],
  checks?: WriteChecks,
): Promise<SyncChange[][]> {
  const { draft } = context;
  const applier = new ChangeApplier(context, schema, checks?.value);
  await applier.nodes.lookUp(writes.flatMap(({ changes }) => changes));

  const losses: SyncChange[][] = [];
  let mayBreakRule = false;
  for (const write of writes) {
    const { changes } = write;
    if (mayBreakRule && mayMendRule(draft.catalog, schema, applier.nodes, changes)) {
      await applier.apply();
      await finishWrite(draft);
      mayBreakRule = false;
    }
    checks?.before(changes);
    const { lost, made, removed } = await applier.add(changes, write);
    await checks?.after(applier, changes, made);
    losses.push(lost);
    // A removal may have to read every edge of a predicate, so it pays to keep a run of them together.
    mayBreakRule ||= changes.some(({ op }) => op !== 'remove') || (await isAnyRestricted(draft.graph, removed));
  }
  await applier.apply();
  await finishWrite(draft);
  return losses;
}

/** True if a write removes a node, or changes a field with a rule on a node that it did not make. */
function mayMendRule(
  catalog: Catalog,
  schema: SyncedSchema,
  nodes: NamedNodes,
  changes: readonly SyncChange[],
): boolean {
  const [index, ruled] = [indexSchema(schema), ruledPredicates(catalog)];
  return changes.some((change) => {
    if (!('field' in change)) return change.op === 'remove';
    return ruled.has(index.field(change.type, change.field).predicate) && nodes.find(change) > 0;
  });
}

async function isAnyRestricted(graph: Graph, removed: readonly number[]): Promise<boolean> {
  const uids = toUids(removed);
  for (const predicate of edgesWithDeleteRules(graph.state.catalog)) {
    if (predicate.onDelete === 'restrict' && (await graph.edges(predicate, true).counts(uids)).some(Boolean))
      return true;
  }
  return false;
}

const ruledByCatalog = new WeakMap<Catalog, ReadonlySet<string>>();

/** The predicates in which a rule relates one node to others. */
function ruledPredicates(catalog: Catalog): ReadonlySet<string> {
  let ruled = ruledByCatalog.get(catalog);
  if (!ruled) {
    const single = [...catalog.predicates.values()].filter((own) => own.unique ?? own.acyclic ?? own.onDelete);
    const compound = [...catalog.types.values()].flatMap(({ indexes = [] }) => indexes.filter(({ unique }) => unique));
    ruled = new Set([...single.map(({ name }) => name), ...compound.flatMap(({ fields }) => fields)]);
    ruledByCatalog.set(catalog, ruled);
  }
  return ruled;
}
