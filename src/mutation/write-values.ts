import { hasCode, withLocation } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { Predicate } from '../graph/catalog.js';
import type { GraphColumn } from '../graph/column.js';
import { readStoredFacts } from '../graph/facts.js';
import { VALUES_KEY } from '../graph/run-names.js';
import type { Segment } from '../posting/segment.js';
import { NO_UIDS, union, type Uids } from '../posting/uids.js';
import { checkRings, SMALL_GEOMETRY } from '../values/geo/parse.js';
import { formatUid, type Fact, type Value } from '../values/value.js';
import { coerceValue, type WriteMode } from './coerce.js';
import { updateCounts, updateIndexes } from './derived.js';
import type { Draft } from './draft.js';
import { withoutFresh, type PredicateEdits } from './edits.js';
import { NodeEditor } from './node-editor.js';
import { Statements } from './statements.js';
import { SubjectCursor } from './subject-cursor.js';

const NO_FACTS: readonly Fact[] = [];
/** How many nodes are handled between two looks at the clock. */
const NODES_PER_YIELD = 1024;
/** Fewer statements are converted one by one, as their nodes are edited. */
const MIN_STATEMENTS_TO_CONVERT = 200;

/** Applies the edits of a scalar predicate, and updates its indexes and counts. */
export async function writeValues(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  const statements = isWorthConverting(predicate, edits.sets)
    ? await converted(predicate, edits.sets, mode, before.task)
    : edits.sets;
  let touched = NO_UIDS;
  for (const lang of ['', ...predicate.languages]) {
    const deletes = new SubjectCursor(edits.deletes, lang);
    const sets = new SubjectCursor(statements, lang);
    const subjects = union(deletes.subjects, sets.subjects);
    if (!subjects.length) continue;
    const column = draft.graph.column(draft.catalog.predicates.get(predicate.name) ?? predicate, lang);
    const editor = new NodeEditor(column.predicate, deletes, sets, mode, column.task);
    if (editor.onlyClears) await column.run.find(VALUES_KEY, subjects, (_, segment, at) => editor.clear(segment, at));
    else await editNodes(column, subjects, editor.overwrites ? NO_UIDS : withoutFresh(subjects, mode.fresh), editor);
    await applyEdited(draft, column, editor, mode);
    if (predicate.count) touched = union(touched, subjects);
  }
  if (predicate.count) await updateCounts(draft, before, predicate, touched, false);
}

/** N-Quads give numbers and dates as text, and JSON gives a whole float as an int. */
function isWorthConverting({ type }: Predicate, sets: Statements): boolean {
  const isSmall = type === 'int' || type === 'float' || type === 'bool' || type === 'datetime';
  return isSmall && sets.length >= MIN_STATEMENTS_TO_CONVERT && !sets.hasFacets && !sets.areAll(type);
}

/** The same statements with their values in the predicate's type, so that new nodes need no editing. */
async function converted(predicate: Predicate, sets: Statements, mode: WriteMode, task: Task): Promise<Statements> {
  const result = new Statements();
  for (let i = 0; i < sets.length; i++) {
    result.add(
      sets.subjects[i],
      coerceValue(predicate, sets, i, mode, task.parts),
      sets.lang(i),
      undefined,
      sets.line(i),
    );
    if ((i + 1) % NODES_PER_YIELD === 0 && task.shouldYield) await task.yield();
  }
  return result;
}

/** `toRead` are those of the first subjects whose stored values matter. */
async function editNodes(
  { predicate, run, task }: GraphColumn,
  subjects: Uids,
  toRead: Uids,
  editor: NodeEditor,
): Promise<void> {
  const held: { index: number; facts: readonly Fact[] }[] = [];
  await run.find(VALUES_KEY, toRead, (index, segment, at) => {
    held.push({ index, facts: readStoredFacts(predicate, segment, at) });
  });
  if (!held.length && editor.addAll()) return;
  for (let i = 0, nextHeld = 0, nextYield = NODES_PER_YIELD; i < subjects.length;) {
    const newUntil = Math.min(held[nextHeld]?.index ?? subjects.length, nextYield);
    i += editor.addFromStatements(newUntil - i);
    if (i < subjects.length && i < nextYield) {
      editor.edit(subjects[i], held[nextHeld]?.index === i ? held[nextHeld++].facts : NO_FACTS);
      i++;
    }
    if (i < nextYield) continue;
    nextYield += NODES_PER_YIELD;
    if (task.shouldYield) await task.yield();
  }
}

/** Checks large shapes for crossed rings. `parseGeometry` leaves that undone, since it cannot yield. */
async function checkLargeShapes(task: Task, predicate: Predicate, segment: Segment<number>): Promise<void> {
  for (let at = 0; at < segment.size; at++) {
    // A position takes at least two bytes.
    if (segment.payloadStart(at + 1) - segment.payloadStart(at) < 2 * SMALL_GEOMETRY) continue;
    for (const { value } of readStoredFacts(predicate, segment, at)) {
      if (value.type !== 'geo') continue;
      await task.runCoroutine(checkRings(value.value)).catch((error: unknown) => {
        throw hasCode(error, 'invalid-value')
          ? withLocation(error, `${predicate.name} of ${formatUid(segment.uids[at])}`)
          : error;
      });
    }
  }
}

async function applyEdited(
  draft: Draft,
  { run, lang, task }: GraphColumn,
  editor: NodeEditor,
  mode: WriteMode,
): Promise<void> {
  const { changes } = editor;
  const segment = editor.finish();
  const predicate = editor.predicateAfter();
  draft.define(predicate);
  if (!segment) return;
  if (predicate.type === 'geo' && !mode.verbatim) await checkLargeShapes(task, predicate, segment);
  draft.applyFacts(predicate, run.name, segment);
  if (segment.size > 100) await draft.maybeFlush?.();
  if (!predicate.indexes || !changes.length) return;
  await updateIndexes(draft, draft.graph.column(predicate, lang).indexes(), changes);
  if (!predicate.unique) return;
  const values: Value[] = [];
  for (const { after } of changes) for (const value of after) values.push(value);
  if (values.length) draft.startWrite().unique.push({ predicate: predicate.name, lang, values });
}
