import type { ValueChange, ValueChanges } from '../indexes/contract.js';
import type { Segment } from '../posting/segment.js';
import { UidBuffer } from '../posting/uids.js';
import type { Value, ValueType } from '../values/value.js';
import type { SubjectCursor } from './subject-cursor.js';

const NONE: readonly Value[] = [];
const MATERIALIZED = 2 ** 30 - 1;

/**
 * What a write did to one column. Most nodes of a large write are new, and get just what their statements say. Their
 * changes are made from the statements only as an index reads them, so that the garbage collector frees them young.
 */
export class ChangeList implements ValueChanges {
  /** The column's new postings, when each gives a new node its one value. Nothing is then added to the list. */
  encoded: Segment<number> | undefined;
  /** For each change, the rank of its node's first statement, or `MATERIALIZED`. */
  private readonly ranks = new UidBuffer();
  private readonly materialized: ValueChange[] = [];

  constructor(
    private readonly sets: SubjectCursor,
    private readonly type: ValueType,
  ) {}

  get length(): number {
    return this.encoded?.size ?? this.ranks.length;
  }

  add(change: ValueChange): void {
    this.ranks.push(MATERIALIZED);
    this.materialized.push(change);
  }

  /** Adds a node that had no values, and now has those of all its statements, which start at `rank`. */
  addFromStatements(rank: number): void {
    this.ranks.push(rank);
  }

  *[Symbol.iterator](): Iterator<ValueChange> {
    const { ranks, materialized, length } = this;
    for (let i = 0, next = 0; i < length; i++) {
      const rank = this.encoded ? i : ranks.items[i];
      yield rank === MATERIALIZED ? materialized[next++] : this.fromStatements(rank);
    }
  }

  private fromStatements(rank: number): ValueChange {
    const { sets, type } = this;
    const uid = sets.subjectAt(rank);
    const after = [sets.statements.valueAs(type, sets.positionAt(rank))];
    while (sets.hasSubjectAt(uid, ++rank)) after.push(sets.statements.valueAs(type, sets.positionAt(rank)));
    return { uid, before: NONE, after };
  }
}
