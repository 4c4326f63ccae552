// `unit` tests import the source. `behaviour` tests import the built package by name, as an app does.

import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const builtPackage = {
  name: 'built-package',
  enforce: 'pre',
  resolveId(specifier) {
    const [, entry = 'inline'] = /^pocketgraph(?:\/(\w+))?$/.exec(specifier) ?? [null, null];
    return entry && join(process.env.POCKETGRAPH_DIST, `${entry}.js`);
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
