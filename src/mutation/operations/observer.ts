import type { FactOperation, MoveOperation } from '../../contract/operations.js';
import type { Graph } from '../../graph/graph.js';
import type { NodeTable } from './node-table.js';

/** Rows of an operation, each with one subject. A row whose number stands for several nodes comes once for each. */
export interface SubjectRows {
  readonly subjects: Uint32Array;
  readonly rows: Uint32Array;
}

/** Is told what the operations of a write mean, in order and with their nodes resolved. It hears of no cascade. */
export interface OperationObserver {
  onCreate(uid: number, type: string): void;
  onRemove(uid: number): void;
  /** Called before the rows' edits are applied. If they replace or clear anything, `graph` shows what is there. */
  onFacts(graph: Graph, table: NodeTable, operation: FactOperation, rows: SubjectRows): Promise<void>;
  /** An edge goes because the reverse field of its target is replaced. */
  onSourceLost(predicate: string, source: number, target: number): void;
  onMove(table: NodeTable, operation: MoveOperation): void;
}
