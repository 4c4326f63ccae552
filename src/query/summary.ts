// A block without a function, which aggregates whole variables.

import { blame } from '../dql/blame.js';
import type { Block, Field } from '../dql/tree.js';
import type { Value } from '../values/value.js';
import { computedKey } from './computed.js';
import { invalidQuery, type QueryContext } from './context.js';
import { Level } from './level.js';
import { aggregate, aggregatedVariable } from './math/aggregate.js';
import { evaluateMath, isConstant } from './math/evaluate.js';
import { refuseRepeats } from './output/keys.js';
import { inExecutionOrder } from './schedule.js';
import { NO_NODE } from './variables.js';

export type Summary = readonly (readonly [key: string, value: Value | undefined])[];

export async function summarize(context: QueryContext, { fields = [], normalize }: Block): Promise<Summary> {
  const values = new Map<Field, Value | undefined>();
  for (const field of inExecutionOrder(fields)) {
    let value: Value | undefined;
    try {
      value = await valueOf(context, field);
    } catch (error) {
      throw blame(error, { node: field });
    }
    values.set(field, value);
    if ('as' in field && field.as !== undefined) context.variables.defineConstant(field.as, value);
  }
  const summary = fields.flatMap((field) => {
    const shown = (field.kind === 'aggregate' || field.kind === 'math') && (!normalize || field.alias !== undefined);
    return shown ? [[computedKey(field), values.get(field)] as const] : [];
  });
  refuseRepeats(summary.map(([key]) => key));
  return summary;
}

async function valueOf(context: QueryContext, field: Field): Promise<Value | undefined> {
  if (field.kind === 'aggregate') {
    const { values, collate } = context.variables.valued(aggregatedVariable(field));
    return aggregate(field.name, values, context.task.parts, collate);
  }
  if (field.kind === 'math' && isConstant(context, field.expression)) {
    return (await evaluateMath(context, field.expression, new Level(NO_NODE)))[0];
  }
  throw invalidQuery(
    'A block without a function holds only aggregates, such as sum(val(x)), and math on their results.',
  );
}
