import { limitError, type Limits } from '../base/limits.js';
import type { Predicate } from '../graph/catalog.js';
import { Dictionary, writeFacets } from '../graph/facts.js';
import { edgesRun } from '../graph/run-names.js';
import { buildUidOnlySegment } from '../posting/build-segment.js';
import type { KeyUidPairs } from '../posting/counting-sort.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Run } from '../posting/run.js';
import { wholeRange } from '../posting/segment.js';
import { toUids, UidBuffer } from '../posting/uids.js';
import { coerceEdge, withStatementLocation, type WriteMode } from './coerce.js';
import { reverseOf, updateCounts } from './derived.js';
import type { Draft } from './draft.js';
import { withoutFresh, type PredicateEdits } from './edits.js';
import type { Statements } from './statements.js';

/** Applies the edits of a uid predicate, and updates its reverse edges and counts. */
export async function writeEdges(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  const { task } = before;
  const edges = before.edges(predicate);
  if (!predicate.list && mode.becomesList && (await needsList(edges, predicate, edits, mode))) {
    draft.define((predicate = { ...predicate, list: true }));
  }
  const deleted = await deletedEdges(edges, predicate, edits, mode);
  const uidOnly = deleted.size ? undefined : uidOnlyEdges(predicate, edits.sets);
  const segment = uidOnly ? buildUidOnlySegment(uidOnly) : postingsOf(draft, predicate, deleted, edits.sets);
  if (!segment) return;

  draft.applyFacts(predicate, edges.name, segment);
  if (predicate.count) await updateCounts(draft, before, predicate, toUids(segment.keys), false);
  if (!predicate.reverse) return;
  if (segment.size > 1000 && task.shouldYield) await task.yield();
  const reverse = uidOnly
    ? buildUidOnlySegment({ ...uidOnly, keys: uidOnly.uids, uids: uidOnly.keys })
    : reverseOf([wholeRange(segment)]);
  draft.apply([{ run: edgesRun(predicate, true), clear: false, segment: reverse }]);
  if (predicate.count) await updateCounts(draft, before, predicate, toUids(segment.uids), true);
}

/** The sets as postings, when they are edges without facets and none replaces another. */
function uidOnlyEdges(predicate: Predicate, sets: Statements): KeyUidPairs | undefined {
  const { length: size, subjects: keys, objects: uids } = sets;
  return (predicate.list || sets.ascends) && size && uids && !sets.hasFacets ? { size, keys, uids } : undefined;
}

function postingsOf(draft: Draft, predicate: Predicate, deleted: KeyUidPairs, sets: Statements) {
  const postings = new PostingWriter<number>(sets.length + deleted.size);
  for (let i = 0; i < deleted.size; i++) postings.delete(deleted.keys[i], deleted.uids[i]);
  draft.define(writeSets(postings, predicate, sets, draft.graph.task.limits));
  return postings.size ? postings.finish() : undefined;
}

/** The edges that the edits delete, and the single edges that they replace. Only those need a look at what is stored. */
async function deletedEdges(
  edges: Run<number>,
  predicate: Predicate,
  { deletes, sets }: PredicateEdits,
  { fresh }: WriteMode,
): Promise<KeyUidPairs> {
  const [subjects, objects, emptied] = [new UidBuffer(), new UidBuffer(), new UidBuffer()];
  for (let i = 0; i < deletes.length; i++) {
    if (deletes.target(i) !== undefined) {
      subjects.push(deletes.subjects[i]);
      objects.push(coerceEdge(predicate, deletes, i));
    } else if (!deletes.lang(i)) emptied.push(deletes.subjects[i]);
  }
  if (!predicate.list) emptied.append(sets.subjects, 0, sets.length);
  const stored = withoutFresh(emptied.toSet(), fresh);
  if (stored.length) {
    await edges.read(stored, (i, { uids }, from, to) => {
      objects.append(uids, from, to);
      while (subjects.length < objects.length) subjects.push(stored[i]);
    });
  }
  return { size: subjects.length, keys: subjects.items, uids: objects.items };
}

/** Writes the sets, and returns the predicate with any new facet keys added. */
function writeSets(postings: PostingWriter<number>, predicate: Predicate, sets: Statements, limits: Limits): Predicate {
  const { subjects, length } = sets;
  const dictionary = new Dictionary(predicate.names);
  const lastOf = new Map<number, number>();
  const replacesEarlier = !predicate.list && !sets.ascends;
  if (replacesEarlier) for (let i = 0; i < length; i++) lastOf.set(subjects[i], i);
  for (let i = 0; i < length; i++) {
    const object = coerceEdge(predicate, sets, i);
    if (replacesEarlier && lastOf.get(subjects[i]) !== i) continue;
    const out = postings.set(subjects[i], object);
    const facets = sets.hasFacets && sets.facets(i);
    if (!facets) continue;
    const start = out.length;
    writeFacets(out, facets, dictionary);
    const size = out.length - start;
    if (size > limits.valueSize) {
      throw withStatementLocation(limitError(limits, 'valueSize', `The facets take ${size} bytes`), predicate, sets, i);
    }
  }
  const { names } = dictionary;
  return names === predicate.names ? predicate : { ...predicate, names };
}

/** Whether any set would replace another edge of its subject, and should add to it instead. */
async function needsList(edges: Run<number>, predicate: Predicate, { sets, deletes }: PredicateEdits, mode: WriteMode) {
  const held = new Map<number, number>();
  const given = new Map<number, number>();
  const subjects = toUids(sets.subjects.subarray(0, sets.length));
  await edges.read(subjects, (i, { uids }, from) => held.set(subjects[i], uids[from]));
  for (let i = 0; i < deletes.length; i++) held.delete(deletes.subjects[i]);
  for (let i = 0; i < sets.length; i++) {
    const object = coerceEdge(predicate, sets, i);
    const subject = sets.subjects[i];
    const earlier = given.get(subject) ?? held.get(subject) ?? object;
    if (earlier !== object && mode.becomesList?.(predicate, subject, given.has(subject))) return true;
    given.set(subject, object);
  }
  return false;
}
