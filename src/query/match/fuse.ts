// Reciprocal rank fusion: a node scores weight / (K + rank) in each ranking that holds it, with ranks from 1.

import type { RankingArgument } from '../../dql/tree.js';
import type { Hits } from '../../indexes/contract.js';
import { indexOf, toUids, unionAll } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { sortByScores } from '../order/sort.js';
import { SEARCH_COST } from '../planner/costs.js';
import type { VariableTable } from '../variables.js';
import type { Matcher } from './matcher.js';
import { SearchMatcher } from './search.js';

/** The constant of Cormack, Clarke and Büttcher. It keeps one list's first place from outweighing agreement. */
const K = 60;

interface FusedList {
  /** The best comes first. */
  readonly ranking: Uint32Array;
  readonly weight?: number | undefined;
}

export function fuseVariables(variables: VariableTable, names: readonly string[]): Hits {
  const inputs = names.map((name) => {
    const { ranking } = variables.get(name);
    if (ranking) return { ranking };
    const advice = 'Define it on a root block that has an order, or a ranking function such as bm25 or nearest.';
    throw invalidQuery(`fuse(): the variable ${name} has no order. ${advice}`);
  });
  return fuse(inputs);
}

/** A rank counts only the nodes that pass, so the filter applies inside each ranking. */
export function fusionMatcher(context: QueryContext, rankings: readonly RankingArgument[]): Matcher {
  const matchers = rankings.map(({ func }) => new SearchMatcher(context, func));
  for (const matcher of matchers) requireRanking(matcher);
  return {
    cost: SEARCH_COST,
    best: 'highest',
    filtersFirst: true,
    describe: () => `fuse(${matchers.map((matcher) => matcher.describe()).join(', ')})`,
    async find(within, hints) {
      const inputs: FusedList[] = [];
      for (const [i, { first, weight }] of rankings.entries()) {
        const hits = await matchers[i].find(within, { ...hints, limit: first });
        inputs.push({ ranking: (await sortByScores(context, hits, matchers[i].best, first)).uids, weight });
      }
      return fuse(inputs);
    },
  };
}

export function requireRanking(matcher: Matcher): void {
  if (!matcher.best) throw invalidQuery(`${matcher.describe()} does not rank. Use a function such as bm25 or nearest.`);
}

function fuse(inputs: readonly FusedList[]): Hits {
  const uids = unionAll(inputs.map(({ ranking }) => toUids(ranking)));
  const scores = new Float64Array(uids.length);
  for (const { ranking, weight = 1 } of inputs) {
    ranking.forEach((uid, place) => (scores[indexOf(uids, uid)] += weight / (K + place + 1)));
  }
  return { uids, scores };
}
