import type { Part } from '../base/parts.js';
import { UNDO_SUPPORT } from '../engine/undo/extension.js';
import { HistoryRecorder } from '../engine/undo/recorder.js';

/** The engine's side of `undoManager`. */
export const undoPart: Part = {
  name: 'undo',
  provides: [UNDO_SUPPORT.provide({ name: 'undoManager', newRecorder: (core) => new HistoryRecorder(core) })],
};
