// `pocketgraph/inspector`: a panel that shows an open database while its app is being developed. It is built as one file
// with React and the editor inside, so it needs nothing of the app.

import { mountPanel } from '../inspector/panel/mount.js';
import type { Database } from './client/api.js';
import { checkObject } from './client/arguments.js';
import { internalsOf } from './client/handle-internals.js';

/** The options of `inspect`. */
export interface InspectOptions {
  /** Whether the panel starts open. By default it is as it was before the last reload, and at first closed. */
  open?: boolean;
  /** The bottom corner in which the closed panel's button is. By default `'left'`. */
  side?: 'left' | 'right';
}

let removeLast: (() => void) | undefined;

/**
 * Adds a button to the page that opens the inspector for this handle, and returns a function that removes it.
 * A page has one inspector, so a second call replaces the first. Where there is no page, it does nothing.
 */
export function inspect(db: Database, options: InspectOptions = {}): () => void {
  const internals = internalsOf(db, 'The first argument of inspect');
  checkObject(options, 'options', 'an object such as { open: true }');
  if (typeof document === 'undefined') return () => {};
  removeLast?.();
  return (removeLast = mountPanel({ db, internals, open: options.open, side: options.side }));
}
