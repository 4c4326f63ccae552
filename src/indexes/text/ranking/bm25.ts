// The score that one word of a query earns in one predicate:
//
//   weight × ln(1 + (N - n + 0.5) / (n + 0.5)) × f (K1 + 1) / (f + K1 (1 - B + B × length / average length))
//
// N nodes have a value, n have the word, and this one has it f times. A word that stands for several terms (the
// completions of a prefix) earns the best of them, times its similarity. They share the n of the commonest, or a rare
// misspelling would outrank the word itself.

import type { Segment } from '../../../posting/segment.js';
import { gallop, toUids, type Uids } from '../../../posting/uids.js';
import type { Index } from '../../contract.js';
import { formsEnd, LENGTHS, LONG_TEXTS, type CorpusStats } from '../layout.js';
import type { TermList } from '../positions.js';
import type { TextQuery } from '../query.js';
import type { ClausePostings } from './clause-postings.js';
import { DenseMaxima, ListedMaxima, SparseMaxima, type Maxima } from './maxima.js';
import { NO_SCORES, type Scored } from './scored.js';
import { formSimilarity, type TermWeight, type WeightedClause } from './weights.js';

const K1 = 1.2;
const B = 0.75;

/** A predicate being searched, and the query as its index reads it. */
export interface SearchField {
  readonly index: Index;
  readonly weight: number;
  readonly stats: CorpusStats;
  readonly query: TextQuery;
}

/** One word of the query in one field. */
export interface ScoreSource {
  readonly field: SearchField;
  readonly clause: WeightedClause;
  readonly postings: ClausePostings;
  /** An upper bound on the score that a node can earn from it. */
  readonly maxScore: number;
}

/** The upper bound on the score of a word that `frequency` of the `nodes` have. */
export function maxScoreOf(weight: number, nodes: number, frequency: number): number {
  return weight * Math.log(1 + (nodes - frequency + 0.5) / (frequency + 0.5)) * (K1 + 1);
}

/** The nodes, of `among` if given, that have the word, with what each earns. */
export async function score(source: ScoreSource, among: Uids | undefined): Promise<Scored> {
  const { field, clause, postings, maxScore } = source;
  if (!postings.size || among?.length === 0) return NO_SCORES;
  const { weights } = clause;
  let scorer: Scorer;
  if (among) {
    scorer = new Scorer(field.stats, new ListedMaxima(among, postings.size));
    await postings.find(among, (term, segment, at, node) => scorer.add(segment, at, weights[term], node));
  } else {
    const lists = await postings.lists();
    const maxima = maximaFor(lists, postings);
    scorer = new Scorer(field.stats, maxima);
    for (const list of lists) scorer.addList(list, weights[list.term], maxima.firstUid);
  }
  if (scorer.longTexts.length) await scorer.finishLongTexts(field.index);
  return scorer.maxima.finish(maxScore);
}

/** An array with a slot for every uid beats sorting once about one slot in this many is used. */
const MAX_SLOTS_PER_POSTING = 16;

function maximaFor(lists: readonly TermList[], { size, longestList }: ClausePostings): DenseMaxima | SparseMaxima {
  if (size === longestList) return new SparseMaxima(size);
  let [lowest, highest] = [Infinity, 0];
  for (const { segment, from, to } of lists) {
    lowest = Math.min(lowest, segment.uids[from]);
    highest = Math.max(highest, segment.uids[to - 1]);
  }
  const isDense = highest - lowest < size * MAX_SLOTS_PER_POSTING;
  return isDense ? new DenseMaxima(lowest, highest, size) : new SparseMaxima(size);
}

/** A posting of a long text, which cannot be scored until the text's length has been fetched. */
interface LongText {
  readonly uid: number;
  readonly slot: number;
  readonly similarity: number;
  readonly frequency: number;
}

/** Scores postings straight from the bytes of their blocks, as shares of the word's upper bound. */
class Scorer {
  readonly longTexts: LongText[] = [];
  private readonly perWord: number;

  constructor(
    { nodes, words }: CorpusStats,
    readonly maxima: Maxima,
  ) {
    this.perWord = (K1 * B * nodes) / (words || 1);
  }

  addList({ segment, from, to }: TermList, weight: TermWeight, firstUid: number): void {
    for (let posting = from; posting < to; posting++)
      this.add(segment, posting, weight, segment.uids[posting] - firstUid);
  }

  add({ uids, offsets, bytes }: Segment<string>, posting: number, weight: TermWeight, slot: number): void {
    if (!offsets) return;
    let at = offsets[posting];
    const length = bytes[at++];
    let { similarity } = weight;
    if (weight.byForm) {
      similarity = Math.max(similarity, formSimilarity(weight.byForm, bytes, at));
      at = formsEnd(bytes, at);
    }
    // In a short text every position takes one byte.
    if (length) this.maxima.offer(slot, similarity * this.saturatedFrequency(offsets[posting + 1] - at, length));
    else this.longTexts.push({ uid: uids[posting], slot, similarity, frequency: varintAt(bytes, at) });
  }

  /** Fetches the lengths of the long texts in one pass. */
  async finishLongTexts(index: Index): Promise<void> {
    const uids = toUids(this.longTexts.map(({ uid }) => uid));
    const lengths = new Uint32Array(uids.length);
    await index.run<number>(LENGTHS).find(LONG_TEXTS, uids, (i, segment, posting) => {
      lengths[i] = varintAt(segment.bytes, segment.payloadStart(posting));
    });
    let at = 0;
    for (const { uid, slot, similarity, frequency } of this.longTexts) {
      at = gallop(uids, uid, uids[at] <= uid ? at : 0);
      this.maxima.offer(slot, similarity * this.saturatedFrequency(frequency, lengths[at]));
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
