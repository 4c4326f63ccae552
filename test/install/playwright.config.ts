import { defineConfig } from '@playwright/test';
import browserTests from '../../playwright.config.js';

export default defineConfig({
  ...browserTests,
  testDir: '.',
  outputDir: `../../${browserTests.outputDir}`,
  globalSetup: './pack.mjs',
  timeout: 600_000,
  expect: { timeout: 120_000 },
  workers: 1,
});
