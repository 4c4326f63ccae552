import type { Task } from '../base/task.js';
import { Graph, type GraphState } from '../graph/graph.js';
import type { GraphReads } from '../graph/reads.js';
import type { BlockCache } from '../posting/cache.js';
import { Snapshot, type Batch } from '../posting/snapshot.js';
import type { LogEntry } from './log.js';
import type { Manifest } from './manifest.js';
import type { FreeUids } from './meta.js';

/** One manifest of one database, as this tab holds it. */
export interface Generation {
  /** 0 while a read-only handle waits for the database to be made. */
  readonly databaseId: number;
  readonly number: number;
  /** The storage format. It is an older one until the database is first opened for writing. */
  readonly format: number;
  readonly manifest: Manifest;
  readonly cache: BlockCache;
  /** How many tasks in this tab are reading from it. */
  readers: number;
}

/** The database after one commit: a generation's blocks, and the log's commits laid over them. */
export interface Version extends GraphState {
  readonly generation: Generation;
  readonly commit: number;
  readonly uids: FreeUids;
}

/** A move from one version to the next. */
export interface Transition {
  readonly before: Version;
  readonly after: Version;
  /** Whether this tab made it. */
  readonly local: boolean;
  /** Why `batch` does not list the postings. After `bulk` it still names the runs that changed. */
  readonly gap?: 'bulk' | 'missed' | 'cleared' | undefined;
  readonly batch: Batch;
  readonly origin?: string | undefined;
}

export function graphOf(version: Version, task: Task, reads?: GraphReads): Graph {
  return new Graph(version, version.generation.cache, task, reads);
}

/** A generation's blocks with these entries of the log laid over them. */
export function replay(generation: Generation, entries: readonly LogEntry[], uids: FreeUids): Version {
  const { manifest } = generation;
  const commits = entries.flatMap((entry) => entry.commits);
  const catalog = commits.reduce((earlier, { catalogChange }) => earlier.apply(catalogChange), manifest.catalog);
  const changes = commits.flatMap(({ batch }) => batch);
  const snapshot = Snapshot.replay(manifest.runs, changes);
  return { catalog, snapshot, generation, commit: entries.at(-1)?.last ?? manifest.watermark, uids };
}

/** The version one commit later. */
export function nextVersion(version: Version, { catalog, snapshot }: GraphState): Version {
  return { catalog, snapshot, generation: version.generation, commit: version.commit + 1, uids: version.uids };
}

/** Whether a transition could have changed what a reader saw. */
export function affects(transition: Transition, reads: GraphReads): boolean {
  if (transition.gap === 'missed' || transition.gap === 'cleared') return true;
  return reads.affectedBy(transition.batch, transition.before.catalog, transition.after.catalog);
}

/** A batch that only says which runs changed. */
export function batchOfRunNames(runs: Iterable<string>): Batch {
  return [...new Set(runs)].map((run) => ({ run, clear: true, segment: undefined }));
}
