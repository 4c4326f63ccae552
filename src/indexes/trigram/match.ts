import { withinEdits } from '../../base/edit-distance.js';
import { intersection, toUids, type Uids } from '../../posting/uids.js';
import { codePointsOf } from '../code-points.js';
import type { Index, SearchFunction } from '../contract.js';
import { missingIndex } from '../missing-index.js';
import { invalidCall } from '../scalar/arguments.js';
import { filterByValue } from '../scalar/filter-by-value.js';
import { MAX_CANDIDATES_WITHOUT_INDEX, nodesWithAny, trigramsOf } from './trigrams.js';

export const match: SearchFunction = {
  name: 'match',
  types: ['string', 'default'],

  async search(search) {
    const { column, args, within } = search;
    const [text, distance] = args.map((argument) => (argument.kind === 'literal' ? argument.value : undefined));
    if (args.length !== 2 || text === undefined || !/^\+?\d+$/.test(distance ?? '')) {
      throw invalidCall(search, 'needs a text and a number of edits that is 0 or more');
    }
    const index = column.index('trigram');
    if (!index) throw missingIndex('match', { ...column.predicate, type: 'string' }, 'trigram');

    const edits = Number(distance);
    const trigrams = toUids([...trigramsOf([text])]);
    // One edit spoils only the trigrams that touch one character, so among one more than that, one survives.
    const enough = edits * (widestCharacter(text) + 2) + 1;
    let candidates = within;
    if (!candidates || (candidates.length > MAX_CANDIDATES_WITHOUT_INDEX && enough <= trigrams.length)) {
      const sharing = await nodesWithAny(index, await rarest(index, trigrams, enough));
      candidates = candidates ? intersection(candidates, sharing) : sharing;
      search.trace?.('trigram', { candidates: candidates.length });
    }
    const wanted = codePointsOf(text);
    // A text has at least half as many code points as units, which spares splitting the long ones.
    const isNear = (value: string) =>
      value.length <= 2 * (wanted.length + edits) && withinEdits(codePointsOf(value), wanted, edits);
    return { uids: await filterByValue(column, candidates, ({ value }) => typeof value === 'string' && isNear(value)) };
  },
};

/** The most bytes that one of its characters takes in UTF-8. */
function widestCharacter(text: string): number {
  if (/[\u{10000}-\u{10ffff}]/u.test(text)) return 4;
  if (/[\u0800-\uffff]/.test(text)) return 3;
  return /[\x80-\u07ff]/.test(text) ? 2 : 1;
}

async function rarest(index: Index, trigrams: Uids, count: number): Promise<ArrayLike<number>> {
  if (trigrams.length <= count) return trigrams;
  const counts = await index.run<number>().counts(trigrams);
  const order = Array.from(trigrams.keys()).sort((a, b) => counts[a] - counts[b]);
  return order.slice(0, count).map((i) => trigrams[i]);
}
