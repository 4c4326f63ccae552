// `eq`, `lt`, `le`, `gt`, `ge` and `between` on the values of a predicate.

import type { Awaitable } from '../../base/async.js';
import type { Call } from '../../dql/tree.js';
import type { Hits, Search } from '../../indexes/contract.js';
import { intervalOf, wantedValues } from '../../indexes/scalar/arguments.js';
import { scalarIndexOf } from '../../indexes/scalar/kinds.js';
import type { Uids } from '../../posting/uids.js';
import { isOrdered } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { LIST_COST, VALUE_COST, type MatchCost } from '../planner/costs.js';
import type { Constraint } from './matcher.js';
import { SearchMatcher } from './search.js';
import { PostingListMatcher } from './sets.js';

/** The function's own search does the work, unless the nodes with the value are exactly one list of an index. */
export class ValueMatcher extends SearchMatcher {
  readonly field: string | undefined;
  readonly atMost: number | undefined;
  /** The search, if it is of one column. */
  private readonly only: Search | undefined;
  /** `null` once it is known that there is no such list. */
  private knownList: PostingListMatcher<string> | null | undefined;

  constructor(context: QueryContext, call: Call) {
    super(context, call);
    const only = (this.only = this.searches.length === 1 ? this.searches[0] : undefined);
    if (!only) return;
    const { predicate, lang } = only.column;
    const compares = isOrdered(predicate.type) || (call.name === 'eq' && predicate.type === 'bool');
    if (compares && !predicate.list && !lang) this.field = predicate.name;
    if (predicate.unique && this.list) this.atMost = 1;
  }

  override get cost(): MatchCost {
    return this.list ? LIST_COST : VALUE_COST;
  }

  override find(within?: Uids): Awaitable<Hits> {
    return this.list?.find(within) ?? super.find(within);
  }

  override estimate(): Awaitable<number | undefined> {
    return this.atMost ?? this.list?.estimate() ?? super.estimate();
  }

  count(): Awaitable<number | undefined> {
    return this.list?.count();
  }

  scan(after: number, size: number): AsyncIterable<Uids> | undefined {
    return this.list?.scan(after, size);
  }

  constraint(): Constraint | undefined {
    const { only } = this;
    try {
      return only && (only.name === 'eq' ? { values: wantedValues(only) } : (intervalOf(only) ?? { values: [] }));
    } catch (error) {
      throw this.blamed(error);
    }
  }

  private get list(): PostingListMatcher<string> | null {
    if (this.knownList === undefined) this.knownList = this.findList();
    return this.knownList;
  }

  private findList(): PostingListMatcher<string> | null {
    const index = this.only?.name === 'eq' ? scalarIndexOf(this.only.column) : undefined;
    const values = index && this.constraint()?.values;
    const key = values?.length === 1 && values[0] ? index?.kind.token(values[0]) : undefined;
    if (!index || key === undefined || index.kind.isLossy(key)) return null;
    const list = { run: index.run<string>(), key, index: index.kind.name };
    return new PostingListMatcher(this.context, this.call, this.describe(), list);
  }
}
