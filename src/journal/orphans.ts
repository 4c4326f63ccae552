import type { Task } from '../base/task.js';
import { recordKeys } from './flush-job.js';
import type { Journal } from './journal.js';
import { jobOfKey, keysIn, readLeaseTable, toRanges } from './lease-table.js';
import type { LeaseManager } from './leases.js';
import { readHead } from './meta.js';

/** The keys of block records that neither the manifest nor the lease table accounts for. Only damage leaves any. */
export async function findOrphans(journal: Journal, task: Task): Promise<number[]> {
  for (;;) {
    const { databaseId, number, manifest, cache } = (await journal.catchUp()).generation;
    if (!databaseId) return [];
    const stored = await journal.store.read(['meta', 'blocks'], async (tx) => {
      const head = await readHead(tx);
      if (head?.id !== databaseId || head.generation !== number) return undefined;
      return { leaseTable: await readLeaseTable(tx), keys: await tx.keys('blocks', 0, Number.MAX_SAFE_INTEGER) };
    });
    if (!stored) continue;
    const { claims: leases, retired } = stored.leaseTable;
    const known = new Set(retired.flatMap(({ keys }) => keysIn(keys)));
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
