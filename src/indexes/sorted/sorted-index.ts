import type { Task } from '../../base/task.js';
import type { Span, SpanPiece } from '../../posting/run-cursor.js';
import type { Run } from '../../posting/run.js';
import { indexOf, intersection, memberCounter, toUids, type Uids } from '../../posting/uids.js';
import { sameValue } from '../../values/compare.js';
import type { FieldReader, FieldValue, IndexGroup, IndexRange, IndexScan, KeyLayout, ScanOrder } from './contract.js';
import { endOf, prefixOf, prefixThrough, spanOf, startOf } from './keys.js';
import { OrderedScan } from './ordered-scan.js';
import { WholeKeys } from './whole-keys.js';

const NO_VALUES: readonly FieldValue[] = [];

/** One snapshot of an index whose keys are in the order of their values. */
export class SortedIndex {
  constructor(
    readonly layout: KeyLayout,
    private readonly run: Run<string>,
    private readonly read: FieldReader,
    private readonly task: Task,
  ) {}

  get name(): string {
    return this.layout.name;
  }

  /** The names of the predicates. */
  get fields(): readonly string[] {
    return this.layout.fields;
  }

  get type(): string | undefined {
    return this.layout.type;
  }

  /** The nodes of a range, in order. An index on a list would give a node once for each of its values. */
  scan(range: IndexRange, order: ScanOrder): IndexScan {
    const scan = new OrderedScan(this.layout, this.keys(), range, order);
    return this.mayTie(range) ? { next: (count) => this.nextEqual(scan, range, count) } : scan;
  }

  async uids(range: IndexRange): Promise<Uids> {
    const uids = await this.keys().uids(this.spanOf(range));
    return this.mayTie(range) ? this.keepEqual(uids, range) : uids;
  }

  async count(range: IndexRange): Promise<number> {
    return this.mayTie(range) ? (await this.uids(range)).length : this.keys().count(this.spanOf(range));
  }

  /** About how many nodes a range has. It fetches no block. */
  estimate(range: IndexRange): Promise<number> {
    return this.keys().estimate(this.spanOf(range));
  }

  /**
   * Counts the nodes of a range, or only those `within` a set, by the field after the `equal` ones, which must not be
   * collated. Groups ascend, and none is empty. Gives undefined once it has met more than `max` values.
   */
  async groups(range: IndexRange, options: { within?: Uids; max?: number } = {}): Promise<IndexGroup[] | undefined> {
    const { layout } = this;
    const { equal = NO_VALUES } = range;
    const { max = Infinity } = options;
    let { within } = options;
    if (this.mayTie(range)) within = within ? intersection(within, await this.uids(range)) : await this.uids(range);
    const keys = this.keys();
    const countMembers = within && memberCounter(within);
    const prefixLength = prefixOf(layout, equal).length;
    const found: { sample: number; count: number }[] = [];
    let span: Span<string> | undefined = this.spanOf(range);
    for (let size = 1; span; size *= 2) {
      const { postings, rest }: SpanPiece<string> = await keys.take(span, false, size);
      if (!postings) {
        span = rest;
        continue;
      }
      if (found.length === max) return undefined;
      const { segment, from } = postings;
      const prefix = prefixThrough(layout, equal.length, segment.keys[segment.keyIndexAt(from)], prefixLength);
      const group = { from: startOf(prefix), to: endOf(layout, prefix, equal.length + 1) };
      const count = await (countMembers ? keys.sum(group, countMembers) : keys.count(group));
      found.push({ sample: segment.uids[from], count });
      span = group.to && { from: group.to, to: span.to };
      size = 1;
      if (this.task.shouldYield) await this.task.yield();
    }
    // Tokens are not decoded: each group's value is read from one of its nodes.
    const samples = toUids(found.map(({ sample }) => sample));
    const values = await this.read(equal.length, samples);
    return found.flatMap(({ sample, count }) =>
      count ? [{ value: values[indexOf(samples, sample)].at(0), count }] : [],
    );
  }

  private keys(): WholeKeys {
    return new WholeKeys(this.layout, this.run, this.read);
  }

  private spanOf(range: IndexRange): Span<string> {
    const { equal = NO_VALUES } = range;
    return spanOf(this.layout, prefixOf(this.layout, equal), equal.length, range);
  }

  /** True if an `equal` field is collated, so that its token also finds values that merely tie with the one wanted. */
  private mayTie({ equal = NO_VALUES }: IndexRange): boolean {
    for (let field = 0; field < equal.length; field++) if (this.layout.predicates[field].collate) return true;
    return false;
  }

  private async keepEqual(uids: Uids, { equal = NO_VALUES }: IndexRange): Promise<Uids> {
    for (const [field, wanted] of equal.entries()) {
      if (!wanted || !this.layout.predicates[field].collate) continue;
      const values = await this.read(field, uids);
      uids = uids.filter((_, i) => values[i].some((value) => sameValue(value, wanted)));
    }
    return uids;
  }

  private async nextEqual(scan: IndexScan, range: IndexRange, count: number): Promise<number[]> {
    const found: number[] = [];
    while (found.length < count) {
      const lacking = count - found.length;
      const batch = await scan.next(lacking);
      const equal = await this.keepEqual(toUids(batch), range);
      for (const uid of batch) if (indexOf(equal, uid) >= 0) found.push(uid);
      if (batch.length < lacking) break;
    }
    return found;
  }
}
