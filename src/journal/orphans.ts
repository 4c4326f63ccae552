import type { Task } from '../base/task.js';
import { ownedBlobKeys, recordKeys } from './block-keys.js';
import type { Journal } from './journal.js';
import { jobOfKey, keysIn, readLeaseTable, toRanges } from './lease-table.js';
import type { LeaseManager } from './leases.js';
import { readHead } from './meta.js';

/** The keys of block records that nothing owns. Only damage leaves any. */
export async function findOrphans(journal: Journal, task: Task): Promise<number[]> {
  for (;;) {
    const stored = await journal.store.read(['meta', 'blocks'], async (tx) => {
      const head = await readHead(tx);
      if (!head) return undefined;
      return { head, leaseTable: await readLeaseTable(tx), keys: await tx.keys('blocks', 0, Number.MAX_SAFE_INTEGER) };
    });
    if (!stored) return [];
    // Catching up comes second, so that the log has every commit that had taken over a blob by then.
    await journal.catchUp();
    const { databaseId, number, manifest, cache } = journal.current.generation;
    if (stored.head.id !== databaseId || stored.head.generation !== number) continue;
    const known = await ownedBlobKeys(manifest, [...journal.tail], { cache, task });
    const { claims: leases, retired } = stored.leaseTable;
    for (const { keys } of retired) for (const key of keysIn(keys)) known.add(key);
    for (const run of manifest.runs.values()) for (const key of await recordKeys(run, { cache, task })) known.add(key);
    const jobs = new Set(leases.map(({ job }) => job));
    return stored.keys.filter((key) => !known.has(key) && !jobs.has(jobOfKey(key)));
  }
}

export async function deleteOrphans(journal: Journal, leases: LeaseManager, task: Task): Promise<void> {
  const { databaseId } = journal.current.generation;
  const orphans = toRanges(await findOrphans(journal, task));
  if (!orphans.length) return;
  await leases.update(databaseId, (tx) => {
    for (const range of orphans) tx.delete('blocks', ...range);
  });
}
