import { GraphError, withLocation, type ImportAmbiguity } from '../base/errors.js';

export function fileError(line: number, message: string, ambiguity?: ImportAmbiguity): GraphError {
  return new GraphError('invalid-file', `Line ${line}: ${message}`, { line, ambiguity });
}

/** Puts the line, and the column or member if given, in front of the message, unless the error has a line already. */
export function atLine(error: unknown, line: number, name?: string): unknown {
  if (error instanceof GraphError && error.line !== undefined) return error;
  return withLocation(error, name === undefined ? `Line ${line}` : `Line ${line}, ${name}`, { line });
}
