// Reads a range of a sorted index in the order of a query. Keys ascend, but each field may sort either way, missing
// values come last in both directions, and ties go by uid. So the scan keeps a stack of the spans that it has yet to
// read, each of which it can read in one direction, and splits the top one at each new value of a field.

import { precedes, type Span } from '../../posting/run-cursor.js';
import type { SegmentRange } from '../../posting/segment.js';
import type { Uids } from '../../posting/uids.js';
import type { IndexRange, IndexScan, KeyLayout, ScanOrder } from './contract.js';
import { endOf, MISSING, prefixOf, prefixThrough, spanOf, startOf, tokenOf } from './keys.js';
import type { WholeKeys } from './whole-keys.js';

/** Keys that all start with `prefix`, which holds the tokens of the fields before `field`. */
interface Pending {
  readonly span: Span<string>;
  readonly prefix: string;
  readonly field: number;
  /** Set on a tie of several keys that the scan starts within. */
  readonly afterUid?: number;
}

type Place = ScanOrder['after'];

export class OrderedScan implements IndexScan {
  private readonly pending: Pending[] = [];
  /** The nodes that have been read, in order. Those before `handedOut` have been returned. */
  private ready: number[] = [];
  private handedOut = 0;
  /** The fields from `firstField` up to `endField` are those to sort by. */
  private readonly firstField: number;
  private readonly endField: number;
  /** True if the order covers the rest of the key, so that each tie is the list of one key. */
  private readonly coversKey: boolean;

  constructor(
    private readonly layout: KeyLayout,
    private readonly keys: WholeKeys,
    range: IndexRange,
    private readonly order: ScanOrder,
  ) {
    const { equal = [], low, high, present } = range;
    const field = (this.firstField = equal.length);
    this.endField = field + order.descending.length;
    this.coversKey = this.endField === layout.codecs.length;
    const prefix = prefixOf(layout, equal);
    const span = spanOf(layout, prefix, field, range, field < this.endField);
    this.pushField({ span, prefix, field }, !low && !high && !present, order.after);
  }

  async next(count: number): Promise<number[]> {
    const { pending, keys } = this;
    // Deletes leave a read short. Reads double while that happens, so that many deletes take few steps.
    for (let scale = 1; ;) {
      const lacking = count - (this.ready.length - this.handedOut);
      const top = lacking > 0 && pending.pop();
      if (!top) return this.handOut(count);
      if (top.field === this.endField && (this.order.wholeTies ?? !this.coversKey)) {
        this.addTie(await keys.uids(top.span), top.afterUid);
        continue;
      }
      const descending = this.descends(top.field);
      const readsLists = this.coversKey && top.field >= this.endField - 1;
      // One posting more shows where the last list that is needed ends.
      const size = readsLists ? lacking + 1 : 1;
      const taken = keys.take(top.span, descending, size * scale);
      const { postings, rest } = taken instanceof Promise ? await taken : taken;
      scale = rest && (!postings || postings.to - postings.from < size) ? scale * 2 : 1;
      if (postings && !readsLists) this.split(top, firstKeyOf(postings, descending));
      else if (postings) this.addLists(top, postings, rest);
      else if (rest) pending.push({ span: rest, prefix: top.prefix, field: top.field });
    }
  }

  private handOut(count: number): number[] {
    const { ready, handedOut } = this;
    if (!this.order.wholeTies && ready.length - handedOut > count)
      return ready.slice(handedOut, (this.handedOut += count));
    this.ready = [];
    this.handedOut = 0;
    return handedOut ? ready.slice(handedOut) : ready;
  }

  /** The direction in which to read a field's tokens or, past the last field, the uids of a tie. */
  private descends(field: number): boolean {
    const descending = field < this.endField && this.order.descending[field - this.firstField];
    return this.order.backward ? !descending : descending;
  }

  /** Pushes the keys that have a value in a field and, if `withMissing`, those that have none. The stack pops in order. */
  private pushField(present: Pending, withMissing: boolean, after: Place): void {
    const { span, prefix, field } = present;
    if (field === this.endField) return this.pushTie(present, after?.uid);
    const { backward } = this.order;
    const hasMissing = withMissing && this.layout.type !== undefined;
    const value = after?.values[field - this.firstField];
    if (after && !value) {
      if (backward) this.pending.push(present);
      if (hasMissing) this.pushValue(prefix + MISSING, field, after);
      return;
    }
    if (hasMissing && !backward) this.pushValue(prefix + MISSING, field, undefined);
    if (value) {
      const own = prefix + tokenOf(this.layout, field, value);
      this.pushBeyond(present, own);
      const start = startOf(own);
      if (!(span.from && precedes(start, span.from)) && (!span.to || precedes(start, span.to)))
        this.pushValue(own, field, after);
      return;
    }
    this.pending.push(present);
    if (hasMissing && backward) this.pushValue(prefix + MISSING, field, undefined);
  }

  /** Pushes the keys that have one value in `field`. `prefix` ends with that value's token. */
  private pushValue(prefix: string, field: number, after: Place): void {
    const next = field + 1;
    const to = next < this.endField ? startOf(prefix + MISSING) : endOf(this.layout, prefix, next);
    this.pushField({ span: { from: startOf(prefix), to }, prefix, field: next }, true, after);
  }

  /** Pushes the part of a span that the scan reaches after the keys that start with `passed`. */
  private pushBeyond({ span, prefix, field }: Pending, passed: string): void {
    let { from, to } = span;
    if (this.descends(field)) {
      const start = startOf(passed);
      if (!to || precedes(start, to)) to = start;
    } else {
      const end = endOf(this.layout, passed, field + 1);
      if (!end) return;
      if (!from || precedes(from, end)) from = end;
    }
    this.pending.push({ span: { from, to }, prefix, field });
  }

  private pushTie(tie: Pending, afterUid: number | undefined): void {
    if (afterUid === undefined) this.pending.push(tie);
    else if (!this.coversKey) this.pending.push({ ...tie, afterUid });
    else {
      const { span, prefix: key, field } = tie;
      const rest = this.order.backward
        ? { from: span.from, to: { key, uid: afterUid } }
        : { from: { key, uid: afterUid + 1 }, to: span.to };
      this.pending.push({ span: rest, prefix: key, field });
    }
  }

  /** Splits off the keys that have the same value as `key` in the span's field. */
  private split(top: Pending, key: string): void {
    const prefix = prefixThrough(this.layout, top.field, key, top.prefix.length);
    this.pushBeyond(top, prefix);
    this.pushValue(prefix, top.field, undefined);
  }

  /** Adds postings that differ only in the last field. A list that may go on is read by itself if its start is needed. */
  private addLists(top: Pending, { segment, from, to }: SegmentRange<string>, rest: Span<string> | undefined): void {
    const { keys, starts, uids } = segment;
    const { backward = false, wholeTies } = this.order;
    const descending = this.descends(top.field);
    const step = descending ? -1 : 1;
    const last = segment.keyIndexAt(descending ? from : to - 1);
    const next = descending ? rest?.to : rest?.from;
    const defersLast = next?.key === keys[last] && next.uid > 0 && (wholeTies ?? descending !== backward);
    const end = defersLast ? last : last + step;
    for (let list = segment.keyIndexAt(descending ? to - 1 : from); list !== end; list += step) {
      this.addUids(uids, Math.max(from, starts[list]), Math.min(to, starts[list + 1]));
    }
    if (defersLast) this.split(top, keys[last]);
    else if (rest) this.pending.push({ span: rest, prefix: top.prefix, field: top.field });
  }

  private addTie(uids: Uids, afterUid: number | undefined): void {
    const { backward } = this.order;
    const unseen = afterUid === undefined ? uids : uids.filter((uid) => (backward ? uid < afterUid : uid > afterUid));
    this.addUids(unseen, 0, unseen.length);
  }

  private addUids(uids: Uint32Array, from: number, to: number): void {
    const { ready } = this;
    if (this.order.backward) for (let at = to - 1; at >= from; at--) ready.push(uids[at]);
    else for (let at = from; at < to; at++) ready.push(uids[at]);
  }
}

function firstKeyOf({ segment, from, to }: SegmentRange<string>, descending: boolean): string {
  return segment.keys[segment.keyIndexAt(descending ? to - 1 : from)];
}
