// A new app outside the checkout, which runs the README's first example and then a tour of every index.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { transformSync } from 'rolldown/utils';
import { ROOT } from '../../scripts/shell.mjs';
import { examplesOf, withResults } from '../support/examples.mjs';
import { freePort, listen, sendFile } from '../support/server.mjs';
import { ANSWER } from '../support/tour.mjs';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

export const EXAMPLE = examplesOf(read('README.md'))[0];

const MAIN = `
import { GraphError, open } from 'pocketgraph';
import { parseQuery } from 'pocketgraph/dql';
import { tour } from './tour.js';

export async function main(options) {
  const { results, claims } = await import('./example.js');
  const oneErrorClass = await Promise.resolve('{').then(parseQuery).catch((error) => error instanceof GraphError);
  return { ...(await tour(open, options)), results, claims, oneErrorClass };
}`;

const ENV = {
  // What `npm run` has set would make the app's npm act on the checkout.
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  NEXT_TELEMETRY_DISABLED: '1',
  NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
  BROWSER: 'none',
};

/** A folder to run commands in. */
export class Folder {
  path = mkdtempSync(join(tmpdir(), 'pocketgraph-app-'));
  private server;
  private cleanUps: (() => unknown)[] = [() => rmSync(this.path, { recursive: true, force: true, maxRetries: 5 })];

  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.path, name), text);
    }
  }

  /** `options` are added to the example's call of `open`. */
  create(dependencies, options = '') {
    this.write({
      'package.json': '{ "name": "app", "private": true, "type": "module" }',
      'src/example.js': transformSync('example.ts', withResults(EXAMPLE.replace('open({', `open({ ${options}`))).code,
      'src/tour.js': read('test/support/tour.mjs'),
      'src/main.js': MAIN,
      'src/index.js': `import { main } from './main.js'; globalThis.outcome = main({ ${options} });`,
    });
    this.run(`npm install --no-audit --no-fund ${dependencies}`);
  }

  run(command, env = {}) {
    const options = { cwd: this.path, env: { ...ENV, ...env }, shell: true, encoding: 'utf8', timeout: 500_000 };
    const { status, stdout, stderr } = spawnSync(command, options);
    expect(status, `${command}\n${stdout}\n${stderr}`).toBe(0);
    return stdout;
  }

  /** Starts a server that takes `--port`, in place of the last one, and gives its URL once it listens. */
  async start(command, env = {}) {
    await this.stop();
    const port = await freePort();
    const options = { cwd: this.path, env: { ...ENV, ...env }, shell: true, detached: true };
    this.server = spawn(`${command} --port ${port}`, { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
    this.server.stdout.resume();
    const url = `http://localhost:${port}`;
    await expect.poll(() => fetch(url).then(Boolean, () => false)).toBe(true);
    return url;
  }

  /** Serves the files of a subfolder, and gives their URL. */
  async serve(subfolder, headers = {}) {
    const { url, close } = await listen(({ pathname }, response) =>
      sendFile(response.setHeaders(new Headers(headers)), join(this.path, subfolder), pathname),
    );
    this.cleanUps.unshift(close);
    return url;
  }

  /** Ends the server and its children, which hold its output open until the last is gone. */
  private async stop() {
    if (!this.server || this.server.stdout.closed) return;
    process.kill(-this.server.pid);
    await once(this.server.stdout, 'close');
  }

  async remove() {
    await this.stop();
    for (const cleanUp of this.cleanUps) await cleanUp();
  }
}

export function expectSuccess({ results, claims, ...tour }) {
  expect(tour).toEqual({ created: true, answer: ANSWER, oneErrorClass: true });
  expect(results).toHaveLength(claims);
  for (const { actual, expected } of results) expect(actual).toEqual(expected);
}

export const test = base.extend({
  app: async ({}, use) => {
    const app = new Folder();
    await use(app);
    await app.remove();
  },

  /** Opens the app at a URL, with empty storage, and expects it to work. */
  visit: ({ browser }, use) =>
    use(async (url) => {
      const page = await browser.newPage();
      const crashed = new Promise((_, reject) => page.on('pageerror', reject));
      await page.goto(url, { timeout: 120_000 });
      const finished = page.waitForFunction(() => globalThis.outcome, null, { timeout: 120_000 });
      expectSuccess(await (await Promise.race([finished, crashed])).jsonValue());
      await page.close();
    }),
});
