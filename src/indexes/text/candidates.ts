// How `eq` uses a text index when the predicate has no better one.

import type { Uids } from '../../posting/uids.js';
import type { Index } from '../contract.js';
import { clausesOf } from './clauses.js';
import { matchClauses } from './matching.js';
import { analyzerOf } from './text-index.js';

/** A superset of the nodes whose value is `text`. For a text without terms, that is every node. */
export function equalityCandidates(index: Index, text: string): Promise<Uids> {
  const clauses = clausesOf(analyzerOf(index), text);
  return clauses.length ? matchClauses(index, clauses, 'all') : index.column.uids();
}
