// Reading as much of a database as damage allows, without writing. The manifest has a second copy, and the manifest and the
// log repeat what is needed of the head. So of the records outside the blocks, only one in the log can cost data.

import { GraphError } from '../base/errors.js';
import type { Parts } from '../base/parts.js';
import { FORMAT_VERSION, unlessCorrupt } from '../storage/envelope.js';
import { TABLES, type ReadTransaction, type Store } from '../storage/store.js';
import { MAX_UID } from '../values/value.js';
import { decodeLog, listLog, readEntry, type LogEntry } from './log.js';
import { readManifest, type Manifest } from './manifest.js';
import { readHead, type Head } from './meta.js';
import { isEmptyStore, versionOf, type StoredState } from './stored-state.js';
import type { Version } from './version.js';

/** A rescue reads each block once or twice, in order, so a small cache is enough. */
const CACHE_BYTES = 16_000_000;

export interface Salvage {
  /** The database after the last commit that can be read. Some of its blocks may be damaged. */
  readonly version: Version;
  /** The last commit that was made. */
  readonly lastCommit: number;
}

export async function salvage(store: Store, parts: Parts): Promise<Salvage> {
  const state = await store.read(TABLES, (tx) => readIntact(tx, parts));
  const latest = async () => (await salvage(store, parts)).version;
  return { version: versionOf(state, store, CACHE_BYTES, latest), lastCommit: state.head.commit };
}

async function readIntact(tx: ReadTransaction, parts: Parts): Promise<StoredState> {
  const head = await unlessCorrupt(() => readHead(tx));
  const manifest = await unlessCorrupt(() => readManifest(tx, parts));
  const databaseId = head?.id ?? manifest?.databaseId;
  if (!manifest || !databaseId) {
    if (await isEmptyStore(tx))
      throw new GraphError('not-found', 'The database is empty, so there is nothing to rescue.');
    const lost = manifest ? 'head, of which format 1 has no copy, is' : 'manifest, in every copy, is';
    throw new GraphError('corrupt', `The database cannot be rescued: its ${lost} damaged. Restore an earlier backup.`);
  }
  const logged = await listLog(tx, manifest.watermark);
  const entries: LogEntry[] = [];
  for (const last of logged) {
    const [entry] = (await unlessCorrupt(async () => decodeLog(await readEntry(tx, last), databaseId, parts))) ?? [];
    // An entry builds on all those before it, so none can be applied after a gap.
    if (entry?.first !== (entries.at(-1)?.last ?? manifest.watermark) + 1) break;
    entries.push(entry);
  }
  return { head: head ?? headFrom(manifest, entries, logged.at(-1)), manifest, entries };
}

function headFrom(manifest: Manifest, entries: readonly LogEntry[], commit = manifest.watermark): Head {
  const next = Math.max(manifest.nextUid, entries.at(-1)?.nextUid ?? 0);
  return {
    format: FORMAT_VERSION,
    id: manifest.databaseId,
    commit,
    generation: 0,
    uids: { next, ceiling: MAX_UID + 1 },
  };
}
