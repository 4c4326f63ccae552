// The two writes that take records out of the outbox. Each reports what it drops, and rewinds and replays the rest.

import type { PulledPage, WriteId } from '../../../contract/sync-protocol.js';
import type { Graph } from '../../../graph/graph.js';
import { changesOf, removeRecords, scanOutbox, type OutboxRecord } from '../../../sync/outbox.js';
import { keepLostNodes } from './keep-nodes.js';
import { addProblems, problemsOf } from '../../../sync/problems.js';
import { canRewind, pagesOf, readPullState, schemaTag, writePullState, type PullState } from './pull-state.js';
import { reconcile, type PullTarget } from './reconcile.js';

export type LastPage = Extract<PulledPage, { readonly cursor: string }>;

/**
 * Applies a pull whose pages are complete. `asked` is what its last request said of the outbox. False if that left out a
 * write, as one that another tab has made since. The pages may hold its effects, and a replay would then double them.
 */
export async function applyPull(
  target: PullTarget,
  state: PullState,
  page: LastPage,
  asked: Readonly<Record<string, number>>,
): Promise<boolean> {
  const { draft } = target;
  const { graph, catalog } = draft;
  const records = await readOutbox(graph);
  if (records.some(({ writer, number }) => !Object.hasOwn(asked, writer) || number < asked[writer])) return false;

  const receipts = new Map(Object.entries(page.receipts));
  const isJudged = ({ writer, number }: OutboxRecord) => number <= (receipts.get(writer)?.number ?? 0);
  const judged = records.filter(isJudged);
  let pending = records.filter((record) => !isJudged(record));
  const isWhole = state.reload !== undefined || !canRewind(state, catalog);
  const hasNews = isWhole || state.download !== undefined || page.nodes.length > 0 || judged.length > 0;
  if (!hasNews && page.cursor === state.cursor) return true;

  if (hasNews) {
    // A problem takes hold of its blobs before its write lets go of them.
    await addProblems(draft, problemsOf(judged, receipts));
    await removeRecords(draft, judged);
    if (state.reload?.keep) {
      await keepLostNodes(target, state, pagesOf(graph, state, page.nodes), pending);
      pending = await readOutbox(draft.graph);
    }
    await reconcile(target, { pages: pagesOf(graph, state, page.nodes), isWhole }, pending);
  }
  const { cursor } = page;
  writePullState(draft, { ...state, cursor, tag: schemaTag(catalog), reload: undefined, download: undefined });
  return true;
}

/** Gives up one write, by default the first. False if it is not in the outbox. */
export async function discardWrite(target: PullTarget, id: WriteId | undefined): Promise<boolean> {
  const { draft } = target;
  const records = await readOutbox(draft.graph);
  const record = records.find(({ writer, number }) => !id || (writer === id.writer && number === id.number));
  if (!record) return false;
  const message = 'The app discarded this write before the server had judged it.';
  await addProblems(draft, [{ code: 'discarded', message, changes: changesOf(record) }]);
  await removeRecords(draft, [record]);
  // Otherwise a fresh download is due, which takes the write's effects away.
  if (canRewind(await readPullState(draft.graph), draft.catalog)) {
    const pending = records.filter((other) => other !== record);
    await reconcile(target, { pages: [], isWhole: false }, pending);
  }
  return true;
}

async function readOutbox(graph: Graph): Promise<OutboxRecord[]> {
  const records: OutboxRecord[] = [];
  for await (const record of scanOutbox(graph)) records.push(record);
  return records;
}
