// Frees the space of whatever was deleted, without waiting for the log to fill.

import type { Task } from '../../base/task.js';
import { deleteOrphans } from '../../journal/orphans.js';
import type { Core } from '../core.js';
import type { ChangeFeeds } from '../live/change-feeds.js';

export async function compactStorage(core: Core, feeds: ChangeFeeds, task: Task): Promise<void> {
  const { journal, leases, checkpointer, writer } = core;
  (await writer.lock())();
  await checkpointer.checkpointNow();
  await feeds.updateLease();
  await core.read(task, () => deleteOrphans(journal, leases, task));
}
