// DQL, undo and imports say nothing of what they mean, so they are queued as the facts that they changed.

import { POSITION_FACET } from '../contract/operations.js';
import type { SyncedField, SyncedSchema } from '../contract/sync-data.js';
import type { Predicate } from '../graph/catalog.js';
import { diffFacts, type FactDifference } from '../graph/diff.js';
import type { Graph } from '../graph/graph.js';
import { positionIn } from '../graph/positions.js';
import { edgesRun, VALUES_KEY, valuesRun } from '../graph/run-names.js';
import { REMOVED_FACET } from '../mutation/keep-facets.js';
import { readOrderedLists } from '../mutation/ordered-list.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Segment } from '../posting/segment.js';
import type { Batch } from '../posting/snapshot.js';
import { indexOf, intersection, toUids, unionAll, type Uids } from '../posting/uids.js';
import { valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Facets, Fact } from '../values/value.js';
import { prefixWithin, visitFacts } from './field-facts.js';
import { changesIdentity, refuseKeptKeys, refuseSecondTypes } from './identity.js';
import type { Intents } from './intents.js';
import { findKeys, nodeId } from './node-keys.js';
import { indexSchema } from './schema-index.js';
import { toSyncText } from './values.js';

/** The states that a write went through. */
export interface WriteStates {
  readonly before: Graph;
  /** After its own edits, and before anything that follows from them, such as cascades. */
  readonly edited: Graph;
  /** The changes that led to `edited`. Without them, all that the subjects have is compared. */
  readonly batch?: Batch;
  readonly after: Graph;
}

/** What became of some nodes, by the names that they had before and after. */
interface NodeFates {
  readonly created: Map<number, string>;
  readonly kept: Set<number>;
  readonly removed: Set<number>;
  /** Those of the removed nodes whose key a created node has taken over. */
  readonly replaced: Set<number>;
}

export async function fatesOf({ before, edited, after }: WriteStates, schema: SyncedSchema, subjects: Uids) {
  const fates: NodeFates = { created: new Map(), kept: new Set(), removed: new Set(), replaced: new Set() };
  const old = await findKeys(before, schema, subjects);
  const current = await findKeys(after, schema, subjects);
  const staying = edited === after ? current : await findKeys(edited, schema, subjects);
  const taken = new Set<string>();
  for (const [uid, node] of current) {
    if (old.get(uid)?.type === node.type && old.get(uid)?.key === node.key) continue;
    fates.created.set(uid, node.type);
    taken.add(nodeId(node));
  }
  for (const [uid, node] of old) {
    if (fates.created.has(uid)) throw changesIdentity(node);
    (staying.has(uid) ? fates.kept : fates.removed).add(uid);
    if (taken.has(nodeId(node))) fates.replaced.add(uid);
  }
  await refuseSecondTypes(before, after, schema, current);
  await refuseKeptKeys(
    after,
    schema,
    [...old].filter(([uid]) => !current.has(uid)),
  );
  return fates;
}

/** Adds all that a write did to some nodes. Removals go last, since the server runs their delete rules at once. */
export async function addFactIntents(intents: Intents, states: WriteStates, schema: SyncedSchema, subjects: Uids) {
  const fates = await fatesOf(states, schema, subjects);
  for (const uid of fates.replaced) intents.remove(uid);
  for (const type of schema.types) {
    const uids = toUids([...fates.created].flatMap(([uid, name]) => (name === type.name ? uid : [])));
    for (const uid of uids) intents.create(uid, type.name);
    if (uids.length) for (const field of type.fields) await addWholeField(intents, states.after, field, uids);
  }
  await addDifferences(intents, states, schema, toUids([...fates.kept]), fates.removed);
  for (const uid of fates.removed) if (!fates.replaced.has(uid)) intents.remove(uid);
}

/** Adds every fact that the nodes have in a field, and returns them. */
export async function addWholeField(
  intents: Intents,
  graph: Graph,
  field: SyncedField,
  uids: Uids,
  asDefaults = false,
) {
  const isDefault = asDefaults || undefined;
  const { predicate, list, type } = field;
  const found = Array.from(uids, (): (Fact & { lang: string })[] => []);
  await visitFacts(graph, field, uids, (row, fact, lang) => found[row].push({ ...fact, lang }));
  const lists = field.ordered && (await readOrderedLists(graph, predicate, uids));
  for (const [row, uid] of uids.entries()) {
    for (const { value, facets, lang } of lists ? inOrder(found[row], lists[row].targets) : found[row]) {
      const op = list ? 'add' : 'set';
      intents.change(
        { op, uid, predicate, value, lang, facets: facetChanges(undefined, facets, field), isDefault },
        type === 'uid',
      );
    }
  }
  return found.flat();
}

/** Adds the facts that the `kept` nodes have gained and lost, apart from their edges to the `removed` ones. */
export async function addDifferences(
  intents: Intents,
  states: WriteStates,
  schema: SyncedSchema,
  kept: Uids,
  removed: ReadonlySet<number>,
) {
  const { before, edited } = states;
  for (const field of kept.length ? indexSchema(schema).distinctFields : []) {
    const predicate = edited.predicate(field.predicate);
    if (!predicate) continue;
    // An edge goes with its target. One with a delete rule is still there in `edited`, unless the write deleted it.
    const isDerived = ({ added, value }: FactDifference) =>
      !added && value.type === 'uid' && !predicate.onDelete && removed.has(value.value);
    for (const lang of ['', ...predicate.languages]) {
      const candidates = await candidatesOf(states, predicate, lang, kept);
      if (!candidates.length) continue;
      const bySubject = new Map<number, FactDifference[]>();
      for (const found of await diffFacts(before, edited, predicate, lang, candidates)) {
        const value = indexOf(kept, found.subject) >= 0 && !isDerived(found) && tryConvert(found.value, predicate.type);
        const difference = value && { ...found, value };
        if (difference && !bySubject.get(found.subject)?.push(difference)) bySubject.set(found.subject, [difference]);
      }
      for (const [uid, differences] of bySubject) await addDifferencesOf(intents, edited, field, uid, differences);
      if (field.list && field.type !== 'uid')
        await addReorderings(
          intents,
          states,
          field,
          intersection(unionAll(candidates.map(({ uids }) => toUids(uids))), kept),
        );
    }
  }
}

/** Values read back in the order in which they were added, so those that have changed places are added again. */
async function addReorderings(intents: Intents, { before, edited }: WriteStates, field: SyncedField, uids: Uids) {
  const { predicate } = field;
  const [old, current] = [before, edited].map(() => Array.from(uids, (): Fact[] => []));
  await visitFacts(before, field, uids, (row, fact) => old[row].push(fact));
  await visitFacts(edited, field, uids, (row, fact) => current[row].push(fact));
  for (const [row, uid] of uids.entries()) {
    const [held, keys] = [old[row].map(({ value }) => value), current[row].map(({ value }) => valueKey(value))];
    const staying = prefixWithin(keys, held).size;
    const later = new Set(keys.slice(staying));
    if (!held.some((value) => later.has(valueKey(value)))) continue;
    const moved = current[row].slice(staying);
    for (const { value } of moved) intents.change({ op: 'delete', uid, predicate, value }, false);
    for (const { value, facets } of moved) intents.change({ op: 'add', uid, predicate, value, facets }, false);
  }
}

/** The postings of a predicate in which the subjects may differ. */
async function candidatesOf({ before, edited, batch }: WriteStates, predicate: Predicate, lang: string, uids: Uids) {
  const isEdge = predicate.type === 'uid';
  const name = isEdge ? edgesRun(predicate, false) : valuesRun(predicate, lang);
  if (batch) return batch.flatMap(({ run, segment }): Segment[] => (run === name && segment ? [segment] : []));
  const postings = new PostingWriter<number>();
  if (!isEdge) for (const uid of uids) postings.set(VALUES_KEY, uid);
  for (const graph of isEdge ? [before, edited] : []) {
    await graph.run<number>(name).read(uids, (row, segment, from, to) => {
      for (let at = from; at < to; at++) postings.set(uids[row], segment.uids[at]);
    });
  }
  return postings.size ? [postings.finish()] : [];
}

/** Adds the differences of one node's field in one language. */
async function addDifferencesOf(
  intents: Intents,
  graph: Graph,
  field: SyncedField,
  uid: number,
  all: FactDifference[],
) {
  const { predicate, list } = field;
  const [isEdge, { lang }] = [field.type === 'uid', all[0]];
  const lost = new Map(all.filter(({ added }) => !added).map((fact) => [valueKey(fact.value), fact]));
  let gained = all.filter(({ added }) => added);
  const order = field.ordered && (await readOrderedLists(graph, predicate, Uint32Array.of(uid)))[0].targets;
  if (order) gained = inOrder(gained, order);
  const again = new Set(gained.map(({ value }) => valueKey(value)));
  if (!list && !gained.length) intents.change({ op: 'clear', uid, predicate, lang }, isEdge);
  for (const [key, { value }] of list ? lost : [])
    if (!again.has(key)) intents.change({ op: 'delete', uid, predicate, value }, isEdge);
  const placed = new Set<number>();
  let isAppended = true;
  for (const [i, { value, facets }] of gained.entries()) {
    const old = lost.get(valueKey(value));
    const changes = facetChanges(old?.facets, facets, field);
    if (!order || !old || changes)
      intents.change({ op: list ? 'add' : 'set', uid, predicate, value, lang, facets: changes }, isEdge);
    if (!order || (old && positionIn(old.facets) === positionIn(facets))) continue;
    placed.add(value.value as number);
    isAppended &&= !old && order[order.length - gained.length + i] === value.value;
  }
  if (!order || isAppended) return;
  // From the back, so that each edge goes in front of one that is in its place already.
  for (let at = order.length - 1; at >= 0; at--) {
    if (placed.has(order[at]))
      intents.change({ op: 'move', uid, predicate, target: order[at], before: order[at + 1] ?? null }, true);
  }
}

function inOrder<Edge extends Fact>(edges: readonly Edge[], targets: readonly number[]): Edge[] {
  const byTarget = new Map(edges.map((edge) => [edge.value.value, edge]));
  return targets.flatMap((target) => byTarget.get(target) ?? []);
}

/** The facets that differ. A new position of an ordered edge is not among them, since that takes a move. */
function facetChanges(old: Facets = [], current: Facets = [], { ordered }: SyncedField): Facets | undefined {
  if (!old.length && !current.length) return undefined;
  const exactly = ([key, value]: Facets[number]) => JSON.stringify([key, value.type, toSyncText(value)]);
  const unchanged = new Set(old.map(exactly));
  const removed = old.filter(([key]) => !current.some(([other]) => other === key));
  const changes: Facets = [
    ...current.filter((facet) => !unchanged.has(exactly(facet))),
    ...removed.map(([key]): Facets[number] => [key, REMOVED_FACET]),
  ].filter(([key]) => !ordered || !old.length || key !== POSITION_FACET);
  return changes.length ? changes : undefined;
}
