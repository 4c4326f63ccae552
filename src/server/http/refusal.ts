import type { SyncRefusal } from '../../contract/sync-protocol.js';

type RefusalCode = SyncRefusal['error']['code'];

const STATUSES: Readonly<Record<RefusalCode, number>> = {
  'invalid-argument': 400,
  forbidden: 403,
  outdated: 409,
  diverged: 409,
  'limit-exceeded': 413,
  unavailable: 503,
};

/** A failure that the device is told about. The message of any other stays on the server. */
export class Refused extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    readonly status = STATUSES[code],
  ) {
    super(message);
  }
}

/** The server has reached one of its limits for now. */
export function tooBusy(what: string, limit: string, value: number): Refused {
  return new Refused('unavailable', `${what}: the server's ${limit} limit is ${value}. Try again later.`, 429);
}
