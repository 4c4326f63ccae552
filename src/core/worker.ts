// `pocketgraph/core/worker`: the engine, for a worker that an app builds from the parts that it needs.

import { GraphError } from '../base/errors.js';
import type { Part } from '../base/parts.js';
import { checkObject, wrongArgument } from '../client/arguments.js';
import { serveEngine } from '../client/bridge/host.js';
import { engineWith } from '../engine/engine.js';

/** What `serve` takes. */
export interface ServeOptions {
  /** The optional features that the engine has, from `pocketgraph/parts`. By default it has none. */
  parts?: readonly Part[];
}

/** A second engine would answer each of the page's calls again, and so make each write twice. */
let isServing = false;

/** Makes this worker answer the page that started it. Call it once, in the worker's file. */
export function serve(options: ServeOptions = {}): void {
  checkObject(options, 'The argument of serve', 'an object such as { parts: [geo] }');
  const { parts = [], ...unknown } = options;
  const [stray] = Object.keys(unknown);
  if (stray !== undefined) throw new GraphError('invalid-argument', `serve has no option "${stray}". It has parts.`);
  if (!Array.isArray(parts)) throw wrongArgument('parts', 'an array', parts);
  for (const [i, part] of (parts as readonly Partial<Part>[]).entries()) {
    if (!Array.isArray(part?.provides)) throw wrongArgument(`parts[${i}]`, 'imported from pocketgraph/parts', part);
  }
  if (typeof self === 'undefined' || typeof document !== 'undefined' || isServing) {
    throw new GraphError('invalid-argument', 'Call serve only once, in the file of the worker that open is given.');
  }
  isServing = true;
  // The DOM's types take `self` for a window. A worker's scope sends and receives as a Worker does.
  serveEngine(engineWith(parts), self as unknown as Worker);
}
