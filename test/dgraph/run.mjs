// Runs the remote suites against the server at DGRAPH_URL, WHICH THEY ERASE, or else against the `dgraph` on PATH.
// Arguments go to Vitest. POCKETGRAPH_CALLS and POCKETGRAPH_KILLS make the random test and the soak longer.

import { attempt } from '../../scripts/shell.mjs';
import { Cluster, hasDgraph } from './cluster.mjs';

if (!process.env.DGRAPH_URL && !hasDgraph()) {
  console.error(
    'There is no Dgraph to test against. Put `dgraph` on PATH, or set DGRAPH_URL to one that may be erased.',
  );
  process.exit(1);
}

const cluster = process.env.DGRAPH_URL ? undefined : new Cluster();
try {
  await cluster?.start();
  const suites = process.argv.length > 2 ? process.argv.slice(2) : ['test/dgraph', 'test/behaviour/remote/dgraph'];
  const env = { DGRAPH_URL: cluster?.url ?? process.env.DGRAPH_URL };
  process.exitCode = attempt('vitest', ['run', '--no-file-parallelism', ...suites], { env });
} finally {
  await cluster?.stop();
}
