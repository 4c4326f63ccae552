// Writers do not lock: each works on its own version, and tries again if another got in first. So that a slow one is not
// beaten for ever, it can ask in the head record to go next. The request lapses within a second unless it is renewed,
// so a tab that freezes or closes holds nobody up for longer.

import { sleep } from '../base/async.js';
import type { CommitOutcome, Journal } from './journal.js';
import { mustWait, PRIORITY_MS, readHead, writeHead, type Head } from './meta.js';

const CONFLICTS_BEFORE_PRIORITY = 2;

/** A random wait, longer after more failures. */
export function backOff(failures: number): Promise<void> {
  return sleep(Math.random() * Math.min(2 ** failures, 24));
}

/** Repeats an attempt to commit until it is done, asking for writer priority after a few conflicts. */
export async function commitWithRetry(journal: Journal, attempt: () => Promise<CommitOutcome>): Promise<void> {
  let releasePriority: (() => Promise<void>) | undefined;
  try {
    for (let attempts = 1; ; attempts++) {
      const outcome = await attempt();
      if (outcome === 'done') return;
      if (outcome === 'conflict' && attempts < CONFLICTS_BEFORE_PRIORITY) continue;
      await releasePriority?.();
      releasePriority = await acquirePriority(journal);
      await journal.catchUp();
    }
  } finally {
    if (releasePriority) await releasePriority();
  }
}

/** Waits for writer priority and keeps it until the next commit of this tab, or until the returned function is called. */
export async function acquirePriority(
  { store, owner }: Journal,
  shouldRenew = () => true,
): Promise<() => Promise<void>> {
  const update = (change: (head: Head) => Head | undefined) =>
    store.write(['meta'], async (tx) => {
      const head = await readHead(tx);
      const changed = head && change(head);
      if (changed) writeHead(tx, changed);
      return !head || changed !== undefined;
    });
  const extended = (head: Head) => ({ ...head, turn: { owner, until: Date.now() + PRIORITY_MS } });
  const ifMine = (change: (head: Head) => Head) =>
    update((head) => (head.turn?.owner === owner ? change(head) : undefined)).catch(() => false);

  for (let waits = 1; !(await update((head) => (mustWait(head, owner) ? undefined : extended(head)))); waits++) {
    await backOff(waits);
  }
  const renewal = setInterval(() => shouldRenew() && void ifMine(extended), PRIORITY_MS / 3);
  return async () => {
    clearInterval(renewal);
    await ifMine((head) => ({ ...head, turn: undefined }));
  };
}
