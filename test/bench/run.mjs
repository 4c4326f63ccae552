// The benchmark: pocketgraph and its peers in Chromium, with every answer checked. See docs/benchmarks.md.

import { parseArgs } from 'node:util';
import { installPeers } from './harness/install.mjs';
import { Measurements } from './harness/measurements.mjs';
import { buildSite } from './harness/site.mjs';
import { describeEnvironment, readRecorded, saveResults, withEarlierPeers } from './report/results.mjs';
import { publish } from './report/publish.mjs';
import { suiteTables } from './report/tables.mjs';

const DEFAULT_SUITES = [
  'app',
  'graph',
  'questions',
  'text',
  'geo',
  'vector',
  'commits',
  'files',
  'sync',
  'page',
  'size',
];
const EXTRA_SUITES = ['vector384', 'hub', 'tenfold', 'endurance', 'million'];
const SUITES = [...DEFAULT_SUITES, ...EXTRA_SUITES];

const USAGE = `node test/bench/run.mjs [suite…] [options]

Suites that run by default: ${DEFAULT_SUITES.join(' ')}
Suites that run only when named: ${EXTRA_SUITES.join(' ')}

  --engine a,b   only these engines; the tables show the others as they last ran
  --only a,b     only these rows, by the names that are printed while running
  --scale 0.1    a fraction of the data and the queries
  --profile      save CPU profiles of pocketgraph in test/bench/out, and print their top functions
  --record       after each suite, keep its results in test/bench/results.json and rewrite the documents
  --report       only rewrite the documents from test/bench/results.json`;

function readOptions() {
  const flag = { type: 'boolean' };
  const text = { type: 'string' };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { engine: text, only: text, scale: text, profile: flag, record: flag, report: flag, help: flag },
  });
  const scale = Number(values.scale ?? 1);
  const unknown = positionals.find((name) => !SUITES.includes(name));
  if (unknown) throw new Error(`There is no suite "${unknown}".`);
  if (!(scale > 0 && scale <= 1)) throw new Error('--scale takes a number above 0 and at most 1.');
  if (values.record && (scale < 1 || values.engine || values.only || values.profile)) {
    throw new Error('--record takes whole suites, at full scale, without profiling.');
  }
  const suites = positionals.length > 0 ? positionals : DEFAULT_SUITES;
  return { ...values, suites, scale, engines: values.engine?.split(','), only: values.only?.split(',') };
}

async function runSuites(options) {
  installPeers();
  const site = await buildSite({ minify: !options.profile });
  const results = { environment: describeEnvironment(), suites: {} };
  try {
    for (const name of options.suites) {
      const suite = await import(`./suites/${name}.mjs`);
      const measurements = new Measurements(name, suite, site, options);
      await measurements.attempt('the suite', () => suite.run(measurements));
      results.suites[name] = measurements.toResult();
      console.log(`\n${suiteTables(withEarlierPeers(name, results.suites[name]))}\n`);
      console.log(`${name} took ${results.suites[name].seconds} s\n`);
      saveResults(results, options);
      if (options.record) await publish(readRecorded(), SUITES);
      if (measurements.failures.length > 0) process.exitCode = 1;
    }
  } finally {
    await site.close();
  }
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\n\n${USAGE}`);
  process.exit(2);
}
if (options.help) console.log(USAGE);
else if (options.report) await publish(readRecorded(), SUITES);
else await runSuites(options);
