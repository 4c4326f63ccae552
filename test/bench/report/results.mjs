// Results as JSON: `{ environment, suites }`. Running some suites replaces those and keeps the others.

import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus, platform, totalmem } from 'node:os';
import { join } from 'node:path';
import { findBrowser } from '../../../scripts/browsers.mjs';
import { ROOT } from '../../../scripts/shell.mjs';
import { BENCH, OUT, peerVersions, readJson } from '../harness/install.mjs';

export const RECORDED = join(BENCH, 'results.json');
const LATEST = join(OUT, 'latest.json');

export function describeEnvironment() {
  const browser = execFileSync(findBrowser('chromium'), ['--version'], { encoding: 'utf8', stdio: 'pipe' });
  return {
    browser: /^\D*[\d.]+/.exec(browser)?.[0] ?? 'Chromium',
    hardware: `${cpus().length} cores of ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${platform()}`,
    versions: { pocketgraph: readJson(join(ROOT, 'package.json')).version, ...peerVersions() },
  };
}

/** Undefined until a run has been recorded. */
export const readRecorded = () => readJson(RECORDED);

/** Fills in the engines that did not run from their last run at this scale, which is good enough to tune against. */
export function withEarlierPeers(name, suite) {
  const earlier = readJson(LATEST)?.suites[name];
  if (earlier?.scale !== suite.scale || suite.failures.length > 0) return suite;
  const valuesOf = (id) => earlier.rows.find((row) => row.id === id)?.values;
  return { ...suite, rows: suite.rows.map((row) => ({ ...row, values: { ...valuesOf(row.id), ...row.values } })) };
}

/** A profiled or partial run would spoil the figures that later runs are shown beside, so it is not kept. */
export function saveResults({ environment, suites }, { record, profile, only }) {
  if (profile || only) return;
  const write = (file, newer) => {
    const merged = { environment, suites: { ...readJson(file)?.suites, ...newer } };
    const rounded = (_, value) => (typeof value === 'number' ? Number(value.toPrecision(5)) : value);
    writeFileSync(file, `${JSON.stringify(merged, rounded, 2)}\n`);
  };
  mkdirSync(OUT, { recursive: true });
  write(
    LATEST,
    Object.fromEntries(Object.entries(suites).map(([name, suite]) => [name, withEarlierPeers(name, suite)])),
  );
  if (record) write(RECORDED, suites);
}
