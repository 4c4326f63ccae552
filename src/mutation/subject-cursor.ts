import { argsort, identityOrder, sortRange } from '../posting/sort.js';
import { truncated, UidBuffer, type Uids } from '../posting/uids.js';
import { UNTAGGED, type Statements } from './statements.js';

/** The statements in one language, ranked by ascending subject, and otherwise in the order given. */
export class SubjectCursor {
  readonly subjects: Uids;
  /** The rank of the statement that `next` looks at. */
  rank = 0;
  /** The position of the statement at each rank. Undefined when every position is its own rank. */
  private readonly order: Uint32Array | undefined;
  private readonly count: number;

  constructor(
    readonly statements: Statements,
    lang: string,
  ) {
    const { length, subjects } = statements;
    const inLang = (i: number) => {
      const own = statements.lang(i);
      return own ? own === (lang || UNTAGGED) : !lang || !statements.target(i);
    };
    const chosen = lang || statements.hasLangs ? identityOrder(length).filter(inLang) : undefined;
    if (chosen) sortRange(chosen, 0, chosen.length, subjects);
    this.order = chosen ?? (statements.ascends ? undefined : argsort(subjects, length));
    this.count = chosen?.length ?? length;
    this.subjects = statements.ascends && !chosen ? truncated(subjects, length) : this.distinctSubjects();
  }

  /** The position of the subject's next statement, or -1. */
  next(subject: number): number {
    return this.hasSubjectAt(subject, this.rank) ? this.positionAt(this.rank++) : -1;
  }

  hasSubjectAt(subject: number, rank: number): boolean {
    return rank < this.count && this.subjectAt(rank) === subject;
  }

  subjectAt(rank: number): number {
    return this.statements.subjects[this.positionAt(rank)];
  }

  positionAt(rank: number): number {
    return this.order ? this.order[rank] : rank;
  }

  private distinctSubjects(): Uids {
    const distinct = new UidBuffer(this.count);
    for (let rank = 0, last = -1; rank < this.count; rank++) {
      const subject = this.subjectAt(rank);
      if (subject !== last) distinct.push((last = subject));
    }
    return distinct.toArray();
  }
}
