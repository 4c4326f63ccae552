// Answers a pull. The server keeps nothing between two pages: each is read from the latest state, and says where the next
// starts. A node that changes meanwhile gets a later stamp, and so comes again before the last page.

import { GraphError } from '../../base/errors.js';
import type { NodeRecord, SyncedSchema, SyncFact } from '../../contract/sync-data.js';
import { SYNC_PAGE_BYTES, type PulledPage, type PullRequest } from '../../contract/sync-protocol.js';
import type { Graph } from '../../graph/graph.js';
import { readStampedRecords } from './delta.js';
import { formatCursor, parseCursor, readSpaceHead, type HistoryPoint } from './history.js';
import { readReceipts } from './receipts.js';
import { countStamps, readStamps, type StampRange } from './stamps.js';

/** Records are read in batches. The first is small, since nothing is known yet of their size. */
const FIRST_BATCH = 32;
const MAX_BATCH = 512;

const PAGE_TOKEN = /^(\d{1,15})\.(\d{1,15})\.(\d{1,15})\.(.*)$/;

/** Where a page starts. */
export interface PageStart extends StampRange {
  /** How many nodes the earlier pages had. */
  readonly done: number;
  /** The latest state that the device has seen any of. It has to be in the space's history. */
  readonly seen: HistoryPoint | undefined;
}

export function parsePageToken(token: string): PageStart {
  const match = PAGE_TOKEN.exec(token);
  if (!match) throw new GraphError('invalid-argument', 'The page is not one that a sync server has named.');
  const [after, tombstonesAfter, done] = match.slice(1, 4).map(Number);
  return { after, tombstonesAfter, done, seen: parseCursor(match[4]) };
}

/** One device's pull, whose cursor and page have been checked. */
export interface CheckedPull extends Omit<PullRequest, 'page'> {
  readonly user: string;
  /** The device's own, so that it gets only the fields that it knows. */
  readonly schema: SyncedSchema;
  readonly cursor: HistoryPoint | undefined;
  readonly page: PageStart | undefined;
}

export async function readPage(graph: Graph, pull: CheckedPull): Promise<PulledPage> {
  const head = await readSpaceHead(graph);
  const since = pull.afresh ? undefined : pull.cursor?.counter;
  const start = pull.page ?? { after: since ?? 0, tombstonesAfter: since ?? head.counter, done: 0 };
  const { tombstonesAfter } = start;
  const maxBytes = Math.min(pull.maxBytes ?? SYNC_PAGE_BYTES, SYNC_PAGE_BYTES);
  const nodes: NodeRecord[] = [];
  let bytes = 0;
  for (let { after } = start, count = FIRST_BATCH; after < head.counter;) {
    const stamps = await readStamps(graph, { after, tombstonesAfter }, count);
    for (const { stamp, record } of await readStampedRecords(graph, pull.schema, stamps)) {
      bytes += recordBytes(record);
      if (bytes <= maxBytes || !nodes.length) {
        nodes.push(record);
        continue;
      }
      const done = start.done + nodes.length;
      const total = done + (await countStamps(graph, { after: stamp - 1, tombstonesAfter }));
      return { nodes, next: [stamp - 1, tombstonesAfter, done, formatCursor(head)].join('.'), done, total };
    }
    if (stamps.length < count) break;
    after = stamps[stamps.length - 1].stamp;
    const fitting = bytes ? Math.floor(((maxBytes - bytes) * nodes.length) / bytes) : MAX_BATCH;
    count = Math.max(1, Math.min(fitting + 1, count * 4, MAX_BATCH));
  }
  return { nodes, cursor: formatCursor(head), receipts: await readReceipts(graph, pull.user, pull.pending) };
}

/** About the size of a record as JSON in UTF-8, without the cost of making that. */
function recordBytes({ type, key, fields = {} }: NodeRecord): number {
  let bytes = 30 + textBytes(type) + textBytes(key);
  for (const name in fields) {
    bytes += 4 + textBytes(name);
    for (const fact of fields[name]) bytes += factBytes(fact);
  }
  return bytes;
}

function factBytes(fact: SyncFact): number {
  if (typeof fact === 'string') return textBytes(fact) + 1;
  return 'key' in fact
    ? 17 + textBytes(fact.type) + textBytes(fact.key)
    : encoder.encode(JSON.stringify(fact)).length + 1;
}

const NEEDS_MORE_THAN_A_BYTE = /[^ !#-[\]-~]/;
const encoder = new TextEncoder();

function textBytes(text: string): number {
  return NEEDS_MORE_THAN_A_BYTE.test(text) ? encoder.encode(JSON.stringify(text)).length : text.length + 2;
}
