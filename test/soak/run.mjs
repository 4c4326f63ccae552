// The fault, concurrency and kill tests, many times over: npm run soak [-- faults kills schedules]

import { run } from '../../scripts/shell.mjs';

const [faults = '10000', kills = '210', schedules = '10000'] = process.argv.slice(2);
run('vitest', ['run', 'test/unit/journal/faults.test.ts'], { env: { POCKETGRAPH_FAULTS: faults } });
run('vitest', ['run', 'journal/concurrency.test.ts', 'rules/model.test.ts', 'indexes/sorted.test.ts'], {
  env: { POCKETGRAPH_SEEDS: '20' },
});
run('vitest', ['run', 'sync/outbox-model.test.ts'], { env: { POCKETGRAPH_SEEDS: '300' } });
for (const backEnd of ['leveldb', 'sqlite']) {
  const env = { POCKETGRAPH_KILLS: String(Math.ceil(kills / 2)), POCKETGRAPH_BACK_END: backEnd };
  run('playwright', ['test', 'test/browser/kills.spec.ts'], { env });
}
run('vitest', ['run', 'server/kills.test.ts'], { env: { POCKETGRAPH_KILLS: kills } });
run('vitest', ['run', 'sync/simulator.test.ts'], { env: { POCKETGRAPH_SCHEDULES: schedules } });
console.log(
  `Survived at least ${faults} injected faults, ${kills} kills and ${schedules} schedules of sync with nothing lost.`,
);
