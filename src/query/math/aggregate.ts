import type { Parts } from '../../base/parts.js';
import type { AggregateField } from '../../dql/tree.js';
import { comparatorOf } from '../../values/collation.js';
import { isNumeric } from '../../values/compare.js';
import type { Value } from '../../values/value.js';
import { invalidQuery, type QueryContext } from '../context.js';
import { targetRow, type Cells, type Level } from '../level.js';
import { predicateLabel } from '../predicates.js';
import { calculate, floatValue, operandMismatch, toNumber } from './arithmetic.js';
import { compareOrdered } from './functions.js';

/** What a typed query takes the sum of no values to be. DQL gives none. */
export const NO_SUM: Value = { type: 'int', value: 0 };

/** The minimum, maximum, sum or average of the values. Undefined when there are none. */
export function aggregate(
  name: AggregateField['name'],
  values: readonly Value[],
  parts: Parts,
  collate?: true,
): Value | undefined {
  if (!values.length) return undefined;
  if (name === 'min' || name === 'max') {
    const compare = collate ? comparatorOf({ collate }) : (a: Value, b: Value) => compareOrdered(name, a, b);
    const sign = name === 'min' ? -1 : 1;
    return values.reduce((best, value) => (compare(value, best) * sign > 0 ? value : best), values[0]);
  }
  const mismatch = values.find((value) => !isNumeric(value) && value.type !== 'float32vector');
  if (mismatch) throw operandMismatch(name, [mismatch], 'numbers or vectors');
  // An average of ints is a float, so its sum need not fit in 64 bits.
  const terms =
    name === 'avg' ? values.map((value) => (value.type === 'int' ? floatValue(toNumber(value)) : value)) : values;
  const sum = terms.reduce((total, value) => calculate('+', total, value, parts));
  return name === 'sum' ? sum : calculate('/', sum, { type: 'int', value: values.length }, parts);
}

export function aggregateKey({ alias, name, of }: AggregateField): string {
  return alias ?? (of.kind === 'val' ? `${name}(val(${of.variable}))` : `${name}(${predicateLabel(of)})`);
}

/** The variable that an aggregate outside `@groupby` takes. */
export function aggregatedVariable({ name, of }: AggregateField): string {
  if (of.kind === 'val') return of.variable;
  throw invalidQuery(
    `${name}(${predicateLabel(of)}) needs @groupby. Elsewhere, write "x as ${predicateLabel(of)}" and ${name}(val(x)).`,
  );
}

/** For each node of a level, the aggregate over its list in the edge that defines the variable. */
export async function aggregateChildren(context: QueryContext, field: AggregateField, level: Level): Promise<Cells> {
  const name = aggregatedVariable(field);
  const { level: origin, uids, collate } = context.variables.latest(name);
  const edges = level.slots.filter((slot) => slot.kind === 'edge');
  const last = edges.find((slot) => slot.child === origin);
  // An `expand` that found no edges has a level below, but no slot.
  if (!last && (origin ? origin.above?.level !== level : uids.length)) {
    const advice = `Put it beside the edge that defines ${name}, or in a block without a function.`;
    throw invalidQuery(`${field.name}(val(${name})) must be exactly one level above its variable. ${advice}`);
  }
  // The edges of one `expand` share its selection.
  const own = edges.filter((slot) => slot === last || (last?.field.among && slot.field.fields === last.field.fields));
  const inputs = own.map(({ child }) => context.variables.cells(name, child.uids));
  const cells: (Value | undefined)[] = [];
  for (let row = 0; row < level.uids.length; row++) {
    const values: Value[] = [];
    for (let i = 0; i < own.length; i++) {
      const { starts } = own[i].lists;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        const value = inputs[i][targetRow(own[i], at)];
        if (value) values.push(value);
      }
    }
    cells.push(aggregate(field.name, values, context.task.parts, collate));
    if (context.shouldYield(values.length + 1)) await context.task.yield();
  }
  return cells;
}
