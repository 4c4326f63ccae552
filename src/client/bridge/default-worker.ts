/**
 * Starts the package's own worker. Bundlers find a worker only in this exact expression, and rewrite its URL in place.
 * The build keeps this module beside the worker's folder: see scripts/bundle.mjs.
 */
export function startDefaultWorker(): Worker {
  return new Worker(new URL('../../../workers/engine.ts', import.meta.url), { type: 'module' });
}
