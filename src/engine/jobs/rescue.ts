import type { Task } from '../../base/task.js';
import type { Rescued } from '../../contract/rescue.js';
import { FORMAT_WRITERS } from '../../formats/registry.js';
import { isStaleSnapshot } from '../../journal/errors.js';
import { salvage } from '../../journal/salvage.js';
import { graphOf } from '../../journal/version.js';
import type { Store } from '../../storage/store.js';
import { withoutDamage } from '../inspect/damage.js';

/** A rescue writes nothing, not even a lease, so it has to start again if another tab replaces its blocks. */
const MAX_ATTEMPTS = 5;

/** Makes a backup of all that is intact in a store, and reports the rest. */
export async function runRescue(store: Store, task: Task): Promise<Rescued> {
  for (let attempts = 1; ; attempts++) {
    try {
      return await rescueOnce(store, task);
    } catch (error) {
      if (!isStaleSnapshot(error) || attempts === MAX_ATTEMPTS) throw error;
    }
  }
}

async function rescueOnce(store: Store, task: Task): Promise<Rescued> {
  const writer = task.parts.require(FORMAT_WRITERS, 'backup');
  const { version, lastCommit } = await salvage(store, task.parts);
  const { intact, lostFacts } = await withoutDamage(graphOf(version, task));
  // The browser holds the bytes of a Blob, on disk if they are many, so the backup never has to fit in this heap.
  const pieces: Blob[] = [];
  for await (const chunk of writer.write(intact, { format: 'backup' }, version.uids.next - 1))
    pieces.push(new Blob([chunk.slice()]));
  const { commit } = version;
  const lostCommits = commit < lastCommit && { from: commit + 1, to: lastCommit };
  const complete = !lostCommits && !lostFacts.length;
  return { backup: new Blob(pieces), report: { complete, commit, ...(lostCommits && { lostCommits }), lostFacts } };
}
