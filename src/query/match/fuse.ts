import type { Hits } from '../../indexes/contract.js';
import { indexOf, unionAll } from '../../posting/uids.js';
import { invalidQuery } from '../context.js';
import type { VariableTable } from '../variables.js';

/** The constant of Cormack, Clarke and Büttcher. It keeps one list's first place from outweighing agreement. */
const K = 60;

/** Reciprocal rank fusion: a node scores 1 / (K + rank) in each variable that holds it, with ranks from 1. */
export function fuse(variables: VariableTable, names: readonly string[]): Hits {
  const inputs = names.map((name) => {
    const { uids, ranking } = variables.get(name);
    if (ranking) return { uids, ranking };
    const advice = 'Define it on a root block that has an order, or a ranking function such as bm25 or nearest.';
    throw invalidQuery(`fuse(): the variable ${name} has no order. ${advice}`);
  });
  const uids = unionAll(inputs.map((input) => input.uids));
  const scores = new Float64Array(uids.length);
  for (const { ranking } of inputs) {
    for (let place = 0; place < ranking.length; place++) scores[indexOf(uids, ranking[place])] += 1 / (K + place + 1);
  }
  return { uids, scores };
}
