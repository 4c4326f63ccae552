// `eq`, `lt`, `le`, `gt`, `ge` and `between` on the values of a predicate.

import { andThen, type Awaitable } from '../../base/async.js';
import type { Call } from '../../dql/tree.js';
import type { Hits, SearchHints } from '../../indexes/contract.js';
import { intervalOf, intervalTest, wantedValues } from '../../indexes/scalar/arguments.js';
import type { Uids } from '../../posting/uids.js';
import { isOrdered } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { VALUE_COST, type MatchCost } from '../planner/costs.js';
import { keepRows } from '../rows.js';
import { storedValues } from '../stored-values.js';
import { asHits, type Constraint } from './matcher.js';
import { SearchMatcher } from './search.js';

/** The values of so many candidates, as a page has, are tested sooner than a search could weigh its index against that. */
const MAX_TESTED_AT_ONCE = 256;

/** A search that can also tell the planner which values it admits, so that a sorted index can do its work. */
export class ValueMatcher extends SearchMatcher {
  readonly field: string | undefined;
  private admitted: Constraint | undefined;

  constructor(context: QueryContext, call: Call) {
    super(context, call);
    if (this.searches.length !== 1) return;
    const { predicate, lang } = this.searches[0].column;
    const compares = isOrdered(predicate.type) || (call.name === 'eq' && predicate.type === 'bool');
    if (compares && !predicate.list && !lang) this.field = predicate.name;
  }

  override get cost(): MatchCost {
    return VALUE_COST;
  }

  override find(within?: Uids, hints?: SearchHints): Awaitable<Hits> {
    const interval = within && within.length <= MAX_TESTED_AT_ONCE && this.call.name !== 'eq' && this.constraint();
    if (!interval || interval.values) return super.find(within, hints);
    const predicate = this.context.graph.predicate(this.searches[0].column.predicate.name);
    if (!predicate) return super.find(within, hints);
    const step = this.context.tracer?.begin(this.call, this.describe(), within.length);
    const passes = intervalTest(predicate, interval);
    const passing = andThen(storedValues(this.context, predicate, undefined, within), (values) =>
      keepRows(within, (row) => {
        const value = values[row];
        return value !== undefined && passes(value);
      }),
    );
    return asHits(passing, step);
  }

  constraint(): Constraint | undefined {
    return this.field === undefined ? undefined : (this.admitted ??= this.readArguments());
  }

  private readArguments(): Constraint {
    const [search] = this.searches;
    try {
      return search.name === 'eq' ? { values: wantedValues(search) } : (intervalOf(search) ?? { values: [] });
    } catch (error) {
      throw this.blamed(error);
    }
  }
}
