// A `where` object as a filter.

import type { Mutable } from '../base/mutable.js';
import { and, call, hasType, literal, not, or, type Condition } from '../dql/calls.js';
import type { Argument, CountField, Filter, PredicateField, Related } from '../dql/tree.js';
import { arrayOf, countOf, fail, isObject, itemsOf, objectOf, optionsOf, uidOf, type Input } from './input.js';
import {
  builtInOf,
  edgeOf,
  facetOf,
  memberOf,
  variantNamed,
  variantsOf,
  type EdgeMember,
  type Model,
} from './model.js';
import { entriesOf, lowerOperators } from './operators.js';
import { isShared, predicateArgument, uidIsOneOf, type QueryBuilder } from './query-builder.js';
import { lowerReachable } from './traversal.js';

const QUANTIFIERS = ['some', 'none', 'every', 'count'];

/** Far beyond any written query, and well within the stack: an object that holds itself gets here first. */
const MAX_PATH = 4000;

export function checkDepth(at: string): void {
  if (at.length > MAX_PATH) fail(at.slice(0, 40), 'it nests too deeply', 'limit-exceeded');
}

/** The condition in the option `where` of a query. */
export function conditionOf(builder: QueryBuilder, model: Model, { where }: Input, at: string): Condition {
  return where === undefined ? undefined : lowerWhere(builder, model, where, `${at}.where`);
}

/** Collects the conditions on the facets of an edge, which DQL keeps apart from those on nodes. */
interface FacetConditions {
  readonly edge: EdgeMember;
  readonly facets: Condition[];
}

export function lowerWhere(
  builder: QueryBuilder,
  model: Model,
  where: unknown,
  at: string,
  via?: FacetConditions,
): Condition {
  checkDepth(at);
  const conditions: Condition[] = [];
  const byType: Condition[] = [];
  for (const [key, value] of entriesOf(builder, objectOf(where, at), at)) {
    const here = `${at}.${key}`;
    const builtIn = builtInOf(key, via?.edge);
    const variant = model.variants?.find(({ name }) => name === key);
    if (variant) byType.push(and([hasType(key), lowerWhere(builder, variant, value, here)]));
    else if (builtIn === 'type')
      conditions.push(or(itemsOf(value).map((name) => hasType(variantNamed(model, name, here).name))));
    else if (builtIn === 'reachable') conditions.push(lowerReachable(builder, model, value, here, lowerWhere));
    else if (key[0] !== '$') {
      const condition = lowerEntry(builder, model, key, value, here);
      // Spelt as DQL, a query starts from its first equality, and a unique field finds the fewest nodes.
      const member = model.members.get(key);
      if (member?.kind !== 'edge' && member?.isUnique) conditions.unshift(condition);
      else conditions.push(condition);
    } else if (via) via.facets.push(lowerOperators(builder, facetOf(via.edge, key, here), value, here));
    else fail(here, 'a facet goes at the top of the where of its edge');
  }
  if (byType.length) conditions.push(or(byType));
  return and(conditions);
}

/** Nodes given by a uid or by a `where`. */
export function lowerTarget(
  builder: QueryBuilder,
  model: Model,
  target: unknown,
  at: string,
  via?: FacetConditions,
): Condition {
  return isObject(target) ? lowerWhere(builder, model, target, at, via) : uidIsOneOf([uidOf(target, at)]);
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
  }
  // In a union, a node whose type lacks the field does not match.
  const having = model.variants?.filter(({ members }) => members.has(key));
  if (having?.length)
    return or(having.map((one) => and([hasType(one.name), lowerEntry(builder, one, key, value, at)])));
  const member = memberOf(model, key, at);
  if (member.kind !== 'edge' || !member.isOne) {
    const condition =
      member.kind === 'edge'
        ? lowerQuantifiers(builder, model, member, value, at)
        : lowerOperators(builder, member, value, at);
    return condition || !builder.strict ? condition : fail(at, 'it has no condition, so every node would pass');
  }
  if (value === null) return not(leadsTo(member, undefined));
  return leadsToMatch(builder, member, value, at);
}

function lowerQuantifiers(
  builder: QueryBuilder,
  model: Model,
  edge: EdgeMember,
  input: unknown,
  at: string,
): Condition {
  const quantifiers = entriesOf(builder, optionsOf(input, QUANTIFIERS, at), at);
  return and(
    quantifiers.map(([name, value]) => {
      if (name === 'count') return lowerCount(builder, model, edge, value, `${at}.count`);
      const some = leadsToMatch(builder, edge, value, `${at}.${name}`, name === 'every');
      return name === 'some' ? some : not(some);
    }),
  );
}

export function countField(builder: QueryBuilder, edge: EdgeMember): CountField {
  return { ...narrowEdge(builder, edge, undefined, ''), kind: 'count' };
}

/** A count in a function takes no filter, so one that has to leave out other types goes through a variable. */
function countArgument(builder: QueryBuilder, model: Model, edge: EdgeMember): Argument {
  if (!isShared(edge)) return { ...predicateArgument(edge), kind: 'count' };
  const variable = builder.variable();
  builder.blocks.push({ name: 'var', type: model.name, fields: [{ ...countField(builder, edge), as: variable }] });
  return { kind: 'val', variable };
}

function lowerCount(builder: QueryBuilder, model: Model, edge: EdgeMember, input: unknown, at: string): Condition {
  const bounds = isObject(input) ? optionsOf(input, ['eq', 'lt', 'le', 'gt', 'ge'], at) : { eq: input };
  return and(
    entriesOf(builder, bounds, at).map(([name, n]) =>
      call(name, countArgument(builder, model, edge), literal(countOf(n, at))),
    ),
  );
}

/** The nodes with an edge that matches a uid or a `where`, or if `negated`, with one that does not. */
function leadsToMatch(builder: QueryBuilder, edge: EdgeMember, target: unknown, at: string, negated = false): Filter {
  const facets: Condition[] = [];
  const condition = lowerTarget(builder, edge.target, target, at, { edge, facets });
  const facetFilter = and(facets);
  if (builder.strict && facets.includes(undefined)) fail(at, 'a facet has no condition, so every edge would pass');
  if (!negated) return leadsTo(edge, condition, facetFilter);
  const byNode = leadsTo(edge, not(condition));
  if (!facetFilter) return byNode;
  const byFacet = leadsTo(edge, undefined, not(facetFilter));
  return condition ? or([byNode, byFacet]) : byFacet;
}

/** The nodes whose edge has facets that pass their filter, and leads to a node that meets the condition. */
function leadsTo(edge: EdgeMember, condition: Condition, facetFilter?: Filter): Filter {
  if (edge.through) {
    const [first, ...rest] = edge.through.steps;
    return leadsTo(
      first,
      rest.reduceRight((beyond: Condition, step) => leadsTo(step, beyond), condition),
    );
  }
  if (!condition && !facetFilter && !isShared(edge)) return call('has', predicateArgument(edge));
  const { variants } = edge.target;
  if (variants) return or(variants.map((target) => leadsTo({ ...edge, target }, condition, facetFilter))) as Filter;
  const related: Mutable<Related> = { kind: 'related', predicate: edge.predicate, type: edge.target.name };
  if (edge.via !== undefined) related.reverse = true;
  else if (edge.isReversed) related.twoWay = true;
  if (condition) related.filter = condition;
  if (facetFilter) related.facetFilter = facetFilter;
  return related;
}

/** The edges of `via`, which have to stay within the type. */
export function selfEdgesOf(model: Model, via: unknown, at: string): EdgeMember[] {
  const edges = [...new Set(itemsOf(via))].map((name) => edgeOf(model, name, at));
  if (!edges.length || edges.some(({ target }) => target !== model)) fail(at, `name edges that lead to ${model.name}`);
  return edges;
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
  const types = isShared(edge) || edge.target.variants ? variantsOf(edge.target) : undefined;
  const filter = types ? and([condition, or(types.map(({ name }) => hasType(name)))]) : condition;
  const facetFilter = and(facets);
  if (filter) field.filter = filter;
  if (facetFilter) field.facetFilter = facetFilter;
  return field;
}
