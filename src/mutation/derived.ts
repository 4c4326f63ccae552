// Keeping what is derived from the facts in step with them: indexes, reverse edges and counts.

import type { Predicate } from '../graph/catalog.js';
import type { Graph } from '../graph/graph.js';
import { countRun } from '../graph/run-names.js';
import type { Index, ValueChanges } from '../indexes/contract.js';
import { PostingWriter } from '../posting/posting-writer.js';
import type { Key, Segment, SegmentRange } from '../posting/segment.js';
import type { Uids } from '../posting/uids.js';
import { BatchWriter, type Draft } from './draft.js';

export async function updateIndexes(draft: Draft, indexes: readonly Index[], changes: ValueChanges): Promise<void> {
  const { task } = draft.graph;
  for (const index of indexes) {
    const batch = new BatchWriter();
    await index.kind.update(index, changes, {
      run: <K extends Key>(name = '', postings?: number, bytes?: number) =>
        batch.run<K>(index.id + name, postings, bytes),
      put(name, segment) {
        draft.apply([{ run: index.id + name, clear: false, segment }]);
        return segment.size > 1000 ? draft.maybeFlush?.() : undefined;
      },
      clear: (name = '') => batch.clear(index.id + name),
    });
    if (changes.length > 1000 && task.shouldYield) await task.yield();
    draft.apply(batch.finish());
  }
}

/** Turns postings of edges, deletes included, into the same postings keyed by object. */
export function reverseOf(edges: readonly SegmentRange[]): Segment {
  const reverse = new PostingWriter<number>(edges.reduce((sum, { from, to }) => sum + to - from, 0));
  for (const { segment, from, to } of edges) {
    const { keys, starts, uids, offsets, bytes, deleted } = segment as Segment<number>;
    for (let at = from, key = segment.keyIndexAt(from); at < to; at++) {
      if (at === starts[key + 1]) key++;
      if (deleted?.[at]) reverse.delete(uids[at], keys[key]);
      else if (offsets) reverse.set(uids[at], keys[key]).raw(bytes, offsets[at], offsets[at + 1]);
      else reverse.set(uids[at], keys[key]);
    }
  }
  return reverse.finish();
}

/** Lists each node under its present count. Without `before`, none of them is in the count index yet. */
export async function updateCounts(
  draft: Draft,
  before: Graph | undefined,
  predicate: Predicate,
  nodes: Uids,
  reverse: boolean,
): Promise<void> {
  const old = before && (await countsOf(before, predicate, nodes, reverse));
  const current = await countsOf(draft.graph, predicate, nodes, reverse);
  const batch = new BatchWriter();
  const counts = batch.run<number>(countRun(predicate, reverse));
  for (const [i, uid] of nodes.entries()) {
    if (old?.[i] === current[i]) continue;
    if (old?.[i]) counts.delete(old[i], uid);
    if (current[i]) counts.set(current[i], uid);
  }
  draft.apply(batch.finish());
}

async function countsOf(graph: Graph, predicate: Predicate, nodes: Uids, reverse: boolean): Promise<Uint32Array> {
  if (predicate.type === 'uid') return graph.edges(predicate, reverse).counts(nodes);
  const counts = new Uint32Array(nodes.length);
  // This state's own catalog entry is used, since it has every name that its postings refer to.
  for (const column of graph.columns(graph.state.catalog.predicates.get(predicate.name) ?? predicate)) {
    for (const [i, values] of (await column.values(nodes)).entries()) counts[i] += values.length;
  }
  return counts;
}
