// What opening a database takes and gives.

import type { Limits } from '../base/limits.js';

export interface EngineOptions {
  /** Names the database within its origin. */
  name: string;
  /** `'memory'` keeps nothing once the handle closes. Default `'indexeddb'`. */
  storage?: 'indexeddb' | 'memory';
  /** What to use when IndexedDB is unavailable. By default `open` fails. */
  fallback?: 'memory';
  /** `'strict'` waits for the disk on each commit. Default `'relaxed'`. */
  durability?: 'relaxed' | 'strict';
  readOnly?: boolean;
  /** The version of the app's schema, from 1. Raise it to run `migrations`, and to stop tabs with older code writing. */
  version?: number;
  /** The budget of the block cache. Default 128 MB. */
  cacheBytes?: number;
  limits?: Partial<Limits>;
}

export interface OpenInfo {
  /** Whether this call made the database: on a first visit, or after the browser evicted it. */
  created: boolean;
  /** The storage in use, which differs from the one asked for only through `fallback`. */
  storage: 'indexeddb' | 'memory' | 'file';
}
