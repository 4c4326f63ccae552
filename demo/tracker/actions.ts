// What the buttons do. A write that is refused tells the user why.

import type { TypedWrite } from 'pocketgraph';
import { db, undoHistory } from './data/database.js';
import { showToast } from './widgets/toast.js';
import { reasonOf } from './words.js';

/** Resolves to whether the write was saved. It takes a function because validators run while a write is built. */
export async function save(build: () => TypedWrite | TypedWrite[]): Promise<boolean> {
  try {
    await db.mutate([build()].flat());
    return true;
  } catch (error) {
    showFailure(error);
    return false;
  }
}

/** Nothing asks "Are you sure?", since undo brings back all that went, cascades and files included. */
export async function remove(what: string, write: TypedWrite): Promise<void> {
  if (await save(() => write)) showToast({ text: `${what} deleted.`, action: { name: 'Undo', run: undo } });
}

export const undo = () => undoHistory.undo().catch(showFailure);
export const redo = () => undoHistory.redo().catch(showFailure);

export function showFailure(error: unknown): void {
  showToast({ text: reasonOf(error), isFailure: true });
}
