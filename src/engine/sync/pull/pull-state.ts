// Where a device stands in its server's history, and the pages of a pull that is not complete yet.

import { GraphError } from '../../../base/errors.js';
import type { NodeRecord, SyncedSchema } from '../../../contract/sync-data.js';
import type { Catalog } from '../../../graph/catalog.js';
import type { Graph } from '../../../graph/graph.js';
import type { Draft } from '../../../mutation/draft.js';
import { digestOf } from '../../../sync/digest.js';
import { JsonList } from '../../../sync/json-list.js';

export interface PullState {
  /** The database is bound to these from its first contact with a server. */
  readonly space?: string;
  readonly user?: string;
  readonly cursor?: string;
  /** The `schemaTag` under which the data at the cursor was pulled. */
  readonly tag?: string;
  /** Set from a call of `reload` until its download is applied. */
  readonly reload?: { readonly keep: boolean } | undefined;
  readonly download?: Download | undefined;
}

/** The stored pages of a pull. */
export interface Download {
  /** The `schemaTag` that they were asked for with. */
  readonly tag: string;
  /** What the server wants to be told for the next page. */
  readonly next: string;
  readonly pages: number;
  readonly bytes: number;
}

const STATE = new JsonList<PullState>('sync.state');
const PAGES = new JsonList<readonly NodeRecord[]>('sync.pages');

export const PULL_STATE_RUN = STATE.run;

const described = new WeakMap<SyncedSchema, { readonly text: string; readonly digest: string }>();

export function syncedSchemaOf({ synced }: Catalog): SyncedSchema {
  if (!synced) throw new GraphError('unsupported', 'This database does not sync. Open it with the option sync.');
  return synced;
}

export function schemaText(catalog: Catalog): string {
  return describe(syncedSchemaOf(catalog)).text;
}

/** Stands for the app's version and its synced fields. When it changes, all has to be downloaded afresh. */
export function schemaTag(catalog: Catalog): string {
  return `${catalog.appVersion} ${describe(syncedSchemaOf(catalog)).digest}`;
}

function describe(schema: SyncedSchema) {
  let description = described.get(schema);
  if (!description) {
    const text = JSON.stringify(schema);
    described.set(schema, (description = { text, digest: digestOf(text) }));
  }
  return description;
}

/** Pages that were downloaded for another version or other fields count as absent. */
export async function readPullState(graph: Graph): Promise<PullState> {
  const state = (await STATE.get(graph, 0)) ?? {};
  const isStale = state.download && state.download.tag !== schemaTag(graph.state.catalog);
  return isStale ? { ...state, download: undefined } : state;
}

/** A state without a download drops the stored pages. */
export function writePullState(draft: Draft, state: PullState): void {
  if (!state.download) PAGES.clear(draft);
  STATE.set(draft, [[0, state]]);
}

/** False if the bases were stored under another version or other fields, so that they cannot be written back. */
export function canRewind({ cursor, tag }: PullState, catalog: Catalog): boolean {
  return cursor === undefined || tag === schemaTag(catalog);
}

export function storePage(draft: Draft, state: PullState, nodes: readonly NodeRecord[], next: string): void {
  const { pages, bytes } = state.download ?? { pages: 0, bytes: 0 };
  if (!pages) PAGES.clear(draft);
  const added = PAGES.set(draft, [[pages, nodes]]);
  const download = { tag: schemaTag(draft.catalog), next, pages: pages + 1, bytes: bytes + added };
  writePullState(draft, { ...state, download });
}

/** The stored pages and then the `last` one. They are read one at a time, which bounds their memory. */
export async function* pagesOf(
  graph: Graph,
  { download }: PullState,
  last: readonly NodeRecord[],
): AsyncGenerator<readonly NodeRecord[]> {
  for (let number = 0; number < (download?.pages ?? 0); number++) {
    const page = await PAGES.get(graph, number);
    if (!page) throw new GraphError('corrupt', `Page ${number} of the download is missing.`);
    yield page;
  }
  yield last;
}
