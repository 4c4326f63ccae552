// Writes the recorded results into the manual and the README, between two markers. The rest of each is written by hand.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { ROOT } from '../../../scripts/shell.mjs';
import { chart } from './chart.mjs';
import { RECORDED } from './results.mjs';
import { summaryTable } from './summary.mjs';
import { suiteTables } from './tables.mjs';
import { judge } from './targets.mjs';

const BETWEEN_MARKERS = /(?<=<!-- results -->)[^]*(?=<!-- end of results -->)/;
const NOTHING_RECORDED = 'No run is recorded. `npm run bench -- --record` measures the figures and writes them here.';

async function writeFormatted(filepath, text) {
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

async function writeBetweenMarkers(name, parts) {
  const file = join(ROOT, name);
  const text = readFileSync(file, 'utf8');
  if (!BETWEEN_MARKERS.test(text)) throw new Error(`${name} lacks the markers that the results go between.`);
  await writeFormatted(
    file,
    text.replace(BETWEEN_MARKERS, () => `\n\n${parts.join('\n\n')}\n\n`),
  );
}

function countMet(suites) {
  const verdicts = suites.flatMap(({ rows }) => rows.map(judge).filter(Boolean));
  return `${verdicts.filter(({ met }) => met).length} of ${verdicts.length}`;
}

export async function publish(results, order) {
  if (!results) {
    for (const name of ['README.md', 'docs/benchmarks.md']) await writeBetweenMarkers(name, [NOTHING_RECORDED]);
    return;
  }
  const { browser, hardware, versions } = results.environment;
  const suites = order.map((name) => results.suites[name]).filter(Boolean);
  const dates = [...new Set(suites.map(({ date }) => date))].join(' and ');
  const packages = Object.entries(versions).map(([name, version]) => `\`${name}\` ${version}`);
  const unrecorded = order.filter((name) => !results.suites[name]).map((name) => `\`${name}\``);
  await writeFormatted(RECORDED, JSON.stringify(results));
  writeFileSync(join(ROOT, 'docs/benchmarks.svg'), chart(suites));
  await writeBetweenMarkers('docs/benchmarks.md', [
    summaryTable(suites),
    '![The same results as a bar chart](benchmarks.svg)',
    `Measured on ${dates} in ${browser}, on ${hardware}. ${countMet(suites)} of our own targets are met.
[The full results](../test/bench/results.md) have every row, with its target.`,
  ]);
  const details = [
    '# Benchmark results',
    `The benchmark writes this file. [The manual](../../docs/benchmarks.md) has the method. A query's time is the median of its
second pass, with the 95th percentile in brackets. A result is the ratio to the peer in the same run, so 0.5× means half as fast.`,
    `Versions: ${packages.join(', ')}.`,
    ...(unrecorded.length > 0 ? [`These suites have no recorded run: ${unrecorded.join(', ')}.`] : []),
    ...suites.flatMap((suite) => [`## ${suite.title}`, suite.about.replaceAll('\n', ' '), suiteTables(suite)]),
  ];
  await writeFormatted(join(ROOT, 'test/bench/results.md'), details.join('\n\n'));
  await writeBetweenMarkers('README.md', [summaryTable(suites)]);
}
