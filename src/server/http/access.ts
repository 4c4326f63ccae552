// Who is asking, by the word of the app's `authorize`.

import { GraphError } from '../../base/errors.js';
import type { SpaceAccess } from '../space/judge.js';
import { Refused } from './refusal.js';

/** What a request may do in a space. */
export interface Authorization {
  /** Names the user for good. A device's database stays bound to the first user that it synced as. */
  user: string;
  /** Without it the user may only read, and their writes are rejected. */
  write?: boolean;
}

/** Says who sent a request, or gives null to keep them out of the space. The request's body has been read already. */
export type Authorize = (request: Request, space: string) => Authorization | null | Promise<Authorization | null>;

const MAX_USER_LENGTH = 256;

/** Waits for what `authorize` gave, until the time is up or `signal` fires. A failure of the hook is no refusal. */
export async function awaitAccess(decide: () => unknown, timeoutMs: number, signal: AbortSignal): Promise<SpaceAccess> {
  signal.throwIfAborted();
  const decision = await new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(hookFailure(`gave no answer in ${timeoutMs} ms`)), timeoutMs);
    const onAbort = () => {
      clearTimeout(timer);
      reject(signal.reason);
    };
    signal.addEventListener('abort', onAbort);
    void (async () => decide())()
      .then(resolve, (cause: unknown) => reject(hookFailure('threw. To refuse a request, return null', cause)))
      .finally(() => clearTimeout(timer));
  });
  if (!decision) throw new Refused('forbidden', 'The server does not let this login into the space.');
  const { user, write = false } = decision as Authorization;
  const isUser = typeof user === 'string' && user.length <= MAX_USER_LENGTH && /^\P{Cs}+$/u.test(user);
  if (isUser && typeof write === 'boolean') return { user, write };
  throw hookFailure(`must give null, or { user, write }: text of 1 to ${MAX_USER_LENGTH} characters, and a boolean`);
}

function hookFailure(what: string, cause?: unknown): GraphError {
  return new GraphError('internal', `The server's authorize ${what}.`, { cause });
}
