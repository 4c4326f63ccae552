// Finds the nodes that have a value which is the query and nothing more, so that Paris ranks above Paris University.

import type { Segment } from '../../../posting/segment.js';
import { intersection, NO_UIDS, UidBuffer, type Uids } from '../../../posting/uids.js';
import { isSecondaryKey, MAX_SHORT_VALUE, secondaryKey, shortValueKey } from '../layout.js';
import { withAnyTerm } from '../matching.js';
import { phraseStarts, type PhraseSlot } from '../positions.js';
import type { Alternative, TextQuery } from '../query.js';
import type { Expansion } from '../vocabulary.js';
import type { ScoreSource, SearchField } from './bm25.js';
import { NO_SCORES, sumOfEither, type Scored } from './scored.js';
import { formSimilarity, weigh } from './weights.js';

/**
 * What nodes, of `among` if given, earn for such a value. In the field of the highest weight that is as much as all the
 * words could earn together, so it puts them first.
 */
export async function wholeValueScores(
  fields: readonly SearchField[],
  sources: readonly ScoreSource[],
  maxTypos: number,
  among: Uids | undefined,
): Promise<Scored> {
  let total = NO_SCORES;
  const completes = !fields[0].corpus && !isLastWordFinished(fields, maxTypos);
  for (const field of fields) {
    const size = sizeOf(field.query);
    if (!size.length || size.positions > MAX_SHORT_VALUE || !field.weight) continue;
    const candidates = await withLength(rarestIn(field, sources), size.length, completes, among);
    if (!candidates.length) continue;
    const includes = ({ typos, isCompletion }: Expansion) => typos <= maxTypos && (completes || !isCompletion);
    const uids = await withWholeValue(field, size, candidates, includes);
    const ceiling = sources.reduce((sum, { frequency, maxScore }) => (frequency ? sum + maxScore : sum), 0);
    const share = field.weight / Math.max(...fields.map(({ weight }) => weight));
    total = sumOfEither(total, { uids, scores: new Float64Array(uids.length).fill(ceiling * share) });
  }
  return total;
}

/** A completion makes a whole value only while no text has the word itself: one of `lisb` does, but not one of `san`. */
function isLastWordFinished(fields: readonly SearchField[], maxTypos: number): boolean {
  const isWord = ({ typos, isCompletion }: Expansion) => typos <= maxTypos && !isCompletion;
  return fields.some(({ query }) => query.alternatives.some((each) => each.completer && each.expansions.some(isWord)));
}

/** The size of a value, as `shortValueKey` takes it. */
interface ValueSize {
  positions: number;
  length: number;
}

function sizeOf({ alternatives }: TextQuery): ValueSize {
  const size = { positions: 0, length: 0 };
  for (const { token } of alternatives) {
    const isWord = !token.secondary && !token.isPair;
    if (isWord) size.positions++;
    if ((isWord || token.secondary === 'symbols') && token.terms.length) size.length++;
  }
  return size;
}

function rarestIn(field: SearchField, sources: readonly ScoreSource[]): ScoreSource {
  return sources.filter((each) => each.field === field).reduce((a, b) => (b.postings.size < a.postings.size ? b : a));
}

/** The nodes that may have the word in a value of this length. Its postings tell, so most queries read nothing more. */
async function withLength(
  source: ScoreSource,
  length: number,
  completes: boolean,
  among: Uids | undefined,
): Promise<Uids> {
  const { field, clause, postings } = source;
  const found = new UidBuffer();
  // The length in a posting is that of all the values of a list.
  const { list } = field.index.column.predicate;
  const collect = (term: number, { uids, offsets, bytes }: Segment<string>, from: number, to: number) => {
    if (!offsets || (clause.weights[term].isCompletion && !completes)) return;
    for (let at = from; at < to; at++) if (list || bytes[offsets[at]] === length) found.push(uids[at]);
  };
  if (among && postings.isQuickerToProbe(among)) {
    await postings.find(among, (term, segment, at) => collect(term, segment, at, at + 1));
  } else for (const { term, segment, from, to } of await postings.lists()) collect(term, segment, from, to);
  if (!found.length) return NO_UIDS;
  return among ? intersection(found.toSet(), among) : found.toSet();
}

async function withWholeValue(
  { index, query }: SearchField,
  { positions, length }: ValueSize,
  candidates: Uids,
  includes: (expansion: Expansion) => boolean,
): Promise<Uids> {
  const slots: PhraseSlot[] = [{ terms: [shortValueKey(positions, length)], position: 0 }];
  for (const alternative of query.alternatives) {
    const { token, isExact } = alternative;
    if (!token.terms.length) continue;
    if (!token.secondary) slots.push(slotOf(alternative, query, includes));
    // The value `wi fi` is not the query `wi-fi`.
    else if (isExact) {
      candidates = await withAnyTerm(index.run(), token.terms.map(secondaryKey).sort(), candidates);
    }
  }
  return (await phraseStarts(index, slots, candidates)).uids();
}

/** A slot that only the primary token itself fills, or one of its expansions, and no other form of their stems. */
function slotOf(
  alternative: Alternative,
  { analyzer }: TextQuery,
  includes: (expansion: Expansion) => boolean,
): PhraseSlot {
  const { token } = alternative;
  const { terms, weights } = weigh({ token, alternatives: [alternative] }, analyzer, 1, includes);
  const accepts = (term: number, segment: Segment<string>, posting: number) => {
    const { byForm } = weights[term];
    if (isSecondaryKey(terms[term])) return false;
    return !byForm || formSimilarity(byForm, segment.bytes, segment.payloadStart(posting) + 1) > 0;
  };
  return { terms, position: token.position, accepts };
}
