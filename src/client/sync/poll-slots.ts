// Over HTTP/1.1 a browser opens six connections to a server, for all its tabs together. Long polls take only half of them,
// so that pushes and the app's own requests never wait. A database that finds no slot free asks at intervals.

import { GraphError } from '../../base/errors.js';

const SLOTS = 3;

/** The slots that this page holds. Pages on plain http have no Web Locks, and so cannot count those of other tabs. */
const held = new Set<string>();

/** Runs a long poll in a free slot. It never waits for one, since a frozen tab may keep its own for ever. */
export async function inPollSlot<T>(origin: string, poll: () => Promise<T>): Promise<T> {
  // Outside a browser there is no such limit.
  if (!globalThis.location) return poll();
  for (let slot = 0; slot < SLOTS; slot++) {
    const name = `pocketgraph-poll ${slot} ${origin}`;
    if (held.has(name)) continue;
    held.add(name);
    const release = await tryLock(name);
    try {
      if (release) return await poll();
    } finally {
      release?.();
      held.delete(name);
    }
  }
  throw new GraphError('limit-exceeded', `This browser already holds ${SLOTS} long polls to ${origin}.`);
}

/** Resolves to the function that releases the lock, or to undefined if another tab has it. */
function tryLock(name: string): Promise<(() => void) | undefined> {
  return new Promise((resolve) => {
    const goWithout = () => resolve(() => {});
    if (!globalThis.navigator?.locks) return goWithout();
    const hold = (lock: Lock | null) => (lock ? new Promise<void>((release) => resolve(release)) : resolve(undefined));
    navigator.locks.request(name, { ifAvailable: true }, hold).catch(goWithout);
  });
}
