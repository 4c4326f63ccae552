// Runs the remote and sync suites against the server at DGRAPH_URL, WHICH THEY ERASE, or else against the `dgraph` on PATH.
// Arguments go to Vitest. POCKETGRAPH_CALLS, POCKETGRAPH_SCHEDULES and POCKETGRAPH_KILLS make the random tests and the
// soaks longer.

import { attempt } from '../../scripts/shell.mjs';
import { Cluster, hasDgraph } from './cluster.mjs';

const SUITES = [
  'test/dgraph',
  'test/behaviour/remote/dgraph',
  'test/behaviour/sync',
  'server/access',
  'server/uploads',
];

if (!process.env.DGRAPH_URL && !hasDgraph()) {
  console.error(
    'There is no Dgraph to test against. Put `dgraph` on PATH, or set DGRAPH_URL to one that may be erased.',
  );
  process.exit(1);
}

const cluster = process.env.DGRAPH_URL ? undefined : new Cluster();
try {
  await cluster?.start();
  const suites = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
  const env = { DGRAPH_URL: cluster?.url ?? process.env.DGRAPH_URL };
  process.exitCode = attempt('vitest', ['run', '--no-file-parallelism', '--testTimeout=900000', ...suites], { env });
} finally {
  await cluster?.stop();
}
