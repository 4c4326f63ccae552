import type { Task } from '../base/task.js';
import { recordKeys } from './flush-job.js';
import type { Journal } from './journal.js';
import { KEYS_PER_JOB, keysIn, readLedger, toRanges } from './lease-table.js';
import type { Claims } from './leases.js';
import { readHead } from './meta.js';

/** The keys of block records that neither the manifest nor the ledger accounts for. Only damage leaves any. */
export async function findOrphans(journal: Journal, task: Task): Promise<number[]> {
  for (;;) {
    const { databaseId, number, manifest, cache } = (await journal.sync()).generation;
    if (!databaseId) return [];
    const stored = await journal.store.read(['meta', 'blocks'], async (reading) => {
      const head = await readHead(reading);
      if (head?.id !== databaseId || head.generation !== number) return undefined;
      return { ledger: await readLedger(reading), keys: await reading.keys('blocks', 0, Number.MAX_SAFE_INTEGER) };
    });
    if (!stored) continue;
    const { claims, retired } = stored.ledger;
    const known = new Set(retired.flatMap(({ keys }) => keysIn(keys)));
    for (const run of manifest.runs.values()) for (const key of await recordKeys(run, { cache, task })) known.add(key);
    const jobs = new Set(claims.map(({ job }) => job));
    return stored.keys.filter((key) => !known.has(key) && !jobs.has(Math.floor(key / KEYS_PER_JOB)));
  }
}

export async function deleteOrphans(journal: Journal, claims: Claims, task: Task): Promise<void> {
  const { databaseId } = journal.current.generation;
  const orphans = toRanges(await findOrphans(journal, task));
  if (!orphans.length) return;
  await claims.update(databaseId, (writing) => {
    for (const range of orphans) writing.delete('blocks', ...range);
  });
}
