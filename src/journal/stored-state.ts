// Reading what is stored beyond a known version, and making the database when there is none.

import type { Parts } from '../base/parts.js';
import { builtInCatalog } from '../graph/built-in.js';
import { BlockCache } from '../posting/cache.js';
import { corrupt, FORMAT_VERSION } from '../storage/envelope.js';
import { TABLES, type ReadTransaction, type Store } from '../storage/store.js';
import { MAX_UID } from '../values/value.js';
import { BlockReader } from './block-reader.js';
import { writeLeaseTable } from './lease-table.js';
import { decodeLog, readLog, type LogEntry } from './log.js';
import { encodeManifest, readManifest, writeManifest, type Manifest } from './manifest.js';
import { randomId, readHead, writeHead, type Head } from './meta.js';
import { replay, type Version } from './version.js';

export interface StoredState {
  readonly head: Head;
  /** The known version's own, unless another has been published. */
  readonly manifest: Manifest;
  /** The entries that end after the known version or after the watermark, as far as the log still has them. */
  readonly entries: readonly LogEntry[];
}

/** Makes the database if there is none. A read-only handle gets an empty placeholder instead. */
export async function loadState(store: Store, readOnly: boolean, parts: Parts, known?: Version) {
  for (;;) {
    const found = await readState(store, parts, known);
    if (found) return { state: found, created: false };
    if (readOnly) {
      await store.read(TABLES, headOrNothing);
      return { state: emptyState(0), created: !known };
    }
    const made = await createState(store);
    if (made) return { state: made, created: true };
  }
}

/** The version that a state holds, with a cache of its own. `latest` is asked when a block cannot be read. */
export function versionOf(state: StoredState, store: Store, cacheBytes: number, latest: () => Promise<Version>) {
  const { head, manifest, entries } = state;
  const { id: databaseId, generation: number, format, uids } = head;
  const reader = new BlockReader(store, databaseId, latest);
  const cache = new BlockCache(
    (refs) => Promise.all(refs.map((ref) => reader.read(ref))),
    cacheBytes,
    (ref) => reader.readBlobChunk(ref),
  );
  return replay({ databaseId, number, format, manifest, cache, readers: 0 }, entries, uids);
}

function emptyState(id: number): StoredState {
  return {
    head: { format: FORMAT_VERSION, id, commit: 0, generation: 0, uids: { next: 1, ceiling: MAX_UID + 1 } },
    manifest: { watermark: 0, catalog: builtInCatalog(1), recent: [], runs: new Map(), databaseId: id, nextUid: 1 },
    entries: [],
  };
}

/** Undefined when there is no database. */
async function readState(store: Store, parts: Parts, known?: Version): Promise<StoredState | undefined> {
  const found = await store.read(['meta', 'log'], async (tx) => {
    const head = await readHead(tx);
    if (!head) return undefined;
    const mine = known?.generation.databaseId === head.id ? known : undefined;
    if (mine?.generation.number === head.generation) {
      const records = head.commit > mine.commit ? await readLog(tx, mine.commit) : [];
      return { head, manifest: mine.generation.manifest, records, after: mine.commit };
    }
    const manifest = await readManifest(tx, parts, mine?.generation.manifest);
    const from = Math.min(manifest.watermark, mine?.commit ?? Infinity);
    return {
      head,
      manifest,
      records: head.commit > from ? await readLog(tx, from) : [],
      after: manifest.watermark,
    };
  });
  if (!found) return undefined;
  const { head, manifest, records, after } = found;
  const entries = decodeLog(records, head.id, parts);
  const reached = entries.reduce((commit, { first, last }) => (first === commit + 1 ? last : commit), after);
  if (reached !== head.commit) throw corrupt(`commit ${reached + 1} is missing from the log`);
  return { head, manifest, entries };
}

/** Makes an empty database. Returns it, unless another tab was first. */
async function createState(store: Store): Promise<StoredState | undefined> {
  const state = emptyState(randomId());
  return store.write(TABLES, async (tx) => {
    const head = await headOrNothing(tx);
    if (head) return head.id === state.head.id ? state : undefined;
    writeHead(tx, state.head);
    writeManifest(tx, encodeManifest(state.manifest));
    writeLeaseTable(tx, { nextJob: 1, claims: [], retired: [] }, FORMAT_VERSION);
    return state;
  });
}

/** Undefined only when the store is quite empty: records without a head must not read as no data. */
async function headOrNothing(tx: ReadTransaction): Promise<Head | undefined> {
  const head = await readHead(tx);
  if (!head && !(await isEmptyStore(tx))) throw corrupt('the head record is missing');
  return head;
}

export async function isEmptyStore(tx: ReadTransaction): Promise<boolean> {
  const keys = await Promise.all(TABLES.map((table) => tx.keys(table, 0, Number.MAX_SAFE_INTEGER)));
  return keys.every(({ length }) => length === 0);
}
