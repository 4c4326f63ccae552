import { callSafely, Mutex } from '../../base/async.js';
import type { ChangeEvent } from '../../contract/service.js';
import { parseRunName } from '../../graph/run-names.js';
import { graphOf, type Transition } from '../../journal/version.js';
import type { Core } from '../core.js';
import { factChanges } from '../write/fact-changes.js';

export interface ChangeFeed {
  /** Resolves when the listener has been given every commit so far. */
  drained(): Promise<void>;
  stop(): void;
}

/** Notifies a listener of every commit from now on, in order. */
export function subscribeToChanges(core: Core, listener: (event: ChangeEvent) => void): ChangeFeed {
  const { journal } = core;
  const inOrder = new Mutex();
  let stopped = false;
  const stopListening = journal.transitions.add((transition) => {
    journal.pin(transition.before);
    void inOrder.run(async () => {
      const event = stopped ? undefined : await eventOf(core, transition);
      journal.unpin(transition.before);
      if (event && !stopped) callSafely(listener, event);
    });
  });
  return {
    drained: () => inOrder.run(() => Promise.resolve()),
    stop() {
      stopped = true;
      stopListening();
    },
  };
}

async function eventOf(core: Core, { before, after, local, gap, batch, origin }: Transition): Promise<ChangeEvent> {
  const { commit } = after;
  // A bulk commit that only built an index changed no facts.
  if (gap && (gap !== 'bulk' || batch.some(({ run }) => parseRunName(run).isData)))
    return { kind: 'gap', commit, reason: gap };
  try {
    const task = core.task();
    return {
      kind: 'commit',
      commit,
      local,
      ...(origin && { origin }),
      changes: await factChanges(graphOf(before, task), graphOf(after, task), batch),
    };
  } catch {
    // The old values are in blocks that another tab has replaced.
    return { kind: 'gap', commit, reason: 'missed' };
  }
}
