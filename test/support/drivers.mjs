// Firefox and WebKit as Debian ships them, which Playwright cannot drive. Each gives `{ openTab(url), close() }`,
// and a tab is `{ evaluate(fn, argument), reload() }`, with JSON going in and out.

import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';
import { freePort } from './server.mjs';

export async function launchFirefox(executablePath) {
  const browser = await puppeteer.launch({ browser: 'firefox', executablePath, timeout: 120_000 });
  return {
    async openTab(url) {
      const page = await browser.newPage();
      await page.goto(url);
      return page;
    },
    close: () => browser.close(),
  };
}

export async function launchWebKit(driverPath) {
  const port = await freePort();
  const home = mkdtempSync(join(tmpdir(), 'pocketgraph-webkit-'));
  const driver = spawn('xvfb-run', ['--auto-servernum', driverPath, `--port=${port}`], {
    detached: true,
    stdio: 'ignore',
    env: { ...process.env, XDG_DATA_HOME: home, XDG_CACHE_HOME: home },
  });
  const stop = () => {
    if (driver.pid) process.kill(-driver.pid);
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  };
  try {
    return await webDriverSession(`http://127.0.0.1:${port}`, stop);
  } catch (error) {
    stop();
    throw error;
  }
}

async function webDriverSession(url, stop) {
  const send = async (path, body, method = 'POST') => {
    const response = await fetch(url + path, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebDriver ${path}: ${value.error}: ${value.message}`);
    return value;
  };
  for (let tries = 300; tries > 0 && !(await fetch(`${url}/status`).catch(() => false)); tries--) await sleep(100);
  const session = `/session/${(await send('/session', { capabilities: {} })).sessionId}`;
  await send(`${session}/timeouts`, { script: 120_000 });

  return {
    async openTab(address) {
      const { handle } = await send(`${session}/window/new`, { type: 'tab' });
      const inTab = async (path, body) => {
        await send(`${session}/window`, { handle });
        return send(session + path, body);
      };
      await inTab('/url', { url: address });
      return {
        evaluate: (fn, argument) =>
          inTab('/execute/sync', { script: `return (${fn})(arguments[0])`, args: [argument] }),
        reload: () => inTab('/refresh', {}),
      };
    },
    close: () => send(session, undefined, 'DELETE').finally(stop),
  };
}
