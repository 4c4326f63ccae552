import { GraphError, messageOf } from '../base/errors.js';
import { corrupt, formatTooNew } from './envelope.js';

/**
 * Chromium's message, which it does not translate, where a setting blocks site data. Its other `UnknownError`s, a
 * denied file permission included, can hide a database that exists, and an empty one in memory must not replace it.
 */
const SITE_DATA_BLOCKED = /user denied permission/i;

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

/** Translates the browser's error for a failed transaction. */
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

/** Translates the browser's error for a failure to open or delete a database. */
export function openError(cause: unknown): GraphError {
  if (cause instanceof GraphError) return cause;
  if (nameOf(cause) === 'VersionError') return formatTooNew('a later IndexedDB version');
  if (nameOf(cause) === 'QuotaExceededError') return quotaExceeded(cause);
  // Safari's first open after it wakes can fail this way, and the next succeed.
  const isTransient = nameOf(cause) === 'UnknownError' || nameOf(cause) === 'AbortError';
  if (isTransient && !SITE_DATA_BLOCKED.test(messageOf(cause))) return connectionLost(cause);
  const advice =
    "Private modes and settings that block site data can forbid it; open({ fallback: 'memory' }) goes on without it.";
  return new GraphError('storage-unavailable', `IndexedDB is unavailable (${messageOf(cause)}). ${advice}`, { cause });
}
