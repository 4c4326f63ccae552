import type { Run } from '../../../posting/run.js';
import type { Uids } from '../../../posting/uids.js';
import { findInLists, MAX_PROBED_TERMS, type FoundPostingVisitor, type TermList } from '../positions.js';

/** Finding one node's postings takes about as long as scoring this many postings in a row. */
const POSTINGS_PER_PROBE = 32;

/** The postings of one clause's terms. No list is read twice, and a common word is read only if it has to be. */
export class ClausePostings {
  /** How many postings there are, and how many the commonest term has. */
  readonly size: number = 0;
  readonly longestList: number = 0;

  private constructor(
    private readonly run: Run<string>,
    private readonly terms: readonly string[],
    readonly counts: readonly number[],
    /** What `lists` gives, once it has been read. */
    public loaded: readonly TermList[] | undefined,
  ) {
    for (const count of counts) {
      this.size += count;
      this.longestList = Math.max(this.longestList, count);
    }
  }

  /** `needsAll` says that every posting is going to be read in any case. */
  static async open(run: Run<string>, terms: readonly string[], needsAll: boolean): Promise<ClausePostings> {
    const counts = terms.map(() => 0);
    const readsAll = needsAll || terms.length > MAX_PROBED_TERMS || terms.every((term) => isInOneBlock(run, term));
    const lists = readsAll ? await readLists(run, terms) : undefined;
    if (lists) for (const { term, from, to } of lists) counts[term] += to - from;
    else for (let term = 0; term < terms.length; term++) counts[term] = await run.count(terms[term]);
    return new ClausePostings(run, terms, counts, lists);
  }

  /** Every posting, by term and then by uid. */
  async lists(): Promise<readonly TermList[]> {
    return (this.loaded ??= await readLists(this.run, this.terms));
  }

  /** True if `find` would be quicker than going through all of `lists`. */
  isQuickerToProbe(uids: Uids): boolean {
    return !this.loaded || uids.length * POSTINGS_PER_PROBE < this.size;
  }

  /** Visits the postings of these nodes. */
  async find(uids: Uids, visit: FoundPostingVisitor): Promise<void> {
    if (this.loaded) return findInLists(this.loaded, uids, visit);
    for (let term = 0; term < this.terms.length; term++) {
      if (!this.counts[term]) continue;
      await this.run.find(this.terms[term], uids, (node, segment, posting) => visit(term, segment, posting, node));
    }
  }
}

/** Counting such a list would fetch all of it. */
function isInOneBlock({ state: { stored } }: Run<string>, term: string): boolean {
  const directory = stored?.directory;
  return directory ? !directory.continues(directory.locate(term, 0), term) : !stored;
}

async function readLists(run: Run<string>, terms: readonly string[]): Promise<TermList[]> {
  const lists: TermList[] = [];
  await run.read(terms, (term, segment, from, to) => lists.push({ term, segment, from, to }));
  return lists;
}
