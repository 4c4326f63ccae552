// What an undo manager on the page and its history in the engine say to each other.

/** Options of `undoManager`. */
export interface UndoOptions {
  /** Edits of the same fields of the same nodes are one step while each follows within this time. Default 500. */
  groupMs?: number;
  /** How many steps are kept. Default 100. */
  limit?: number;
  /** Writes with one of these origins are not undone. */
  ignoreOrigins?: readonly string[];
}

/** What can be done now. */
export interface UndoState {
  readonly canUndo: boolean;
  readonly canRedo: boolean;
}

export type HistoryAction = 'open' | 'undo' | 'redo' | 'beginGroup' | 'endGroup' | 'clear' | 'close';

export interface HistoryCommand {
  /** Tells the histories of one handle apart. */
  readonly id: string;
  readonly action: HistoryAction;
  readonly options: Required<UndoOptions>;
  /** The predicates of `onUpdate` fields. Any later write to a node changes those, so a step does not depend on them. */
  readonly stamps: readonly string[];
}

export interface HistoryEvent {
  readonly id: string;
  readonly state: UndoState;
}
