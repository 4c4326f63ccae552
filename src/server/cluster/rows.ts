// How spaces lie in Dgraph. A space has one head, which every commit moves, and a row for each node, entry and commit.
//
// head  sync.head (the space's id), sync.point (as a cursor), sync.version, sync.schema, sync.lease
// row   sync.stamp ("id/000000001234"), sync.record (JSON), sync.id if a later row replaces it, sync.mirror
//
// A row is a node of its own, apart from the mirror, so that nothing done to the mirror can harm it.

import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import type { NodeKey } from '../../contract/sync-data.js';
import type { NodeTerm, Nquad, ObjectTerm } from '../../dql/mutation-tree.js';
import type { SpaceDelta, StampedRecord } from '../space/delta.js';
import type { SpaceEntry } from '../space/entries.js';
import type { HistoryPoint } from '../space/history.js';

/** Two servers must not both make one head or one upload. Rows need no `@upsert`, since their head guards them. */
export const ROW_PREDICATES = `
  sync.head: string @index(exact) @upsert .
  sync.point: string .
  sync.version: int @index(int) .
  sync.schema: string .
  sync.lease: string .
  sync.stamp: string @index(exact) .
  sync.record: string .
  sync.id: string @index(exact) .
  sync.mirror: uid .
  sync.upload: string @index(exact) @upsert .
  sync.bytes: string .
`;

/** What a row holds. That of a commit has the stamp with which the commit ended. */
export type Row = StampedRecord | SpaceEntry | { readonly stamp: number; readonly tag: string };

/** Enough digits for any safe integer, so that stamps sort as text. */
const STAMP_DIGITS = 16;
const ID_BYTES = 16;

/** The names of one space's head and rows. They are hashes, so that no text of a user's ever reaches a query. */
export class SpaceNames {
  readonly head: string;

  constructor(readonly space: string) {
    this.head = shortHash([space]);
  }

  stamp(counter: number): string {
    return `${this.head}/${String(counter).padStart(STAMP_DIGITS, '0')}`;
  }

  node({ type, key }: NodeKey): string {
    return shortHash([this.space, 'node', type, key]);
  }

  /** Undefined for the row of a commit, which is never replaced. */
  row(row: Row): string | undefined {
    if ('tag' in row) return undefined;
    return 'record' in row ? this.node(row.record) : shortHash([this.space, 'entry', row.name]);
  }
}

export function rowsOf({ records, entries, commits }: SpaceDelta): Row[] {
  return [...records, ...entries, ...commits.map(({ counter, tag }) => ({ stamp: counter, tag }))];
}

export function deltaOf(rows: readonly Row[]): SpaceDelta {
  const sorted = [...rows].sort((a, b) => a.stamp - b.stamp);
  return {
    records: sorted.filter((row) => 'record' in row),
    entries: sorted.filter((row) => 'name' in row),
    commits: sorted.flatMap((row): HistoryPoint | [] => ('tag' in row ? { counter: row.stamp, tag: row.tag } : [])),
  };
}

export function statement(subject: NodeTerm, predicate: string, object: ObjectTerm | string): Nquad {
  const term: ObjectTerm = typeof object === 'string' ? { kind: 'literal', text: object, type: 'default' } : object;
  return { subject, predicate, object: term, line: 0 };
}

export function shortHash(parts: readonly string[]): string {
  return bytesToHex(sha256(new TextEncoder().encode(JSON.stringify(parts))).subarray(0, ID_BYTES));
}
