import { limitError, type Limits } from '../base/limits.js';
import type { Predicate } from '../graph/catalog.js';
import type { GraphColumn } from '../graph/column.js';
import { asDeclared, Dictionary, readStoredFacts, writeFact } from '../graph/facts.js';
import { VALUES_KEY } from '../graph/run-names.js';
import type { Change } from '../indexes/contract.js';
import { PostingWriter } from '../posting/posting-writer.js';
import { identity, orderBy, sortRange } from '../posting/sort.js';
import { NO_UIDS, UidBuffer, union, type Uids } from '../posting/uids.js';
import { sameValue } from '../values/compare.js';
import type { Fact, Value } from '../values/value.js';
import { updateCounts, updateIndexes } from './derived.js';
import type { Draft } from './draft.js';
import type { PredicateEdits, Statements } from './edits.js';
import { aboutStatement, fitValue, type WriteMode } from './fit.js';
import { ValueSet } from './value-set.js';

const NONE: readonly never[] = [];

/** Applies the edits of a scalar predicate, and brings its indexes and counts along. */
export async function writeValues(draft: Draft, predicate: Predicate, edits: PredicateEdits, mode: WriteMode) {
  const before = draft.graph;
  let touched = NO_UIDS;
  for (const lang of ['', ...predicate.languages]) {
    const deletes = new BySubject(edits.deletes, lang);
    const sets = new BySubject(edits.sets, lang);
    const subjects = union(deletes.subjects, sets.subjects);
    if (!subjects.length) continue;
    const column = draft.graph.column(draft.catalog.predicates.get(predicate.name) ?? predicate, lang);
    await writeColumn(draft, column, subjects, new NodeEditor(column.predicate, deletes, sets, mode));
    if (predicate.count) touched = union(touched, subjects);
  }
  if (predicate.count) await updateCounts(draft, before, predicate, touched, false);
}

async function writeColumn(draft: Draft, column: GraphColumn, subjects: Uids, editor: NodeEditor): Promise<void> {
  const { task, run, lang } = column;
  let { predicate } = column;
  const stored: (readonly Fact[])[] = [];
  await run.find(VALUES_KEY, subjects, (i, segment, at) => {
    while (stored.length < i) stored.push(NONE);
    stored.push(readStoredFacts(predicate, segment, at));
  });

  const postings = new PostingWriter<number>(subjects.length, editor.expectedBytes);
  const changes: Change[] = [];
  for (let i = 0; i < subjects.length; i++) {
    const uid = subjects[i];
    const old = i < stored.length ? stored[i] : NONE;
    const facts = editor.edit(uid, old);
    if (facts.length) editor.write(postings, uid, facts, task.limits);
    else if (old.length) postings.delete(VALUES_KEY, uid);
    if (predicate.indexes) {
      const change = { uid, before: valuesOf(old, predicate), after: valuesOf(facts, predicate) };
      if (!sameValues(change.before, change.after)) changes.push(change);
    }
    if (i % 1024 === 1023 && task.due) await task.pause();
  }

  draft.define((predicate = editor.predicateAfter()));
  if (postings.size) draft.apply([{ run: run.name, clear: false, segment: postings.finish() }]);
  if (postings.size > 100) await draft.onGrown?.();
  if (!changes.length) return;
  await updateIndexes(draft, draft.graph.column(predicate, lang).indexes(), changes);
  if (predicate.unique) draft.unique.push({ predicate: predicate.name, lang, values: changes.flatMap((c) => c.after) });
}

/** Hands out the statements in one language by ascending subject, and otherwise in the order given. */
class BySubject {
  readonly subjects: Uids;
  /** The positions of the statements, unless they are all of them as they stand. */
  private readonly order: Uint32Array | undefined;
  private readonly count: number;
  private at = 0;

  constructor(
    readonly statements: Statements,
    lang: string,
  ) {
    const { length, subjects } = statements;
    const inLang = (i: number) => statements.lang(i) === lang || (!statements.lang(i) && !statements.target(i));
    const chosen = lang || statements.hasLangs ? identity(length).filter(inLang) : undefined;
    if (chosen) sortRange(chosen, 0, chosen.length, subjects);
    const order = (this.order = chosen ?? orderBy(subjects, length));
    this.count = chosen?.length ?? length;
    const distinct = new UidBuffer(this.count);
    for (let i = 0, last = -1; i < this.count; i++) {
      const subject = subjects[order ? order[i] : i];
      if (subject !== last) distinct.push((last = subject));
    }
    this.subjects = distinct.toArray();
  }

  /** The position of the subject's next statement, or -1. */
  next(subject: number): number {
    if (this.at === this.count) return -1;
    const position = this.order ? this.order[this.at] : this.at;
    if (this.statements.subjects[position] !== subject) return -1;
    this.at++;
    return position;
  }
}

/** Applies statements to one node after another. */
class NodeEditor {
  private readonly values: ValueSet;
  private readonly dictionary: Dictionary;
  private readonly mayBecomeList: boolean;
  private isList: boolean;
  private lastSet = -1;

  constructor(
    private readonly predicate: Predicate,
    private readonly deletes: BySubject,
    private readonly sets: BySubject,
    private readonly mode: WriteMode,
  ) {
    this.values = new ValueSet(predicate.type);
    this.dictionary = new Dictionary(predicate.names);
    this.isList = predicate.list ?? false;
    this.mayBecomeList = Boolean(predicate.inferred && !mode.verbatim && mode.widens?.(predicate));
  }

  get expectedBytes(): number {
    const { statements, subjects } = this.sets;
    return statements.hasLangs ? 64 * (1 + subjects.length) : 64 + statements.bytes;
  }

  /** Subjects have to come in ascending order. */
  edit(subject: number, stored: readonly Fact[]): readonly Fact[] {
    const { values, predicate, deletes, sets, mode } = this;
    values.reset(stored);
    for (let i = deletes.next(subject); i >= 0; i = deletes.next(subject)) {
      const value = fitValue(predicate, deletes.statements, i, mode);
      if (value) values.delete(value);
      else values.reset();
    }
    this.lastSet = -1;
    for (let i = sets.next(subject); i >= 0; i = sets.next(subject)) {
      const value = fitValue(predicate, sets.statements, (this.lastSet = i), mode);
      if (!value) continue;
      if (!this.isList && values.facts.length) {
        if (this.mayBecomeList && !values.has(value)) this.isList = true;
        else values.reset();
      }
      values.add({ value, facets: sets.statements.facets(i) });
    }
    return values.facts;
  }

  write(postings: PostingWriter<number>, subject: number, facts: readonly Fact[], limits: Limits): void {
    const out = postings.set(VALUES_KEY, subject);
    for (const fact of facts) {
      const start = out.length;
      writeFact(out, fact, this.predicate, this.dictionary);
      if (out.length - start <= limits.valueSize || this.lastSet < 0) continue;
      const error = limitError(limits, 'valueSize', `A value takes ${out.length - start} bytes`);
      throw aboutStatement(error, this.predicate, this.sets.statements, this.lastSet);
    }
  }

  predicateAfter(): Predicate {
    const { predicate, isList } = this;
    const { names } = this.dictionary;
    if (names === predicate.names && isList === Boolean(predicate.list)) return predicate;
    return { ...predicate, names, ...(isList && { list: true }) };
  }
}

function valuesOf(facts: readonly Fact[], predicate: Predicate): readonly Value[] {
  return facts.length ? asDeclared(facts, predicate).map(valueOf) : NONE;
}

function valueOf({ value }: Fact): Value {
  return value;
}

function sameValues(a: readonly Value[], b: readonly Value[]): boolean {
  return a.length === b.length && a.every((value, i) => sameValue(value, b[i]));
}
