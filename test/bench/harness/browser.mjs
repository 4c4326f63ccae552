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
const PROTOCOL_TIMEOUT_MS = 60 * 60_000;

/** A page or worker with browser/timing.js in it. */
class Thread {
  constructor(scope, devtools, page) {
    this.page = page;
    this.scope = scope;
    this.devtools = devtools;
  }

  /** Calls an export of browser/timing.js. */
  async call(name, ...args) {
    const invoke = async (method, text) =>
      JSON.stringify((await globalThis.timing[method](...JSON.parse(text))) ?? null);
    return JSON.parse(await this.scope.evaluate(invoke, name, JSON.stringify(args)));
  }

  /** Runs a query in a worker that ends as soon as it has the answer, without closing the database. */
  async runAndExit(query, input) {
    await this.page.evaluate(() => {
      globalThis.outcome = new Promise((resolve) => (globalThis.worker.onmessage = ({ data }) => resolve(data)));
    });
    await this.call('runAndExit', query, input);
    const { answer, error } = await this.page.evaluate(() => globalThis.outcome);
    if (error) throw new Error(error);
    return answer;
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

async function inWorker(page, work) {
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
  try {
    return await work(new Thread(worker, worker.client, page));
  } finally {
    await page.evaluate(() => globalThis.worker.terminate());
  }
}

export class Browser {
  constructor(site) {
    this.url = site.url;
    this.profile = mkdtempSync(join(site.folder, 'profile-'));
  }

  /** Opens a page. The browser starts if it is not running. */
  async #newPage() {
    const { executablePath, args } = chromiumOptions();
    const settle = this.running ? SETTLE_MS.page : SETTLE_MS.browser;
    this.running ??= await puppeteer.launch({
      executablePath,
      args: [...args, '--disable-component-update', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])],
      userDataDir: this.profile,
      pipe: true,
      networkEnabled: false,
      protocolTimeout: PROTOCOL_TIMEOUT_MS,
    });
    const page = await this.running.newPage();
    await page.goto(this.url);
    await page.evaluate(async () => void (globalThis.timing = await import('/browser/timing.js')));
    await sleep(settle);
    return page;
  }

  /** Runs `work` on a new page. */
  async withPage(work) {
    const page = await this.#newPage();
    try {
      return await work(new Thread(page, await page.createCDPSession(), page));
    } finally {
      await page.close();
    }
  }

  /** Runs `work` on a new dedicated worker. Workers share one idle page, unless `newPage` is set. */
  async withWorker(work, { newPage = false } = {}) {
    if (newPage) return this.withPage(({ page }) => inWorker(page, work));
    this.idlePage ??= await this.#newPage();
    // Chromium lowers the priority of a page in the background, and of its workers.
    await this.idlePage.bringToFront();
    return inWorker(this.idlePage, work);
  }

  async quit() {
    await this.running?.close();
    this.running = undefined;
    this.idlePage = undefined;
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
