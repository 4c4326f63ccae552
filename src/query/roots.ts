// The nodes that a block starts from: its function, its filter and its order, with as little read as its page allows.

import { blame } from '../dql/blame.js';
import type { Block, Call, OrderKey } from '../dql/tree.js';
import type { Hits } from '../indexes/contract.js';
import { lowerBound, type Uids } from '../posting/uids.js';
import { invalidQuery, type QueryContext } from './context.js';
import { afterUid, keepTargets, singleList, type AdjacencyLists } from './lists.js';
import { bindCall } from './match/calls.js';
import { allOf, bindFilter } from './match/filter.js';
import type { Matcher, UidFilter } from './match/matcher.js';
import { takeFirst } from './match/take-first.js';
import { narrowToTopK, topKByIndexScan } from './order/index-top-k.js';
import { sortByValues, sortLists } from './order/sort.js';

export interface Roots {
  /** In order, but not yet cut to the page. */
  readonly list: AdjacencyLists;
  /** The scores of a ranking function. */
  readonly hits?: Hits | undefined;
}

/** Finds the nodes of one block. Only its first `wanted` nodes have to be right. */
export class RootFinder {
  private readonly func: Matcher;
  private readonly filter: Matcher | undefined;
  private readonly after: number;

  constructor(
    private readonly context: QueryContext,
    private readonly block: Block,
    private readonly call: Call,
    private readonly wanted: number,
  ) {
    if (call.name === 'uid_in')
      throw blame(invalidQuery('uid_in() cannot be at the root of a block. Use it in @filter.'), { node: call });
    this.func = bindCall(context, call);
    this.filter = block.filter && bindFilter(context, block.filter);
    this.after = afterUid(block);
  }

  async find(): Promise<Roots> {
    const { order } = this.block;
    if (this.func.best) return this.ranked();
    if (order)
      return { list: await sortByValues(this.context, singleList(await this.toSort(order)), order, this.wanted) };
    const path = this.pathOrder();
    if (path) return { list: keepTargets(singleList(path, true), await this.all()) };
    if (!this.filter && !this.stopsEarly) return { list: singleList(this.beyond((await this.func.find()).uids)) };
    return { list: singleList(await (this.stopsEarly ? this.first() : this.all())) };
  }

  /** Whether nodes may be tested a few at a time until the page is full. */
  private get stopsEarly(): boolean {
    return this.wanted < Infinity && !this.filter?.filtersFirst;
  }

  /** Applies `after` and the filter. */
  private readonly accept: UidFilter = async (uids) => {
    const later = this.beyond(uids);
    return this.filter ? (await this.filter.find(later)).uids : later;
  };

  private beyond(uids: Uids): Uids {
    return this.after < 0 ? uids : uids.subarray(lowerBound(uids, this.after + 1));
  }

  private async all(): Promise<Uids> {
    const { func, filter } = this;
    if (!filter) return this.beyond((await func.find()).uids);
    // A function with an estimate means the same in a filter, so a more selective part may lead in its place.
    const movable = (await func.estimate?.()) !== undefined;
    if (!movable) return this.accept((await func.find()).uids);
    return this.beyond((await allOf(this.context, [func, filter]).find()).uids);
  }

  private async first(): Promise<Uids> {
    const { context, func, filter, wanted } = this;
    if (filter ? await this.filterLeads(filter) : !func.scan) return this.all();
    if (!func.scan) return takeFirst([(await func.find()).uids], wanted, this.accept);
    const step = context.tracer?.begin(this.call, `scan ${this.call.name}`);
    const uids = await takeFirst(func.scan(this.after), wanted, filter && this.accept);
    step?.end(uids.length);
    return uids;
  }

  /** Whether the filter passes so few nodes that fetching them all beats testing the function's until enough pass. */
  private async filterLeads(filter: Matcher): Promise<boolean> {
    const size = await this.func.estimate?.();
    const passing = size === undefined ? undefined : await filter.estimate?.();
    return size !== undefined && passing !== undefined && passing * passing <= this.wanted * size;
  }

  /** Nodes among which are the first `wanted` of the order. */
  private async toSort(order: readonly OrderKey[]): Promise<Uids> {
    const { context, func, filter, wanted } = this;
    if (!this.stopsEarly) return this.all();
    const size = await func.estimate?.();
    if (size === undefined) return (await narrowToTopK(context, singleList(await this.all()), order, wanted)).uids;
    const candidates = Math.min(size, (await filter?.estimate?.()) ?? size);
    const passing: UidFilter = async (some) => this.accept((await func.find(some)).uids);
    return (await topKByIndexScan(context, order, wanted, candidates, passing)) ?? this.all();
  }

  private async ranked(): Promise<Roots> {
    const { context, func, filter, wanted } = this;
    const { order } = this.block;
    const narrows = filter !== undefined || this.after >= 0;
    let hits: Hits;
    if (func.filtersFirst && filter?.filtersFirst) {
      // Such a filter has to see all of the candidates at once.
      const candidates = await bindCall(context, {
        kind: 'call',
        name: 'has',
        args: this.call.args.slice(0, 1),
      }).find();
      hits = await func.find((await filter.find(candidates.uids)).uids);
    } else if (func.filtersFirst) {
      hits = await func.find(undefined, { accept: filter && (async (uids) => (await filter.find(uids)).uids) });
    } else {
      const hints = this.stopsEarly && !order ? { limit: wanted, accept: narrows ? this.accept : undefined } : {};
      hits = await func.find(undefined, hints);
    }
    const uids = !narrows ? hits.uids : func.filtersFirst ? this.beyond(hits.uids) : await this.accept(hits.uids);
    if (order) return { list: await sortByValues(context, singleList(uids), order, wanted), hits };
    const scores = scoresOf(hits, uids);
    const direction = func.best === 'highest' ? -1 : 1;
    const byScore = (a: number, b: number) => direction * (scores[a] - scores[b]) || a - b;
    return { list: await sortLists(context, singleList(uids), byScore, wanted), hits };
  }

  /** `uid(route)` lists the nodes of a shortest path from start to end. */
  private pathOrder(): Uint32Array | undefined {
    const [argument] = this.call.args;
    if (this.call.name !== 'uid' || argument?.kind !== 'uids' || argument.uids) return undefined;
    const variable = argument.variables?.length === 1 ? this.context.variables.get(argument.variables[0]) : undefined;
    return variable?.isPath && variable.ranking;
  }
}

/** The scores of some of the hits. */
export function scoresOf({ uids: all, scores = [] }: Hits, uids: Uids): ArrayLike<number> {
  return uids.length === all.length ? scores : Array.from(uids, (uid) => scores[lowerBound(all, uid)]);
}
