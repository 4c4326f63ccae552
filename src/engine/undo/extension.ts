import { ExtensionPoint } from '../../base/parts.js';
import type { Core, UndoRecorder } from '../core.js';

export interface UndoSupport {
  readonly name: string;
  newRecorder(core: Core): UndoRecorder;
}

export const UNDO_SUPPORT = new ExtensionPoint<UndoSupport>((name) => `${name}()`, { undo: ['undoManager'] });
