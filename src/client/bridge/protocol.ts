// What the page and the worker say to each other, each through one Comlink proxy.
//
// Every call has a number chosen by the page. Under that number the page can cancel it, and the worker can notify
// the page of an event (progress, a live answer) or request something from it (the next chunk, a transaction's work).
// So no callback is ever proxied, and a subscription is just a call that lasts until it is cancelled.

import type { ExportOptions, ImportOptions, ImportResult, ImportSchema } from '../../contract/import-export.js';
import type { AppSchema, SchemaStep } from '../../contract/migration.js';
import type { Rescued } from '../../contract/rescue.js';
import type { OperationList, OperationsResult } from '../../contract/operations.js';
import type {
  EngineOptions,
  LiveRequest,
  MutateOptions,
  MutateRequest,
  MutateResult,
  OpenInfo,
  PlainCalls,
  QueryRequest,
  Subscriptions,
  WriteOptions,
} from '../../contract/service.js';
import type { Schema } from '../../dql/schema-tree.js';
import type { Outcome, Packed, PackedAnswer } from './wire.js';

/** The package's version. A page and a worker work together only if theirs are the same. */
export const VERSION = '0.1.0';

/** The contract's plain calls and subscriptions. The bridge carries them all alike, without looking inside. */
type ForwardedCalls = Record<keyof PlainCalls | keyof Subscriptions, (argument: unknown) => unknown>;

/** The calls that the worker answers. A `session` numbers a run of a transaction or a migration. None holds a `signal`. */
interface WorkerCalls extends ForwardedCalls {
  open(options: EngineOptions): OpenInfo;
  delete(name: string): void;
  rescue(name: string): Rescued;
  query(argument: { request: Packed<QueryRequest>; session?: number }): PackedAnswer;
  mutate(argument: { request: Packed<string | MutateRequest>; session?: number } & MutateOptions): MutateResult;
  runOperations(
    argument: { lists: Packed<readonly OperationList[]>; session?: number } & WriteOptions,
  ): OperationsResult;
  /** Asks the page to run the work. If that throws, this rolls back and succeeds, since the page has the error. */
  transaction(options: WriteOptions): void;
  live(request: LiveRequest): void;
  /** Asks the page to run the app's steps, if the database is behind. */
  declare(app: AppSchema): string[];
  changeSchema(argument: { step: SchemaStep; session: number }): Schema;
  /** Asks the page for each chunk, until the source is done, and with a payload for a field's defaults or a migration. */
  import(argument: {
    options: ImportOptions;
    types: ImportSchema['types'] | undefined;
    migrates: boolean;
  }): ImportResult;
  /** Asks the page to take each chunk. With `reportsLoss` it notifies the page of each damaged block. */
  export(options: Omit<ExportOptions, 'onLoss'> & { reportsLoss: boolean }): void;
  /** Lasts as long as the handle, and asks the page to carry each request to the sync server. */
  lendTransport(nothing: void): void;
  refresh(nothing: void): void;
  suspend(nothing: void): void;
  close(nothing: void): void;
  /** Holds the Web Lock of this name until cancelled, and notifies the page once it has it. */
  hold(lock: string): void;
}

/** The worker's request that the page run the app's steps after version `from`. */
export interface StepsRequest {
  readonly session: number;
  readonly from: number;
}

export type CallName = keyof WorkerCalls;
export type CallArgument<M extends CallName> = Parameters<WorkerCalls[M]>[0];
export type CallResult<M extends CallName> = ReturnType<WorkerCalls[M]>;

/** What the worker exposes. `version` and the page's `ready` must stay as they are in every release. */
export interface WorkerSide {
  version(): string;
  call(id: number, method: CallName, argument: unknown): Promise<Outcome>;
  cancel(id: number): void;
}

/** What the page exposes. */
export interface PageSide {
  /** Sent once the worker listens. Anything sent to it earlier may have been lost. */
  ready(version: string): void;
  notify(id: number, event: unknown): void;
  request(id: number, payload: unknown): Promise<Outcome>;
}
