// `eq`, `lt`, `le`, `gt`, `ge` and `between` on the values of a predicate.

import type { Call } from '../../dql/tree.js';
import { intervalOf, wantedValues } from '../../indexes/scalar/arguments.js';
import { isOrdered } from '../../values/compare.js';
import type { QueryContext } from '../context.js';
import { VALUE_COST, type MatchCost } from '../planner/costs.js';
import type { Constraint } from './matcher.js';
import { SearchMatcher } from './search.js';

/** A search that can also tell the planner which values it admits, so that a sorted index can do its work. */
export class ValueMatcher extends SearchMatcher {
  readonly field: string | undefined;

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

  constraint(): Constraint | undefined {
    if (this.field === undefined) return undefined;
    const [search] = this.searches;
    try {
      return search.name === 'eq' ? { values: wantedValues(search) } : (intervalOf(search) ?? { values: [] });
    } catch (error) {
      throw this.blamed(error);
    }
  }
}
