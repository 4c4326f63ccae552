// Applies several writes as one, and yet succeeds only if each would have succeeded in its turn.
//
// The engine checks its rules when a write is finished. So a later write could hide that an earlier one broke a rule, as by
// giving up a unique value which that one took. The earlier writes are therefore finished before any that could do so.

import type { SyncChange, SyncedSchema } from '../../contract/sync-data.js';
import type { PushedWrite } from '../../contract/sync-protocol.js';
import type { Catalog } from '../../graph/catalog.js';
import type { Graph } from '../../graph/graph.js';
import type { Draft } from '../../mutation/draft.js';
import { finishWrite } from '../../mutation/finish.js';
import { edgesWithDeleteRules } from '../../mutation/rules/delete-rules.js';
import { WriteContext } from '../../mutation/write-context.js';
import { toUids } from '../../posting/uids.js';
import { ChangeApplier, type ValueCheck } from '../../sync/apply-changes.js';
import type { NamedNodes } from '../../sync/named-nodes.js';
import { unpackChanges } from '../../sync/pack.js';
import { indexSchema } from '../../sync/schema-index.js';
import { toOutput } from '../../values/output.js';
import type { SpaceDatabase } from './database.js';
import { checkRequired, checkTargets } from './write-checks.js';

/** Resolves, for each write, to changes that would put back the text which it replaced unseen. */
export async function applyWrites(
  { app, core }: SpaceDatabase,
  draft: Draft,
  writes: readonly PushedWrite[],
): Promise<SyncChange[][]> {
  const { schema } = app;
  const checkValue: ValueCheck = (type, field, value) => app.checkValue(type, field, toOutput(value));
  const applier = new ChangeApplier(new WriteContext(draft, core.journal.uids), schema, checkValue);
  const unpacked = writes.map(({ changes }) => unpackChanges(changes));
  await applier.nodes.lookUp(unpacked.flat());

  const losses: SyncChange[][] = [];
  let mayBreakRule = false;
  for (const [i, changes] of unpacked.entries()) {
    if (mayBreakRule && mayMendRule(draft.catalog, schema, applier.nodes, changes)) {
      await applier.apply();
      await finishWrite(draft);
      mayBreakRule = false;
    }
    checkTargets(schema, changes);
    const { lost, made, removed } = await applier.add(changes, writes[i]);
    await checkRequired(applier, schema, changes, made);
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
