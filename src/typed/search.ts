// The options that rank a list of nodes: `search`, and with it `spread` and `distinct`.

import type { Mutable } from '../base/mutable.js';
import { and, call, hasType, literal, or, type Condition } from '../dql/calls.js';
import type { Argument, Block, Call, Distinct, GroupKey, ScoreSpread, WeightedPredicate } from '../dql/tree.js';
import { followPath, splitLabel, type FieldPath } from './field-paths.js';
import {
  countOf,
  expected,
  fail,
  isObject,
  numberOf,
  objectOf,
  optionsOf,
  textOf,
  uidOf,
  type Input,
} from './input.js';
import { isOpaque, valueFieldOf, variantsOf, type EdgeMember, type Model, type ValueMember } from './model.js';
import { NEEDS, requireIndex, tagFor } from './operators.js';
import { hopOf, nodesWhere, predicateArgument, stepOf, withOptions, type QueryBuilder } from './query-builder.js';
import { edgesNamed } from './traversal.js';
import { positionOf, toLiteral, toStored } from './values.js';

/** The options that choose the nodes of a query. */
export const CHOOSING_OPTIONS = ['where', 'search', 'spread', 'distinct'];

/** The ranked text functions, and the options that only they take. */
const TEXT_SEARCHES: Readonly<Record<string, string[]>> = {
  bm25: ['match'],
  phrase: [],
  prefix: ['typos'],
  fuzzy: ['edits'],
};

/** How many of each ranking's best take part in a fusion, unless its `k` says otherwise. */
const FUSED = 100;
/** More nodes than a database can hold. */
const EVERY_NODE = 2 ** 32 - 1;

/** The members of a block that choose its nodes. `wanted` is how many of the best the query reads, where that is known. */
export function nodesChosen(
  builder: QueryBuilder,
  model: Model,
  options: Input,
  condition: Condition,
  at: string,
  wanted?: number,
): Omit<Block, 'name'> {
  const { search, spread, distinct } = options;
  const block: Mutable<Omit<Block, 'name'>> = search === undefined ? nodesWhere(model, condition) : {};
  if (distinct !== undefined) block.distinct = lowerDistinct(builder, model, distinct, `${at}.distinct`);
  if (search === undefined) return spread === undefined ? block : fail(`${at}.spread`, 'it needs a search');
  if (spread !== undefined) block.spread = lowerSpread(builder, model, spread, `${at}.spread`);
  // A share of a distance means nothing, so what spreads from `nearest` is a score by rank.
  const rankings = block.spread && isObject(search) && search.nearest !== undefined ? [search] : search;
  block.func = lowerSearch(model, rankings, `${at}.search`, wanted && block.distinct ? EVERY_NODE : wanted);
  block.filter = and([condition, or(variantsOf(model).map(({ name }) => hasType(name)))]);
  return block;
}

/** How many of a ranking's best a list with these bounds reads. Undefined if it may read any. */
export function reachOf({ first, offset = 0, order }: Input, at: string): number | undefined {
  if (first === undefined || (Array.isArray(order) && order.length)) return undefined;
  return Math.max(1, countOf(first, `${at}.first`)) + countOf(offset, `${at}.offset`);
}

export function lowerSearch(model: Model, search: unknown, at: string, wanted?: number): Call {
  if (!Array.isArray(search)) return rank(model, objectOf(search, at), at, wanted);
  const rankings = search.map((input, i): Argument => {
    const here = `${at}[${i}]`;
    const { k = FUSED, weight = 1, ...ranking } = objectOf(input, here);
    const first = countOf(k, `${here}.k`, 1);
    if (numberOf(weight, `${here}.weight`) <= 0) expected(`${here}.weight`, 'a number above 0', weight);
    return {
      kind: 'ranking',
      func: rank(model, ranking, here, first),
      first,
      ...(weight !== 1 && { weight: weight as number }),
    };
  });
  return call('fuse', ...rankings);
}

function rank(model: Model, search: Input, at: string, wanted: number | undefined): Call {
  if ('nearest' in search) return rankByDistance(model, search, at, wanted);
  const name = Object.keys(TEXT_SEARCHES).find((one) => one in search);
  if (!name) fail(at, 'give one of bm25, phrase, prefix, fuzzy, nearest');
  const { edits = 1, match, typos, lang } = optionsOf(search, [name, 'in', 'lang', ...TEXT_SEARCHES[name]], at);
  const searched = (field: unknown) => {
    const member = searchedField(model, field, at);
    requireIndex(member, name, NEEDS.phrase, at);
    return predicateArgument(member, tagFor(member, lang, at));
  };
  // Types may share a predicate, which is then searched once.
  const weighted = new Map<string, WeightedPredicate>();
  for (const [field, given] of isObject(search.in) ? Object.entries(search.in) : []) {
    const { kind: _, ...use } = searched(field);
    const weight = numberOf(given, `${at}.in.${field}`);
    const known = weighted.get(use.predicate);
    if (known && (known.weight ?? 1) !== weight)
      fail(`${at}.in`, `the fields stored as ${use.predicate} need one weight`);
    weighted.set(use.predicate, weight === 1 ? use : { ...use, weight });
  }
  const subject: Argument = isObject(search.in)
    ? { kind: 'weighted', predicates: [...weighted.values()] }
    : searched(search.in);
  const text = literal(textOf(search[name], `${at}.${name}`));
  if (name === 'fuzzy') return call(name, subject, text, literal(countOf(edits, `${at}.edits`)));
  return withOptions(call(name, subject, text), { match, typos });
}

function searchedField(model: Model, name: unknown, at: string): ValueMember {
  return valueFieldOf(...splitLabel(model, name, `${at}.in`), `${at}.in`);
}

function rankByDistance(model: Model, search: Input, at: string, wanted: number | undefined): Call {
  const { nearest, maxDistance, effort, exact } = optionsOf(
    search,
    ['nearest', 'in', 'k', 'maxDistance', 'effort', 'exact'],
    at,
  );
  const member = searchedField(model, search.in, at);
  requireIndex(member, 'nearest', ['geo', 'vector'], at);
  const maxdistance = maxDistance === undefined ? undefined : numberOf(maxDistance, `${at}.maxDistance`);
  const { k = wanted ?? (maxdistance === undefined ? undefined : EVERY_NODE) } = search;
  if (k === undefined) fail(at, 'say how many with k, or with first and no order, or give maxDistance');
  const target: Argument =
    member.kind === 'vector' && typeof nearest !== 'string'
      ? { kind: 'vector', numbers: toStored(member, nearest, `${at}.nearest`) as Float32Array }
      : targetOf(member, nearest, `${at}.nearest`);
  const func = call('nearest', predicateArgument(member), literal(countOf(k, `${at}.k`, 1)), target);
  return withOptions(func, { maxdistance, effort, exact });
}

/** What a distance is measured from: a point, a vector, or the node that has the vector. */
export function targetOf(member: ValueMember, target: unknown, at: string): Argument {
  if (member.kind === 'geo') return literal(`[${positionOf(target, at).join()}]`);
  return typeof target === 'string'
    ? { kind: 'uids', uids: [uidOf(target, at)] }
    : literal(toLiteral(member, target, at));
}

/** The edges of a `spread`: those of the model by their names, and any as `Type.field`. */
export function spreadEdges(model: Model, spread: unknown, at: string): EdgeMember[] {
  const { via } = optionsOf(spread, ['via', 'depth', 'decay'], at);
  return edgesNamed(model.schema, via, `${at}.via`, model.variants ? undefined : model);
}

function lowerSpread(builder: QueryBuilder, model: Model, spread: unknown, at: string): ScoreSpread {
  const edges = spreadEdges(model, spread, at);
  const { depth = 1, decay: given = 0.5 } = spread as Input;
  const decay = numberOf(given, `${at}.decay`);
  if (decay <= 0 || decay > 1) expected(`${at}.decay`, 'a number above 0, and at most 1', decay);
  for (const edge of edges) builder.expectType(edge);
  return { via: edges.map(stepOf), depth: countOf(depth, `${at}.depth`), decay };
}

function lowerDistinct(builder: QueryBuilder, model: Model, distinct: unknown, at: string): Distinct {
  const { by, first = 1 } = optionsOf(distinct, ['by', 'first'], at);
  const path = followPath(model, by, `${at}.by`);
  const several = [...path.via, path.member].find((step) => (step.kind === 'edge' ? !step.isOne : step.isList));
  if (several) fail(`${at}.by`, `a node can have several of ${several.label}. Name a field that has one value`);
  return { by: groupKeyOf(builder, path, `${at}.by`), first: countOf(first, `${at}.first`, 1) };
}

export function groupKeyOf(builder: QueryBuilder, { via, member }: FieldPath, at: string): GroupKey {
  if (isOpaque(member)) fail(at, `${member.label} is ${member.kind}(), and has no groups`);
  if (member.kind === 'password') fail(at, `${member.label} cannot be read`);
  for (const step of [...via, member]) builder.expectType(step);
  const { kind: _, ...key } = predicateArgument(member);
  return via.length ? { ...key, via: via.map(hopOf) } : key;
}
