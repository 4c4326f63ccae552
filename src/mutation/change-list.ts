import type { Change, Changes } from '../indexes/contract.js';
import { UidBuffer } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import type { BySubject } from './by-subject.js';

const NONE: readonly Value[] = [];
const SPELT_OUT = 0xffffffff;

/**
 * What a write did to one column. Most nodes of a large write are new, and get just what their statements say. Their
 * changes are made from the statements only as an index reads them, so that none lives long enough to cost anything.
 */
export class ChangeList implements Changes {
  /** For each change the rank of its node's first statement, or `SPELT_OUT`. */
  private readonly ranks: UidBuffer;
  private readonly speltOut: Change[] = [];

  constructor(private readonly sets: BySubject) {
    this.ranks = new UidBuffer(sets.subjects.length);
  }

  get length(): number {
    return this.ranks.length;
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
    const { ranks, speltOut } = this;
    for (let i = 0, next = 0; i < ranks.length; i++) {
      yield ranks.items[i] === SPELT_OUT ? speltOut[next++] : this.asStated(ranks.items[i]);
    }
  }

  private asStated(rank: number): Change {
    const { sets } = this;
    const uid = sets.subjectAt(rank);
    const after = [sets.statements.target(sets.positionAt(rank)) as Value];
    while (sets.isAbout(uid, ++rank)) after.push(sets.statements.target(sets.positionAt(rank)) as Value);
    return { uid, before: NONE, after };
  }
}
