// The order and the bounds of a list of nodes.

import type { Mutable } from '../base/mutable.js';
import { and, matchNothing } from '../dql/calls.js';
import type { ComputedOrder, CountField, Field, OrderKey, Selection, ValueOrder } from '../dql/tree.js';
import { lowerComputed } from './computed.js';
import { followPath } from './field-paths.js';
import { arrayOf, countOf, expected, fail, isObject, optionsOf, textOf, type Input } from './input.js';
import { memoFor } from './memo.js';
import { facetOf, isOpaque, memberOf, type EdgeMember, type Member, type Model } from './model.js';
import { tagFor } from './operators.js';
import { hopOf, type QueryBuilder } from './query-builder.js';

/** One entry of `order`. A list of edges sorts by its length. */
export interface SortKey {
  /** The field as `order` names it, such as `project.name`. */
  readonly name: string;
  /** The edges that lead to the node which has `member`. */
  readonly via: readonly EdgeMember[];
  /** The field itself, or the one that a computed key reads. `$depth` has none. */
  readonly member: Member | undefined;
  readonly descending: boolean;
  readonly lang: string | undefined;
  readonly locale: string | undefined;
  /** The key as a tree holds it. */
  readonly node: OrderKey;
}

const NO_KEYS: readonly SortKey[] = [];
const orders = /* @__PURE__ */ memoFor<Model | EdgeMember, readonly SortKey[]>();

/** `at` is the path to the options. `edge` leads to the nodes, and its facets can be keys. `depth` is the variable of a selected `$depth`. */
export function sortKeysOf(
  builder: QueryBuilder,
  model: Model,
  { order, select }: Input,
  at: string,
  edge?: EdgeMember,
  depth?: string,
): readonly SortKey[] {
  if (order === undefined) return NO_KEYS;
  const memo = orders(edge ?? model);
  const known = memo.get(order);
  if (known) return known;
  let usesSelect = false;
  const keys = arrayOf(order, `${at}.order`).map((input, i) => {
    const here = `${at}.order[${i}]`;
    const entry = orderEntryOf(input, here);
    const selected = !model.members.has(entry.name) && isObject(select) && select[entry.name];
    const key = isObject(selected) ? computedKeyOf(builder, model, entry, selected, here) : depthKeyOf(entry, depth);
    if (key) usesSelect = true;
    return key ?? sortKeyOf(model, entry, here, edge);
  });
  return usesSelect ? keys : memo.set(order, keys);
}

/** One entry of an `order`, as it was given. */
export interface OrderEntry {
  readonly name: string;
  readonly descending: boolean;
  readonly collation: unknown;
}

export function orderEntryOf(input: unknown, at: string): OrderEntry {
  const [field, direction, collation] = Array.isArray(input) ? input : expected(at, "[field, 'asc' or 'desc']", input);
  if (direction !== 'asc' && direction !== 'desc') expected(at, "'asc' or 'desc'", direction);
  return { name: String(field), descending: direction === 'desc', collation };
}

export function sortKeyOf(
  model: Model,
  { name, descending, collation }: OrderEntry,
  at: string,
  edge?: EdgeMember,
): SortKey & { member: Member } {
  const { via, member } = name[0] === '$' ? { via: [], member: facetOf(edge, name, at) } : followPath(model, name, at);
  const toMany = via.find(({ isOne }) => !isOne);
  if (toMany) fail(at, `${toMany.label} leads to many nodes, so it has no one value to sort by`);
  if (via.length && member.kind === 'edge')
    fail(at, `${member.label} is an edge. End the path with a field that holds a value`);
  if (isOpaque(member)) fail(at, `${member.label} is ${member.kind}(), and has no order`);
  const locale = isObject(collation) ? localeOf(member, collation, at) : undefined;
  const lang = isObject(collation) ? undefined : tagFor(member, collation, at);
  const key = { name, via, member, descending, lang, locale };
  return { ...key, node: orderKeyOf(key) };
}

/** Undefined if the entry of `select` is not a count, an aggregate or a distance. */
function computedKeyOf(
  builder: QueryBuilder,
  model: Model,
  entry: OrderEntry,
  selected: Input,
  at: string,
): SortKey | undefined {
  const { name, descending, collation } = entry;
  const source = selected.count ?? selected.over ?? selected.distance;
  if (source === undefined) return undefined;
  if (collation !== undefined) fail(at, `${name} is computed, and takes no language`);
  const fields: Field[] = [];
  lowerComputed({ builder, model, fields }, selected, name, at);
  const field = fields[0] as CountField | ComputedOrder['field'];
  const key = { name, via: [], member: memberOf(model, source, at), descending, lang: undefined, locale: undefined };
  // A plain count is the length of the edge, which a cursor can hold and Dgraph can sort by.
  if (field.kind === 'count' && !(field.filter ?? field.facetFilter ?? field.func))
    return { ...key, node: orderKeyOf(key) };
  const computed: ComputedOrder['field'] =
    field.kind === 'count' ? { ...field, kind: 'edgeAggregate', name: 'count', alias: name } : field;
  return { ...key, node: { kind: 'computed', field: computed, ...(descending && { descending }) } };
}

function depthKeyOf({ name, descending }: OrderEntry, variable: string | undefined): SortKey | undefined {
  if (name !== '$depth' || variable === undefined) return undefined;
  const node: ComputedOrder = { kind: 'computed', field: { kind: 'val', variable }, ...(descending && { descending }) };
  return { name, via: [], member: undefined, descending, lang: undefined, locale: undefined, node };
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

function orderKeyOf({ via, member, descending, lang, locale }: Omit<SortKey, 'node'> & { member: Member }): OrderKey {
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
    if (member) builder.expectType(member);
    return node;
  });
}

export function applyBounds(list: Mutable<Selection>, first: unknown, offset: unknown, at: string): void {
  // To DQL, `first: 0` means no limit.
  if (first === 0) list.filter = and([list.filter, matchNothing()]);
  else if (first !== undefined) list.first = countOf(first, `${at}.first`);
  if (offset !== undefined && offset !== 0) list.offset = countOf(offset, `${at}.offset`);
}
