import { GraphError, hasCode } from '../base/errors.js';

/**
 * The work needs a block or a lease that is gone, though nothing is damaged. Queries, writes and schema changes start
 * again on the latest version. An export or an import cannot, so there the error reaches the app.
 */
export function staleSnapshot(cause?: unknown): GraphError {
  const message = 'The work lost its hold on the data, as happens when a tab is frozen for minutes. Start it again.';
  return new GraphError('snapshot-expired', message, { cause });
}

export function isStaleSnapshot(error: unknown): boolean {
  return hasCode(error, 'snapshot-expired');
}

export function storageCleared(): GraphError {
  const message = 'The stored database vanished while it was open, as when site data is cleared. It is now empty.';
  return new GraphError('storage-cleared', message);
}

export function outcomeUnknown(cause: unknown): GraphError {
  const message =
    'The connection was lost during the write, which applied either whole or not at all. Reload and check.';
  return new GraphError('outcome-unknown', message, { cause });
}

/** `stored` and `own` are versions of the app. */
export function outdated(stored: number, own: number): GraphError {
  const message = `The database is in version ${stored} of the app, and this handle in version ${own}.`;
  return new GraphError('outdated', `${message} Reload the page, to get the app's latest code.`);
}
