// A `where` object as a filter. A condition on related nodes becomes a block of its own, joined by a variable.

import type { Mutable } from '../base/mutable.js';
import { among, call, literal } from '../dql/calls.js';
import type { Argument, CountField, PredicateField } from '../dql/tree.js';
import { arrayOf, countOf, fail, isObject, itemsOf, objectOf, optionsOf, uidOf } from './input.js';
import { edgeOf, facetOf, memberOf, type Member, type Model } from './model.js';
import { entriesOf, lowerOperators } from './operators.js';
import { and, not, oneOf, or, predicateOf, rooted, typeOf } from './query-builder.js';
import type { Condition, Draft } from './query-builder.js';

/** Far beyond any written query, and well within the stack: an object that holds itself gets here first. */
const MAX_PATH = 4000;

export function checkDepth(at: string): void {
  if (at.length > MAX_PATH) fail(at.slice(0, 40), 'it nests too deeply', 'limit-exceeded');
}

/** `facets` collects the conditions on the facets of `edge`, which DQL keeps apart from those on nodes. */
export function lowerWhere(
  draft: Draft,
  model: Model,
  where: unknown,
  at: string,
  via?: { edge: Member; facets: Condition[] },
): Condition {
  checkDepth(at);
  const parts: Condition[] = [];
  for (const [key, value] of entriesOf(draft, objectOf(where, at), at)) {
    const here = `${at}.${key}`;
    if (key[0] !== '$' || key === '$reachable') parts.push(lowerEntry(draft, model, key, value, here));
    else if (via) via.facets.push(lowerOperators(draft, facetOf(via.edge, key, here), value, here));
    else fail(here, 'a facet goes at the top of the where of its edge');
  }
  return and(parts);
}

/** Nodes given by a uid or by a `where`. */
export function lowerTarget(draft: Draft, model: Model, target: unknown, at: string): Condition {
  return isObject(target) ? lowerWhere(draft, model, target, at) : oneOf([uidOf(target, at)]);
}

function lowerEntry(draft: Draft, model: Model, key: string, value: unknown, at: string): Condition {
  switch (key) {
    case 'and':
    case 'or':
      return (key === 'and' ? and : or)(
        arrayOf(value, at).map((one, i) => lowerWhere(draft, model, one, `${at}[${i}]`)),
      );
    case 'not':
      return not(lowerWhere(draft, model, value, at));
    case 'uid':
      return oneOf([...new Set(itemsOf(value).map((uid) => uidOf(uid, at)))]);
    case '$reachable':
      return lowerReachable(draft, model, value, at);
  }
  const member = memberOf(model, key, at);
  const isEdge = member.kind === 'edge';
  if (!isEdge || !member.traits.has('one')) {
    const condition = isEdge
      ? lowerQuantifiers(draft, model, member, value, at)
      : lowerOperators(draft, member, value, at);
    return condition || !draft.strict ? condition : fail(at, 'it has no condition, so every node would pass');
  }
  if (value === null) return not(leadsTo(draft, member, undefined));
  return leadsTo(draft, member, lowerTarget(draft, member.target, value, at));
}

function lowerQuantifiers(draft: Draft, model: Model, edge: Member, input: unknown, at: string): Condition {
  const quantifiers = entriesOf(draft, optionsOf(input, ['some', 'none', 'every', 'count'], at), at);
  return and(
    quantifiers.map(([name, value]) => {
      if (name === 'count') return lowerCount(draft, model, edge, value, `${at}.count`);
      const condition = lowerTarget(draft, edge.target, value, `${at}.${name}`);
      const some = leadsTo(draft, edge, name === 'every' ? not(condition) : condition);
      return name === 'some' ? some : not(some);
    }),
  );
}

export function countField(draft: Draft, edge: Member): CountField {
  return { ...narrowEdge(draft, edge, undefined, ''), kind: 'count' };
}

/** Gives the variable that holds the number of edges of each node that meets the condition. */
export function defineCount(draft: Draft, model: Model, edge: Member, condition?: Condition): string {
  const as = draft.variable();
  draft.blocks.push({ name: 'var', ...rooted(model, condition), fields: [{ ...countField(draft, edge), as }] });
  return as;
}

/** A count in a function takes no filter, so one that has to leave out other types goes through a variable. */
export function countArgument(draft: Draft, model: Model, edge: Member): Argument {
  if (isShared(edge)) return { kind: 'val', variable: defineCount(draft, model, edge) };
  return { ...predicateOf(edge), kind: 'count' };
}

function lowerCount(draft: Draft, model: Model, edge: Member, input: unknown, at: string): Condition {
  const bounds = isObject(input) ? optionsOf(input, ['eq', 'lt', 'le', 'gt', 'ge'], at) : { eq: input };
  return and(
    entriesOf(draft, bounds, at).map(([name, n]) =>
      call(name, countArgument(draft, model, edge), literal(countOf(n, at))),
    ),
  );
}

/** A predicate that several types share also leads back to nodes of the other types. */
function isShared({ via, predicate, target }: Member): boolean {
  return via !== undefined && predicate !== `${target.name}.${via}`;
}

/** The nodes whose edge leads to one that meets the condition. */
function leadsTo(draft: Draft, edge: Member, condition: Condition): Condition {
  if (!condition && !isShared(edge)) return call('has', predicateOf(edge));
  const targets = rooted(edge.target, condition);
  const { predicate, via, traits } = edge;
  if (via === undefined && !traits.has('reversed')) {
    return call('uid_in', predicateOf(edge), { kind: 'uids', variables: [draft.define(targets)] });
  }
  // Walking back from the targets gives a set that can be the root, where uid_in has to test every node.
  const as = draft.variable();
  const back: PredicateField = { kind: 'predicate', predicate, as, ...(via === undefined && { reverse: true }) };
  draft.blocks.push({ name: 'var', ...targets, fields: [back] });
  return among(as);
}

/** The edges of `via`, which have to stay within the type. */
export function loopsOf(model: Model, via: unknown, at: string): Member[] {
  const edges = [...new Set(itemsOf(via))].map((name) => edgeOf(model, name, at));
  if (!edges.length || edges.some(({ target }) => target !== model)) fail(at, `name edges that lead to ${model.name}`);
  return edges;
}

function lowerReachable(draft: Draft, model: Model, input: unknown, at: string): Condition {
  const { from, via, depth } = optionsOf(input, ['from', 'via', 'depth'], at);
  const fields = loopsOf(model, via, `${at}.via`).map((edge) => ({
    ...narrowEdge(draft, edge, undefined, at),
    as: draft.variable(),
  }));
  const start = rooted(model, lowerTarget(draft, model, from, `${at}.from`));
  const recurse = depth === undefined ? {} : { depth: countOf(depth, `${at}.depth`, 1) + 1 };
  draft.blocks.push({ name: 'var', ...start, recurse, fields });
  return among(...fields.map((field) => field.as));
}

/** The edge as a field, narrowed by `where`. */
export function narrowEdge(draft: Draft, edge: Member, where: unknown, at: string): Mutable<PredicateField> {
  const field: Mutable<PredicateField> = predicateOf(edge);
  const facets: Condition[] = [];
  const condition =
    where === undefined ? undefined : lowerWhere(draft, edge.target, where, `${at}.where`, { edge, facets });
  const filter = isShared(edge) ? and([condition, typeOf(edge.target)]) : condition;
  const facetFilter = and(facets);
  if (filter) field.filter = filter;
  if (facetFilter) field.facetFilter = facetFilter;
  return field;
}
