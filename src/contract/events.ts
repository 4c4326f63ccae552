// What subscriptions deliver.

import type { GraphError } from '../base/errors.js';
import type { Uid } from './common.js';

/** A fact that a commit added or removed. Changing a value or its facets is a delete and a set. */
export interface FactChange {
  op: 'set' | 'delete';
  uid: Uid;
  predicate: string;
  lang?: string;
  /** As in a query's answer; for an edge, `{ uid }`. A password has none. */
  value: unknown;
  facets?: Record<string, unknown>;
}

/** What the change feed delivers, in commit order. */
export type ChangeEvent =
  /** Every fact that one commit changed. `local` is true when this handle made it, and `origin` is its write's label. */
  | { kind: 'commit'; commit: number; local: boolean; origin?: string; changes: FactChange[] }
  /** The facts up to `commit` cannot be listed: read again whatever you mirror. */
  | { kind: 'gap'; commit: number; reason: 'bulk' | 'missed' | 'cleared' };

/** Something that happened to the storage under a handle. */
export type DatabaseEvent =
  /** The stored database vanished. The handle goes on with a new, empty one. */
  | { kind: 'cleared' }
  /** Another tab wants to upgrade or delete the database, so this handle has closed. */
  | { kind: 'versionchange' }
  /** Another tab has moved the database to another `version` of the app, so this handle can no longer write. */
  | { kind: 'outdated' }
  /** Storage has not answered for a while, as when another tab froze in the middle of a write. */
  | { kind: 'busy' }
  /** Storage answers again. */
  | { kind: 'resumed' }
  /** The connection was lost, and has been restored. */
  | { kind: 'reconnected' }
  /** Work in the background failed. Nothing committed is lost, and it will be tried again. */
  | { kind: 'error'; error: GraphError };
