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
  for (const field of fields) {
    const candidates = await shortCandidates(field, sources, among);
    if (!candidates.length || !field.weight) continue;
    const uids = await withWholeValue(field, candidates, wholeWordTest(fields, maxTypos));
    const ceiling = sources.reduce((sum, { postings, maxScore }) => (postings.size ? sum + maxScore : sum), 0);
    const share = field.weight / Math.max(...fields.map(({ weight }) => weight));
    total = sumOfEither(total, { uids, scores: new Float64Array(uids.length).fill(ceiling * share) });
  }
  return total;
}

/** An unfinished word makes a whole value only while no text has the word itself: `lisb` does, but `san` does not. */
function wholeWordTest(fields: readonly SearchField[], maxTypos: number): (expansion: Expansion) => boolean {
  const isWord = ({ typos, isCompletion }: Expansion) => typos <= maxTypos && !isCompletion;
  const isFinished = fields.some(({ query }) =>
    query.alternatives.some(({ completer, expansions }) => completer && expansions.some(isWord)),
  );
  return isFinished ? isWord : ({ typos }) => typos <= maxTypos;
}

/** The size of a value that is the query, as the index counts it. */
function sizeOf({ alternatives }: TextQuery): { positions: number; length: number } {
  let [positions, length] = [0, 0];
  for (const { token } of alternatives) {
    const isWord = !token.secondary && !token.isPair;
    if (isWord) positions++;
    if ((isWord || token.secondary === 'symbols') && token.terms.length) length++;
  }
  return { positions, length };
}

/** The nodes that have the field's rarest word in a text of the query's length. That needs no further reading. */
async function shortCandidates(field: SearchField, sources: readonly ScoreSource[], among: Uids | undefined) {
  const { positions, length } = sizeOf(field.query);
  if (!length || positions > MAX_SHORT_VALUE) return NO_UIDS;
  const { postings } = sources
    .filter((source) => source.field === field)
    .reduce((a, b) => (b.postings.size < a.postings.size ? b : a));
  const found = new UidBuffer();
  // The length of a list is that of all its values.
  const { list } = field.index.column.predicate;
  const collect = ({ uids, offsets, bytes }: Segment<string>, from: number, to: number) => {
    if (offsets) for (let at = from; at < to; at++) if (list || bytes[offsets[at]] === length) found.push(uids[at]);
  };
  if (among && among.length < postings.size)
    await postings.find(among, (_, segment, at) => collect(segment, at, at + 1));
  else for (const { segment, from, to } of await postings.lists()) collect(segment, from, to);
  return among && found.length ? intersection(found.toSet(), among) : found.toSet();
}

async function withWholeValue(
  { index, query }: SearchField,
  candidates: Uids,
  includes: (expansion: Expansion) => boolean,
): Promise<Uids> {
  const { positions, length } = sizeOf(query);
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
