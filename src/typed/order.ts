// The order and the bounds of a list of nodes.

import type { Mutable } from '../base/mutable.js';
import { matchNothing } from '../dql/calls.js';
import type { Argument, OrderKey, Selection } from '../dql/tree.js';
import { arrayOf, countOf, expected, type Input } from './input.js';
import { facetOf, memberOf, type EdgeMember, type Member, type Model } from './model.js';
import { tagFor } from './operators.js';
import { and, predicateArgument, type Condition, type QueryBuilder } from './query-builder.js';
import { countArgument, defineCount } from './where.js';

/** One entry of `order`. A list of edges sorts by its length. */
export interface SortKey {
  readonly member: Member;
  readonly descending: boolean;
  readonly lang: string | undefined;
}

export function sortKeysOf(model: Model, order: unknown, at: string, edge?: EdgeMember): SortKey[] {
  if (order === undefined) return [];
  return arrayOf(order, at).map((entry, i): SortKey => {
    const here = `${at}[${i}]`;
    const [name, direction, lang] = Array.isArray(entry) ? entry : expected(here, "[field, 'asc' or 'desc']", entry);
    const member = String(name)[0] === '$' ? facetOf(edge, name, here) : memberOf(model, name, here);
    if (direction !== 'asc' && direction !== 'desc') expected(here, "'asc' or 'desc'", direction);
    return { member, descending: direction === 'desc', lang: tagFor(member, lang, here) };
  });
}

export function subjectOf(builder: QueryBuilder, model: Model, { member, lang }: SortKey): Argument {
  return member.kind === 'edge' ? countArgument(builder, model, member) : predicateArgument(member, lang);
}

/** Sets the order by fields. `condition` holds for every node that is to be sorted. */
export function applyOrder(
  builder: QueryBuilder,
  list: Mutable<Selection>,
  keys: SortKey[],
  model: Model,
  condition: Condition,
) {
  if (!keys.length) return;
  list.order = keys.map(({ member, descending, lang }): OrderKey => {
    builder.expectType(member);
    const direction = descending && { descending };
    if (member.kind !== 'edge') return { ...predicateArgument(member, lang), ...direction };
    return { kind: 'val', variable: defineCount(builder, model, member, condition), ...direction };
  });
}

export function applyBounds(list: Mutable<Selection>, { first, offset }: Input, at: string): void {
  // To DQL, `first: 0` means no limit.
  if (first === 0) list.filter = and([list.filter, matchNothing()]);
  else if (first !== undefined) list.first = countOf(first, `${at}.first`);
  if (offset !== undefined && offset !== 0) list.offset = countOf(offset, `${at}.offset`);
}
