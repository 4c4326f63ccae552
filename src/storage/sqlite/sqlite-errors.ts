import { GraphError, messageOf } from '../../base/errors.js';
import { corrupt } from '../envelope.js';

/** SQLite's primary result codes. `node:sqlite` reports the number, and the other drivers the name. */
const RESULT_NAMES: Readonly<Record<number, string>> = {
  3: 'PERM',
  5: 'BUSY',
  8: 'READONLY',
  10: 'IOERR',
  11: 'CORRUPT',
  13: 'FULL',
  14: 'CANTOPEN',
  26: 'NOTADB',
};

function resultOf(error: unknown): string | undefined {
  const { code, errcode } = Object(error) as { code?: unknown; errcode?: unknown };
  return typeof errcode === 'number' ? RESULT_NAMES[errcode & 0xff] : /^SQLITE_([A-Z]+)/.exec(String(code))?.[1];
}

/** Whether another connection holds a lock that this one needs. */
export function isBusy(error: unknown): boolean {
  return resultOf(error) === 'BUSY';
}

export function foreignFile(path: string, cause?: unknown): GraphError {
  return new GraphError('storage-unavailable', `${path} is not a pocketgraph database. It was left untouched.`, {
    cause,
  });
}

/** Translates a driver's error. `otherwise` is the code for a failure of no known kind. */
export function sqliteError(
  cause: unknown,
  path: string,
  otherwise: 'storage-failed' | 'storage-unavailable' = 'storage-failed',
): GraphError {
  if (cause instanceof GraphError) return cause;
  const failure = `SQLite cannot use ${path}: ${messageOf(cause)}`;
  switch (resultOf(cause)) {
    case 'FULL':
      return new GraphError('quota-exceeded', `The disk of ${path} is full, so nothing was written.`, { cause });
    case 'CORRUPT':
      return corrupt(`SQLite cannot read ${path} (${messageOf(cause)})`, cause);
    case 'NOTADB':
      return foreignFile(path, cause);
    case 'IOERR':
      // A commit whose flush failed may be on the disk all the same. Only a new connection can tell.
      return new GraphError('connection-lost', failure, { cause });
    default:
      return new GraphError(otherwise, failure, { cause });
  }
}
