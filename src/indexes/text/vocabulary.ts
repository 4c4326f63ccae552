// The words of an index as they are spelled. Prefixes and typos are looked up here: stems would hide them ("runni" does
// not begin "run"), and this run is a small fraction of the postings.

import type { PostingVisitor, Run } from '../../posting/run.js';
import { lowerBoundKey, type Segment } from '../../posting/segment.js';
import { identityOrder } from '../../posting/sort.js';
import { TokenRanks } from '../../posting/token-ranks.js';
import type { Index, IndexWriter } from '../contract.js';
import { VOCABULARY } from './layout.js';
import { best } from './ranking/scored.js';
import type { TermMatch, TermMatcher } from './term-matcher.js';

/** A word of the index that a word of the query stands for. */
export interface Expansion extends TermMatch {
  readonly spelling: string;
  /** How often it occurs as a primary token, and as a secondary one. */
  readonly primary: number;
  readonly secondary: number;
}

export interface VocabularyChange {
  readonly spelling: string;
  readonly isSecondary: boolean;
  /** Occurrences added, less those removed. */
  readonly delta: number;
}

export async function updateVocabulary(
  index: Index,
  changes: readonly VocabularyChange[],
  out: IndexWriter,
): Promise<void> {
  if (!changes.length) return;
  const { task } = index.column;
  if (task.shouldYield) await task.yield();
  const { sorted: spellings, ranks } = new TokenRanks(changes.map(({ spelling }) => spelling));
  if (task.shouldYield) await task.yield();
  const [primary, secondary] = [new Float64Array(spellings.length), new Float64Array(spellings.length)];
  changes.forEach(({ delta, isSecondary }, i) => ((isSecondary ? secondary : primary)[ranks[i]] += delta));
  const changed = primary.map((delta, i) => Number(delta !== 0 || secondary[i] !== 0));
  await readWords(index.run<string>(VOCABULARY), spellings, (i, segment, posting) => {
    const reader = segment.reader(posting);
    primary[i] += reader.varint();
    if (!reader.done) secondary[i] += reader.varint();
  });
  if (task.shouldYield) await task.yield();
  const vocabulary = out.run<string>(VOCABULARY, spellings.length);
  spellings.forEach((spelling, i) => {
    if (!changed[i]) return;
    if (primary[i] + secondary[i] <= 0) return vocabulary.delete(spelling, 0);
    const payload = vocabulary.set(spelling, 0);
    payload.varint(primary[i]);
    if (secondary[i]) payload.varint(secondary[i]);
  });
}

/** Looking up a word that has changed since the last checkpoint costs about as much as scanning this many. */
const WORDS_SCANNED_PER_LOOKUP = 16;

/** Visits the posting of each of the ascending spellings that the vocabulary has. */
async function readWords(run: Run<string>, spellings: readonly string[], visit: PostingVisitor<string>): Promise<void> {
  if (spellings.length * WORDS_SCANNED_PER_LOOKUP < run.size) return run.read(spellings, visit);
  let i = 0;
  await run.readRanges([{}], (_, { segment, firstKey, endKey }) => {
    for (let at = firstKey; at < endKey && i < spellings.length;) {
      if (segment.keys[at] === spellings[i]) visit(i++, segment, segment.starts[at++]);
      else if (segment.keys[at] < spellings[i]) at++;
      else i++;
    }
  });
}

/** Every word of the index that is like the one asked for, in order. */
export async function matchingWords(index: Index, matcher: TermMatcher): Promise<Expansion[]> {
  const found: Expansion[] = [];
  const { task } = index.column;
  await index.run<string>(VOCABULARY).readRanges([matcher.range], (_, { segment, firstKey, endKey }) => {
    const { keys } = segment;
    for (let at = firstKey; at < endKey;) {
      const match = matcher.match(keys[at]);
      if (match) found.push(expansionAt(segment, at, match));
      at = matcher.nextCandidate ? seek(keys, matcher.nextCandidate, at + 1, endKey) : at + 1;
    }
  });
  if (task.shouldYield) await task.yield();
  return found;
}

function expansionAt(segment: Segment<string>, at: number, { typos, isCompletion }: TermMatch): Expansion {
  const reader = segment.reader(segment.starts[at]);
  const primary = reader.varint();
  return { spelling: segment.keys[at], typos, isCompletion, primary, secondary: reader.done ? 0 : reader.varint() };
}

/** As `lowerBoundKey`, but quicker when the answer is near `from`, as it mostly is. */
function seek(keys: ArrayLike<string>, key: string, from: number, to: number): number {
  let step = 1;
  for (; from + step <= to && keys[from + step - 1] < key; step *= 4) from += step;
  return lowerBoundKey(keys, key, from, Math.min(to, from + step - 1));
}

/** The `count` best of the words, still in order: those with the fewest typos, then whole words, then the commonest. */
export function bestExpansions(words: readonly Expansion[], count: number): Expansion[] {
  const scores = new Float64Array(words.length);
  for (let i = 0; i < words.length; i++) {
    const { typos, isCompletion, primary, secondary } = words[i];
    scores[i] = -(2 * typos + (isCompletion ? 1 : 0) + 1 / (1 + primary + secondary));
  }
  const { uids: kept } = best({ uids: identityOrder(words.length), scores }, count);
  const chosen: Expansion[] = [];
  for (let i = 0; i < kept.length; i++) chosen.push(words[kept[i]]);
  return chosen;
}
