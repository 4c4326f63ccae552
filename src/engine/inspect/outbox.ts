// The head of the outbox, for the inspector.

import type { OutboxReport } from '../../contract/service.js';
import type { Graph } from '../../graph/graph.js';
import type { Version } from '../../journal/version.js';
import { changesOf, outboxSize, scanOutbox } from '../../sync/outbox.js';

/** Enough to fill a screen. An outbox can hold far more than the page should be sent. */
const MAX_WRITES = 50;
const MAX_CHANGES = 20;
/** The inspector asks several times a second, and each write has to be parsed. */
const MAX_CHARACTERS = 1_000_000;

export async function reportOutbox(graph: Graph, { catalog }: Version): Promise<OutboxReport | null> {
  if (!catalog.synced) return null;
  const writes: OutboxReport['writes'] = [];
  let characters = 0;
  for await (const record of scanOutbox(graph)) {
    const changes = changesOf(record);
    writes.push({ position: record.position, size: changes.length, changes: changes.slice(0, MAX_CHANGES) });
    characters += record.json.length;
    if (writes.length === MAX_WRITES || characters > MAX_CHARACTERS) break;
  }
  return { size: await outboxSize(graph), writes };
}
