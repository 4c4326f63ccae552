// The score that one word of a query earns in one predicate:
//
//   weight × ln(1 + (N - n + 0.5) / (n + 0.5)) × f (K1 + 1) / (f + K1 (1 - B + B × length / average length))
//
// N nodes have a value, n have the word, and this one has it f times. A word that stands for several terms (the
// completions of a prefix) earns the best of them, times its closeness. They share the n of the commonest, or a rare
// misspelling would outrank the word itself.

import type { Segment } from '../../../posting/segment.js';
import { identity, orderBy } from '../../../posting/sort.js';
import { gallop, toUids, type Uids } from '../../../posting/uids.js';
import type { Index } from '../../contract.js';
import type { Clause } from '../clauses.js';
import { LENGTHS, LONG_TEXTS, type Totals } from '../layout.js';
import { NOTHING, ScoredBuffer, type Scored } from './scored.js';

const K1 = 1.2;
const B = 0.75;

/** A predicate being searched, and the query as its index reads it. */
export interface Field {
  readonly index: Index;
  readonly weight: number;
  readonly totals: Totals;
  readonly clauses: readonly Clause[];
}

/** One word of the query in one field. */
export interface Source {
  readonly field: Field;
  readonly clause: Clause;
  /** How many postings its terms have. */
  readonly size: number;
  /** More than any node can earn from it. */
  readonly ceiling: number;
}

export async function sourceOf(field: Field, clause: Clause): Promise<Source> {
  const counts = await field.index.run<string>().counts(clause.terms);
  let size = 0;
  let commonest = 0;
  for (const count of counts) {
    size += count;
    commonest = Math.max(commonest, count);
  }
  const rarity = Math.log(1 + (field.totals.nodes - commonest + 0.5) / (commonest + 0.5));
  return { field, clause, size, ceiling: field.weight * rarity * (K1 + 1) };
}

/** The nodes, of `among` if given, that have the word, with what each earns. */
export async function score(source: Source, among: Uids | undefined): Promise<Scored> {
  const { field, clause, size, ceiling } = source;
  const { terms, closeness } = clause;
  if (!size || among?.length === 0) return NOTHING;
  const run = field.index.run<string>();
  const scorer = new Scorer(field.totals, among ? Math.min(size, among.length * terms.length) : size);
  if (among && terms.length === 1) {
    await run.find(terms[0], among, (_, segment, at) => scorer.add(segment, at, at + 1, ceiling * closeness[0]));
  } else {
    await run.read(terms, (i, segment, from, to) => {
      if (among) scorer.addAmong(among, segment, from, to, ceiling * closeness[i]);
      else scorer.add(segment, from, to, ceiling * closeness[i]);
    });
  }
  if (scorer.waiting.length) await scorer.finishLongTexts(field.index);
  return terms.length === 1 ? scorer.out.finish() : bestPerNode(scorer.out);
}

/** Scores postings straight from the bytes of their blocks. */
class Scorer {
  readonly out: ScoredBuffer;
  /** The places in `out` of long texts, which still hold their ceiling, and how often each has the term. */
  readonly waiting: number[] = [];
  private readonly frequencies: number[] = [];
  private readonly perWord: number;

  constructor({ nodes, words }: Totals, capacity: number) {
    this.out = new ScoredBuffer(capacity);
    this.perWord = (K1 * B * nodes) / words;
  }

  add({ uids, offsets, bytes }: Segment<string>, from: number, to: number, ceiling: number): void {
    if (!offsets) return;
    for (let posting = from; posting < to; posting++) {
      const start = offsets[posting];
      const length = bytes[start];
      // In a short text every position takes one byte.
      if (length) this.out.push(uids[posting], ceiling * this.share(offsets[posting + 1] - start - 1, length));
      else this.defer(uids[posting], ceiling, bytes, start + 1);
    }
  }

  addAmong(among: Uids, segment: Segment<string>, from: number, to: number, ceiling: number): void {
    for (let at = 0; from < to;) {
      at = gallop(among, segment.uids[from], at);
      if (at === among.length) return;
      if (among[at] === segment.uids[from]) this.add(segment, from, ++from, ceiling);
      else from = gallop(segment.uids, among[at], from, to);
    }
  }

  /** Fetches the lengths of the long texts in one pass. */
  async finishLongTexts(index: Index): Promise<void> {
    const { out, waiting } = this;
    const uids = toUids(waiting.map((place) => out.uids[place]));
    const lengths = new Uint32Array(uids.length);
    await index.run<number>(LENGTHS).find(LONG_TEXTS, uids, (i, segment, posting) => {
      lengths[i] = varintAt(segment.bytes, segment.payloadStart(posting));
    });
    for (let i = 0, at = 0; i < waiting.length; i++) {
      const uid = out.uids[waiting[i]];
      at = gallop(uids, uid, uids[at] <= uid ? at : 0);
      out.scores[waiting[i]] *= this.share(this.frequencies[i], lengths[at]);
    }
  }

  private defer(uid: number, ceiling: number, bytes: Uint8Array, at: number): void {
    this.waiting.push(this.out.length);
    this.frequencies.push(varintAt(bytes, at));
    this.out.push(uid, ceiling);
  }

  private share(frequency: number, length: number): number {
    return frequency / (frequency + K1 * (1 - B) + this.perWord * length);
  }
}

function varintAt(bytes: Uint8Array, at: number): number {
  let value = bytes[at] & 127;
  for (let shift = 7; bytes[at++] > 127; shift += 7) value |= (bytes[at] & 127) << shift;
  return value;
}

/** Puts the lists of several terms in uid order, keeping each node's highest score. */
function bestPerNode({ uids, scores, length }: ScoredBuffer): Scored {
  const out = new ScoredBuffer(length);
  const order = orderBy(uids, length) ?? identity(length);
  for (let i = 0; i < length; i++) {
    const at = order[i];
    const last = out.length - 1;
    if (i > 0 && out.uids[last] === uids[at]) out.scores[last] = Math.max(out.scores[last], scores[at]);
    else out.push(uids[at], scores[at]);
  }
  return out.finish();
}
