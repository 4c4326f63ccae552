// An Alpha panics when `math` has a bigfloat on the right of another kind of number.

import type { Expression, Field, Query } from '../../dql/tree.js';
import { fieldsUnder } from '../../dql/walk.js';
import type { ServerView } from '../view.js';
import { unsupported } from '../unsupported.js';

export async function refuseCrashingMath(view: ServerView, query: Query): Promise<void> {
  const fields = query.kind === 'query' ? query.blocks.flatMap((block) => fieldsUnder(block)) : [];
  const formulas = fields.filter((field) => field.kind === 'math');
  if (!formulas.length) return;
  const schema = await view.schema(true);
  const definitions = new Map(fields.map((field) => ['as' in field && field.as, field]));

  const holdsBigfloats = (field: Field | undefined): boolean => {
    if (field?.kind === 'predicate') return schema.predicate(field.predicate)?.type === 'bigfloat';
    if (field?.kind === 'math') return isBigfloat(field.expression);
    if (field?.kind === 'val') return inVariable(field.variable);
    return field?.kind === 'aggregate' && field.of.kind === 'val' && inVariable(field.of.variable);
  };
  const known = new Map<string, boolean>();
  const inVariable = (name: string): boolean => {
    // The first entry ends a cycle, which the server refuses.
    if (!known.has(name)) known.set(name, false).set(name, holdsBigfloats(definitions.get(name)));
    return known.get(name) === true;
  };
  const isBigfloat = (expression: Expression): boolean => {
    if (expression.kind !== 'operation') return expression.kind === 'variable' && inVariable(expression.variable);
    const [left, ...others] = expression.operands.map(isBigfloat);
    if (left || expression.name === 'cond' || !others.includes(true)) return left || others.includes(true);
    throw unsupported('a bigfloat on the right of another number in math(): it can crash', 'Put the bigfloat first.');
  };
  for (const { expression } of formulas) isBigfloat(expression);
}
