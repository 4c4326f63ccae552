import type { Change, Changes } from '../indexes/contract.js';
import type { Segment } from '../posting/segment.js';
import { UidBuffer } from '../posting/uids.js';
import type { Value, ValueType } from '../values/value.js';
import type { BySubject } from './subject-cursor.js';

const NONE: readonly Value[] = [];
const SPELT_OUT = 2 ** 30 - 1;

/**
 * What a write did to one column. Most nodes of a large write are new, and get just what their statements say. Their
 * changes are made from the statements only as an index reads them, so that none lives long enough to cost anything.
 */
export class ChangeList implements Changes {
  /** Set in place of adding to the list, when each statement gives a new node its one value. */
  encoded: Segment<number> | undefined;
  /** For each change the rank of its node's first statement, or `SPELT_OUT`. */
  private readonly ranks = new UidBuffer();
  private readonly speltOut: Change[] = [];

  constructor(
    private readonly sets: BySubject,
    private readonly type: ValueType,
  ) {}

  get length(): number {
    return this.encoded?.size ?? this.ranks.length;
  }

  add(change: Change): void {
    this.ranks.push(SPELT_OUT);
    this.speltOut.push(change);
  }

  /** Adds a node that had no values, and now has those of all its statements, which start at `rank`. */
  addAsStated(rank: number): void {
    this.ranks.push(rank);
  }

  *[Symbol.iterator](): Iterator<Change> {
    const { ranks, speltOut, length } = this;
    for (let i = 0, next = 0; i < length; i++) {
      const rank = this.encoded ? i : ranks.items[i];
      yield rank === SPELT_OUT ? speltOut[next++] : this.asStated(rank);
    }
  }

  private asStated(rank: number): Change {
    const { sets, type } = this;
    const uid = sets.subjectAt(rank);
    const after = [sets.statements.valueAs(type, sets.positionAt(rank))];
    while (sets.isAbout(uid, ++rank)) after.push(sets.statements.valueAs(type, sets.positionAt(rank)));
    return { uid, before: NONE, after };
  }
}
