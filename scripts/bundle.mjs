// The package's JavaScript, with its own names and with source maps, in three forms:
//
//   esm/…                   one module for each source file, importing the dependencies; for bundlers and Node
//   index.js, inline.js, …  each entry as one file with its libraries inside; for pages with no bundler or import map
//   pocketgraph/worker.js   the worker, which loads nothing else
//
// The first two share errors.js, so that there is one GraphError class. The inspector has only the second form, with
// React inside as well, so that an app installs nothing for it.

import { readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { ROOT } from './shell.mjs';

/** The source of each entry that also has a self-contained file, by the name of that file in dist/. */
export const SELF_CONTAINED_ENTRIES = {
  index: 'src/index.ts',
  inline: 'src/inline.ts',
  dql: 'src/dql.ts',
  remote: 'src/remote/index.ts',
  react: 'src/react.ts',
  inspector: 'src/inspector.ts',
};

/** The source of each entry. Those of the core exist only as modules, since it takes a bundler to leave parts out. */
export const ENTRIES = {
  ...SELF_CONTAINED_ENTRIES,
  core: 'src/core/index.ts',
  'core/worker': 'src/core/worker.ts',
  parts: 'src/parts/index.ts',
  server: 'src/server/index.ts',
};

const COMMAND_SOURCE = 'src/server/command/main.ts';

/** What an app writes to import an entry. */
export const specifierOf = (name) => (name === 'index' ? 'pocketgraph' : `pocketgraph/${name}`);

export const INSPECTOR_FILE = 'inspector.js';

/** The file in dist/ that bundlers and Node get for an entry. */
export const moduleOf = (name) =>
  name === 'inspector' ? INSPECTOR_FILE : ENTRIES[name].replace(/^src\/(.*)\.ts$/, 'esm/$1.js');

// This path resolves both relative to dist/ and as an import of the package. Vite before version 8 needs the second,
// because in development it moves our entry and leaves the worker behind.
export const WORKER_FILE = 'pocketgraph/worker.js';

const WORKER_SOURCE = 'workers/engine.ts';
const ERRORS_SOURCE = join(ROOT, 'src/base/graph-error.ts');

/** The modules that lie in dist/ itself, outside esm/. */
const TOP_MODULES = {
  [ERRORS_SOURCE]: 'errors.js',
  [join(ROOT, 'src/client/bridge/default-worker.ts')]: 'default-worker.js',
};

// Browsers parse ASCII in two thirds of the time, and read it the same whatever charset a server names.
const READABLE = { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } };
// Apps often serve the worker just as it is, so it is minified. Functions and classes keep their names, for stacks.
const COMPACT = { compress: false, mangle: { keepNames: true }, codegen: { removeWhitespace: true, asciiOnly: true } };

const pointAtWorkerFile = {
  name: 'point-at-worker-file',
  transform: {
    filter: { code: WORKER_SOURCE },
    // No line moves, so the source map stays as it is.
    handler: (code) => ({ code: code.replace(new RegExp(`(\\.\\./)+${WORKER_SOURCE}`), WORKER_FILE), map: null }),
  },
};

const shareErrors = {
  name: 'share-errors',
  resolveId: {
    filter: { id: /\/graph-error\.js$/ },
    handler(specifier, importer) {
      const source = join(dirname(importer), specifier.replace(/js$/, 'ts'));
      return source === ERRORS_SOURCE ? { id: './errors.js', external: true } : null;
    },
  },
};

/** Vite's import of a file as text. */
const rawText = {
  name: 'raw-text',
  resolveId: { filter: { id: /\?raw$/ }, handler: (specifier, importer) => join(dirname(importer), specifier) },
  load: {
    filter: { id: /\?raw$/ },
    handler: (id) => ({ code: readFileSync(id.replace(/\?raw$/, ''), 'utf8'), moduleType: 'text' }),
  },
};

/** Writes the files into `dir`, and resolves to a description of each. */
export async function bundle(dir) {
  const write = async (options, output) => {
    const built = await build({
      cwd: ROOT,
      platform: 'browser',
      transform: { target: 'es2022' },
      makeAbsoluteExternalsRelative: false,
      checks: { bundlerTimings: false },
      ...options,
      output: { dir, sourcemap: true, minify: READABLE, ...output },
    });
    return built.output.filter(({ type }) => type === 'chunk');
  };
  const oneFile = (input, file, plugins, output) =>
    write(
      { input, external: ['react'], plugins },
      { entryFileNames: file, codeSplitting: false, comments: false, ...output },
    );
  const inspector = () =>
    write(
      {
        input: ENTRIES.inspector,
        plugins: [shareErrors, rawText],
        transform: { target: 'es2022', define: { 'process.env.NODE_ENV': '"production"' } },
      },
      { entryFileNames: INSPECTOR_FILE, codeSplitting: false, comments: false, minify: COMPACT },
    );
  const chunks = await Promise.all([
    write(
      {
        input: [...Object.values(ENTRIES).filter((source) => source !== ENTRIES.inspector), COMMAND_SOURCE],
        external: (id) => !id.startsWith('.') && !isAbsolute(id),
        plugins: [pointAtWorkerFile],
      },
      {
        preserveModules: true,
        preserveModulesRoot: 'src',
        entryFileNames: ({ facadeModuleId }) => TOP_MODULES[facadeModuleId] ?? 'esm/[name].js',
      },
    ),
    ...Object.entries(SELF_CONTAINED_ENTRIES).map(([name, source]) =>
      name === 'inspector' ? inspector() : oneFile(source, `${name}.js`, [shareErrors, pointAtWorkerFile]),
    ),
    // With neither imports nor exports, it runs as a module or as a classic script, from any URL.
    oneFile(WORKER_SOURCE, WORKER_FILE, [], { format: 'iife', strict: true, minify: COMPACT }),
  ]);
  return chunks.flat();
}
