// Making and recognising errors. The class has a file of its own because the package's entries share it.

import { isError } from './built-ins.js';
import { GraphError, type ErrorCode, type ErrorDetails, type ImportAmbiguity } from './graph-error.js';

export { GraphError, type ErrorCode, type ImportAmbiguity };

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GraphError {
  return error instanceof GraphError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return isError(error) ? error.message : String(error);
}

/** The same error with its place put in front of the message. Anything but a `GraphError` is left alone. */
export function withLocation(error: unknown, place: string, details: ErrorDetails = {}): unknown {
  return error instanceof GraphError ? reworded(error, `${place}: ${error.message}`, details) : error;
}

/** An `invalid-value` error with the field and the value at fault, unless it names a field already. */
export function inField(error: unknown, field: string, value?: unknown): unknown {
  return hasCode(error, 'invalid-value') && error.field === undefined
    ? reworded(error, error.message, { field, value })
    : error;
}

/** A copy of the error with another message, or with other details. */
export function reworded(error: GraphError, message: string, details: ErrorDetails = {}): GraphError {
  const { code, line, column, cause, ambiguity, field, value } = error;
  return new GraphError(code, message, { line, column, cause, ambiguity, field, value, ...details });
}

/** Wraps any other error, since only a `GraphError` may leave a public call. */
export function asGraphError(error: unknown): GraphError {
  if (error instanceof GraphError) return error;
  return new GraphError('internal', `Unexpected failure: ${messageOf(error)}`, { cause: error });
}

export function abortError(signal: AbortSignal): GraphError {
  return new GraphError('aborted', 'The call was aborted by its signal.', { cause: signal.reason });
}
