// The score that one word of a query earns in one predicate:
//
//   weight × ln(1 + (N - n + 0.5) / (n + 0.5)) × f (K1 + 1) / (f + K1 (1 - B + B × length / average length))
//
// N nodes have a value, n have the word, and this one has it f times. A word that stands for several terms (the
// completions of a prefix) earns the best of them, times its similarity. They share the n of the commonest, or a rare
// misspelling would outrank the word itself.

import type { Segment } from '../../../posting/segment.js';
import { gallop, UidBuffer, type Uids } from '../../../posting/uids.js';
import type { Index } from '../../contract.js';
import { formsEnd, LENGTHS, LONG_TEXTS, type CorpusStats } from '../layout.js';
import type { TermList } from '../positions.js';
import type { TextQuery } from '../query.js';
import type { ClausePostings } from './clause-postings.js';
import { DenseMaxima, ListedMaxima, SparseMaxima, type Maxima } from './maxima.js';
import { best, NO_SCORES, type Scored } from './scored.js';
import { formSimilarity, type TermWeight, type WeightedClause } from './weights.js';

const K1 = 1.2;
const B = 0.75;

/** A predicate being searched, and the query as its index reads it. */
export interface SearchField {
  readonly index: Index;
  readonly weight: number;
  readonly stats: CorpusStats;
  /** Set if these nodes alone decide how rare a word is, in place of the whole index. */
  readonly corpus: Uids | undefined;
  readonly query: TextQuery;
}

/** One word of the query in one field. */
export interface ScoreSource {
  readonly field: SearchField;
  readonly clause: WeightedClause;
  readonly postings: ClausePostings;
  /** How many nodes have the word. */
  readonly frequency: number;
  /** An upper bound on the score that a node can earn from it. */
  readonly maxScore: number;
}

/** The upper bound on the score of a word that `frequency` of the `nodes` have. */
export function maxScoreOf(weight: number, nodes: number, frequency: number): number {
  return weight * Math.log(1 + (nodes - frequency + 0.5) / (frequency + 0.5)) * (K1 + 1);
}

/** The nodes, of `among` if given, that have the word, with what each earns. */
export async function score(source: ScoreSource, among: Uids | undefined): Promise<Scored> {
  const { field, clause, postings } = source;
  if (!postings.size || among?.length === 0) return NO_SCORES;
  if (!among || !postings.isQuickerToProbe(among)) {
    const lists = await postings.lists();
    const range = (among || postings.size > postings.longestList) && denseRangeOf(lists, postings.size);
    if (range) return scoreLists(source, lists, new DenseMaxima(...range, among), range[0]);
    if (!among) return scoreLists(source, lists, new SparseMaxima(postings.size), 0);
  }
  const scorer = new Scorer(field, new ListedMaxima(among));
  await postings.find(among, (term, segment, at, node) =>
    scorer.add(segment, at, at + 1, clause.weights[term], segment.uids[at] - node),
  );
  return scorer.finish(source.maxScore);
}

/** The `count` nodes that earn most from the word. It passes over the terms that cannot earn as much. */
export async function scoreBest(source: ScoreSource, count: number): Promise<Scored> {
  const { postings } = source;
  return best(await scoreLists(source, await postings.lists(), new SparseMaxima(postings.size, count), 0), count);
}

function scoreLists(source: ScoreSource, lists: readonly TermList[], maxima: Maxima, firstUid: number) {
  const scorer = new Scorer(source.field, maxima);
  for (const { term, segment, from, to } of lists) {
    const weight = source.clause.weights[term];
    if (weight.highest > maxima.floor) scorer.add(segment, from, to, weight, firstUid);
  }
  return scorer.finish(source.maxScore);
}

/** An array with a slot for every uid beats sorting once about one slot in this many is used. */
const MAX_SLOTS_PER_POSTING = 16;

/** The lowest and the highest uid of the postings, if they fill enough of that range. */
function denseRangeOf(lists: readonly TermList[], size: number): [number, number] | undefined {
  let [lowest, highest] = [Infinity, 0];
  for (const { segment, from, to } of lists) {
    lowest = Math.min(lowest, segment.uids[from]);
    highest = Math.max(highest, segment.uids[to - 1]);
  }
  return highest - lowest < size * MAX_SLOTS_PER_POSTING ? [lowest, highest] : undefined;
}

/** Scores postings straight from the bytes of their blocks, as shares of the word's upper bound. */
class Scorer {
  /** For each posting of a long text, whose length has yet to be fetched: its uid, slot, similarity and frequency. */
  private readonly longTexts: number[] = [];
  private readonly perWord: number;

  constructor(
    private readonly field: SearchField,
    private readonly maxima: Maxima,
  ) {
    this.perWord = (K1 * B * field.stats.nodes) / (field.stats.words || 1);
  }

  /** Scores the postings `from..to`. A node's slot is its uid less `firstUid`. */
  add({ uids, offsets, bytes }: Segment<string>, from: number, to: number, weight: TermWeight, firstUid: number): void {
    if (!offsets) return;
    const { maxima } = this;
    const { byForm, similarity: otherwise } = weight;
    for (let posting = from; posting < to; posting++) {
      let at = offsets[posting];
      const length = bytes[at++];
      let similarity = otherwise;
      if (byForm) {
        similarity = Math.max(similarity, formSimilarity(byForm, bytes, at));
        at = formsEnd(bytes, at);
      }
      if (length) {
        // In a short text every position takes one byte.
        const share = similarity * this.saturatedFrequency(offsets[posting + 1] - at, length);
        if (share >= maxima.floor) maxima.offer(uids[posting] - firstUid, share);
      } else this.longTexts.push(uids[posting], uids[posting] - firstUid, similarity, varintAt(bytes, at));
    }
  }

  finish(maxScore: number): Scored | Promise<Scored> {
    const { maxima } = this;
    return this.longTexts.length ? this.scoreLongTexts().then(() => maxima.finish(maxScore)) : maxima.finish(maxScore);
  }

  /** Fetches the lengths of the long texts in one pass. */
  private async scoreLongTexts(): Promise<void> {
    const { longTexts, maxima } = this;
    const waiting = new UidBuffer(longTexts.length / 4);
    for (let i = 0; i < longTexts.length; i += 4) waiting.push(longTexts[i]);
    const uids = waiting.toSet();
    const lengths = new Uint32Array(uids.length);
    await this.field.index.run<number>(LENGTHS).find(LONG_TEXTS, uids, (i, segment, posting) => {
      lengths[i] = varintAt(segment.bytes, segment.payloadStart(posting));
    });
    for (let i = 0, at = 0; i < longTexts.length; i += 4) {
      at = gallop(uids, longTexts[i], uids[at] <= longTexts[i] ? at : 0);
      const share = longTexts[i + 2] * this.saturatedFrequency(longTexts[i + 3], lengths[at]);
      if (share >= maxima.floor) maxima.offer(longTexts[i + 1], share);
    }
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
