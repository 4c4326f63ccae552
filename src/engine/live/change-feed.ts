import { callSafely, Mutex } from '../../base/async.js';
import type { ChangeEvent } from '../../contract/service.js';
import { parseRunName } from '../../graph/run-names.js';
import { graphOf, type Step } from '../../journal/version.js';
import type { Core } from '../core.js';
import { factChanges } from '../write/fact-changes.js';

export interface Feed {
  /** Resolves when the listener has heard of every commit so far. */
  drained(): Promise<void>;
  stop(): void;
}

/** Tells a listener of every commit from now on, in order. */
export function followChanges(core: Core, listener: (event: ChangeEvent) => void): Feed {
  const { journal } = core;
  const inOrder = new Mutex();
  let stopped = false;
  const stopListening = journal.steps.add((step) => {
    journal.pin(step.before);
    void inOrder.run(async () => {
      const event = stopped ? undefined : await eventOf(core, step);
      journal.unpin(step.before);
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

async function eventOf(core: Core, { before, after, local, gap, batch }: Step): Promise<ChangeEvent> {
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
      changes: await factChanges(graphOf(before, task), graphOf(after, task), batch),
    };
  } catch {
    // The old values are in blocks that another tab has replaced.
    return { kind: 'gap', commit, reason: 'missed' };
  }
}
