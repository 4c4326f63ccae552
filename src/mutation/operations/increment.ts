import { GraphError } from '../../base/errors.js';
import type { Parts } from '../../base/parts.js';
import { incrementOverflow, type IncrementOperation, type OperationValue } from '../../contract/operations.js';
import { indexOf, toUids } from '../../posting/uids.js';
import { BIGFLOAT_ARITHMETIC } from '../../values/bigfloat.js';
import { isNumeric } from '../../values/compare.js';
import { convert, describeValue } from '../../values/convert.js';
import { normalizeInt } from '../../values/numbers.js';
import type { Value } from '../../values/value.js';
import type { PendingEdits } from './pending-edits.js';
import { operandValue } from './values.js';

/** Sets each subject's sum. No subject may come twice, nor have a pending edit of the predicate. */
export async function increment(
  pending: PendingEdits,
  operation: IncrementOperation,
  subjects: Uint32Array,
  rows: Uint32Array,
): Promise<void> {
  const { predicate: name, valueType, values, start, staysSafe } = operation;
  const { graph } = pending;
  const predicate = graph.predicate(name);
  if (predicate?.list || predicate?.type === 'uid') throw notANumber(name, 'It is a list or an edge');
  const numberOf = (input: OperationValue) => convert(operandValue(valueType, input), valueType);
  const uids = toUids(subjects);
  const stored = predicate && (await graph.column(predicate).values(uids));
  const edits = pending.of(name);
  edits.keepsFacets = true;
  for (const [i, subject] of subjects.entries()) {
    const before = stored?.[indexOf(uids, subject)][0] ?? numberOf(start);
    if (!isNumeric(before)) throw notANumber(name, `${describeValue(before)} is not a number`);
    const after = sum(before, numberOf(values[rows[i]]), graph.task.parts);
    if (!after || (staysSafe && typeof after.value === 'bigint')) throw incrementOverflow(operation);
    edits.set(subject, after);
  }
}

/** The sum in the wider of the two types, or undefined if that cannot hold it. */
function sum(a: Value, b: Value, parts: Parts): Value | undefined {
  if (a.type === 'bigfloat' || b.type === 'bigfloat') {
    const [left, right] = [a, b].map((number) => convert(number, 'bigfloat').value as string);
    const value = parts.require(BIGFLOAT_ARITHMETIC, 'decimal').calculate('+', left, right);
    return value === undefined ? undefined : { type: 'bigfloat', value };
  }
  if (a.type === 'int' && b.type === 'int') {
    const value = normalizeInt(BigInt(a.value) + BigInt(b.value));
    return value === undefined ? undefined : { type: 'int', value };
  }
  const value = Number(a.value) + Number(b.value);
  return Number.isFinite(value) ? { type: 'float', value } : undefined;
}

function notANumber(predicate: string, reason: string): GraphError {
  return new GraphError('invalid-value', `${predicate} cannot be incremented. ${reason}.`, { field: predicate });
}
