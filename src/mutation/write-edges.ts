import { limitError } from '../base/limits.js';
import type { Predicate } from '../graph/catalog.js';
import { Dictionary, writeFacets } from '../graph/facts.js';
import { edgesRun } from '../graph/run-names.js';
import type { Run } from '../posting/run.js';
import { toUids, UidBuffer } from '../posting/uids.js';
import { reverseOf, updateCounts } from './derived.js';
import { BatchWriter, type Draft } from './draft.js';
import type { Edit, PredicateEdits, SetEdit } from './edits.js';
import { at, fitValue, type WriteMode } from './fit.js';

/** Applies the edits of a uid predicate, and brings its reverse edges and counts along. */
export async function writeEdges(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  const { task } = before;
  const edges = before.edges(predicate);
  const objectOf = (edit: Edit) => (edit.value ? (fitValue(edit.value, predicate, edit).value as number) : 0);
  if (!predicate.list && predicate.inferred && mode.widens?.(predicate) && (await needsList(edges, edits, objectOf))) {
    predicate = { ...predicate, list: true };
  }
  const sets = predicate.list ? edits.sets : lastOfEachSubject(edits.sets, objectOf);

  const batch = new BatchWriter();
  const forward = batch.run<number>(edges.name);
  const emptied = new UidBuffer();
  for (const edit of edits.deletes) {
    if (edit.value) forward.delete(edit.subject, objectOf(edit));
    else if (!edit.lang) emptied.push(edit.subject);
  }
  if (!predicate.list) for (const { subject } of sets) emptied.push(subject);
  if (emptied.length) {
    const subjects = emptied.toSet();
    await edges.read(subjects, (i, { uids }, from, to) => {
      for (let posting = from; posting < to; posting++) forward.delete(subjects[i], uids[posting]);
    });
  }

  const dictionary = new Dictionary(predicate.names);
  for (const edit of sets) {
    const out = forward.set(edit.subject, objectOf(edit));
    if (!edit.facets) continue;
    const start = out.length;
    writeFacets(out, edit.facets, dictionary);
    if (out.length - start > task.limits.valueSize) {
      throw at(edit, predicate, limitError(task.limits, 'valueSize', `The facets take ${out.length - start} bytes`));
    }
  }
  draft.define(dictionary.names === predicate.names ? predicate : { ...predicate, names: dictionary.names });

  const changes = batch.finish();
  const segment = changes[0]?.segment;
  if (!segment) return;
  draft.apply(changes);
  if (task.due) await task.pause();
  if (predicate.count) await updateCounts(draft, before, predicate, toUids(segment.keys as ArrayLike<number>), false);
  if (!predicate.reverse) return;
  draft.apply([
    { run: edgesRun(predicate, true), clear: false, segment: reverseOf([{ segment, from: 0, to: segment.size }]) },
  ]);
  if (predicate.count) await updateCounts(draft, before, predicate, toUids(segment.uids), true);
}

function lastOfEachSubject(sets: readonly SetEdit[], check: (edit: Edit) => number): SetEdit[] {
  const last = new Map<number, SetEdit>();
  for (const edit of sets) {
    check(edit);
    last.set(edit.subject, edit);
  }
  return [...last.values()];
}

/** Whether any set would replace another edge of its subject. */
async function needsList(edges: Run<number>, { sets, deletes }: PredicateEdits, objectOf: (edit: Edit) => number) {
  const held = new Map<number, number>();
  const subjects = toUids(sets.map(({ subject }) => subject));
  await edges.read(subjects, (i, { uids }, from) => held.set(subjects[i], uids[from]));
  for (const { subject } of deletes) held.delete(subject);
  return sets.some((edit) => {
    const object = objectOf(edit);
    const replaced = held.get(edit.subject) ?? object;
    held.set(edit.subject, object);
    return replaced !== object;
  });
}
