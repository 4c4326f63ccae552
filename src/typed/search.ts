// A `search` as the ranked function at the root of a block.

import { call, literal } from '../dql/calls.js';
import type { Argument, Call, Filter, WeightedPredicate } from '../dql/tree.js';
import { targetOf } from './computed.js';
import { countOf, fail, isObject, numberOf, objectOf, optionsOf, textOf, type Input } from './input.js';
import { valueFieldOf, type Model } from './model.js';
import { NEEDS, requireIndex, tagFor } from './operators.js';
import { predicateArgument, withOptions, type QueryBuilder } from './query-builder.js';
import { toStored } from './values.js';

/** The ranked text functions, and the options that only they take. */
const TEXT_SEARCHES: Readonly<Record<string, string[]>> = {
  bm25: ['match'],
  phrase: [],
  prefix: ['typos'],
  fuzzy: ['edits'],
};

/** How many of each ranking's best take part in a fusion, unless its `k` says otherwise. */
const FUSED = 100;

/** `wanted` is how many of the best the query reads, where that is known. */
export function lowerSearch(
  builder: QueryBuilder,
  model: Model,
  search: unknown,
  filter: Filter | undefined,
  at: string,
  wanted?: number,
): Call {
  if (!Array.isArray(search)) return rank(model, objectOf(search, at), at, wanted);
  const variables = search.map((input, i) => {
    const here = `${at}[${i}]`;
    const { k = FUSED, ...ranking } = objectOf(input, here);
    const first = countOf(k, `${here}.k`, 1);
    return builder.define({ func: rank(model, ranking, here, first), filter, first });
  });
  return call('fuse', { kind: 'uids', variables });
}

function rank(model: Model, search: Input, at: string, wanted: number | undefined): Call {
  if ('nearest' in search) return rankByDistance(model, search, at, wanted);
  const name = Object.keys(TEXT_SEARCHES).find((one) => one in search);
  if (!name) fail(at, 'give one of bm25, phrase, prefix, fuzzy, nearest');
  const { edits = 1, match, typos, lang } = optionsOf(search, [name, 'in', 'lang', ...TEXT_SEARCHES[name]], at);
  const searched = (field: unknown) => {
    const member = valueFieldOf(model, field, `${at}.in`);
    requireIndex(member, name, NEEDS.phrase, at);
    return predicateArgument(member, tagFor(member, lang, at));
  };
  const weighted = ([field, given]: [string, unknown]): WeightedPredicate => {
    const { kind: _, ...predicate } = searched(field);
    const weight = numberOf(given, `${at}.in.${field}`);
    return weight === 1 ? predicate : { ...predicate, weight };
  };
  const subject: Argument = isObject(search.in)
    ? { kind: 'weighted', predicates: Object.entries(search.in).map(weighted) }
    : searched(search.in);
  const text = literal(textOf(search[name], `${at}.${name}`));
  if (name === 'fuzzy') return call(name, subject, text, literal(countOf(edits, `${at}.edits`)));
  return withOptions(call(name, subject, text), { match, typos });
}

function rankByDistance(model: Model, search: Input, at: string, wanted: number | undefined): Call {
  const { nearest, k = wanted, effort, exact } = optionsOf(search, ['nearest', 'in', 'k', 'effort', 'exact'], at);
  const member = valueFieldOf(model, search.in, `${at}.in`);
  requireIndex(member, 'nearest', ['geo', 'vector'], at);
  if (k === undefined) fail(at, 'say how many with k, or with first and no order');
  const target: Argument =
    member.kind === 'vector'
      ? { kind: 'vector', numbers: toStored(member, nearest, `${at}.nearest`) as Float32Array }
      : literal(targetOf(member, nearest, `${at}.nearest`));
  const func = call('nearest', predicateArgument(member), literal(countOf(k, `${at}.k`, 1)), target);
  return withOptions(func, { effort, exact });
}
