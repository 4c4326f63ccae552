import { GraphError, messageOf } from '../base/errors.js';
import { corrupt, formatTooNew } from './blobs.js';

function nameOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'name' in error ? String(error.name) : '';
}

function quotaExceeded(cause: unknown): GraphError {
  const message = 'Storage is full, so nothing was written. Earlier data is intact: free some space, or export it.';
  return new GraphError('quota-exceeded', message, { cause });
}

export function connectionLost(cause?: unknown): GraphError {
  const reason = cause === undefined ? '' : ` (${messageOf(cause)})`;
  return new GraphError('connection-lost', `The connection to IndexedDB was lost${reason}. Reload the page.`, {
    cause,
  });
}

/** What a failed transaction means. */
export function transactionError(cause: unknown): GraphError {
  if (cause instanceof GraphError) return cause;
  switch (nameOf(cause)) {
    case 'QuotaExceededError':
      return quotaExceeded(cause);
    case 'NotReadableError':
    case 'NotFoundError':
      return corrupt(`the browser cannot read a record (${messageOf(cause)})`, cause);
    case 'InvalidStateError':
    case 'UnknownError':
    case 'TimeoutError':
      return connectionLost(cause);
    default:
      return new GraphError('storage-failed', `IndexedDB aborted the transaction: ${messageOf(cause)}`, { cause });
  }
}

/** What a failure to open or delete a database means. */
export function openError(cause: unknown): GraphError {
  if (cause instanceof GraphError) return cause;
  if (nameOf(cause) === 'VersionError') return formatTooNew('a later IndexedDB version');
  if (nameOf(cause) === 'QuotaExceededError') return quotaExceeded(cause);
  // Safari's first open after it wakes can fail this way, and the next succeed.
  if (nameOf(cause) === 'UnknownError' || nameOf(cause) === 'AbortError') return connectionLost(cause);
  const advice = "Private and locked-down modes can forbid it; open({ fallback: 'memory' }) goes on without it.";
  return new GraphError('storage-unavailable', `IndexedDB is unavailable (${messageOf(cause)}). ${advice}`, { cause });
}
