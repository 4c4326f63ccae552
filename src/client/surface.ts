// Everything that `pocketgraph` and `pocketgraph/inline` export alike.

export { GraphError, type ErrorCode, type ImportAmbiguity } from '../base/errors.js';
export type { Limits } from '../base/limits.js';
export type { Query } from '../dql/tree.js';
export type {
  AlterOptions,
  BuildProgress,
  BinaryOptions,
  CallOptions,
  ChangeEvent,
  Changes,
  CheckReport,
  Counts,
  Data,
  DropTarget,
  FactChange,
  MutateOptions,
  MutateRequest,
  MutateResult,
  DatabaseEvent,
  Uid,
  Variables,
  WriteOptions,
} from '../contract/service.js';
export type {
  ExportFormat,
  ExportOptions,
  ImportFormat,
  ImportOptions,
  ImportProgress,
  ImportResult,
} from '../contract/import-export.js';
export type { BlobRef } from '../contract/blob.js';
export type { LostFacts, Rescued, RescueReport } from '../contract/rescue.js';
export type { NodeKey, SyncChange } from '../contract/sync-data.js';
export type { SyncProblem, SyncState, SyncStatus } from '../contract/sync-link.js';
export type { DatabaseSync, SyncOptions } from './sync/api.js';
export type { UndoOptions, UndoState } from '../contract/undo.js';
export { undoManager, type UndoManager } from './undo-manager.js';
export type { Highlighted, TextRange } from '../contract/highlight.js';
export type { Explanation, IndexSuggestion, PlanOperator, Step } from '../contract/explanation.js';
export type {
  Database,
  HostingOptions,
  ImportSource,
  LiveOptions,
  Migration,
  Migrator,
  OpenFileOptions,
  OpenOptions,
  QueryOptions,
  ScopedDatabase,
  StorageUsage,
  Transaction,
} from './api.js';
export * from '../values/geo/measure.js';
export type { Geometry, Position } from '../values/geo/geojson.js';
export * from '../typed/index.js';
