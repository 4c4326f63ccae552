// What the buttons do. A write that is refused tells the user why.

import type { TypedWrite } from 'pocketgraph';
import { db, undoHistory } from './data/database.js';
import { showToast } from './widgets/toast.js';
import { reasonOf } from './words.js';

const SLOW_MS = 500;

/** Resolves to whether the write was saved. It takes a function because validators run while a write is built. */
export const save = (build: () => TypedWrite | TypedWrite[]) =>
  // As a group it is a step of its own, and does not join the edit before it as typing does.
  attempt(() => undoHistory.group(() => db.mutate([build()].flat())));

/** Nothing asks "Are you sure?", since undo brings back all that went, cascades and files included. */
export async function remove(what: string, write: TypedWrite): Promise<void> {
  const slow = setTimeout(() => showToast({ text: 'Deleting…' }), SLOW_MS);
  const isSaved = await save(() => write).finally(() => clearTimeout(slow));
  if (isSaved) showToast({ text: `${what} deleted.`, action: { name: 'Undo', run: undo } });
}

export const undo = () => attempt(undoHistory.undo);
export const redo = () => attempt(undoHistory.redo);

/** The toast goes first, since its Undo would no longer mean what it says. */
async function attempt(change: () => Promise<unknown>): Promise<boolean> {
  showToast(undefined);
  try {
    await change();
    return true;
  } catch (error) {
    showFailure(error);
    return false;
  }
}

export function showFailure(error: unknown): void {
  showToast({ text: reasonOf(error), isFailure: true });
}
