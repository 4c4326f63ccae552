// Answers a pull. The server keeps nothing between two pages: each is read from the latest state, and says where the next
// starts. A node that changes meanwhile gets a later stamp, and so comes again before the last page.

import { GraphError } from '../../base/errors.js';
import type { NodeRecord, SyncedSchema, SyncFact } from '../../contract/sync-data.js';
import { SYNC_PAGE_BYTES, type PulledPage, type PullRequest } from '../../contract/sync-protocol.js';
import type { Graph } from '../../graph/graph.js';
import { readStampedRecords, type StampedRecord } from './delta.js';
import { formatCursor, parseCursor, readSpaceHead, type HistoryPoint } from './history.js';
import { readReceipts } from './receipts.js';
import { countStamps, readStamps, type NodeStamp, type StampRange } from './stamps.js';

/** Records are read in batches. The first is small, since nothing is known yet of their size. */
const FIRST_BATCH = 2;
const MAX_BATCH = 512;
/** The most characters in the values of a batch of several records. */
const MAX_BATCH_LENGTH = 2 * SYNC_PAGE_BYTES;
/** The devices that keep up with a space are at only a few different cursors. */
const MAX_SHARED_PAGES = 8;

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

/** The records of one page, and what is left for later pages. */
interface PageRecords {
  readonly nodes: readonly NodeRecord[];
  readonly rest?: StampRange;
}

/** Reads the pages of one space. */
export class PageReader {
  /** The pages that have been asked for since the last commit. Every commit sends many devices for the same one. */
  private shared = { tag: '', pages: new Map<string, { schema: SyncedSchema; records: Promise<PageRecords> }>() };

  async read(graph: Graph, pull: CheckedPull): Promise<PulledPage> {
    const { schema, page } = pull;
    const head = await readSpaceHead(graph);
    const since = pull.afresh ? undefined : pull.cursor?.counter;
    const range = page ?? { after: since ?? 0, tombstonesAfter: since ?? head.counter };
    const maxBytes = Math.min(pull.maxBytes ?? SYNC_PAGE_BYTES, SYNC_PAGE_BYTES);
    const read = () => readPageRecords(graph, schema, range, maxBytes);
    const { nodes, rest } = await (page || !since ? read() : this.share(head, `${since} ${maxBytes}`, schema, read));
    if (!rest)
      return { nodes, cursor: formatCursor(head), receipts: await readReceipts(graph, pull.user, pull.pending) };
    const done = (page?.done ?? 0) + nodes.length;
    const next = [rest.after, rest.tombstonesAfter, done, formatCursor(head)].join('.');
    return { nodes, next, done, total: done + (await countStamps(graph, rest)) };
  }

  private share({ tag }: HistoryPoint, name: string, schema: SyncedSchema, read: () => Promise<PageRecords>) {
    if (this.shared.tag !== tag) this.shared = { tag, pages: new Map() };
    const { pages } = this.shared;
    const known = pages.get(name);
    if (known?.schema === schema) return known.records;
    const records = read();
    if (pages.size < MAX_SHARED_PAGES) pages.set(name, { schema, records });
    records.catch(() => pages.delete(name));
    return records;
  }
}

/** Reads records until they fill `maxBytes`. It takes the first whatever its size. */
async function readPageRecords(
  graph: Graph,
  schema: SyncedSchema,
  range: StampRange,
  maxBytes: number,
): Promise<PageRecords> {
  const { tombstonesAfter } = range;
  const nodes: NodeRecord[] = [];
  let bytes = 0;
  for (let { after } = range, count = FIRST_BATCH; ;) {
    const stamps = await readStamps(graph, { after, tombstonesAfter }, count);
    const batch = await readBatch(graph, schema, stamps);
    if (!batch) {
      count = Math.ceil(stamps.length / 8);
      continue;
    }
    for (const { stamp, record } of batch) {
      bytes += recordBytes(record);
      if (bytes > maxBytes && nodes.length) return { nodes, rest: { after: stamp - 1, tombstonesAfter } };
      nodes.push(record);
    }
    if (stamps.length < count) return { nodes };
    after = stamps[stamps.length - 1].stamp;
    const fitting = bytes ? Math.floor(((maxBytes - bytes) * nodes.length) / bytes) : MAX_BATCH;
    count = Math.max(1, Math.min(fitting + 1, count * 4, MAX_BATCH));
  }
}

class BatchTooLarge extends Error {}

/** Undefined if the records are far too large to be read together, which the sizes of those before them cannot show. */
async function readBatch(
  graph: Graph,
  schema: SyncedSchema,
  stamps: readonly NodeStamp[],
): Promise<StampedRecord[] | undefined> {
  let length = 0;
  const onValue = (text: string) => {
    if ((length += text.length) > MAX_BATCH_LENGTH && stamps.length > 1) throw new BatchTooLarge();
  };
  try {
    return await readStampedRecords(graph, schema, stamps, onValue);
  } catch (error) {
    if (error instanceof BatchTooLarge) return undefined;
    throw error;
  }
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
