// The fault, concurrency and kill tests, many times over: npm run soak [-- faults kills]

import { run } from '../../scripts/shell.mjs';

const [faults = '10000', kills = '210'] = process.argv.slice(2);
run('vitest', ['run', 'test/unit/journal/faults.test.ts'], { env: { POCKETGRAPH_FAULTS: faults } });
run('vitest', ['run', 'test/unit/journal/concurrency.test.ts'], { env: { POCKETGRAPH_SEEDS: '20' } });
run('playwright', ['test', 'test/browser/kills.spec.ts'], { env: { POCKETGRAPH_KILLS: kills } });
console.log(`Survived at least ${faults} injected faults and ${kills} kills with nothing lost.`);
