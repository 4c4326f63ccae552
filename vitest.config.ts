// `unit` tests import the source. `behaviour` tests import the built package by name, as an app does.
// With `--mode source` that name leads to the source instead, so that watching and coverage can follow it.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { ENTRIES, moduleOf } from './scripts/bundle.mjs';
import { ROOT } from './scripts/shell.mjs';

/** They are apart from the other unit tests, since their driver may have to be compiled. */
const SQLITE_TESTS = 'test/unit/storage/sqlite/*.test.ts';

const packageByName = (fromSource: boolean) => ({
  name: 'package-by-name',
  enforce: 'pre',
  resolveId(specifier) {
    const entry = specifier === 'pocketgraph' ? 'inline' : /^pocketgraph\/([\w/]+)$/.exec(specifier)?.[1];
    if (!entry) return null;
    if (fromSource) return join(ROOT, ENTRIES[entry]);
    // The first release has only the self-contained files.
    const files = [moduleOf(entry), `${entry}.js`].map((file) => join(process.env.POCKETGRAPH_DIST, file));
    return files.find((file) => existsSync(file));
  },
});

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    coverage: { include: ['src/**/*.ts'], exclude: ['**/*.{d,generated}.ts'], reporter: ['text-summary', 'html'] },
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/{unit,repository}/**/*.test.ts'], exclude: [SQLITE_TESTS] },
      },
      { extends: true, test: { name: 'sqlite', include: [SQLITE_TESTS], globalSetup: 'scripts/sqlite.mjs' } },
      {
        extends: true,
        plugins: [packageByName(mode === 'source')],
        test: {
          name: 'behaviour',
          include: ['test/behaviour/**/*.test.ts', ...(process.env.DGRAPH_URL ? ['test/dgraph/*.test.ts'] : [])],
          exclude: mode === 'source' ? ['test/behaviour/package/{build,releases}.test.ts'] : [],
          globalSetup: ['scripts/sqlite.mjs', 'test/support/package-setup.mjs'],
          // Node loads the build as it is, without a transform by Vite.
          server: { deps: { external: [/\/dist(-\w+)?\//] } },
        },
      },
    ],
  },
}));
