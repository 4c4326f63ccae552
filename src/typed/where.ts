// A `where` object as a filter. A condition on related nodes becomes a block of its own, joined by a variable.

import type { Mutable } from '../base/mutable.js';
import { call, inVariables, literal } from '../dql/calls.js';
import type { Argument, CountField, PredicateField } from '../dql/tree.js';
import { arrayOf, countOf, fail, isObject, itemsOf, objectOf, optionsOf, uidOf } from './input.js';
import { edgeOf, facetOf, memberOf, type EdgeMember, type Model } from './model.js';
import { entriesOf, lowerOperators } from './operators.js';
import { and, chooseRoot, not, or, predicateArgument, typeOf, uidIsOneOf } from './query-builder.js';
import type { Condition, QueryBuilder } from './query-builder.js';

/** Far beyond any written query, and well within the stack: an object that holds itself gets here first. */
const MAX_PATH = 4000;

export function checkDepth(at: string): void {
  if (at.length > MAX_PATH) fail(at.slice(0, 40), 'it nests too deeply', 'limit-exceeded');
}

/** `facets` collects the conditions on the facets of `edge`, which DQL keeps apart from those on nodes. */
export function lowerWhere(
  builder: QueryBuilder,
  model: Model,
  where: unknown,
  at: string,
  via?: { edge: EdgeMember; facets: Condition[] },
): Condition {
  checkDepth(at);
  const conditions: Condition[] = [];
  for (const [key, value] of entriesOf(builder, objectOf(where, at), at)) {
    const here = `${at}.${key}`;
    if (key[0] !== '$' || key === '$reachable') conditions.push(lowerEntry(builder, model, key, value, here));
    else if (via) via.facets.push(lowerOperators(builder, facetOf(via.edge, key, here), value, here));
    else fail(here, 'a facet goes at the top of the where of its edge');
  }
  return and(conditions);
}

/** Nodes given by a uid or by a `where`. */
export function lowerTarget(builder: QueryBuilder, model: Model, target: unknown, at: string): Condition {
  return isObject(target) ? lowerWhere(builder, model, target, at) : uidIsOneOf([uidOf(target, at)]);
}

function lowerEntry(builder: QueryBuilder, model: Model, key: string, value: unknown, at: string): Condition {
  switch (key) {
    case 'and':
    case 'or':
      return (key === 'and' ? and : or)(
        arrayOf(value, at).map((one, i) => lowerWhere(builder, model, one, `${at}[${i}]`)),
      );
    case 'not':
      return not(lowerWhere(builder, model, value, at));
    case 'uid':
      return uidIsOneOf([...new Set(itemsOf(value).map((uid) => uidOf(uid, at)))]);
    case '$reachable':
      return lowerReachable(builder, model, value, at);
  }
  const member = memberOf(model, key, at);
  if (member.kind !== 'edge' || !member.isOne) {
    const condition =
      member.kind === 'edge'
        ? lowerQuantifiers(builder, model, member, value, at)
        : lowerOperators(builder, member, value, at);
    return condition || !builder.strict ? condition : fail(at, 'it has no condition, so every node would pass');
  }
  if (value === null) return not(leadsTo(builder, member, undefined));
  return leadsTo(builder, member, lowerTarget(builder, member.target, value, at));
}

function lowerQuantifiers(
  builder: QueryBuilder,
  model: Model,
  edge: EdgeMember,
  input: unknown,
  at: string,
): Condition {
  const quantifiers = entriesOf(builder, optionsOf(input, ['some', 'none', 'every', 'count'], at), at);
  return and(
    quantifiers.map(([name, value]) => {
      if (name === 'count') return lowerCount(builder, model, edge, value, `${at}.count`);
      const condition = lowerTarget(builder, edge.target, value, `${at}.${name}`);
      const some = leadsTo(builder, edge, name === 'every' ? not(condition) : condition);
      return name === 'some' ? some : not(some);
    }),
  );
}

export function countField(builder: QueryBuilder, edge: EdgeMember): CountField {
  return { ...narrowEdge(builder, edge, undefined, ''), kind: 'count' };
}

/** Gives the variable that holds the number of edges of each node that meets the condition. */
export function defineCount(builder: QueryBuilder, model: Model, edge: EdgeMember, condition?: Condition): string {
  const as = builder.variable();
  builder.blocks.push({ name: 'var', ...chooseRoot(model, condition), fields: [{ ...countField(builder, edge), as }] });
  return as;
}

/** A count in a function takes no filter, so one that has to leave out other types goes through a variable. */
export function countArgument(builder: QueryBuilder, model: Model, edge: EdgeMember): Argument {
  if (isShared(edge)) return { kind: 'val', variable: defineCount(builder, model, edge) };
  return { ...predicateArgument(edge), kind: 'count' };
}

function lowerCount(builder: QueryBuilder, model: Model, edge: EdgeMember, input: unknown, at: string): Condition {
  const bounds = isObject(input) ? optionsOf(input, ['eq', 'lt', 'le', 'gt', 'ge'], at) : { eq: input };
  return and(
    entriesOf(builder, bounds, at).map(([name, n]) =>
      call(name, countArgument(builder, model, edge), literal(countOf(n, at))),
    ),
  );
}

/** A predicate that several types share also leads back to nodes of the other types. */
function isShared({ via, predicate, target }: EdgeMember): boolean {
  return via !== undefined && predicate !== `${target.name}.${via}`;
}

/** The nodes whose edge leads to one that meets the condition. */
function leadsTo(builder: QueryBuilder, edge: EdgeMember, condition: Condition): Condition {
  if (!condition && !isShared(edge)) return call('has', predicateArgument(edge));
  const targets = chooseRoot(edge.target, condition);
  const { predicate, via, isReversed } = edge;
  if (via === undefined && !isReversed) {
    return call('uid_in', predicateArgument(edge), { kind: 'uids', variables: [builder.define(targets)] });
  }
  // Walking back from the targets gives a set that can be the root, where uid_in has to test every node.
  const as = builder.variable();
  const back: PredicateField = { kind: 'predicate', predicate, as, ...(via === undefined && { reverse: true }) };
  builder.blocks.push({ name: 'var', ...targets, fields: [back] });
  return inVariables(as);
}

/** The edges of `via`, which have to stay within the type. */
export function selfEdgesOf(model: Model, via: unknown, at: string): EdgeMember[] {
  const edges = [...new Set(itemsOf(via))].map((name) => edgeOf(model, name, at));
  if (!edges.length || edges.some(({ target }) => target !== model)) fail(at, `name edges that lead to ${model.name}`);
  return edges;
}

function lowerReachable(builder: QueryBuilder, model: Model, input: unknown, at: string): Condition {
  const { from, via, depth } = optionsOf(input, ['from', 'via', 'depth'], at);
  const fields = selfEdgesOf(model, via, `${at}.via`).map((edge) => ({
    ...narrowEdge(builder, edge, undefined, at),
    as: builder.variable(),
  }));
  const start = chooseRoot(model, lowerTarget(builder, model, from, `${at}.from`));
  const recurse = depth === undefined ? {} : { depth: countOf(depth, `${at}.depth`, 1) + 1 };
  builder.blocks.push({ name: 'var', ...start, recurse, fields });
  return inVariables(...fields.map((field) => field.as));
}

/** The edge as a field, narrowed by `where`. */
export function narrowEdge(
  builder: QueryBuilder,
  edge: EdgeMember,
  where: unknown,
  at: string,
): Mutable<PredicateField> {
  const field: Mutable<PredicateField> = predicateArgument(edge);
  const facets: Condition[] = [];
  const condition =
    where === undefined ? undefined : lowerWhere(builder, edge.target, where, `${at}.where`, { edge, facets });
  const filter = isShared(edge) ? and([condition, typeOf(edge.target)]) : condition;
  const facetFilter = and(facets);
  if (filter) field.filter = filter;
  if (facetFilter) field.facetFilter = facetFilter;
  return field;
}
