// Playwright's `test`, with pages that have the built package on `window.pocketgraph`. See server.mjs for the URLs.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, expect, type BrowserContext, type Page } from '@playwright/test';
import { chromiumOptions } from '../../scripts/browsers.mjs';

export { expect };

interface Fixtures {
  /** What pages have left uncaught. The test fails unless this is empty at its end. */
  uncaught: Error[];
  /** Opens a tab that shares its storage with `page`, or with the other tabs of `context`. */
  openTab: (context?: BrowserContext) => Promise<Page>;
  /** The folder of this test's on-disk profile. */
  profile: string;
  /** Starts a browser on this test's on-disk profile. Close it and call again for a restart. */
  launchProfile: (options?: object) => Promise<BrowserContext>;
}

export const test = base.extend<Fixtures>({
  baseURL: ({}, use) => use(process.env.POCKETGRAPH_URL),

  uncaught: async ({}, use) => {
    const errors: Error[] = [];
    await use(errors);
    expect(errors).toEqual([]);
  },

  openTab: ({ context, uncaught }, use) =>
    use(async (within = context) => {
      const page = await within.newPage();
      page.on('pageerror', (error) => uncaught.push(error));
      await page.goto('/');
      return page;
    }),

  page: async ({ openTab }, use) => use(await openTab()),

  profile: async ({}, use) => {
    const profile = mkdtempSync(join(tmpdir(), 'pocketgraph-profile-'));
    await use(profile);
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  },

  launchProfile: async ({ playwright, baseURL, profile }, use) => {
    const launched: BrowserContext[] = [];
    await use(async (options) => {
      const context = await playwright.chromium.launchPersistentContext(profile, {
        ...chromiumOptions(),
        baseURL,
        ...options,
      });
      launched.push(context);
      return context;
    });
    await Promise.allSettled(launched.map((context) => context.close()));
  },
});
