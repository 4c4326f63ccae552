import { limitError } from '../base/limits.js';
import type { Predicate } from '../graph/catalog.js';
import { filled, type GraphColumn } from '../graph/column.js';
import { asDeclared, Dictionary, readStoredFacts, writeFact } from '../graph/facts.js';
import { VALUES_KEY } from '../graph/run-names.js';
import type { Change } from '../indexes/contract.js';
import type { PostingWriter } from '../posting/posting-writer.js';
import { sortedOrder } from '../posting/sort.js';
import { toUids, type Uids } from '../posting/uids.js';
import { sameValue, valueKey } from '../values/compare.js';
import { tryConvert } from '../values/convert.js';
import type { Fact, Value } from '../values/value.js';
import { updateCounts, updateIndexes } from './derived.js';
import { BatchWriter, type Draft } from './draft.js';
import type { Edit, PredicateEdits } from './edits.js';
import { at, fitValue, type WriteMode } from './fit.js';

const NONE: readonly never[] = [];

/** Applies the edits of a scalar predicate, and brings its indexes and counts along. */
export async function writeValues(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  const { deletes, sets } = edits;
  const all = deletes.length ? [...deletes, ...sets] : sets;
  for (const lang of ['', ...predicate.languages]) {
    const own = predicate.languages.length || deletes.length ? all.filter((edit) => (edit.lang ?? lang) === lang) : all;
    if (own.length)
      await writeColumn(draft, draft.catalog.predicates.get(predicate.name) ?? predicate, lang, own, mode);
  }
  if (predicate.count) await updateCounts(draft, before, predicate, toUids(all.map((edit) => edit.subject)), false);
}

async function writeColumn(draft: Draft, predicate: Predicate, lang: string, edits: readonly Edit[], mode: WriteMode) {
  const { task } = draft.graph;
  const column = draft.graph.column(predicate, lang);
  const { sorted, subjects } = bySubject(edits);
  const stored = await storedFacts(column, subjects);
  const widens = !predicate.list && predicate.inferred && !mode.verbatim && mode.widens?.(predicate);
  if (widens && needsList(sorted, stored, predicate)) predicate = { ...predicate, list: true };

  const batch = new BatchWriter();
  const cells = new CellWriter(batch.run(column.run.name), predicate, column);
  const changes: Change[] = [];
  for (let i = 0, from = 0, to = 0; i < subjects.length; i++, from = to) {
    const uid = subjects[i];
    while (to < sorted.length && sorted[to].subject === uid) to++;
    const facts = edited(stored[i], sorted, from, to, predicate, mode);
    if (facts.length || stored[i].length) cells.write(uid, facts, sorted[to - 1]);
    if (predicate.indexes) {
      const change = { uid, before: valuesOf(stored[i], predicate), after: valuesOf(facts, predicate) };
      if (!sameValues(change.before, change.after)) changes.push(change);
    }
    if (i % 1024 === 1023 && task.due) await task.pause();
  }

  const { names } = cells.dictionary;
  if (names !== predicate.names) predicate = { ...predicate, names };
  draft.define(predicate);
  draft.apply(batch.finish());
  if (!changes.length) return;
  await updateIndexes(draft, draft.graph.column(predicate, lang).indexes(), changes);
  if (predicate.unique) draft.unique.push({ predicate: predicate.name, lang, values: changes.flatMap((c) => c.after) });
}

/** The edits by subject, and otherwise in the order given. */
function bySubject(edits: readonly Edit[]): { sorted: readonly Edit[]; subjects: Uids } {
  const subjects = new Uint32Array(edits.length);
  let ascending = true;
  for (let i = 0; i < edits.length; i++) {
    subjects[i] = edits[i].subject;
    if (i > 0 && subjects[i] < subjects[i - 1]) ascending = false;
  }
  const sorted = ascending ? edits : Array.from(sortedOrder(subjects, subjects, edits.length), (i) => edits[i]);
  return { sorted, subjects: toUids(subjects) };
}

async function storedFacts({ run, predicate }: GraphColumn, subjects: Uids): Promise<(readonly Fact[])[]> {
  const stored = filled<readonly Fact[]>(subjects.length, NONE);
  await run.find(VALUES_KEY, subjects, (i, segment, at) => (stored[i] = readStoredFacts(predicate, segment, at)));
  return stored;
}

/** Whether any set would replace another value of its subject. */
function needsList(sorted: readonly Edit[], stored: readonly (readonly Fact[])[], predicate: Predicate): boolean {
  let held: Value | undefined;
  let subjects = 0;
  return sorted.some((edit, i) => {
    if (i === 0 || edit.subject !== sorted[i - 1].subject) held = stored[subjects++][0]?.value;
    const replaced = held;
    held = edit.kind === 'set' ? edit.value : undefined;
    return replaced && held && identity(replaced, predicate) !== identity(held, predicate);
  });
}

/** A node's facts after the edits `from..to`. */
function edited(
  facts: readonly Fact[],
  edits: readonly Edit[],
  from: number,
  to: number,
  predicate: Predicate,
  { verbatim }: WriteMode,
): readonly Fact[] {
  const fitted = (edit: Edit, value: Value) => (verbatim ? value : fitValue(value, predicate, edit));
  const first = edits[from];
  if (to - from === 1 && first.kind === 'set' && !(predicate.list && facts.length)) {
    const value = fitted(first, first.value);
    return [value === first.value ? first : { value, facets: first.facets }];
  }
  const byValue = new Map(facts.map((fact) => [identity(fact.value, predicate), fact]));
  for (let i = from; i < to; i++) {
    const edit = edits[i];
    const value = edit.value && fitted(edit, edit.value);
    if (!value || (edit.kind === 'set' && !predicate.list)) byValue.clear();
    if (!value) continue;
    if (edit.kind === 'set') byValue.set(identity(value, predicate), { value, facets: edit.facets });
    else byValue.delete(identity(value, predicate));
  }
  return [...byValue.values()];
}

/** What makes two values one element of a list. */
function identity(value: Value, { type }: Predicate): string {
  return valueKey(value.type === type ? value : (tryConvert(value, type) ?? value));
}

function valuesOf(facts: readonly Fact[], predicate: Predicate): readonly Value[] {
  return facts.length ? asDeclared(facts, predicate).map((fact) => fact.value) : NONE;
}

function sameValues(a: readonly Value[], b: readonly Value[]): boolean {
  return a.length === b.length && a.every((value, i) => sameValue(value, b[i]));
}

class CellWriter {
  readonly dictionary: Dictionary;

  constructor(
    private readonly postings: PostingWriter<number>,
    private readonly predicate: Predicate,
    private readonly column: GraphColumn,
  ) {
    this.dictionary = new Dictionary(predicate.names);
  }

  write(uid: number, facts: readonly Fact[], cause: Edit): void {
    if (!facts.length) return this.postings.delete(VALUES_KEY, uid);
    const { limits } = this.column.task;
    const out = this.postings.set(VALUES_KEY, uid);
    for (const fact of facts) {
      const start = out.length;
      writeFact(out, fact, this.predicate, this.dictionary);
      if (out.length - start > limits.valueSize) {
        throw at(cause, this.predicate, limitError(limits, 'valueSize', `A value takes ${out.length - start} bytes`));
      }
    }
  }
}
