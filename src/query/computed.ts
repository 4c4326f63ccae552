// Fields that give one computed value for each node.

import type {
  AggregateField,
  CallField,
  CountField,
  EdgeAggregateField,
  Field,
  MathField,
  PendingField,
} from '../dql/tree.js';
import { arePending } from '../graph/pending.js';
import type { Uids } from '../posting/uids.js';
import type { Value } from '../values/value.js';
import type { QueryContext } from './context.js';
import { aggregateEdges } from './edge-aggregates.js';
import { edgeLists, ignoresParents } from './edges.js';
import type { CellsSlot, Level, SelectionState } from './level.js';
import { applyPaging, lengthAt, pageEnd } from './lists.js';
import { countsOf } from './match/counts.js';
import { aggregateChildren, aggregateKey } from './math/aggregate.js';
import { evaluateMath } from './math/evaluate.js';
import { predicateLabel, resolvePredicate } from './predicates.js';
import { asValues, callKey, computeCall, passingFacts } from './scalars.js';

export type ComputedField = CountField | MathField | AggregateField | EdgeAggregateField | CallField | PendingField;

export async function selectComputed(
  context: QueryContext,
  level: Level,
  field: ComputedField,
  siblings: readonly Field[],
  state: SelectionState,
) {
  const as = 'as' in field ? field.as : undefined;
  const key = computedKey(field);
  const isDerived = field.kind === 'math' || field.kind === 'aggregate';
  if (state.probing && (as === undefined || (isDerived && !context.controlVariables?.has(as)))) {
    // A computed field never removes a node, and math might fail on a node that @cascade is about to remove.
    if (as !== undefined) context.variables.define(as, { uids: level.uids, level });
    return;
  }
  const step = context.tracer?.begin(field, key, level.uids.length);
  context.countValues(level.uids.length);
  const cells = await cellsOf(context, level, field, siblings);
  step?.end(level.uids.length);
  level.slots.push({ kind: 'cells', key, aliased: field.alias !== undefined, field: undefined, cells });
  if (as !== undefined) context.variables.defineValues(as, level, asValues(cells, as));
}

export function computedKey(field: ComputedField): string {
  if (field.kind === 'aggregate') return aggregateKey(field);
  if (field.kind === 'call') return callKey(field);
  if (field.kind === 'edgeAggregate' || field.kind === 'pending') return field.alias;
  return field.alias ?? (field.kind === 'count' ? `count(${predicateLabel(field)})` : `val(${field.as})`);
}

async function cellsOf(
  context: QueryContext,
  level: Level,
  field: ComputedField,
  siblings: readonly Field[],
): Promise<CellsSlot['cells']> {
  if (field.kind === 'math') return evaluateMath(context, field.expression, level);
  if (field.kind === 'aggregate') return aggregateChildren(context, field, level);
  if (field.kind === 'edgeAggregate') return aggregateEdges(context, field, level.uids);
  if (field.kind === 'call') return computeCall(context, field, level, siblings);
  if (field.kind === 'pending')
    return (await arePending(context.graph, level.uids)).map((value): Value => ({ type: 'bool', value }));
  return Array.from(await counted(context, level.uids, field), (value): Value => ({ type: 'int', value }));
}

/** The value of `count(p)` for each node. */
export async function counted(context: QueryContext, uids: Uids, field: CountField): Promise<ArrayLike<number>> {
  const predicate = resolvePredicate(context.graph, field);
  const isEdge = predicate?.type === 'uid' || field.through !== undefined;
  if (isEdge ? ignoresParents(field, context.task.parts) && !field.filter : !field.facetFilter)
    return countsOf(context, field, uids);
  if (!isEdge) return (await passingFacts(context, predicate, field.langs, uids, field)).map((own) => own.length);
  const lists = applyPaging(await edgeLists(context, predicate, field, uids, pageEnd(field)), field);
  return uids.map((_, row) => lengthAt(lists, row));
}
