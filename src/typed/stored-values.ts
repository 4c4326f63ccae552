// A server sees a value as it is stored, and not as the app gave it. So it can run a validator only on that validator's own
// output. A device that syncs tries the same first, so that a write which the server would reject fails at once.

import { GraphError, hasCode } from '../base/errors.js';
import type { OperationList, OperationValue } from '../contract/operations.js';
import type { Data } from '../contract/service.js';
import { shortestFloat32 } from '../values/numbers.js';
import type { ValueMember } from './model.js';
import { fromOutput } from './outputs.js';
import { toValidOperand } from './values.js';

/** Refuses a value that a typed write could not have stored in the field. `output` is the value as an answer has it. */
export function checkStoredValue(member: ValueMember, output: unknown): void {
  const refusal = refusalOf(member, output);
  if (refusal) throw refusal;
}

/** `checked` has, by predicate, the synced fields. Types may share a predicate, and an operation does not name its type. */
export function checkOwnOutputs(checked: ReadonlyMap<string, readonly ValueMember[]>, { operations }: OperationList) {
  for (const operation of operations) {
    if (operation.kind !== 'set' && operation.kind !== 'add') continue;
    const members = checked.get(operation.predicate);
    for (const value of members ? operation.values : []) {
      const refusals = members?.map((member) => refusalOf(member, outputOf(member, value))) ?? [];
      const [cause] = refusals;
      if (!cause || refusals.includes(undefined)) continue;
      const advice =
        'A field that syncs needs a validator that accepts its own output, since the server runs it again.';
      throw new GraphError('invalid-schema', `${advice} ${cause.message}`, { field: cause.field, cause });
    }
  }
}

function refusalOf(member: ValueMember, output: unknown): GraphError | undefined {
  let refusal: GraphError | undefined;
  for (const input of inputsOf(member, output)) {
    try {
      toValidOperand(member, input, member.label);
      return undefined;
    } catch (error) {
      if (!hasCode(error, 'invalid-value')) throw error;
      refusal ??= error;
    }
  }
  return refusal;
}

/** The forms in which a typed write takes the value. A validator may know only one of them. */
function inputsOf(member: ValueMember, output: unknown): unknown[] {
  const value = fromOutput(member, output);
  if (member.kind === 'vector') return [value, output];
  if (member.kind === 'int64' && Number.isSafeInteger(Number(value))) return [value, Number(value)];
  if (member.kind !== 'geo' || (value as Data).type !== 'Point') return [value];
  const [lng, lat] = (value as Data).coordinates as number[];
  return [value, { lng, lat }];
}

function outputOf({ kind }: ValueMember, operand: OperationValue): unknown {
  if (kind === 'datetime') return new Date(operand as number).toISOString();
  return kind === 'vector' ? Array.from(operand as Float32Array, (number) => Number(shortestFloat32(number))) : operand;
}
