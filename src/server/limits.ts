import { GraphError } from '../base/errors.js';
import { checkObject } from '../client/arguments.js';

/** Bounds on what a sync server takes on, and on how long it keeps things. Times are in milliseconds. */
export interface ServerLimits {
  /** Bytes in the body of one request. */
  requestBytes: number;
  /** Bytes in the bodies of all the requests that are not yet answered. */
  bufferedBytes: number;
  /** Requests that are not yet answered, long polls included. */
  requests: number;
  /** Long polls that are waiting. */
  polls: number;
  /** Long polls of one user that are waiting. */
  pollsPerUser: number;
  /** Bytes in one file. */
  fileBytes: number;
  /** Spaces that are open at once. */
  openSpaces: number;
  /** The budget of each open space's block cache. */
  cacheBytes: number;
  /** How long a body may take to arrive, and how long `authorize` may take. */
  timeoutMs: number;
  /** How long a poll waits for news. */
  pollMs: number;
  /** How long a space stays open after its last use. */
  idleMs: number;
  /** How long a file is kept, at least, after the last node stopped referring to it. */
  keepFilesMs: number;
}

const DEFAULT_SERVER_LIMITS: Readonly<ServerLimits> = {
  requestBytes: 5_000_000,
  bufferedBytes: 64_000_000,
  requests: 6000,
  polls: 5000,
  pollsPerUser: 200,
  fileBytes: 250_000_000,
  openSpaces: 1000,
  cacheBytes: 32_000_000,
  timeoutMs: 60_000,
  // Many proxies give up on an answer after 30 seconds.
  pollMs: 25_000,
  idleMs: 60_000,
  keepFilesMs: 30 * 24 * 3_600_000,
};

/** A timer that is set for longer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export function serverLimitsOf(given: Partial<ServerLimits> = {}): ServerLimits {
  checkObject(given, 'The option limits', 'an object');
  const limits = { ...DEFAULT_SERVER_LIMITS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) {
      throw new GraphError(
        'invalid-argument',
        `There is no limit "${name}". There are ${Object.keys(limits).join(', ')}.`,
      );
    }
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 1)) {
      throw new GraphError('invalid-argument', `The option limits.${name} must be a number, at least 1.`);
    }
    limits[name as keyof ServerLimits] = value;
  }
  for (const name of ['timeoutMs', 'pollMs', 'idleMs'] as const) limits[name] = Math.min(limits[name], MAX_TIMER_MS);
  return limits;
}
