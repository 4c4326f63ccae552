// Puts exact matches before near ones. The search runs with no typo forgiven, then with one in each word, and so on, and
// stops as soon as the page is full. Scores keep that order: 1 or more without a typo, and halved for each one.

import { difference } from '../../../posting/uids.js';
import { rank, type Ranking } from './rank.js';
import { sumOfEither, type Scored } from './scored.js';

/** `findCorrections` expands the queries of the fields. It is not called if exact matches fill the page. */
export async function rankByTypos(ranking: Ranking, findCorrections: () => Promise<unknown>): Promise<Scored> {
  const { fields, limit = Infinity, accept } = ranking;
  let found = rescored(await rank(ranking), (score) => 1 + score);
  if (found.uids.length >= limit) return found;
  await findCorrections();
  const expansions = fields.flatMap(({ query }) => query.alternatives.flatMap((each) => each.expansions));
  for (const maxTypos of [...new Set(expansions.map(({ typos }) => typos))].sort((a, b) => a - b)) {
    if (maxTypos === 0 || found.uids.length >= limit) continue;
    const earlier = found.uids;
    const near = await rank({
      ...ranking,
      maxTypos,
      limit: limit - earlier.length,
      accept: async (uids) => (accept ? accept(difference(uids, earlier)) : difference(uids, earlier)),
    });
    found = sumOfEither(
      found,
      rescored(near, (score) => (1 + score / (1 + score)) / 2 ** maxTypos),
    );
  }
  return found;
}

function rescored({ uids, scores }: Scored, convert: (score: number) => number): Scored {
  return { uids, scores: scores.subarray(0, uids.length).map(convert) };
}
