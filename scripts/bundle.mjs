// The package's JavaScript: entries that share their chunks, and so one GraphError class, and one worker file.

import { join } from 'node:path';
import { build } from 'rolldown';
import { ROOT } from './shell.mjs';

/** The source of each entry, by the name of its file in dist/. */
export const ENTRIES = {
  index: 'src/index.ts',
  inline: 'src/inline.ts',
  dql: 'src/dql/index.ts',
  remote: 'src/remote/index.ts',
  react: 'src/react.ts',
};

/** What an app writes to import an entry. */
export const specifierOf = (name) => (name === 'index' ? 'pocketgraph' : `pocketgraph/${name}`);

// This path resolves both relative to dist/index.js and as an import of the package. Vite before version 8 needs the
// second, because in development it moves our entry and leaves the worker behind.
export const WORKER_FILE = 'pocketgraph/worker.js';

const WORKER_SOURCE = 'workers/engine.ts';

const pointAtWorkerFile = {
  name: 'point-at-worker-file',
  transform: {
    filter: { code: WORKER_SOURCE },
    handler: (code) => code.replace(new RegExp(`(\\.\\./)+${WORKER_SOURCE}`), WORKER_FILE),
  },
};

/** Writes the bundles into `dir`, and resolves to their chunks. */
export async function bundle(dir, { entries = ENTRIES, minify = true } = {}) {
  const shared = { cwd: ROOT, platform: 'browser', transform: { target: 'es2022' } };
  const output = { minify, comments: { legal: false, jsdoc: false } };
  const results = await Promise.all([
    build({
      ...shared,
      input: entries,
      external: ['react'],
      plugins: [pointAtWorkerFile],
      output: { ...output, dir, chunkFileNames: 'chunks/[name].js' },
    }),
    // With neither imports nor exports, it runs as a module or as a classic script, from any URL.
    build({
      ...shared,
      input: WORKER_SOURCE,
      output: { ...output, file: join(dir, WORKER_FILE), format: 'iife', strict: true, codeSplitting: false },
    }),
  ]);
  return results.flatMap((result) => result.output);
}
