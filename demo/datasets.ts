// The three databases of the demo, and how each is filled on a first visit.

import { GraphError, open, type Database, type OpenOptions } from 'pocketgraph';
import { useEffect, useState } from 'react';
import { g } from './atlas/schema.js';
import { upgradeAtlas } from './atlas/upgrade.js';
import atlasUrl from './data/atlas.rdf.gz?url';
import { messageOf } from '../inspector/format.js';
import type { DatasetId } from './route.js';

interface Dataset {
  title: string;
  schema?: OpenOptions['schema'];
  /** The file that fills it, a predicate that shows it has, and roughly how many facts the progress bar is to expect. */
  seed?: { url: string; predicate: string; facts: number };
  /** Brings up to date what an earlier release of the demo has filled. */
  upgrade?: (db: Database) => Promise<void>;
}

export const DATASETS: Record<DatasetId, Dataset> = {
  atlas: {
    title: 'Atlas',
    schema: g,
    seed: { url: atlasUrl, predicate: 'Place.name', facts: 25_000 },
    upgrade: upgradeAtlas,
  },
  wordnet: {
    title: 'WordNet',
    schema: `
      lemma: [string] @index(exact) .
      gloss: string @index(fulltext) .
      pos: string @index(hash) .
      hyponym: [uid] @count .
      hypernym: [uid] .`,
    seed: { url: 'wordnet.rdf.gz', predicate: 'gloss', facts: 808_000 },
  },
  yours: { title: 'Your data' },
};

const handles = new Map<DatasetId, Promise<Database>>();

/** One handle for each data set, which stays open as long as the page does. */
export function openDataset(id: DatasetId): Promise<Database> {
  const handle = handles.get(id) ?? openStored(id);
  handles.set(id, handle);
  handle.catch(() => handles.delete(id));
  return handle;
}

/** The handles whose stored schema no longer fits the data set's own. */
export const withChangedSchema = new WeakSet<Database>();

/** The console can change a type in a way that `open` will not undo. The data must stay within reach even so. */
async function openStored(id: DatasetId): Promise<Database> {
  const options = { name: `demo-${id}`, fallback: 'memory' } as const;
  try {
    return await open({ ...options, schema: DATASETS[id].schema });
  } catch (error) {
    if (!(error instanceof GraphError && error.code === 'invalid-schema')) throw error;
    const db = await open(options);
    withChangedSchema.add(db);
    return db;
  }
}

export type DatasetState =
  | { status: 'opening' }
  /** Another tab is filling it. */
  | { status: 'waiting' }
  | { status: 'loading'; facts: number; fraction: number }
  | { status: 'ready'; db: Database }
  | { status: 'failed'; message: string };

/** Opens a data set, and fills it if it is empty. Leaving stops the import, which then leaves nothing behind. */
export function useDataset(id: DatasetId): DatasetState {
  const [state, setState] = useState<DatasetState>({ status: 'opening' });
  useEffect(() => {
    const controller = new AbortController();
    const report = (next: DatasetState) => controller.signal.aborted || setState(next);
    prepare(id, controller.signal, report).then(
      (db) => report({ status: 'ready', db }),
      (error) => report({ status: 'failed', message: messageOf(error) }),
    );
    return () => controller.abort();
  }, [id]);
  return state;
}

async function prepare(id: DatasetId, signal: AbortSignal, report: (state: DatasetState) => void): Promise<Database> {
  const db = await openDataset(id);
  const { seed, upgrade } = DATASETS[id];
  if (!seed) return db;
  if (await isFilled(db, seed.predicate)) {
    // The data is still worth showing if this fails, as on a full disk.
    await upgrade?.(db).catch((error) => console.warn('The data set was not upgraded.', error));
    return db;
  }

  const onProgress = ({ facts }: { facts: number }) =>
    report({ status: 'loading', facts, fraction: Math.min(facts / seed.facts, 1) });
  const fill = async () => {
    if (await isFilled(db, seed.predicate)) return;
    onProgress({ facts: 0 });
    // The file's own uids make a link to a place work in any browser.
    await db.import(await fetch(seed.url, { signal }), { format: 'rdf', keepUids: true, signal, onProgress });
  };
  // Two tabs may both find the database empty.
  await inOneTab(`fill-${id}`, fill, signal, () => report({ status: 'waiting' }));
  return db;
}

/** Does the work while no other tab does. On plain http there are no locks, and a tab that loses has to try again. */
async function inOneTab(name: string, work: () => Promise<void>, signal: AbortSignal, onWait: () => void) {
  if (!('locks' in navigator)) return work();
  const done = await navigator.locks.request(name, { ifAvailable: true }, (lock) => lock && work().then(() => true));
  if (done) return;
  onWait();
  await navigator.locks.request(name, { signal }, work);
}

/** It asks in a transaction, which unlike a plain query never lags behind another tab. */
async function isFilled(db: Database, predicate: string): Promise<boolean> {
  const query = `{ any(func: has(${predicate}), first: 1) { uid } }`;
  const { any } = await db.transaction((tx) => tx.query<{ any: unknown[] }>(query));
  return any.length > 0;
}
