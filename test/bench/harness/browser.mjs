// Chromium on a profile on disk. Puppeteer drives it because it gives a worker's own DevTools session.

import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';
import { chromiumOptions } from '../../../scripts/browsers.mjs';

const STORAGE_FOLDERS = ['IndexedDB', 'File System', 'WebStorage'];
const HEAP_SAMPLE_MS = 100;
/** A new browser, and less so a new page, keep a small machine busy for a while, which is no engine's doing. */
const SETTLE_MS = { browser: 1500, page: 400 };
const PATIENCE_MS = 30 * 60_000;

/** A page or worker with browser/timing.js in it. */
class Thread {
  constructor(scope, devtools) {
    this.scope = scope;
    this.devtools = devtools;
  }

  /** Calls an export of browser/timing.js. */
  async call(name, ...args) {
    const invoke = async (method, text) =>
      JSON.stringify((await globalThis.timing[method](...JSON.parse(text))) ?? null);
    return JSON.parse(await this.scope.evaluate(invoke, name, JSON.stringify(args)));
  }

  /** Megabytes of JavaScript heap and array buffers together. */
  async heap({ collect = false } = {}) {
    if (collect) await this.devtools.send('HeapProfiler.collectGarbage');
    const { usedSize, backingStorageSize } = await this.devtools.send('Runtime.getHeapUsage');
    return (usedSize + backingStorageSize) / 1e6;
  }

  /** The most heap, garbage included, that was seen while `work` ran. */
  async peakHeap(work) {
    const samples = [];
    const timer = setInterval(() => samples.push(this.heap().catch(() => 0)), HEAP_SAMPLE_MS);
    await work().finally(() => clearInterval(timer));
    return Math.max(await this.heap(), ...(await Promise.all(samples)));
  }
}

export class Browser {
  constructor(site) {
    this.url = site.url;
    this.profile = mkdtempSync(join(site.folder, 'profile-'));
  }

  /** Runs `work` on a new page. The browser starts if it is not running. */
  async withPage(work) {
    const { executablePath, args } = chromiumOptions();
    const settle = this.running ? SETTLE_MS.page : SETTLE_MS.browser;
    this.running ??= await puppeteer.launch({
      executablePath,
      args: [...args, '--disable-component-update', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])],
      userDataDir: this.profile,
      pipe: true,
      networkEnabled: false,
      protocolTimeout: PATIENCE_MS,
    });
    const page = await this.running.newPage();
    try {
      await page.goto(this.url);
      await page.evaluate(async () => void (globalThis.timing = await import('/browser/timing.js')));
      await sleep(settle);
      return await work(new Thread(page, await page.createCDPSession()));
    } finally {
      await page.close();
    }
  }

  /** Runs `work` on a new dedicated worker. */
  withWorker(work) {
    return this.withPage(async ({ scope: page }) => {
      const created = new Promise((resolve) => page.once('workercreated', resolve));
      await page.evaluate(
        () =>
          new Promise((resolve, reject) => {
            globalThis.worker = new Worker('/browser/worker.js', { type: 'module' });
            globalThis.worker.onmessage = () => resolve();
            globalThis.worker.onerror = () => reject(new Error('The worker did not start.'));
          }),
      );
      const worker = await created;
      return work(new Thread(worker, worker.client));
    });
  }

  async quit() {
    await this.running?.close();
    this.running = undefined;
  }

  /** Quits, and gives the megabytes of the files that hold the origin's storage. */
  async quitAndWeigh() {
    // Caught while it compacts its files, the browser leaves the old ones beside the new.
    await sleep(SETTLE_MS.browser);
    await this.quit();
    const folders = STORAGE_FOLDERS.map((name) => join(this.profile, 'Default', name)).filter(existsSync);
    const files = folders.flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
    );
    return files.map((file) => statSync(file)).reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0) / 1e6;
  }

  async dispose() {
    await this.quit();
    rmSync(this.profile, { recursive: true, force: true, maxRetries: 5 });
  }
}
