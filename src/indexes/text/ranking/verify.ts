// The checks that a node still has to pass once it is known to have every word of a query.

import { difference, NO_UIDS, union, unionAll, type Uids } from '../../../posting/uids.js';
import { allTokensOf, type Token } from '../analysis/tokens.js';
import type { MatchMode } from '../clauses.js';
import { checkInBatches, withAnyTerm, withMatchingValue } from '../matching.js';
import { phraseStarts, type PhraseSlot } from '../positions.js';
import { textMatcher } from '../text-matches.js';
import type { ScoreSource, SearchField } from './bm25.js';

/** Gives those of the nodes that pass. */
export type Verifier = (uids: Uids) => Promise<Uids>;

/** A phrase has to stand in one value. Words that are merely all required may be spread over several fields. */
export function verifierFor(
  fields: readonly SearchField[],
  sources: readonly ScoreSource[],
  matchMode: MatchMode,
  maxTypos: number,
): Verifier | undefined {
  const [field] = fields;
  if (matchMode === 'any' || (fields.length === 1 && field.query.words.length === 1)) return undefined;
  if (matchMode === 'all') {
    return fields.length === 1 && field.index.column.predicate.list
      ? valueVerifier(field, matchMode, maxTypos)
      : undefined;
  }
  const verifiers = fields.map((each) => phraseVerifier(each, sources));
  if (verifiers.length === 1) return verifiers[0];
  return async (uids) => unionAll(await Promise.all(verifiers.map((verify) => verify(uids))));
}

/** Reads the nodes' values, and passes a node if one of them matches. */
function valueVerifier({ index, query }: SearchField, matchMode: MatchMode, maxTypos: number): Verifier {
  const { analyzer, words } = query;
  const matchesIn = textMatcher(analyzer, words, matchMode, maxTypos);
  const holds = (text: string) => matchesIn(allTokensOf(analyzer, text)).length > 0;
  return (uids) => checkInBatches(index, uids, (batch) => withMatchingValue(index, batch, holds));
}

/** Positions settle a phrase of primary tokens. Where any other token may take part, the text is read. */
function phraseVerifier(field: SearchField, sources: readonly ScoreSource[]): Verifier {
  const { index, query } = field;
  const own = sources.filter((source) => source.field === field);
  const slots: PhraseSlot[] = [];
  for (const { token } of query.alternatives)
    if (!token.secondary && token.terms.length) slots.push(slotOf(token, own));
  const primaryTerms = new Set(slots.flatMap(({ terms }) => terms));
  const otherTerms = new Set<string>();
  for (const { clause, postings } of own) {
    clause.terms.forEach((term, i) => postings.counts[i] && !primaryTerms.has(term) && otherTerms.add(term));
  }
  return (uids) =>
    checkInBatches(index, uids, async (batch) => {
      const inPlace = (await phraseStarts(index, slots, batch)).uids();
      const others = otherTerms.size
        ? await withAnyTerm(index.run(), [...otherTerms], difference(batch, inPlace))
        : NO_UIDS;
      // In a list, the places of stop words may lie between two values.
      const [sure, unsure] = index.column.predicate.list ? [NO_UIDS, union(inPlace, others)] : [inPlace, others];
      return unsure.length ? union(sure, await valueVerifier(field, 'phrase', 0)(unsure)) : sure;
    });
}

/** The slot of a primary token. It takes the token's postings from its source, if they were read for scoring. */
function slotOf(token: Token, sources: readonly ScoreSource[]): PhraseSlot {
  const source = sources.find(({ clause }) => clause.token === token);
  const lists = source?.postings.loaded?.filter(({ term }) => token.terms.includes(source.clause.terms[term]));
  return { terms: token.terms, position: token.position, lists };
}
