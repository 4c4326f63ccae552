// Turns the postings of one node after another into lists by term. A text has many postings, so they wait in one stream
// of a few bytes each, and are counted as they come. A counting sort then moves each to its list.
//
//   stream := (0 uid:varint | (slot + 1):varint (size * 2 + deletes):varint payload:byte{size})*

import { ByteReader, ByteWriter, copyBytes, NO_BYTES, putVarint } from '../../base/bytes.js';
import { Segment } from '../../posting/segment.js';
import { prefixSum } from '../../posting/sort.js';
import { TokenRanks } from '../../posting/token-ranks.js';

/** The counts start at 0, and `slot` at -1. */
export interface Term {
  readonly text: string;
  slot: number;
  postings: number;
  payloadBytes: number;
}

const MAX_HEADER_BYTES = 10;

export class Inverter {
  private readonly terms: Term[] = [];
  private readonly stream: ByteWriter;
  private hasDeletes = false;

  constructor(expectedBytes: number) {
    this.stream = new ByteWriter(expectedBytes);
  }

  /** Nodes come by ascending uid, and each has at most one posting for a term. */
  startNode(uid: number): void {
    this.stream.byte(0);
    this.stream.varint(uid);
  }

  /** The caller goes on to write exactly `size` bytes of payload to the result, which has room for them. */
  set(term: Term, size: number): ByteWriter {
    return this.add(term, size, 0);
  }

  delete(term: Term): void {
    this.hasDeletes = true;
    this.add(term, 0, 1);
  }

  finish(): Segment<string> | undefined {
    const { terms } = this;
    if (!terms.length) return undefined;
    const { sorted, ranks } = new TokenRanks(terms.map(({ text }) => text));
    const [starts, byteStarts] = [new Uint32Array(terms.length + 1), new Uint32Array(terms.length + 1)];
    terms.forEach((term, slot) => {
      starts[ranks[slot] + 1] = term.postings;
      byteStarts[ranks[slot] + 1] = term.payloadBytes;
    });
    const [size, bytes] = [prefixSum(starts), prefixSum(byteStarts)];
    // By slot, since the common terms have the first ones and so share a few lines of the processor's cache.
    const cursors = new Uint32Array(2 * terms.length);
    ranks.forEach((rank, slot) => {
      cursors[2 * slot] = starts[rank];
      cursors[2 * slot + 1] = byteStarts[rank];
    });
    const offsets = bytes ? new Uint32Array(size + 1).fill(bytes, size) : undefined;
    const deleted = this.hasDeletes ? new Uint8Array(size) : undefined;
    const segment = new Segment(
      sorted,
      starts,
      new Uint32Array(size),
      offsets,
      bytes ? new Uint8Array(bytes) : NO_BYTES,
      deleted,
    );
    scatter(new ByteReader(this.stream.bytes, 0, this.stream.length), cursors, segment);
    return segment;
  }

  private add(term: Term, size: number, deletes: number): ByteWriter {
    const { stream } = this;
    if (term.slot < 0) term.slot = this.terms.push(term) - 1;
    term.postings++;
    term.payloadBytes += size;
    stream.reserve(MAX_HEADER_BYTES + size);
    stream.length = putVarint(stream.bytes, putVarint(stream.bytes, stream.length, term.slot + 1), 2 * size + deletes);
    return stream;
  }
}

/** Each term's cursors are its next posting and its next byte. */
function scatter(stream: ByteReader, cursors: Uint32Array, { uids, offsets, bytes, deleted }: Segment<string>): void {
  for (let uid = 0; stream.at < stream.end;) {
    const cursor = 2 * (stream.varint() - 1);
    const detail = stream.varint();
    if (cursor < 0) {
      uid = detail;
      continue;
    }
    const posting = cursors[cursor]++;
    uids[posting] = uid;
    if (deleted) deleted[posting] = detail & 1;
    if (!offsets) continue;
    offsets[posting] = cursors[cursor + 1];
    cursors[cursor + 1] = copyBytes(stream.bytes, stream.at, (stream.at += detail >>> 1), bytes, offsets[posting]);
  }
}
