// Reads a sorted index as if no key had been cut. The nodes under a cut key get their whole keys from their values.

import { PostingWriter } from '../../posting/posting-writer.js';
import { postingsIn, type RunCursor, type Span, type SpanPiece } from '../../posting/run-cursor.js';
import type { Run } from '../../posting/run.js';
import { PAST_UIDS, type Segment, type SegmentRange } from '../../posting/segment.js';
import { UidBuffer, type Uids } from '../../posting/uids.js';
import type { FieldReader, KeyLayout } from './contract.js';
import { cutKey, MAX_KEY_LENGTH, mayBeCut, pastPrefix, startOf, tokenOf } from './keys.js';

/** The values of at most this many nodes are in memory at once. They are long, or their keys would not be cut. */
const NODES_PER_READ = 1024;

type Piece = SpanPiece<string>;

export class WholeKeys {
  private cursor: RunCursor<string> | undefined;
  private lastExpanded: { readonly key: string; readonly segment: Segment<string> } | undefined;

  constructor(
    private readonly layout: KeyLayout,
    private readonly run: Run<string>,
    private readonly read: FieldReader,
  ) {}

  /** As `RunCursor.take`. */
  take(span: Span<string>, descending: boolean, count: number): Piece | Promise<Piece> {
    const cursor = this.open();
    if (cursor instanceof Promise) return cursor.then(() => this.take(span, descending, count));
    const piece = cursor.take(widened(span), descending, count);
    if (!(piece instanceof Promise)) return this.withWholeKeys(piece, span, descending);
    return piece.then((fetched) => this.withWholeKeys(fetched, span, descending));
  }

  async uids(span: Span<string>): Promise<Uids> {
    const found = await this.collect(narrowed(span));
    for (const key of cutEnds(span)) {
      const { segment, from, to } = postingsIn(await this.expand(key), span);
      found.append(segment.uids, from, to);
    }
    return found.toSet();
  }

  async count(span: Span<string>): Promise<number> {
    let count = await (await this.open()).count(narrowed(span));
    for (const key of cutEnds(span)) {
      const { from, to } = postingsIn(await this.expand(key), span);
      count += to - from;
    }
    return count;
  }

  /** The sum of what `measure` gives for the pieces of a span, which are not copied. */
  async sum(span: Span<string> | undefined, measure: (uids: Uint32Array, from: number, to: number) => number) {
    let sum = 0;
    while (span) {
      const { postings, rest }: Piece = await this.take(span, false, Infinity);
      if (postings) sum += measure(postings.segment.uids, postings.from, postings.to);
      span = rest;
    }
    return sum;
  }

  async estimate(span: Span<string>): Promise<number> {
    const cursor = this.open();
    return (cursor instanceof Promise ? await cursor : cursor).estimate(widened(span));
  }

  private open(): RunCursor<string> | Promise<RunCursor<string>> {
    const cursor = this.cursor ?? this.run.cursor();
    return cursor instanceof Promise ? cursor.then((opened) => (this.cursor = opened)) : (this.cursor = cursor);
  }

  /** A piece ends before the first cut key. If that key comes first, the piece is all of its nodes. */
  private withWholeKeys(piece: Piece, span: Span<string>, descending: boolean): Piece | Promise<Piece> {
    const { postings, rest } = piece;
    const next = descending ? rest?.to : rest?.from;
    const key = (postings && firstCutKey(postings, descending)) ?? (next && mayBeCut(next.key) ? next.key : undefined);
    const restFrom = (position: typeof next) =>
      position && (descending ? { from: span.from, to: position } : { from: position, to: span.to });
    if (key === undefined) return { postings, rest: restFrom(next) };

    const [near, far] = descending ? [pastPrefix(key), startOf(key)] : [startOf(key), pastPrefix(key)];
    if (postings && near) {
      const at = postings.segment.seek(near.key, near.uid);
      const before = descending
        ? { ...postings, from: Math.max(at, postings.from) }
        : { ...postings, to: Math.min(at, postings.to) };
      if (before.from < before.to) return { postings: before, rest: restFrom(near) };
    }
    return this.expand(key).then((segment) => {
      const inSpan = postingsIn(segment, span);
      return { postings: inSpan.from < inSpan.to ? inSpan : undefined, rest: restFrom(far) };
    });
  }

  /** The nodes under a cut key, by their whole keys. */
  private async expand(key: string): Promise<Segment<string>> {
    if (this.lastExpanded?.key === key) return this.lastExpanded.segment;
    const { layout } = this;
    const all = (await this.collect({ from: startOf(key), to: { key, uid: PAST_UIDS } })).toArray();
    const out = new PostingWriter<string>(all.length);
    for (let start = 0; start < all.length; start += NODES_PER_READ) {
      const uids = all.subarray(start, start + NODES_PER_READ);
      const fields = await Promise.all(layout.codecs.map((_, field) => this.read(field, uids)));
      for (const [i, uid] of uids.entries()) {
        // Only an index of one field can be on a list, where a node has a key for each value.
        const keys =
          layout.type === undefined
            ? fields[0][i].map((value) => tokenOf(layout, 0, value))
            : [fields.map((values, field) => tokenOf(layout, field, values[i][0])).join('')];
        for (const whole of keys) if (whole.startsWith(key)) out.set(whole, uid);
      }
    }
    this.lastExpanded = { key, segment: out.finish() };
    return this.lastExpanded.segment;
  }

  private async collect(span: Span<string> | undefined): Promise<UidBuffer> {
    const cursor = await this.open();
    const found = new UidBuffer();
    while (span) {
      const { postings, rest }: Piece = await cursor.take(span, false, Infinity);
      if (postings) found.append(postings.segment.uids, postings.from, postings.to);
      span = rest;
    }
    return found;
  }
}

function firstCutKey({ segment, from, to }: SegmentRange<string>, descending: boolean): string | undefined {
  const { keys, starts } = segment;
  let found: string | undefined;
  for (let at = segment.keyIndexAt(from); starts[at] < to; at++) {
    if (mayBeCut(keys[at]) && (descending || found === undefined)) found = keys[at];
  }
  return found;
}

/** The cut keys that the ends of a span fall within. */
function cutEnds({ from, to }: Span<string>): Set<string> {
  return new Set([from, to].flatMap((end) => (end && mayBeCut(end.key) ? [cutKey(end.key)] : [])));
}

/** The span with all the nodes of the cut keys at its ends. */
function widened(span: Span<string>): Span<string> {
  let { from, to } = span;
  if (from && mayBeCut(from.key)) from = startOf(cutKey(from.key));
  if (to && mayBeCut(to.key) && (to.key.length > MAX_KEY_LENGTH || to.uid))
    to = { key: cutKey(to.key), uid: PAST_UIDS };
  return from === span.from && to === span.to ? span : { from, to };
}

/** The span with none of the nodes of the cut keys at its ends. */
function narrowed({ from, to }: Span<string>): Span<string> {
  return {
    from: from && mayBeCut(from.key) ? { key: cutKey(from.key), uid: PAST_UIDS } : from,
    to: to && mayBeCut(to.key) ? startOf(cutKey(to.key)) : to,
  };
}
