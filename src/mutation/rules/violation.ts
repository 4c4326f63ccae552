import { GraphError, hasCode, type ErrorCode } from '../../base/errors.js';
import { toOutput } from '../../values/output.js';
import type { Value } from '../../values/value.js';

/** The error for a write that breaks a rule. It carries the predicate and the value at fault. */
export function violation(code: ErrorCode, message: string, field: string, value?: Value): GraphError {
  return new GraphError(code, message, { field, value: value && toOutput(value) });
}

export function isViolation(error: unknown): error is GraphError {
  return hasCode(error, 'not-unique', 'invalid-value', 'invalid-mutation');
}
