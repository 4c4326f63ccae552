import { filled } from '../graph/column.js';
import { indexOf } from '../posting/uids.js';
import { isNumeric } from '../values/compare.js';
import type { Value } from '../values/value.js';
import { deferVariable } from './cascade.js';
import { invalidQuery, type QueryContext } from './context.js';
import type { Level, SelectedField, SelectionState } from './level.js';
import type { AdjacencyLists } from './lists.js';
import { facetValue } from './match/facet-filter.js';
import { calculate } from './math/arithmetic.js';
import { listedFacets } from './scalars.js';

/** Defines the variables in an edge's `@facets`. Each maps a target to the sum of that facet over the edges into it. */
export async function defineFacetVariables(
  context: QueryContext,
  field: SelectedField,
  lists: AdjacencyLists,
  targets: Level,
  state: SelectionState,
) {
  for (const { as, key } of listedFacets(field)) {
    if (as === undefined || deferVariable(context, state, as)) continue;
    const add = (a: Value, b: Value) => {
      if (isNumeric(a) && isNumeric(b)) return calculate('+', a, b, context.task.parts);
      throw invalidQuery(`The variable ${as} adds up the facet ${key} of the edges into a node, so it needs numbers.`);
    };
    const cells = filled<Value | undefined>(targets.uids.length, undefined);
    await context.map(lists.facets ?? [], (facets, edge) => {
      const value = facetValue(facets, key);
      if (!value) return;
      const row = indexOf(targets.uids, lists.uids[edge]);
      const sum = cells[row];
      cells[row] = sum ? add(sum, value) : value;
    });
    // Under `@recurse`, the edges into one target may lie on several levels.
    context.variables.defineValues(as, targets, cells, { add });
  }
}
