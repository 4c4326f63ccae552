// The history of a space: its counter, and a random tag for each commit. A backup that is restored counts the same numbers
// again, but with other tags, so a point from the lost history is never taken for one of the new.

import { GraphError } from '../../base/errors.js';
import type { Graph } from '../../graph/graph.js';
import { databaseRun } from '../../graph/run-names.js';
import { BatchWriter, type Draft } from '../../mutation/draft.js';
import { positionOfStamp, readByStamp } from './stamps.js';

/** One posting, whose payload is `counter:varint tag:text`. */
const HEAD_RUN = databaseRun('space.head');
/** A posting for each commit, at the position of its counter, whose payload is `tag:text`. */
const COMMITS_RUN = databaseRun('space.commits');

const TAG_BYTES = 8;
const CURSOR = /^(0|[1-9]\d{0,14})-([\da-f]{0,32})$/;

/** The state of a space after one commit. */
export interface HistoryPoint {
  /** The last stamp that the commit took. */
  readonly counter: number;
  readonly tag: string;
}

/** Every history starts here. */
export const EMPTY_SPACE: HistoryPoint = { counter: 0, tag: '' };

export function newPoint(counter: number): HistoryPoint {
  const bytes = crypto.getRandomValues(new Uint8Array(TAG_BYTES));
  return { counter, tag: Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('') };
}

export function formatCursor({ counter, tag }: HistoryPoint): string {
  return `${counter}-${tag}`;
}

export function parseCursor(cursor: string): HistoryPoint {
  const match = CURSOR.exec(cursor);
  if (!match) throw new GraphError('invalid-argument', 'The cursor is not one that a sync server has given out.');
  return { counter: Number(match[1]), tag: match[2] };
}

export async function readSpaceHead(graph: Graph): Promise<HistoryPoint> {
  let head = EMPTY_SPACE;
  await graph.run<number>(HEAD_RUN).read([0], (_, segment, at) => {
    const reader = segment.reader(at);
    head = { counter: reader.varint(), tag: reader.text() };
  });
  return head;
}

export async function isInHistory(graph: Graph, { counter, tag }: HistoryPoint): Promise<boolean> {
  let stored = counter ? undefined : EMPTY_SPACE.tag;
  const { key, uid } = positionOfStamp(counter);
  await graph.run<number>(COMMITS_RUN).find(key, Uint32Array.of(uid), (_, segment, at) => {
    stored = segment.reader(at).text();
  });
  return stored === tag;
}

/** Notes commits, and moves the head if one is given. */
export function extendHistory(draft: Draft, commits: readonly HistoryPoint[], head: HistoryPoint | undefined): void {
  const batch = new BatchWriter();
  for (const { counter, tag } of commits) {
    const { key, uid } = positionOfStamp(counter);
    batch.run(COMMITS_RUN).set(key, uid).text(tag);
  }
  if (head) {
    const payload = batch.run(HEAD_RUN).set(0, 0);
    payload.varint(head.counter);
    payload.text(head.tag);
  }
  draft.apply(batch.finish());
}

/** The first `count` commits after a counter. */
export function readCommits(graph: Graph, after: number, count: number): Promise<HistoryPoint[]> {
  return readByStamp(graph, COMMITS_RUN, after, count, (counter, payload) => ({ counter, tag: payload.text() }));
}
