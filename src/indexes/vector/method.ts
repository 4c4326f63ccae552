// The interface that both vector indexes implement.

import type { Index, IndexOption, IndexWriter } from '../contract.js';
import type { VectorHeader } from './header.js';

/** The most candidates that a method can be asked for. */
export const MAX_BEAM_WIDTH = 4096;

export interface QuantizedVector {
  readonly uid: number;
  readonly code: Uint8Array;
}

/** One checked write. `header` has the new dimensions and count. If its stamp is 0, the runs must not be read. */
export interface VectorEdit {
  readonly index: Index;
  readonly header: VectorHeader;
  readonly out: IndexWriter;
  /** Nodes that lose all their vectors, ascending. */
  readonly removed: readonly number[];
  readonly added: readonly QuantizedVector[];
  /** Await it often: it lets other work run, and reports progress. `done` is how many more of the above are done. */
  readonly yieldIfNeeded: (done?: number) => Promise<void> | undefined;
}

export interface AnnRequest {
  readonly index: Index;
  readonly header: VectorHeader;
  readonly vector: Float32Array;
  /** How many of the nearest have to be right. */
  readonly wanted: number;
  /** How many to return, if there are so many. Vectors with one code may count as one. */
  readonly width: number;
  /** Absent when the index is to judge how far to search. */
  readonly effort: number | undefined;
  readonly traced: boolean;
}

/** A node's true distance, in the kernel's terms, is within `margin` of `distance`. */
export interface Candidate {
  readonly uid: number;
  readonly distance: number;
  readonly margin: number;
}

export interface AnnResult {
  /** Nearest first. A node with several vectors may appear more than once. */
  readonly candidates: readonly Candidate[];
  readonly trace: Readonly<Record<string, unknown>> | undefined;
}

/** A way to find near vectors. Exact distances, filters and the checks on input are not its concern. */
export interface AnnMethod {
  readonly name: string;
  readonly options: Readonly<Record<string, IndexOption>>;
  readonly runs: readonly string[];
  /** The run among them that has a list for each node with a vector, under its uid. */
  readonly locationRun: string;
  edit(edit: VectorEdit): Promise<Pick<VectorHeader, 'stamp' | 'methodState'>>;
  search(request: AnnRequest): Promise<AnnResult>;
  /** Visits every stored code with its node, and returns what else is wrong. */
  inspect(index: Index, header: VectorHeader, visit: (uid: number, code: Uint8Array) => void): Promise<string[]>;
}
