// The end of every write. Typed writes, DQL, each call in a transaction, each batch of an import or a restore, and a
// bulk write's rebase all call `finishWrite` after their last `applyEdits`. Work that spans predicates belongs here.
//
// The stages run in this order, since each needs the result of the one before:
//
//   1. Delete rules and keys, which may change more facts.
//   2. Compound indexes, which are derived from the final facts.
//   3. Constraints, which may look values up in those indexes, and which refuse the whole write.
//   4. The list of blobs, which follows the final facts.

import type { KeySchema } from '../dql/schema-tree.js';
import { TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import { typesOf } from '../graph/compound.js';
import { union, type Uids } from '../posting/uids.js';
import { updateBlobList } from './blob-list.js';
import { updateCompoundIndexes } from './compound.js';
import { changedNodes, type DeferredStep, type Draft, type UnfinishedWrite } from './draft.js';
import { checkAcyclic } from './rules/acyclic.js';
import { applyDeleteRules } from './rules/delete-rules.js';
import { checkKeysKept, nodesWithoutKey, supplyKeys } from './rules/keys.js';
import { checkOneOf } from './rules/one-of.js';
import { checkUnique, checkUniqueKeys } from './rules/unique.js';

export interface FinishOptions {
  /** Set for a batch of an import. A later batch may mend a broken constraint, so it is checked again at the end. */
  readonly isPartial?: boolean;
  /** The types whose nodes may lack their key, unless it is generated. */
  readonly mayLackKey?: ReadonlySet<string>;
  /** Set for a rebase. Both sides may have given a node its first key, and then the side that committed first stands. */
  readonly isRebase?: boolean;
  /** Set for facts that a sync server has accepted. Its rules have acted on them, and none here may refuse them. */
  readonly isJudged?: boolean;
  /** Makes the id of a node that needs one. A write that is repeated can thus give the same ids again. */
  readonly idOf?: (uid: number) => string;
}

/** Finishes the edits that were applied since the last call, or throws to refuse the draft. */
export async function finishWrite(draft: Draft, options: FinishOptions = {}): Promise<void> {
  const write = draft.unfinished;
  if (write) {
    if (!options.isJudged) {
      await applyDeleteRules(draft, write);
      await completeKeys(draft, write, options);
    }
    await updateCompoundIndexes(draft);
    if (!options.isJudged) await checkConstraints(draft, write, options);
    if (!options.isPartial && !options.isRebase) await updateBlobList(draft);
    for (const nodes of write.removed) draft.removed.push(nodes);
    draft.unfinished = undefined;
  }
  if (options.isPartial || !draft.deferred.length) return;
  for (const step of draft.deferred.splice(0)) await step(draft);
  await finishWrite(draft, options);
}

async function completeKeys(draft: Draft, write: UnfinishedWrite, options: FinishOptions) {
  const { isPartial, isRebase, mayLackKey, idOf } = options;
  const retyped = changedNodes(write.changes, TYPE_PREDICATE);
  let types: ReadonlySet<string> | undefined;
  for (const { name, key } of draft.catalog.types.values()) {
    if (!key) continue;
    const rekeyed = changedNodes(write.changes, key.field);
    if (rekeyed.length && !isRebase) await checkKeysKept(write.before, draft.graph, name, key, rekeyed);
    types ??= await typesOf(draft.graph, retyped);
    if ((!rekeyed.length && !types.has(name)) || (mayLackKey?.has(name) && !key.generated)) continue;
    const lacking = await nodesWithoutKey(draft.graph, name, key, union(retyped, rekeyed));
    if (!lacking.length) continue;
    if (!isPartial) await supplyKeys(draft, name, key, lacking, idOf);
    else draft.deferred.push(supplyKeysLater(name, key, lacking));
  }
}

async function checkConstraints(draft: Draft, write: UnfinishedWrite, { isPartial }: FinishOptions): Promise<void> {
  const { graph } = draft;
  const deferred = isPartial ? draft.deferred : undefined;
  for (const name of new Set(write.changes.map(({ predicate }) => predicate))) {
    const predicate = draft.catalog.predicates.get(name);
    if (predicate?.oneOf) await checkOneOf(graph, predicate, changedNodes(write.changes, name));
    if (!predicate?.acyclic) continue;
    const nodes = changedNodes(write.changes, name);
    if (deferred) deferred.push(checkAcyclicLater(predicate, nodes));
    else await checkAcyclic(graph, predicate, nodes);
  }
  for (const values of write.unique) await checkUnique(graph, values, deferred);
  for (const keys of write.uniqueKeys) await checkUniqueKeys(graph, keys, deferred);
}

// These closures are made apart from the stages, so that they do not keep a whole batch in memory.

function supplyKeysLater(type: string, key: KeySchema, nodes: Uids): DeferredStep {
  return async (draft) => supplyKeys(draft, type, key, await nodesWithoutKey(draft.graph, type, key, nodes));
}

function checkAcyclicLater(predicate: Predicate, nodes: Uids): DeferredStep {
  return ({ graph }) => checkAcyclic(graph, predicate, nodes);
}
