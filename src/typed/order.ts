// The order and the bounds of a list of nodes.

import type { Mutable } from '../base/mutable.js';
import { and, matchNothing } from '../dql/calls.js';
import type { OrderKey, Selection, ValueOrder } from '../dql/tree.js';
import { arrayOf, countOf, expected, fail, isObject, optionsOf, textOf } from './input.js';
import { memoFor } from './memo.js';
import { edgeOf, facetOf, memberOf, type EdgeMember, type Member, type Model } from './model.js';
import { tagFor } from './operators.js';
import { hopOf, type QueryBuilder } from './query-builder.js';

/** One entry of `order`. A list of edges sorts by its length. */
export interface SortKey {
  /** The field as `order` names it, such as `project.name`. */
  readonly name: string;
  /** The edges that lead to the node which has `member`. */
  readonly via: readonly EdgeMember[];
  readonly member: Member;
  readonly descending: boolean;
  readonly lang: string | undefined;
  readonly locale: string | undefined;
  /** The key as a tree holds it. */
  readonly node: OrderKey;
}

const NO_KEYS: readonly SortKey[] = [];
const orders = /* @__PURE__ */ memoFor<Model | EdgeMember, readonly SortKey[]>();

/** `at` is the path to the object that holds `order`. `edge` leads to the nodes, and its facets can be keys. */
export function sortKeysOf(model: Model, order: unknown, at: string, edge?: EdgeMember): readonly SortKey[] {
  if (order === undefined) return NO_KEYS;
  const memo = orders(edge ?? model);
  const known = memo.get(order);
  if (known) return known;
  const keys = arrayOf(order, `${at}.order`).map((entry, i) => sortKeyOf(model, entry, `${at}.order[${i}]`, edge));
  return memo.set(order, keys);
}

function sortKeyOf(model: Model, entry: unknown, at: string, edge: EdgeMember | undefined): SortKey {
  const [field, direction, collation] = Array.isArray(entry) ? entry : expected(at, "[field, 'asc' or 'desc']", entry);
  const name = String(field);
  const { via, member } = name[0] === '$' ? { via: [], member: facetOf(edge, name, at) } : followPath(model, name, at);
  if (direction !== 'asc' && direction !== 'desc') expected(at, "'asc' or 'desc'", direction);
  if (member.kind === 'json') fail(at, `${member.label} is JSON, and has no order`);
  const locale = isObject(collation) ? localeOf(member, collation, at) : undefined;
  const lang = isObject(collation) ? undefined : tagFor(member, collation, at);
  const key = { name, via, member, descending: direction === 'desc', lang, locale };
  return { ...key, node: orderKeyOf(key) };
}

/** A name such as `project.owner.name` goes along edges to one node each. */
function followPath(model: Model, path: string, at: string): Pick<SortKey, 'via' | 'member'> {
  const dot = path.indexOf('.');
  if (dot < 0 || model.members.has(path)) return { via: [], member: memberOf(model, path, at) };
  const edge = edgeOf(model, path.slice(0, dot), at);
  if (!edge.isOne) fail(at, `${edge.label} leads to many nodes, so it has no one value to sort by`);
  const { via, member } = followPath(edge.target, path.slice(dot + 1), at);
  if (member.kind === 'edge') fail(at, `${member.label} is an edge. End the path with a field that holds a value`);
  return { via: [edge, ...via], member };
}

function localeOf(member: Member, collation: unknown, at: string): string {
  const locale = textOf(optionsOf(collation, ['locale'], at).locale, `${at}.locale`);
  if (member.kind !== 'string' || member.isFacet) fail(at, `only a string field has a locale, and not ${member.label}`);
  try {
    return Intl.getCanonicalLocales(locale)[0];
  } catch {
    return expected(`${at}.locale`, 'a language tag such as "sv"', locale);
  }
}

function orderKeyOf({ via, member, descending, lang, locale }: Omit<SortKey, 'node'>): OrderKey {
  const direction = descending && { descending };
  if (member.kind === 'edge') return { kind: 'count', ...hopOf(member), ...direction };
  const key = { predicate: member.predicate, ...(lang !== undefined && { lang }), ...direction };
  if (!via.length && locale === undefined && member.kind !== 'bool') return { kind: 'predicate', ...key };
  const value: ValueOrder = { kind: 'value', ...key, ...(locale !== undefined && { locale }) };
  return via.length ? { ...value, via: via.map(hopOf) } : value;
}

/** Sets the order by fields. */
export function applyOrder(builder: QueryBuilder, list: Mutable<Selection>, keys: readonly SortKey[]): void {
  if (!keys.length) return;
  list.order = keys.map(({ member, node }) => {
    builder.expectType(member);
    return node;
  });
}

export function applyBounds(list: Mutable<Selection>, first: unknown, offset: unknown, at: string): void {
  // To DQL, `first: 0` means no limit.
  if (first === 0) list.filter = and([list.filter, matchNothing()]);
  else if (first !== undefined) list.first = countOf(first, `${at}.first`);
  if (offset !== undefined && offset !== 0) list.offset = countOf(offset, `${at}.offset`);
}
