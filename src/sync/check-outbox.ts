import { messageOf } from '../base/errors.js';
import type { SyncedSchema } from '../contract/sync-data.js';
import type { Graph } from '../graph/graph.js';
import { changesOf, outboxSize, scanOutbox, type OutboxRecord } from './outbox.js';
import { indexSchema } from './schema-index.js';

/** What is wrong with the outbox, as `check` reports it. */
export async function checkOutbox(graph: Graph): Promise<string[]> {
  const { synced } = graph.state.catalog;
  if (!synced) return [];
  const lastNumbers = new Map<string, number>();
  let count = 0;
  for await (const record of scanOutbox(graph)) {
    const { position, writer, number } = record;
    const problem = number > (lastNumbers.get(writer) ?? 0) ? misfitOf(record, synced) : 'It is out of order.';
    if (problem) return [`Record ${position} of the outbox cannot be sent. ${problem}`];
    lastNumbers.set(writer, number);
    count++;
  }
  const size = await outboxSize(graph);
  return size === count ? [] : [`The outbox should have ${size} records, but has ${count}.`];
}

function misfitOf(record: OutboxRecord, schema: SyncedSchema): string | undefined {
  const index = indexSchema(schema);
  try {
    for (const change of changesOf(record)) {
      if ('field' in change) index.field(change.type, change.field);
      else index.type(change.type);
    }
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
