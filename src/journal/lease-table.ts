// Who needs which blocks. A record in the `blocks` table belongs to the manifest, to a job that has a claim here, or to
// a retired list here; whatever moves it from one to another does so in the same transaction.

import type { Reading, Writing } from '../storage/store.js';
import { fromJson, LEDGER_KEY, readDocument, toJson, writeDocument } from './meta.js';

/** Job n writes under the keys from n × this. Job numbers are never used twice, so neither are block ids. */
export const KEYS_PER_JOB = 2 ** 22;

/** A tab's hold on the blocks of one manifest and all later ones, and perhaps on a job's staged blocks. */
export interface ClaimRecord {
  readonly id: number;
  readonly generation: number;
  readonly job?: number | undefined;
  /** Milliseconds since 1970. The holder keeps moving it. */
  expires: number;
  /** Whether the holder also has a Web Lock, whose absence shows at once that it is gone. */
  readonly locked: boolean;
}

/** The keys `from..to`, both included. */
export type KeyRange = [from: number, to: number];

export interface Ledger {
  nextJob: number;
  claims: ClaimRecord[];
  /** Blocks that manifest `generation` was the first to do without, kept while someone reads an earlier one. */
  retired: { readonly generation: number; keys: KeyRange[] }[];
}

export async function readLedger(reading: Reading): Promise<Ledger> {
  return fromJson(await readDocument(reading, LEDGER_KEY, 'the ledger')) as Ledger;
}

export function writeLedger(writing: Writing, ledger: Ledger): void {
  writeDocument(writing, LEDGER_KEY, toJson(ledger));
}

export function jobKeys(job: number): KeyRange {
  return [job * KEYS_PER_JOB, (job + 1) * KEYS_PER_JOB - 1];
}

/** Removes claims, and with them whatever their jobs had staged. */
export function dropClaims(writing: Writing, ledger: Ledger, doomed: (claim: ClaimRecord) => boolean): void {
  for (const claim of ledger.claims.filter(doomed)) {
    if (claim.job !== undefined) writing.delete('blocks', ...jobKeys(claim.job));
    ledger.claims.splice(ledger.claims.indexOf(claim), 1);
  }
}

/** The oldest manifest that is still read, given the oldest that this tab reads. */
export function oldestNeeded(ledger: Ledger, oldestRead: number): number {
  return Math.min(oldestRead, ...ledger.claims.map((claim) => claim.generation));
}

/** Deletes the retired blocks that nobody reads any more. */
export function deleteRetired(writing: Writing, ledger: Ledger, oldestRead: number): void {
  const oldest = oldestNeeded(ledger, oldestRead);
  for (const { generation, keys } of ledger.retired) {
    if (generation <= oldest) for (const range of keys) writing.delete('blocks', ...range);
  }
  ledger.retired = ledger.retired.filter(({ generation, keys }) => generation > oldest && keys.length);
}

export function toRanges(keys: Iterable<number>): KeyRange[] {
  const ranges: KeyRange[] = [];
  for (const key of Float64Array.from(keys).sort()) {
    const last = ranges.at(-1);
    if (last && key <= last[1] + 1) last[1] = key;
    else ranges.push([key, key]);
  }
  return ranges;
}

export function keysIn(ranges: readonly KeyRange[]): number[] {
  return ranges.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, i) => from + i));
}
