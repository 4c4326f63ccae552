// The package's JavaScript. Each entry is one file, which compresses better than shared chunks would. They share only
// errors.js, so that there is one GraphError class.

import { dirname, join } from 'node:path';
import { build } from 'rolldown';
import { ROOT } from './shell.mjs';
import { trimLibraries } from './trim-libraries.mjs';
import { uniqueLabels } from './unique-labels.mjs';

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

// Browsers parse ASCII in two thirds of the time, and parsing is most of what opening costs.
export const MINIFY = { compress: true, mangle: true, codegen: { removeWhitespace: true, asciiOnly: true } };

const WORKER_SOURCE = 'workers/engine.ts';
const ERRORS_SOURCE = 'src/base/graph-error.ts';

const pointAtWorkerFile = {
  name: 'point-at-worker-file',
  transform: {
    filter: { code: WORKER_SOURCE },
    handler: (code) => code.replace(new RegExp(`(\\.\\./)+${WORKER_SOURCE}`), WORKER_FILE),
  },
};

const shareErrors = {
  name: 'share-errors',
  resolveId: {
    filter: { id: /\/graph-error\.js$/ },
    handler(specifier, importer) {
      const source = join(dirname(importer), specifier.replace(/js$/, 'ts'));
      return source === join(ROOT, ERRORS_SOURCE) ? { id: './errors.js', external: true } : null;
    },
  },
};

/** Writes the bundles into `dir`, and resolves to a description of each. */
export function bundle(dir, { minify = true } = {}) {
  const write = async (input, file, plugins = [], output = {}) => {
    const built = await build({
      cwd: ROOT,
      input,
      platform: 'browser',
      transform: { target: 'es2022' },
      external: ['react'],
      makeAbsoluteExternalsRelative: false,
      plugins: [...trimLibraries, uniqueLabels, ...plugins],
      checks: { bundlerTimings: false },
      output: {
        dir,
        entryFileNames: file,
        minify: minify && MINIFY,
        comments: false,
        codeSplitting: false,
        ...output,
      },
    });
    return built.output[0];
  };
  return Promise.all([
    ...Object.entries(ENTRIES).map(([name, source]) => write(source, `${name}.js`, [shareErrors, pointAtWorkerFile])),
    write(ERRORS_SOURCE, 'errors.js'),
    // With neither imports nor exports, it runs as a module or as a classic script, from any URL.
    write(WORKER_SOURCE, WORKER_FILE, [], { format: 'iife', strict: true }),
  ]);
}
