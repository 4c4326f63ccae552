// `unit` tests import the source. `behaviour` tests import the built package by name, as an app does.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { moduleOf } from './scripts/bundle.mjs';

const builtPackage = {
  name: 'built-package',
  enforce: 'pre',
  resolveId(specifier) {
    const entry = specifier === 'pocketgraph' ? 'inline' : /^pocketgraph\/(\w+)$/.exec(specifier)?.[1];
    if (!entry) return null;
    // The first release has only the self-contained files.
    const files = [moduleOf(entry), `${entry}.js`].map((file) => join(process.env.POCKETGRAPH_DIST, file));
    return files.find((file) => existsSync(file));
  },
};

export default defineConfig({
  test: {
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/unit/**/*.test.ts'] } },
      {
        extends: true,
        plugins: [builtPackage],
        test: {
          name: 'behaviour',
          include: ['test/behaviour/**/*.test.ts'],
          globalSetup: 'test/support/package-setup.mjs',
          // Node loads the build as it is, without a transform by Vite.
          server: { deps: { external: [/\/dist(-\w+)?\//] } },
        },
      },
    ],
  },
});
