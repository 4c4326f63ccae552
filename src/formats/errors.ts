import { GraphError, withLocation, type ImportAmbiguity } from '../base/errors.js';

export function fileError(line: number, message: string, ambiguity?: ImportAmbiguity): GraphError {
  return new GraphError('invalid-file', `Line ${line}: ${message}`, { line, ambiguity });
}

/** The same error with the line, and perhaps the column or member, in front. One that has a line is left alone. */
export function atLine(error: unknown, line: number, name?: string): unknown {
  if (error instanceof GraphError && error.line !== undefined) return error;
  return withLocation(error, name === undefined ? `Line ${line}` : `Line ${line}, ${name}`, { line });
}
