// Deriving a predicate's indexes, reverse edges and counts from the facts that it already has.

import { GraphError, withLocation } from '../base/errors.js';
import type { Predicate } from '../graph/catalog.js';
import { buildingIndexes } from '../graph/column.js';
import { readStoredFacts } from '../graph/facts.js';
import { edgesRun, VALUES_KEY, valuesRun } from '../graph/run-names.js';
import type { ValueChange } from '../indexes/contract.js';
import { Directory, StoredRun } from '../posting/directory.js';
import { copyRange } from '../posting/merge.js';
import { postingsIn } from '../posting/run-cursor.js';
import type { SegmentRange } from '../posting/segment.js';
import type { RunState } from '../posting/snapshot.js';
import { NO_UIDS, toUids, union, type Uids } from '../posting/uids.js';
import { convert } from '../values/convert.js';
import { formatUid, type Value } from '../values/value.js';
import { reverseOf, updateCounts, updateIndexes } from './derived.js';
import type { Draft } from './draft.js';

/** A build reads and indexes this much at a time, which bounds its memory. */
const CHUNK_POSTINGS = 120_000;
const CHUNK_BYTES = 24_000_000;

/** What to build. The runs must be empty. */
export interface DerivedRuns {
  readonly indexes: readonly string[];
  readonly reverse: boolean;
  readonly count: boolean;
  readonly reverseCount: boolean;
}

export interface BuildHooks {
  /** Called between chunks. It may move the draft's layers into blocks. */
  spill?(): Promise<void>;
  onProgress?(done: number, total: number): void;
}

export interface AlterHooks extends Pick<BuildHooks, 'spill'> {
  /** Called before facts are read, with about how many there are. */
  onStart?(facts: number): void;
  onProgress?(predicate: string, done: number, total: number): void;
  /** Asked before a compound or collated index is built over this many nodes. If true, it is left `building`. */
  leavesForLater?(nodes: number): boolean;
}

/** The stored version of an index that is declared, and waits for its first build. */
export const NEVER_BUILT = 0;

/** What a predicate's facts give, without the indexes that are building. */
export function derivedRunsOf(predicate: Predicate): DerivedRuns {
  const { indexes = [] } = predicate;
  const [reverse, count] = [Boolean(predicate.reverse), Boolean(predicate.count)];
  const building = buildingIndexes(predicate);
  const ready = indexes.map(({ name }) => name).filter((name) => !building.includes(name));
  return { indexes: ready, reverse, count, reverseCount: reverse && count };
}

export async function buildDerived(draft: Draft, predicate: Predicate, derived: DerivedRuns, hooks: BuildHooks = {}) {
  if (derived.indexes.length) await buildIndexes(draft, predicate, derived.indexes, hooks);
  if (derived.reverse) await buildReverse(draft, predicate, hooks);
  if (derived.count) await buildCounts(draft, predicate, false, hooks);
  if (derived.reverseCount) await buildCounts(draft, predicate, true, hooks);
}

async function buildIndexes(draft: Draft, predicate: Predicate, kinds: readonly string[], hooks: BuildHooks) {
  const { task } = draft.graph;
  const columns = draft.graph.columns(predicate);
  const total = columns.reduce((sum, { size }) => sum + size, 0);
  let done = 0;
  for (const { lang, run } of columns) {
    const { stored } = run.state;
    const directory = stored ? await draft.graph.cache.directory(stored, task) : new Directory([]);
    for await (const chunk of chunksOf(run.iterate(VALUES_KEY))) {
      const changes = chunk.flatMap((range) => additions(range, predicate));
      // The index must see only the values that it has been given so far, as it would during a series of writes.
      const visible = upTo(run.state, directory, changes[changes.length - 1].uid);
      const snapshot = draft.state.snapshot.withRun(valuesRun(predicate, lang), visible);
      const column = draft.graph.at({ catalog: draft.catalog, snapshot }).column(predicate, lang);
      for (const [i, kind] of kinds.entries()) {
        task.onProgress = (count) =>
          hooks.onProgress?.(done + Math.floor((i * changes.length + count) / kinds.length), total);
        const index = column.index(kind);
        if (index) await updateIndexes(draft, [index], changes);
      }
      task.onProgress = undefined;
      hooks.onProgress?.((done += changes.length), total);
      await hooks.spill?.();
    }
  }
  if (done < total) hooks.onProgress?.(done, done);
}

function additions({ segment, from, to }: SegmentRange, predicate: Predicate): ValueChange[] {
  const changes: ValueChange[] = [];
  const before: Value[] = [];
  for (let at = from; at < to; at++) {
    const uid = segment.uids[at];
    try {
      const after = readStoredFacts(predicate, segment, at).map(({ value }) => convert(value, predicate.type));
      changes.push({ uid, before, after });
    } catch (error) {
      if (!(error instanceof GraphError)) throw error;
      throw withLocation(
        error,
        `${predicate.name} cannot be indexed as ${predicate.type}, because of ${formatUid(uid)}`,
      );
    }
  }
  return changes;
}

/** A run of values without the blocks after the one that covers `uid`. A chunk ends where a block does. */
function upTo(state: RunState, directory: Directory, uid: number): RunState {
  const count = directory.locate(VALUES_KEY, uid) + 1;
  if (!state.stored || count >= directory.blocks.length) return state;
  const layers = state.layers.map((layer) => postingsIn(layer, { from: undefined, to: directory.bound(count) }));
  return {
    stored: StoredRun.of(new Directory(directory.blocks.slice(0, count)), state.stored.ref),
    layers: layers.filter(({ from, to }) => from < to).map(copyRange),
  };
}

async function buildReverse(draft: Draft, predicate: Predicate, hooks: BuildHooks): Promise<void> {
  const edges = draft.graph.edges(predicate);
  let done = 0;
  for await (const chunk of chunksOf(edges.scan())) {
    const segment = reverseOf(chunk);
    draft.apply([{ run: edgesRun(predicate, true), clear: false, segment }]);
    hooks.onProgress?.((done += segment.size), edges.size);
    await hooks.spill?.();
  }
  if (done < edges.size) hooks.onProgress?.(done, done);
}

async function buildCounts(draft: Draft, predicate: Predicate, reverse: boolean, hooks: BuildHooks): Promise<void> {
  let nodes: Uids = NO_UIDS;
  if (predicate.type === 'uid') {
    for await (const chunk of chunksOf(draft.graph.edges(predicate, reverse).scan())) {
      const keys = chunk.flatMap(({ segment, firstKey, endKey }) => Array.from(segment.keys).slice(firstKey, endKey));
      nodes = union(nodes, toUids(keys));
    }
  } else for (const column of draft.graph.columns(predicate)) nodes = union(nodes, await column.uids());
  for (let at = 0; at < nodes.length; at += CHUNK_POSTINGS) {
    await updateCounts(draft, undefined, predicate, nodes.subarray(at, at + CHUNK_POSTINGS), reverse);
    await hooks.spill?.();
  }
}

async function* chunksOf<S extends SegmentRange>(ranges: AsyncIterable<S>): AsyncGenerator<S[]> {
  let chunk: S[] = [];
  let postings = 0;
  let bytes = 0;
  for await (const range of ranges) {
    const { segment, from, to } = range;
    chunk.push(range);
    postings += to - from;
    bytes += segment.payloadStart(to) - segment.payloadStart(from);
    if (postings < CHUNK_POSTINGS && bytes < CHUNK_BYTES) continue;
    yield chunk;
    [chunk, postings, bytes] = [[], 0, 0];
  }
  if (chunk.length) yield chunk;
}
