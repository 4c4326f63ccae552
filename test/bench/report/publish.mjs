// Writes the recorded results into the manual, between two markers. The rest of the page is written by hand.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { ROOT } from '../../../scripts/shell.mjs';
import { chart } from './chart.mjs';
import { RECORDED } from './results.mjs';
import { suiteTables } from './tables.mjs';
import { judge } from './targets.mjs';

const PAGE = join(ROOT, 'docs/benchmarks.md');
const BETWEEN_MARKERS = /(?<=<!-- results -->)[^]*(?=<!-- end of results -->)/;

async function writeFormatted(filepath, text) {
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

export async function publish(results, order) {
  const { browser, hardware, versions } = results.environment;
  const suites = order.map((name) => results.suites[name]).filter(Boolean);
  const targets = suites.flatMap(({ title, rows }) =>
    rows.filter(judge).map((row) => ({ title, ...row, ...judge(row) })),
  );
  const missed = targets.filter(({ met }) => !met).map(({ title, label }) => `${label} (${title.toLowerCase()})`);
  const dates = [...new Set(suites.map(({ date }) => date))].join(' and ');
  const packages = Object.entries(versions).map(([name, version]) => `\`${name}\` ${version}`);
  const parts = [
    `Measured on ${dates} in ${browser}, on ${hardware}. Versions: ${packages.join(', ')}.`,
    `${targets.length - missed.length} of ${targets.length} targets are met.${missed.length > 0 ? ` Not met: ${missed.join('; ')}.` : ''}`,
    '![How far each result is beyond its target, or short of it](benchmarks.svg)',
    ...suites.flatMap((suite) => [`### ${suite.title}`, suite.about.replaceAll('\n', ' '), suiteTables(suite)]),
  ];
  writeFileSync(join(ROOT, 'docs/benchmarks.svg'), chart(suites));
  await writeFormatted(
    PAGE,
    readFileSync(PAGE, 'utf8').replace(BETWEEN_MARKERS, () => `\n\n${parts.join('\n\n')}\n\n`),
  );
  await writeFormatted(RECORDED, JSON.stringify(results));
}
