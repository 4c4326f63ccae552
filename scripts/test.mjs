// Runs the unit tests, then the browser tests, and counts them together.
// With --all-browsers, Firefox and WebKit are installed too, and their tests may not skip.

import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installBrowsers } from './browsers.mjs';
import { attempt } from './shell.mjs';

const allBrowsers = process.argv.includes('--all-browsers');
installBrowsers(allBrowsers ? ['chromium', 'firefox', 'webkit'] : ['chromium']);

const folder = mkdtempSync(join(tmpdir(), 'pocketgraph-results-'));
const [unitReport, browserReport] = [join(folder, 'unit.json'), join(folder, 'browser.json')];

/** A runner that fails outside any test, as when a file does not load, counts as one failure. */
function tally(status, report, count) {
  const [passed, failed] = existsSync(report) ? count(JSON.parse(readFileSync(report, 'utf8'))) : [0, 0];
  return { passed, failed: status === 0 ? failed : Math.max(failed, 1) };
}

const unit = tally(
  attempt('vitest', ['run', '--reporter=default', '--reporter=json', `--outputFile.json=${unitReport}`]),
  unitReport,
  (report) => [report.numPassedTests, report.numFailedTests],
);
const browser = tally(
  attempt('playwright', ['test', '--reporter=list,json'], {
    env: { PLAYWRIGHT_JSON_OUTPUT_FILE: browserReport, ...(allBrowsers && { POCKETGRAPH_ALL_BROWSERS: '1' }) },
  }),
  browserReport,
  ({ stats }) => [stats.expected, stats.unexpected + stats.flaky],
);
rmSync(folder, { recursive: true });

console.log(`${unit.passed + browser.passed} passed, ${unit.failed + browser.failed} failed`);
process.exitCode = unit.failed + browser.failed === 0 ? 0 : 1;
