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
import type { PredicateEdits } from './edits.js';
import type { Statements } from './statements.js';

/** Applies the edits of a uid predicate, and updates its reverse edges and counts. */
export async function writeEdges(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  const { task } = before;
  const edges = before.edges(predicate);
  if (!predicate.list && mode.becomesList && (await needsList(edges, predicate, edits, mode))) {
    draft.define((predicate = { ...predicate, list: true }));
  }
  const uidOnly = uidOnlyEdges(predicate, edits);
  const segment = uidOnly ? buildUidOnlySegment(uidOnly) : await postingsOf(draft, edges, predicate, edits);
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

/** The edits as postings, when all that they do is add edges without facets. */
function uidOnlyEdges(predicate: Predicate, { sets, deletes }: PredicateEdits): KeyUidPairs | undefined {
  const { length: size, subjects: keys, objects: uids } = sets;
  return predicate.list && size && uids && !sets.hasFacets && !deletes.length ? { size, keys, uids } : undefined;
}

async function postingsOf(draft: Draft, edges: Run<number>, predicate: Predicate, edits: PredicateEdits) {
  const postings = new PostingWriter<number>(edits.sets.length + edits.deletes.length);
  await writeDeletes(postings, edges, predicate, edits);
  draft.define(writeSets(postings, predicate, edits.sets, draft.graph.task.limits));
  return postings.size ? postings.finish() : undefined;
}

/** Deletes what the edits ask for, and the single edges that they replace. Only those need a look at what is stored. */
async function writeDeletes(
  postings: PostingWriter<number>,
  edges: Run<number>,
  predicate: Predicate,
  { deletes, sets }: PredicateEdits,
): Promise<void> {
  const emptied = new UidBuffer();
  for (let i = 0; i < deletes.length; i++) {
    if (deletes.target(i) !== undefined) postings.delete(deletes.subjects[i], coerceEdge(predicate, deletes, i));
    else if (!deletes.lang(i)) emptied.push(deletes.subjects[i]);
  }
  if (!predicate.list) emptied.append(sets.subjects, 0, sets.length);
  if (!emptied.length) return;
  const subjects = emptied.toSet();
  await edges.read(subjects, (i, { uids }, from, to) => {
    for (let posting = from; posting < to; posting++) postings.delete(subjects[i], uids[posting]);
  });
}

/** Writes the sets, and returns the predicate with any new facet keys added. */
function writeSets(postings: PostingWriter<number>, predicate: Predicate, sets: Statements, limits: Limits): Predicate {
  const { subjects, length } = sets;
  const dictionary = new Dictionary(predicate.names);
  const lastOf = new Map<number, number>();
  if (!predicate.list) for (let i = 0; i < length; i++) lastOf.set(subjects[i], i);
  for (let i = 0; i < length; i++) {
    const object = coerceEdge(predicate, sets, i);
    if (!predicate.list && lastOf.get(subjects[i]) !== i) continue;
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
