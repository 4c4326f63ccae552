// The page's side of undo. The steps are kept by the engine, which alone sees every fact as it is stored.

import { Listeners } from '../base/async.js';
import { GraphError, hasCode } from '../base/errors.js';
import { newId } from '../base/new-id.js';
import type { CallOptions } from '../contract/service.js';
import type { HistoryAction, UndoOptions, UndoState } from '../contract/undo.js';
import type { Database } from './api.js';
import { checkFunction, checkText, signalOf, wrongArgument } from './arguments.js';
import { internalsOf } from './handle-internals.js';
import { withGraphErrors } from './requests.js';

/** Undoes and redoes the writes of one handle. Its functions can be passed on without their object. */
export interface UndoManager extends UndoState {
  /**
   * Takes back the last step, and resolves to false if there is none. If a later write has made the step impossible, it
   * changes nothing, forgets that step and fails with `conflict`.
   */
  undo(options?: CallOptions): Promise<boolean>;
  /** Makes the last undone step again, on the same terms. A new write forgets what could be redone. */
  redo(options?: CallOptions): Promise<boolean>;
  /** Makes one step of the writes that are called until `work` ends. Without `work`, it only ends the present step. */
  group<Result = void>(work?: () => Result | Promise<Result>): Promise<Result>;
  /** Delivers each change of `canUndo` or `canRedo`, until the returned function is called. */
  subscribe(listener: (state: UndoState) => void): () => void;
  /** Forgets every step. */
  clear(): Promise<void>;
  /** Forgets every step, and records no more. Closing the database does so too. */
  close(): Promise<void>;
}

/** Starts to record the writes that are made through this handle, so that they can be undone. */
export function undoManager(db: Database, given?: UndoOptions): UndoManager {
  const { service, typed } = internalsOf(db, 'The first argument of undoManager');
  const [id, options] = [newId(), checkedOptions(given)];
  const fields = Object.values(typed?.types ?? {}).flat();
  const stamps = fields.filter(({ hasOnUpdate }) => hasOnUpdate).map(({ predicate }) => predicate);
  const listeners = new Listeners<UndoState>();
  let state: UndoState = { canUndo: false, canRedo: false };
  const unsubscribe = service.historyEvents((event) => event.id === id && listeners.emit((state = event.state)));
  const send = (action: HistoryAction, call?: CallOptions) =>
    withGraphErrors(() => service.history({ id, action, options, stamps }, { signal: signalOf(call) }));
  send('open').catch((error: unknown) => hasCode(error, 'closed') || console.error(error));

  return {
    get canUndo() {
      return state.canUndo;
    },
    get canRedo() {
      return state.canRedo;
    },
    undo: (call) => send('undo', call),
    redo: (call) => send('redo', call),
    async group<Result>(work?: () => Result | Promise<Result>) {
      if (work !== undefined) checkFunction(work, 'The work');
      // Calls reach the engine in order, so the work need not wait. If this call fails, so does the one that ends it.
      send('beginGroup').catch(() => undefined);
      try {
        return (work && (await work())) as Result;
      } finally {
        await send('endGroup');
      }
    },
    subscribe(listener) {
      checkFunction(listener, 'The listener');
      return listeners.add(listener);
    },
    clear: async () => void (await send('clear')),
    async close() {
      // It fails only if there is no history left to close.
      await send('close').catch(() => undefined);
      unsubscribe();
    },
  };
}

function checkedOptions(options: UndoOptions | undefined): Required<UndoOptions> {
  const { groupMs = 500, limit = 100, ignoreOrigins = [] } = { ...options };
  for (const [name, number] of Object.entries({ groupMs, limit })) {
    if (typeof number !== 'number' || !(number >= 0))
      throw new GraphError('invalid-argument', `${name} must be a number from 0 up.`);
  }
  if (!Array.isArray(ignoreOrigins)) throw wrongArgument('ignoreOrigins', 'an array of strings', ignoreOrigins);
  return {
    groupMs,
    limit,
    ignoreOrigins: Array.from(ignoreOrigins, (origin: string) => checkText(origin, 'An origin')),
  };
}
