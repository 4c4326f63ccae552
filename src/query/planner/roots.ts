// The nodes that a block starts from: its function or type, its filter and its order.

import { andThen, type Awaitable } from '../../base/async.js';
import { blame } from '../../dql/blame.js';
import type { Block, Call } from '../../dql/tree.js';
import type { Hits } from '../../indexes/contract.js';
import { lowerBound, type Uids } from '../../posting/uids.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { afterUid, keepTargets, singleList, type AdjacencyLists } from '../lists.js';
import { bindCall } from '../match/calls.js';
import { bindConjuncts, bindFilter } from '../match/filter.js';
import type { Matcher } from '../match/matcher.js';
import { typeMatcher } from '../match/node-types.js';
import { bindOrder } from '../order/bind-order.js';
import { sortByColumns, sortByScores } from '../order/sort.js';
import { findDistinct } from '../ranking/distinct.js';
import { spreadScores } from '../ranking/spread.js';
import { materialized } from './choose.js';
import { findNodes } from './find-nodes.js';
import type { NodeRequest } from './plan.js';

export interface Roots {
  /** In order, but not yet cut to the page. */
  readonly list: AdjacencyLists;
  /** The scores of a ranking function. */
  readonly hits?: Hits | undefined;
}

/** Finds the nodes of one block. Only the first `wanted` have to be right. */
export function findRoots(context: QueryContext, block: Block, wanted: number): Awaitable<Roots> {
  if (!block.distinct) return findInOrder(context, block, wanted);
  return findDistinct(context, block.distinct, wanted, (depth) => findInOrder(context, block, depth));
}

function findInOrder(context: QueryContext, block: Block, wanted: number): Awaitable<Roots> {
  const start = bindStart(context, block);
  if (start.best) return ranked(context, block, start, wanted);
  const path = block.func && !block.order && pathOrder(context, block.func);
  const request = requestFor(context, block, start, path ? Infinity : wanted);
  const finding =
    request instanceof Promise ? request.then((own) => findNodes(context, own)) : findNodes(context, request);
  return andThen(finding, (uids) => ({
    list: path ? keepTargets(singleList(path, true), uids) : singleList(uids, block.order !== undefined),
  }));
}

/** The matcher of a block's function or type. */
export function bindStart(context: QueryContext, block: Block): Matcher {
  const { func, type = '' } = block;
  if (func?.name === 'uid_in')
    throw blame(invalidQuery('uid_in() cannot be at the root of a block. Use it in @filter.'), { node: func });
  const start = func ? bindCall(context, func) : typeMatcher(context, block, type);
  if (block.spread && start.best !== 'highest')
    throw invalidQuery('spread needs a ranking whose best score is highest.');
  return start;
}

/** To the planner, the start of a block is one more conjunct, and a narrower one may lead in its place. */
export function requestFor(
  context: QueryContext,
  block: Block,
  start: Matcher,
  wanted: number,
): Awaitable<NodeRequest> {
  const conjuncts = bindConjuncts(context, block.filter);
  const request = { source: block, conjuncts, ordering: bindOrder(context, block), wanted, after: afterUid(block) };
  const isAlone = !conjuncts.length && !block.order;
  conjuncts.push(start);
  if (isAlone || start.standsAlone) return request;
  return (async () => {
    // Without an estimate, a function may mean something else in a filter, or fail only at the root. So it runs first.
    if ((await start.estimate?.()) === undefined) conjuncts[conjuncts.length - 1] = await materialized(context, start);
    return request;
  })();
}

async function ranked(context: QueryContext, block: Block, func: Matcher, wanted: number): Promise<Roots> {
  const hits = await rankedHits(context, block, func, block.order ? Infinity : wanted);
  if (!block.order) return { list: await sortByScores(context, hits, func.best, wanted), hits };
  return { list: await sortByColumns(context, singleList(hits.uids), bindOrder(context, block), wanted), hits };
}

/** At least the best `wanted` nodes of a ranking function, which applies the filter and the limit itself where it can. */
export async function rankedHits(context: QueryContext, block: Block, func: Matcher, wanted: number): Promise<Hits> {
  const { order, spread } = block;
  if (block.cursor && !order) throw invalidQuery('A cursor cannot hold a score. Page a ranking with offset.');
  const filter = block.filter && bindFilter(context, block.filter);
  const after = afterUid(block);
  const beyond = (uids: Uids) => (after < 0 ? uids : uids.subarray(lowerBound(uids, after + 1)));
  const passing = filter && (async (uids: Uids) => (await filter.find(uids)).uids);
  let hasAccepted = false;
  const accept = async (uids: Uids) => {
    hasAccepted = true;
    const hits = filter?.find(beyond(uids));
    return hits ? (hits instanceof Promise ? await hits : hits).uids : beyond(uids);
  };
  const narrows = filter !== undefined || after >= 0;
  const operator = context.tracer?.operator(block, 'rank', func.describe(), wanted);

  let hits: Hits;
  if (func.filtersFirst && filter?.filtersFirst) {
    // Such a filter has to see all of the candidates at once.
    const candidates = await bindCall(context, {
      kind: 'call',
      name: 'has',
      args: block.func?.args.slice(0, 1) ?? [],
    }).find();
    hits = await func.find((await filter.find(candidates.uids)).uids);
  } else if (func.filtersFirst) {
    // Such a function says how many it finds. Under `distinct`, the limit grows towards that number.
    hits = await func.find(undefined, { accept: passing, limit: block.distinct && wanted });
  } else {
    // Unless scores decay, a neighbour of a hit beyond the limit can tie with those within it.
    const stopsEarly = wanted < Infinity && !filter?.filtersFirst && spread?.decay !== 1;
    hits = await func.find(undefined, stopsEarly ? { limit: wanted, accept: narrows ? accept : undefined } : undefined);
  }
  const uids = func.filtersFirst || !narrows || hasAccepted ? beyond(hits.uids) : await accept(hits.uids);
  operator?.add(uids.length);
  const passed = { uids, scores: scoresOf(hits, uids) };
  return spread ? spreadScores(context, spread, passed, accept, wanted) : passed;
}

/** `uid(route)` lists the nodes of a shortest path from start to end. */
function pathOrder({ variables }: QueryContext, { name, args: [argument] }: Call): Uint32Array | undefined {
  if (name !== 'uid' || argument?.kind !== 'uids' || argument.uids) return undefined;
  const variable = argument.variables?.length === 1 ? variables.get(argument.variables[0]) : undefined;
  return variable?.isPath && variable.ranking;
}

/** The scores of some of the hits. */
export function scoresOf({ uids: all, scores = [] }: Hits, uids: Uids): ArrayLike<number> {
  return uids.length === all.length ? scores : Array.from(uids, (uid) => scores[lowerBound(all, uid)]);
}
