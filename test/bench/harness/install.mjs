import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { installBrowsers } from '../../../scripts/browsers.mjs';
import { ROOT, run } from '../../../scripts/shell.mjs';

export const BENCH = join(ROOT, 'test/bench');

/** For what a run leaves behind that is not kept in git. */
export const OUT = join(BENCH, 'out');

export function readJson(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

/** The pinned version of each peer and data set. */
export function peerVersions() {
  return readJson(join(BENCH, 'package.json')).dependencies;
}

export function installPeers() {
  const installed = ([name, version]) =>
    readJson(join(BENCH, 'node_modules', name, 'package.json'))?.version === version;
  if (!Object.entries(peerVersions()).every(installed)) {
    run('npm', ['ci', '--prefix', BENCH, '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: BENCH });
  }
  run('node', ['scripts/build-wasm.mjs']);
  installBrowsers(['chromium']);
}
