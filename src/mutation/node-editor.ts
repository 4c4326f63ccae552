import { limitError } from '../base/limits.js';
import type { Task } from '../base/task.js';
import { TYPE_PREDICATE, type Predicate } from '../graph/catalog.js';
import { asDeclared, Dictionary, readFacts, writeFact, writeName } from '../graph/facts.js';
import { VALUES_KEY } from '../graph/run-names.js';
import { ListWriter } from '../posting/list-writer.js';
import type { Segment } from '../posting/segment.js';
import { TYPE_IDS } from '../values/codec.js';
import { sameValue } from '../values/compare.js';
import type { Fact, Value } from '../values/value.js';
import { ChangeList } from './change-list.js';
import { coerceValue, withStatementLocation, type WriteMode } from './coerce.js';
import type { SubjectCursor } from './subject-cursor.js';
import { ValueSet } from './value-set.js';

/** Up to this many values, a repeat among them is found by comparing each pair. */
const SHORT_LIST = 32;
/** A shorter column is copied, since it may stay in memory for long and its statements' buffers have unused room. */
const LONG_COLUMN = 200;
const NO_VALUES: readonly Value[] = [];

/** Applies the statements about one column to one node after another, in ascending order. */
export class NodeEditor {
  /** The changes that indexes need. It stays empty for a predicate that has none. */
  readonly changes: ChangeList;
  private readonly postings: ListWriter;
  private readonly values: ValueSet;
  private readonly dictionary: Dictionary;
  /** Whether each statement can be stored as it stands. */
  private readonly isPlain: boolean;
  private isList: boolean;

  constructor(
    private readonly predicate: Predicate,
    private readonly deletes: SubjectCursor,
    private readonly sets: SubjectCursor,
    private readonly mode: WriteMode,
    private readonly task: Task,
  ) {
    const { statements, subjects } = sets;
    const bytes = statements.hasLangs ? 64 * (1 + subjects.length) : 64 + statements.bytes;
    this.postings = new ListWriter(VALUES_KEY, subjects.length + deletes.subjects.length, bytes);
    this.changes = new ChangeList(sets, predicate.type);
    this.values = new ValueSet(predicate.type);
    this.dictionary = new Dictionary(predicate.names);
    this.isList = predicate.list ?? false;
    const areBare = statements.areAll(predicate.type) && !statements.hasFacets && !mode.verbatim;
    this.isPlain = areBare && !deletes.subjects.length;
  }

  /** True if the sets replace whatever is stored, and nothing needs to know what that was. */
  get overwrites(): boolean {
    return !this.isList && !this.predicate.indexes && !this.mode.becomesList && !this.deletes.subjects.length;
  }

  /** True if all that the statements do is delete everything that their nodes have. */
  get onlyClears(): boolean {
    return !this.sets.subjects.length && this.deletes.statements.areAllStars;
  }

  /** Deletes a stored posting, in place of `edit`. */
  clear(segment: Segment<number>, posting: number): void {
    const uid = segment.uids[posting];
    this.postings.delete(uid);
    if (!this.predicate.indexes) return;
    const before = readFacts(this.predicate, segment, posting).map(({ value }) => value);
    if (before.length) this.changes.add({ uid, before, after: NO_VALUES });
  }

  /** Uses the statements' own buffers as the postings, if it can, and returns whether it did. No node may have a value yet. */
  addAll(): boolean {
    const { statements } = this.sets;
    if (!this.isPlain || statements.hasLangs || statements.length < LONG_COLUMN) return false;
    return (this.changes.encoded = statements.asList(VALUES_KEY, this.task.limits.valueSize)) !== undefined;
  }

  /** Writes up to `limit` nodes that have no values yet, stopping at one that needs `edit`. Returns how many it wrote. */
  addFromStatements(limit: number): number {
    if (!this.isPlain) return 0;
    const { sets, postings, changes, predicate } = this;
    const { statements } = sets;
    const typeId = TYPE_IDS[predicate.type];
    const areNames = predicate.name === TYPE_PREDICATE;
    for (let added = 0; added < limit; added++) {
      const first = sets.rank;
      const subject = sets.subjectAt(first);
      let end = first + 1;
      while (sets.hasSubjectAt(subject, end)) end++;
      if (end > first + 1 && !this.areDistinctInList(first, end)) return added;
      const out = postings.set(subject);
      for (let rank = first; rank < end; rank++) {
        const position = sets.positionAt(rank);
        if (areNames) writeName(out, statements.text(position), this.dictionary);
        else this.checkSize(statements.writeAs(typeId, out, position), position);
      }
      if (predicate.indexes) changes.addFromStatements(first);
      sets.rank = end;
    }
    return limit;
  }

  edit(subject: number, stored: readonly Fact[]): void {
    const { predicate, values } = this;
    values.reset(stored);
    this.applyDeletes(subject);
    const lastSet = this.applySets(subject);
    const { facts } = values;
    if (facts.length) this.write(subject, facts, lastSet);
    else if (stored.length) this.postings.delete(subject);
    if (!predicate.indexes) return;
    const [before, after] = [valuesOf(stored, predicate), valuesOf(facts, predicate)];
    if (!sameValues(before, after)) this.changes.add({ uid: subject, before, after });
  }

  /** The new postings, if there are any. */
  finish(): Segment<number> | undefined {
    return this.changes.encoded ?? (this.postings.size ? this.postings.finish() : undefined);
  }

  predicateAfter(): Predicate {
    const { predicate, isList } = this;
    const { names } = this.dictionary;
    if (names === predicate.names && isList === Boolean(predicate.list)) return predicate;
    return { ...predicate, names, ...(isList && { list: true }) };
  }

  private areDistinctInList(first: number, end: number): boolean {
    const { sets } = this;
    if (!this.isList || end - first > SHORT_LIST || this.predicate.type !== 'string') return false;
    for (let rank = first + 1; rank < end; rank++) {
      const text = sets.statements.text(sets.positionAt(rank));
      for (let earlier = first; earlier < rank; earlier++) {
        if (sets.statements.text(sets.positionAt(earlier)) === text) return false;
      }
    }
    return true;
  }

  private applyDeletes(subject: number): void {
    const { deletes, values } = this;
    for (let i = deletes.next(subject); i >= 0; i = deletes.next(subject)) {
      const value = coerceValue(this.predicate, deletes.statements, i, this.mode, this.task.parts);
      if (value) values.delete(value);
      else values.reset();
    }
  }

  /** Applies the subject's sets, and returns the position of the last one, or -1. */
  private applySets(subject: number): number {
    const { sets, values } = this;
    const { becomesList } = this.mode;
    let last = -1;
    for (let i = sets.next(subject); i >= 0; i = sets.next(subject)) {
      const again = last >= 0;
      const value = coerceValue(this.predicate, sets.statements, (last = i), this.mode, this.task.parts);
      if (!value) continue;
      if (!this.isList && values.facts.length) {
        if (becomesList && !values.has(value) && becomesList(this.predicate, subject, again)) this.isList = true;
        else values.reset();
      }
      values.add({ value, facets: sets.statements.facets(i) });
    }
    return last;
  }

  private write(subject: number, facts: readonly Fact[], lastSet: number): void {
    const out = this.postings.set(subject);
    for (const fact of facts) {
      const start = out.length;
      writeFact(out, fact, this.predicate, this.dictionary);
      if (lastSet >= 0) this.checkSize(out.length - start, lastSet);
    }
  }

  private checkSize(size: number, statement: number): void {
    if (size <= this.task.limits.valueSize) return;
    const error = limitError(this.task.limits, 'valueSize', `A value takes ${size} bytes`);
    throw withStatementLocation(error, this.predicate, this.sets.statements, statement);
  }
}

function valuesOf(facts: readonly Fact[], predicate: Predicate): readonly Value[] {
  return asDeclared(facts, predicate).map(({ value }) => value);
}

function sameValues(a: readonly Value[], b: readonly Value[]): boolean {
  return a.length === b.length && a.every((value, i) => sameValue(value, b[i]));
}
