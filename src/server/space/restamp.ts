// A migration changes nodes without stamping them, and a change of schema may make other types sync. Every device then
// downloads afresh, so all that the space needs is a new stamp for each node. Its history and its receipts stay.

import type { SyncedSchema } from '../../contract/sync-data.js';
import { nodesOfType } from '../../graph/compound.js';
import { databaseRun } from '../../graph/run-names.js';
import { BatchWriter, type Draft } from '../../mutation/draft.js';
import { NO_UIDS, union } from '../../posting/uids.js';
import { extendHistory, newPoint, readSpaceHead } from './history.js';
import { clearStamps, writeStamps } from './stamps.js';

/** One posting, whose payload is a `Stamped` as JSON text. */
const STAMPED_RUN = databaseRun('space.stamped');

/** How many nodes are stamped between two chances to store what is ready. */
const BATCH_SIZE = 20_000;

/** What the stamps cover. */
interface Stamped {
  readonly version: number;
  readonly types: readonly string[];
}

/** Stamps every node after a migration, and otherwise only the nodes of types that have begun to sync. */
export async function restampIfStale(draft: Draft, { version, schema }: { version: number; schema: SyncedSchema }) {
  const stamped = await readStamped(draft);
  const types = schema.types.map(({ name }) => name);
  const covered = stamped?.version === version ? stamped.types : undefined;
  if (String(covered) === String(types)) return;
  if (!covered) clearStamps(draft);
  let uids = NO_UIDS;
  for (const type of types) if (!covered?.includes(type)) uids = union(uids, await nodesOfType(draft.graph, type));
  const { counter } = await readSpaceHead(draft.graph);
  for (let from = 0; from < uids.length; from += BATCH_SIZE) {
    const batch = uids.subarray(from, from + BATCH_SIZE);
    await writeStamps(
      draft,
      Array.from(batch, (uid, i) => ({ stamp: counter + from + i + 1, uid })),
    );
    await draft.maybeFlush?.();
  }
  if (uids.length) {
    const head = newPoint(counter + uids.length);
    extendHistory(draft, [head], head);
  }
  const batch = new BatchWriter();
  batch
    .run(STAMPED_RUN)
    .set(0, 0)
    .text(JSON.stringify({ version, types } satisfies Stamped));
  draft.apply(batch.finish());
}

async function readStamped({ graph }: Draft): Promise<Stamped | undefined> {
  let stamped: Stamped | undefined;
  await graph.run<number>(STAMPED_RUN).read([0], (_, segment, at) => {
    stamped = JSON.parse(segment.reader(at).text()) as Stamped;
  });
  return stamped;
}
