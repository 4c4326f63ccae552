// How a function that takes a handle, such as `undoManager`, gets at what is behind it. Such a function is left out of the
// bundle of an app that does not import it, as a method could not be.

import type { ImportSchema } from '../contract/import-export.js';
import type { Service } from '../contract/service.js';
import { wrongArgument } from './arguments.js';
import type { LiveQueryReport } from './live.js';

export interface HandleInternals {
  readonly service: Service;
  /** The fields of the typed schema that the handle was opened with. */
  readonly typed: ImportSchema | undefined;
  readonly liveQueries: () => LiveQueryReport[];
}

/** The member is a function, which a framework's proxy leaves as it is. Each entry of the package finds the same symbol. */
export const INTERNALS: unique symbol = /* @__PURE__ */ Symbol.for('pocketgraph.internals');

export function internalsOf(db: unknown, place: string): HandleInternals {
  const internals = (db as { [INTERNALS]?: () => HandleInternals } | null | undefined)?.[INTERNALS]?.();
  if (!internals) throw wrongArgument(place, 'a database from open()', db);
  return internals;
}
