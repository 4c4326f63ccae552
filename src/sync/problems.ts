// The stored reports of what sync has dropped or replaced. Each is written in the commit that causes the loss.

import type { SyncProblem } from '../contract/sync-link.js';
import type { Receipt } from '../contract/sync-protocol.js';
import type { Graph } from '../graph/graph.js';
import type { Draft } from '../mutation/draft.js';
import { holdBlobs, PROBLEM_BLOBS_RUN, releaseBlobs, syncsBlobs } from './held-blobs.js';
import { changesOf, type OutboxRecord } from './outbox.js';
import { JsonList } from './json-list.js';

export type NewProblem = Omit<SyncProblem, 'id'>;

const PROBLEMS = new JsonList<NewProblem>('sync.problems');
/** The last number that a problem was given. No number is used twice, so a late `dismiss` cannot hit another. */
const LAST_NUMBER = new JsonList<number>('sync.problems.last');

export const PROBLEMS_RUN = PROBLEMS.run;

export async function readProblems(graph: Graph): Promise<SyncProblem[]> {
  const problems: SyncProblem[] = [];
  for await (const [number, problem] of PROBLEMS.entries(graph)) problems.push({ id: String(number), ...problem });
  return problems;
}

/** `catalog` is the one in whose names the changes are. */
export async function addProblems(
  draft: Draft,
  problems: readonly NewProblem[],
  catalog = draft.catalog,
): Promise<void> {
  if (!problems.length) return;
  const last = (await LAST_NUMBER.get(draft.graph, 0)) ?? 0;
  const numbered = problems.map((problem, i) => [last + 1 + i, problem] as const);
  PROBLEMS.set(draft, numbered);
  LAST_NUMBER.set(draft, [[0, last + problems.length]]);
  if (!syncsBlobs(catalog)) return;
  for (const [number, { changes }] of numbered) await holdBlobs(draft, PROBLEM_BLOBS_RUN, number, changes, catalog);
}

/** An unknown id changes nothing, since another tab may have dismissed the problem first. */
export async function dismissProblem(draft: Draft, id: string): Promise<void> {
  const number = Number(id) >>> 0;
  if (String(number) !== id || !(await PROBLEMS.get(draft.graph, number))) return;
  PROBLEMS.delete(draft, number);
  await releaseBlobs(draft, PROBLEM_BLOBS_RUN, [number]);
}

/** What the receipts report about these writes, in the order of the writes. */
export function problemsOf(judged: readonly OutboxRecord[], receipts: ReadonlyMap<string, Receipt>): NewProblem[] {
  const verdicts = new Map(
    [...receipts].flatMap(([writer, own]) => own.verdicts.map((verdict) => [`${writer} ${verdict.number}`, verdict])),
  );
  if (!verdicts.size) return [];
  return judged.flatMap((record) => {
    const verdict = verdicts.get(`${record.writer} ${record.number}`);
    if (!verdict) return [];
    const { code, message, lost = [] } = verdict;
    return { code, message, changes: code === 'overwrote' ? lost : changesOf(record) };
  });
}
