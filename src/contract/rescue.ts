// What can be saved from a damaged database, and what cannot.

import type { BlobRef } from './blob.js';
import type { Uid } from './common.js';

/** The facts that one damaged block held: those of one predicate, for a range of nodes. A damaged blob is one too. */
export interface LostFacts {
  predicate: string;
  /** The language of the values. Absent for untagged values and for edges. */
  lang?: string;
  /** No node below this uid is affected. */
  from: Uid;
  /** No node above this uid is affected. Absent when the range runs to the last node. */
  to?: Uid;
  /** How many edges the block held, or for values how many nodes. */
  count: number;
  /** Set if the loss is that of one node's file. */
  blob?: BlobRef;
}

/** What a rescued backup lacks. */
export interface RescueReport {
  /** True if nothing is lost. */
  complete: boolean;
  /** The backup holds the database as it was after this commit, apart from `lostFacts`. */
  commit: number;
  /** The numbers of the later commits, which could not be applied since the first of them is damaged. */
  lostCommits?: { from: number; to: number };
  lostFacts: LostFacts[];
}

/** What `rescue` gives. */
export interface Rescued {
  /** An ordinary backup, which `import` restores. */
  backup: Blob;
  report: RescueReport;
}
