// Merging a bulk job with the commits made while it ran. The outcome is as if the job had come first: for each predicate
// that the job touched, the facts that others changed are written again over the job's draft, through the usual path, so
// that the job's indexes and rules apply to them. All other predicates are taken as they now are.

import { Catalog, sameDeclaration, TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import { diffFacts, differingSubjects } from '../graph/diff.js';
import type { Graph, GraphState } from '../graph/graph.js';
import { parseRunName, runName } from '../graph/run-names.js';
import { fieldsUsedBy } from '../mutation/alter-types.js';
import { applyEdits } from '../mutation/apply.js';
import { Draft, type UniqueValues } from '../mutation/draft.js';
import { Edits } from '../mutation/edits.js';
import { finishWrite } from '../mutation/finish.js';
import { EMPTY_RUN, type RunState } from '../posting/snapshot.js';
import { NO_UIDS, type Uids } from '../posting/uids.js';
import { alteredMeanwhile, mergeTypes, type CatalogMerge } from './merge-types.js';
import { removedMeanwhile } from './removed-meanwhile.js';

export interface Rebased {
  readonly state: GraphState;
  /** The runs whose content differs from the latest state's. */
  readonly runs: readonly string[];
}

export async function rebase(
  job: Draft,
  changedRuns: ReadonlySet<string>,
  base: GraphState,
  latest: GraphState,
  replacesAll: boolean,
): Promise<Rebased> {
  const changedIds = new Set([...changedRuns].map((run) => parseRunName(run).id));
  const everyName = [base, job.state, ...(replacesAll ? [latest] : [])].flatMap(({ catalog }) => [
    ...catalog.predicates.keys(),
  ]);
  const touched = [...new Set(everyName)].filter((name) => {
    const own = job.catalog.predicates.get(name);
    return replacesAll || own !== base.catalog.predicates.get(name) || (own && changedIds.has(own.id));
  });

  // The job's own draft stays as it is, in case this has to be done again.
  const draft = new Draft(job.graph);
  if (!replacesAll)
    for (const name of touched) await replayConcurrentWrites(draft, name, job.graph.at(base), job.graph.at(latest));
  const merge: CatalogMerge = {
    base: base.catalog,
    own: draft.catalog,
    latest: latest.catalog,
    touched: new Set(touched),
    changedIds,
    newIds: new Map(),
    oldIds: new Set(),
    nextId: latest.catalog.nextId,
  };
  const catalog = mergeCatalogs(merge, replacesAll);
  const { newIds, oldIds } = merge;

  const states = new Map<string, RunState>();
  for (const [run] of latest.snapshot.runs()) if (oldIds.has(parseRunName(run).id)) states.set(run, EMPTY_RUN);
  const runs = replacesAll ? [...states.keys()] : [];
  const renamed = (run: string) => {
    const name = parseRunName(run);
    const id = newIds.get(name.id);
    return id === undefined ? undefined : runName({ ...name, id });
  };
  for (const [run, state] of draft.state.snapshot.runs()) {
    const name = renamed(run);
    if (name) states.set(name, state);
  }
  for (const run of changedRuns) runs.push(renamed(run) ?? run);
  for (const [run, state] of states) if (state === EMPTY_RUN) runs.push(run);
  const merged = new Draft(job.graph.at({ catalog, snapshot: latest.snapshot.replace(states) }));
  if (!replacesAll) {
    const wroteFacts = [...changedRuns].some((run) => parseRunName(run).isData);
    const removed = wroteFacts ? await removedMeanwhile(job.graph.at(base), job.graph.at(latest)) : NO_UIDS;
    await finishConcurrentWrites(merged, job.graph, draft.unfinished?.unique ?? [], removed);
  }
  return { state: merged.state, runs: [...runs, ...merged.batch.map(({ run }) => run)] };
}

/**
 * Ends all that the others wrote as one write after the job, so that rules and compound indexes cover both sides. The
 * nodes that they `removed` are removed again, since the job may have given them facts, or edges that lead to them.
 */
async function finishConcurrentWrites(merged: Draft, job: Graph, unique: readonly UniqueValues[], removed: Uids) {
  const { predicates, types } = merged.catalog;
  const ruled = [...predicates.values()].filter(({ oneOf, acyclic, onDelete }) => oneOf ?? acyclic ?? onDelete);
  const watched = new Set([...ruled.map(({ name }) => name), ...[...types.values()].flatMap(fieldsUsedBy)]);
  if (watched.size) watched.add(TYPE_PREDICATE);
  const write = merged.startWrite(job);
  for (const values of unique) write.unique.push(values);
  for (const predicate of watched) {
    const subjects = await differingSubjects(job, merged.graph, predicate);
    if (subjects.length) write.changes.push({ predicate, subjects });
  }
  const removal = new Edits();
  for (const uid of removed) removal.removed.push(uid);
  await applyEdits(merged, removal);
  await finishWrite(merged, { isRebase: true });
}

async function replayConcurrentWrites(draft: Draft, name: string, base: Graph, latest: Graph): Promise<void> {
  const [original, theirs, own] = [base, latest, draft.graph].map((graph) => graph.predicate(name));
  if (!own) return;
  const wasDropped = original && original.id !== theirs?.id;
  const wasAltered = theirs && !theirs.inferred && !(original && sameDeclaration(original, theirs));
  const losesList = theirs?.list && !own.list && !own.inferred;
  // Two first writes inferred different types, and the job's would turn their "007" into 7.
  const losesType = theirs && !original && own.inferred && !acceptsValuesOf(own, theirs);
  if (wasDropped || losesList || losesType || (wasAltered && !sameDeclaration(theirs, own))) {
    throw alteredMeanwhile(name);
  }
  if (!theirs) return;
  if (own.inferred && theirs.inferred) {
    draft.define({ ...own, ...(theirs.list && { list: true }), ...(theirs.lang && { lang: true }) });
  } else if (own.inferred) {
    const { inferred: _, ...declared } = own;
    draft.define(declared);
  }

  const [reverts, deletes, sets] = [new Edits(), new Edits(), new Edits()];
  // A predicate that others made meanwhile has an id that means nothing in the base, and so compares with no runs.
  for (const lang of ['', ...theirs.languages]) {
    for (const { added, subject, value, facets } of await diffFacts(base, latest, theirs, lang)) {
      if (added) sets.of(name).set(subject, value, lang, facets);
      else deletes.of(name).delete(subject, value, lang);
      // The job may have replaced a single value, and the delete would then miss it. So the old value is put back first.
      if (!added && !own.list) reverts.of(name).set(subject, value, lang);
    }
  }
  // A value that was stored under an earlier type need not fit the present one.
  for (const edits of [reverts, deletes]) await applyEdits(draft, edits, { verbatim: true });
  await applyEdits(draft, sets);
}

/** Whether an inferred predicate takes the other's values as they are. An int widens to a float. */
function acceptsValuesOf(own: Predicate, theirs: Predicate): boolean {
  const kind = ({ type }: Predicate) => (type === 'int' ? 'float' : type);
  return own.type === 'default' || kind(own) === kind(theirs);
}

/** The latest catalog with the job's entries. A predicate that the job made may need another id than it had there. */
function mergeCatalogs(merge: CatalogMerge, replacesAll: boolean): Catalog {
  const { base, own, latest } = merge;
  const predicates = new Map<string, Predicate>(latest.predicates);
  for (const name of merge.touched) {
    const [entry, replaced] = [own.predicates.get(name), latest.predicates.get(name)];
    if (replaced) merge.oldIds.add(replaced.id);
    predicates.delete(name);
    if (!entry) continue;
    const id = replaced && !replacesAll ? replaced.id : merge.nextId++;
    merge.newIds.set(entry.id, id);
    predicates.set(name, id === entry.id ? entry : { ...entry, id });
  }
  const catalog = Catalog.of([...predicates.values()]);
  const types = mergeTypes(merge, catalog, replacesAll);
  const { appVersion } = own.appVersion === base.appVersion ? latest : own;
  const { checked } = own.checked === base.checked ? latest : own;
  return catalog
    .with({ types, nextId: merge.nextId, appVersion, checked, synced: latest.synced })
    .requiring(...latest.requires, ...own.requires);
}
