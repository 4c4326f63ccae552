// The score that one word of a query earns in one predicate:
//
//   weight × ln(1 + (N - n + 0.5) / (n + 0.5)) × f (K1 + 1) / (f + K1 (1 - B + B × length / average length))
//
// N nodes have a value, n have the word, and this one has it f times. A word that stands for several terms (the
// completions of a prefix) earns the best of them, times its similarity. They share the n of the commonest, or a rare
// misspelling would outrank the word itself.

import type { Segment } from '../../../posting/segment.js';
import { argsort, identityOrder } from '../../../posting/sort.js';
import { gallop, toUids, type Uids } from '../../../posting/uids.js';
import type { Index } from '../../contract.js';
import type { Clause } from '../clauses.js';
import { LENGTHS, LONG_TEXTS, type CorpusStats } from '../layout.js';
import { NO_SCORES, ScoredBuffer, type Scored } from './scored.js';

const K1 = 1.2;
const B = 0.75;

/** A predicate being searched, and the query as its index reads it. */
export interface SearchField {
  readonly index: Index;
  readonly weight: number;
  readonly stats: CorpusStats;
  readonly clauses: readonly Clause[];
}

/** One word of the query in one field. */
export interface ScoreSource {
  readonly field: SearchField;
  readonly clause: Clause;
  /** How many postings its terms have. */
  readonly size: number;
  /** An upper bound on the score that a node can earn from it. */
  readonly maxScore: number;
}

export async function sourceOf(field: SearchField, clause: Clause): Promise<ScoreSource> {
  const counts = await field.index.run<string>().counts(clause.terms);
  let size = 0;
  let documentFrequency = 0;
  for (const count of counts) {
    size += count;
    documentFrequency = Math.max(documentFrequency, count);
  }
  const idf = Math.log(1 + (field.stats.nodes - documentFrequency + 0.5) / (documentFrequency + 0.5));
  return { field, clause, size, maxScore: field.weight * idf * (K1 + 1) };
}

/** The nodes, of `among` if given, that have the word, with what each earns. */
export async function score(source: ScoreSource, among: Uids | undefined): Promise<Scored> {
  const { field, clause, size, maxScore } = source;
  const { terms, similarity } = clause;
  if (!size || among?.length === 0) return NO_SCORES;
  const run = field.index.run<string>();
  const scorer = new Scorer(field.stats, among ? Math.min(size, among.length * terms.length) : size);
  if (among && terms.length === 1) {
    await run.find(terms[0], among, (_, segment, at) => scorer.add(segment, at, at + 1, maxScore * similarity[0]));
  } else {
    await run.read(terms, (i, segment, from, to) => {
      if (among) scorer.addAmong(among, segment, from, to, maxScore * similarity[i]);
      else scorer.add(segment, from, to, maxScore * similarity[i]);
    });
  }
  if (scorer.waiting.length) await scorer.finishLongTexts(field.index);
  return terms.length === 1 ? scorer.out.finish() : bestPerNode(scorer.out);
}

/** Scores postings straight from the bytes of their blocks. */
class Scorer {
  readonly out: ScoredBuffer;
  /** The places in `out` of long texts, which still hold their upper bound, and how often each has the term. */
  readonly waiting: number[] = [];
  private readonly frequencies: number[] = [];
  private readonly perWord: number;

  constructor({ nodes, words }: CorpusStats, capacity: number) {
    this.out = new ScoredBuffer(capacity);
    this.perWord = (K1 * B * nodes) / words;
  }

  add({ uids, offsets, bytes }: Segment<string>, from: number, to: number, maxScore: number): void {
    if (!offsets) return;
    for (let posting = from; posting < to; posting++) {
      const start = offsets[posting];
      const length = bytes[start];
      // In a short text every position takes one byte.
      if (length)
        this.out.push(uids[posting], maxScore * this.saturatedFrequency(offsets[posting + 1] - start - 1, length));
      else this.defer(uids[posting], maxScore, bytes, start + 1);
    }
  }

  addAmong(among: Uids, segment: Segment<string>, from: number, to: number, maxScore: number): void {
    for (let at = 0; from < to;) {
      at = gallop(among, segment.uids[from], at);
      if (at === among.length) return;
      if (among[at] === segment.uids[from]) this.add(segment, from, ++from, maxScore);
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
      out.scores[waiting[i]] *= this.saturatedFrequency(this.frequencies[i], lengths[at]);
    }
  }

  private defer(uid: number, maxScore: number, bytes: Uint8Array, at: number): void {
    this.waiting.push(this.out.length);
    this.frequencies.push(varintAt(bytes, at));
    this.out.push(uid, maxScore);
  }

  private saturatedFrequency(frequency: number, length: number): number {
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
  const order = argsort(uids, length) ?? identityOrder(length);
  for (let i = 0; i < length; i++) {
    const at = order[i];
    const last = out.length - 1;
    if (i > 0 && out.uids[last] === uids[at]) out.scores[last] = Math.max(out.scores[last], scores[at]);
    else out.push(uids[at], scores[at]);
  }
  return out.finish();
}
