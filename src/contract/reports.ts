// What the calls that inspect a database give.

import type { SyncChange } from './sync-data.js';

/** The outcome of an integrity check. */
export interface CheckReport {
  ok: boolean;
  problems: string[];
  /** How many blocks were read. */
  blocks: number;
}

/** What a database takes up. */
export interface Usage {
  /** The number of the last commit. */
  commit: number;
  /** Bytes in blocks, log and blobs together, before whatever the browser adds or compresses. */
  bytes: number;
  blocks: number;
  log: { commits: number; bytes: number };
  /** The files of blob fields. Equal files are stored, and counted, once. */
  blobs: { count: number; bytes: number };
  /** Bytes in the blocks of each predicate, indexes included. */
  predicates: Record<string, number>;
  cache: { bytes: number; budget: number };
  /** Storage requests that this handle has made, and the bytes that they moved. */
  io: { reads: number; writes: number; bytesRead: number; bytesWritten: number };
}

/** What a database holds. */
export interface Counts {
  /** Nodes that have a fact, or that an edge leads to. */
  nodes: number;
  /** Values and edges. Each value of a list, and each language, is one fact. */
  facts: number;
  /** Nodes by `dgraph.type`. A node with two types counts under both. */
  types: Record<string, number>;
  /** Nodes that have no type. */
  untyped: number;
  /** Facts by predicate. */
  predicates: Record<string, number>;
}

/** The writes that a sync server has yet to judge. */
export interface OutboxReport {
  size: number;
  /** The oldest ones, each with the first of its `size` changes. */
  writes: { position: number; size: number; changes: SyncChange[] }[];
}
