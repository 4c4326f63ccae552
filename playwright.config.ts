import { defineConfig } from '@playwright/test';
import { chromiumOptions } from './scripts/browsers.mjs';

// Workers load this file again, and inherit the name.
process.env.POCKETGRAPH_RUN ??= String(process.pid);

export default defineConfig({
  testDir: 'test/browser',
  outputDir: `test-results/${process.env.POCKETGRAPH_RUN}`,
  globalSetup: './test/support/browser-setup.mjs',
  timeout: 180_000,
  expect: { timeout: 30_000 },
  workers: process.env.CI ? 2 : 1,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // A test may import the built package, which needs no transform.
  build: { external: ['**/dist-*/**'] },
  use: { launchOptions: chromiumOptions() },
});
